# What fit_gp() estimates beyond fit_kernel(): the Matern smoothness and the direction of
# anisotropy. Each is profiled, by climbing the likelihood of the other parameters from the last
# summit. A `state` is the linear `model` with its `place`, and what estimate_parameters() `found`.

# The state at the highest likelihood. `extras` may hold "smoothness", "anisotropy", and "order"
# for the best of the three smoothnesses that are quick to compute.
search_gp <- function(model, restricted, extras) {
  state <- quietly(climb_gp(model, restricted))
  if (model$estimated) state <- prefer_noise(state, restricted)
  if (any(c("order", "smoothness") %in% extras)) state <- best_order(state, restricted)
  if ("anisotropy" %in% extras) state <- best_angle(state, restricted, (0:5) * pi / 12, pi / 12)
  if ("smoothness" %in% extras) {
    state <- profile_gp(state, restricted, with_smoothness, log(smoothness_range))
    if ("anisotropy" %in% extras) state <- best_angle(state, restricted, NULL, pi / 24)
  }
  state
}

smoothness_range <- c(0.05, 20)

# With a `start`, the climb is local.
climb_gp <- function(model, restricted, start = NULL) {
  model$start <- start
  list(model = model, found = estimate_parameters(model, model$estimated, restricted))
}

# The likelihood, less any pull on the lengthscales.
state_loglik <- function(state) state$found$best$value %||% -Inf

higher_state <- function(a, b) if (state_loglik(b) > state_loglik(a)) b else a

# The state for a changed model, or NULL. The likelihood is flat where the noise has vanished or
# a lengthscale is endless, so a climb does not start there.
move_gp <- function(state, model, restricted) {
  space <- state$found$space
  start <- place_of(state$found$best, space)
  start <- ifelse(space$noise, pmax(start, space$low), start)
  unless_failing(climb_gp(model, restricted, start))
}

# A field without correlation fits exactly as noise does, but would pass through every
# observation. Where the two tie, the noise is taken.
prefer_noise <- function(state, restricted) {
  found <- state$found
  space <- found$space
  if (state_loglik(state) > white_loglik(found$best$kernel, found$model, restricted) + 0.01) {
    return(state)
  }
  start <- space$high - 12 * !(space$scales | space$noise)
  noisy <- unless_failing(climb_gp(state$model, restricted, start))
  if (state_loglik(noisy) > state_loglik(state) - 0.01) noisy else state
}

# The best state along a parameter that `change` sets, between its `bounds`.
profile_gp <- function(state, restricted, change, bounds) {
  search <- list2env(list(best = state))
  stats::optimize(function(value) {
    tried <- move_gp(search$best, change(state$model, value), restricted)
    search$best <- higher_state(search$best, tried)
    max(state_loglik(tried), -1e300)
  }, bounds, maximum = TRUE, tol = 2e-3)
  search$best
}

# From smoothness 3/2, tries 1/2 and, unless that is better, 5/2.
best_order <- function(state, restricted) {
  for (nu in c(1 / 2, 5 / 2)) {
    model <- with_smoothness(state$model, log(nu))
    tried <- if (length(model$distinct) <= most_resampled) {
      unless_failing(climb_gp(model, restricted))
    } else {
      move_gp(state, model, restricted)
    }
    if (state_loglik(tried) > state_loglik(state)) {
      return(tried)
    }
  }
  state
}

with_smoothness <- function(model, log_nu) {
  nu <- signif(exp(log_nu), 12)
  visit <- function(kernel) {
    if (is_composite(kernel)) kernel$terms <- lapply(kernel$terms, visit)
    if (inherits(kernel, "kd_matern")) kernel$nu <- nu
    kernel
  }
  replace(model, "kernel", list(visit(model$kernel)))
}

# The smoothness of each Matern kernel within this one.
smoothnesses <- function(kernel) {
  if (is_composite(kernel)) unlist(lapply(kernel$terms, smoothnesses)) else kernel[["nu"]]
}

with_angle <- function(model, angle) {
  model$place$angle <- angle
  replace(model, "x", list(place_table(model$place, model$inputs)$x))
}

# The two lengthscales can swap, so a quarter turn of `angles` covers every direction. The result
# has the longer one first.
best_angle <- function(state, restricted, angles, reach) {
  level <- state
  axes <- which(endsWith(state$found$space$name, " axis]"))
  level$found$best$logs[axes] <- rep(colMeans(matrix(state$found$best$logs[axes], 2)), each = 2)
  for (angle in angles) {
    state <- higher_state(state, move_gp(level, with_angle(level$model, angle), restricted))
  }
  state <- profile_gp(state, restricted, with_angle, state$model$place$angle + c(-reach, reach))
  logs <- state$found$best$logs
  if (logs[axes[1]] >= logs[axes[2]]) {
    return(state)
  }
  logs[axes] <- logs[axes + c(1, -1)]
  quietly(climb_gp(with_angle(state$model, state$model$place$angle + pi / 2), restricted, logs))
}

# Warns of a summit that is no estimate. Among several inputs, one without effect is a finding,
# which summary() reports, and so are categories whose levels are independent.
warn_of_gp_ending <- function(state, restricted, extras) {
  found <- state$found
  space <- found$space
  if (!found$best$converged) warn("The search of the likelihood did not converge.", "convergence")
  inputs <- sub(".*lengthscale\\[(.*)\\]$", "\\1", space$name)
  coordinates <- state$model$coordinates
  space$high[inputs %in% names(coordinates)[!is_turned(coordinates)]] <- Inf
  space$low[inputs %in% names(coordinates)[is_categorical(coordinates)]] <- -Inf
  warn_of_ending(found$best, space, found$evaluate, found$model, restricted)
  nu <- smoothnesses(state$model$kernel)[1]
  if ("smoothness" %in% extras && min(abs(log(nu / smoothness_range))) < 0.02) {
    warn(c(
      "The {.field smoothness} ran to {signif(nu, 2)}, a bound of the search.",
      i = "Predictions may be good, but the value is no estimate."
    ), "boundary")
  }
}
