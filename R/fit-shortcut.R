# A quicker way to the summit of a dense likelihood: the search runs on the nearest-neighbour
# likelihood, whose information then guides one climb of the exact one.

least_for_shortcut <- 800

# The best point of the exact likelihood that `evaluate` gives, or NULL.
search_exactly <- function(model, space, evaluate, estimated, restricted) {
  cheap <- if (is.null(space$start)) cheap_summit(model, space, estimated, restricted)
  best <- if (!is.null(cheap)) finish_exactly(evaluate, cheap, space)
  best %||% maximise_likelihood(evaluate, space, length(model$y))
}

# The `logs` at the summit of the nearest-neighbour likelihood, with its jitter in any noise, and
# its `curvature` near a point; or NULL if it is no guide.
cheap_summit <- function(model, space, estimated, restricted) {
  n <- length(model$y)
  if (n < least_for_shortcut || !any(space$free) || !is.null(exact_structure(model)) ||
        !is.null(neighbour_obstacle(model))) {
    return(NULL)
  }
  found <- search_by_neighbours(neighbour_problem(model, estimated, restricted), space, 30)
  best <- found$best
  if (is.null(best)) {
    return(NULL)
  }
  if (estimated) model$noise[] <- best$noise
  # A few neighbours cannot average away much noise, and may rank a weak signal's summits wrongly.
  if (best$loglik > white_loglik(best$kernel, model, restricted) + 0.2 * n) {
    list(
      logs = replace(best$logs, space$noise, log(best$noise / best$scale)),
      curvature = function(point) found$evaluate(point$logs)$curvature %||% best$curvature
    )
  }
}

# The summit near the `cheap` one, or NULL if the climb fails.
finish_exactly <- function(evaluate, cheap, space) {
  search <- list2env(list(space = space, spent = 0, evaluate = evaluate))
  point <- usable_point(search, cheap$logs, 0.5, TRUE, no_penalty)
  if (is.null(point)) {
    return(NULL)
  }
  freely <- function(logs) evaluate(logs, TRUE, no_penalty)
  # This climb ends at the first point beyond the wall.
  blur <- function(point) if (point$excess < 0) 0.01 * exp(point$excess) else Inf
  point <- score_likelihood(freely, point$logs, space, 1e-7, cheap$curvature(point), point, blur)
  if (point$excess >= 0) point <- slide_along_wall(evaluate, point, space, cheap)
  for (retreat in if (isTRUE(point$converged)) c(0, 1e-5 * 3^(0:6))) {
    best <- evaluate(point$logs - retreat * (point$across %||% 0), FALSE)
    if (!is.null(best)) {
      return(c(best, list(converged = TRUE)))
    }
  }
}

# With this margin, a likelihood() goes through its wall unchanged.
no_penalty <- -30

# The summit on the wall where the covariance turns singular, from a `point` beyond it; or NULL.
slide_along_wall <- function(evaluate, point, space, cheap) {
  last <- list2env(list(point = wall_point(point, evaluate, space)))
  # A trial starts where the last point had the wall, and moves until it is there.
  on_wall <- function(logs) {
    for (attempt in seq_len(5 * !is.null(last$point))) {
      logs <- logs - sum((logs - last$point$logs) * last$point$normal) * last$point$across
      point <- evaluate(clamp_logs(logs, space$lower, space$upper), TRUE, no_penalty)
      found <- wall_point(point, evaluate, space)
      if (is.null(found)) break
      last$point <- found
      logs <- found$logs
      if (abs(found$moved) < 0.1) {
        return(found)
      }
    }
  }
  point <- on_wall(last$point$logs)
  if (is.null(point)) {
    return(NULL)
  }
  flat <- diag(length(point$logs)) - tcrossprod(point$across, point$normal)
  curvature <- crossprod(flat, cheap$curvature(point) %*% flat) + tcrossprod(point$normal)
  point <- score_likelihood(on_wall, point$logs, space, 1e-3, curvature, point)
  if (point$converged) point <- on_wall(point$logs)
  # The wall has edges, at which a climb may stall.
  step <- if (!is.null(point)) bounded_step(curvature, point$gradient, point$logs, space, 1)
  if (isTRUE(point$force > 0) && sum(step * point$gradient) < 0.3) {
    replace(point, "converged", TRUE)
  }
}

# The point after it has `moved` to the wall, or NULL. That is to first order, so the `loglik` is
# lowered for safety. The penalty reveals the wall's `normal`, which is the gradient of the excess.
# A step `across` raises the excess by 1, and the likelihood by `force`.
wall_point <- function(point, evaluate, space) {
  pressed <- if (!is.null(point)) evaluate(point$logs, TRUE, 1 - point$excess)
  if (is.null(pressed)) {
    return(NULL)
  }
  normal <- (point$gradient - pressed$gradient) / (2 * (pressed$loglik - pressed$value))
  across <- normal * (point$logs > space$lower + 1e-6 & point$logs < space$upper - 1e-6)
  across <- across / sum(across * normal)
  force <- sum(point$gradient * across)
  if (is.finite(force)) {
    list(
      logs = clamp_logs(point$logs - point$excess * across, space$lower, space$upper),
      loglik = point$loglik - force * point$excess - abs(force) * point$excess^2,
      gradient = point$gradient - force * normal,
      excess = -Inf, moved = point$excess, normal = normal, across = across, force = force
    )
  }
}
