# What is still unknown about a study's field, and the runs that lessen it most. A field is a
# fit, which needs no responses.

# More runs than this are too many for a dense factor, unless the fit has one.
most_runs <- function(fit) if (inherits(fit$system$factor, "kd_dense")) Inf else 4096

is_large_fit <- function(fit) nrow(fit$x) > most_runs(fit)

# The field that these `rows` of the fit leave, with runs of this `noise` at further `sites`.
field_after <- function(fit, sites, noise, rows = fit$system$rows, neighbours = Inf) {
  field <- take_observations(fit, rows)
  trend <- rbind(take_rows(fit$system$trend, rows), sites$trend)
  if (!is.null(sites)) {
    old <- seq_along(rows)
    noises <- c(noise_variances(field$noise), rep(noise, nrow(sites$x)))
    if (is.matrix(field$noise)) {
      noises <- diag(noises)
      noises[old, old] <- field$noise
    }
    field$noise <- noises
    field$x <- stack_rows(list(field$x, sites$x))
    if (!is.null(field$derivative)) field$derivative <- rbind(field$derivative, 0 * sites$x)
  }
  field <- c(field, fit[intersect(c("trend", "coordinates", "inputs", "place"), names(fit))])
  new_fit("blue", field, system = new_system(field, seq_len(nrow(trend)), trend, FALSE, neighbours))
}

# The fit, if it is already the exact and best predictor.
exact_field <- function(fit) {
  if (is.finite(neighbour_count(fit)) || fit$method == "olse") field_after(fit, NULL) else fit
}

used_runs <- function(field) take_observations(field, field$system$rows)

# For targets with these `covariances` with the runs, and this `trend`, the covariance of the
# kriging errors is the kernel less the products of the `lost`, plus those of the `gained`.
error_loadings <- function(field, covariances, trend) {
  system <- field$system
  simple <- whiten(system$factor, covariances)
  list(
    lost = cbind(t(simple), shift_loadings(system, trend)),
    gained = (trend - crossprod(simple, system$whitened)) %*% system$root
  )
}

point_loadings <- function(field, pool) {
  runs <- used_runs(field)
  loadings <- error_loadings(
    field, derivative_gram(field$kernel, runs$x, pool$x, runs$derivative, NULL), pool$trend
  )
  loadings$variance <- paired(field$kernel, pool$x) - rowSums(loadings$lost^2) +
    rowSums(loadings$gained^2)
  loadings
}

sum_loadings <- function(field, pool) {
  runs <- used_runs(field)
  potential <- atoms_potential(field$kernel, pool[c("x", "weights")], runs$x, runs$derivative)
  error_loadings(field, cbind(potential$value), crossprod(pool$weights, pool$trend))
}

# The goal's variance `before` and `after` the runs at `chosen`. The mean of a large fit is known
# better than the `nodes` can tell, so it gets none.
goal_variances <- function(study, chosen, nodes, goal) {
  fit <- study$fit
  if (goal == "predict") {
    after <- field_after(fit, chosen, study$noise, neighbours = neighbour_count(fit))
    mean_over <- function(field) sum(nodes$weights * site_variances(field, nodes))
    return(c(before = mean_over(fit), after = mean_over(after)))
  }
  if (is_large_fit(fit)) {
    return(NULL)
  }
  energy <- sum(nodes$weights * pair_sums(fit$kernel, nodes$x, nodes$weights, nodes$x))
  fields <- list(before = exact_field(fit), after = field_after(fit, chosen, study$noise))
  vapply(fields, function(field) {
    loadings <- sum_loadings(field, nodes)
    max(energy - sum(loadings$lost^2) + sum(loadings$gained^2), 0)
  }, 1)
}

site_variances <- function(field, sites) predict_points(field, sites$inputs)$se^2

# The field on which runs are chosen, where a failed run counts as made. Of a large fit, it has
# only the runs near the `pools`, and `scale(pool, variance)` then restores the fit's variances.
working_field <- function(study, pools) {
  fit <- study$fit
  failed <- if (avoids_failures(study)) study$failed
  if (!is_large_fit(fit)) {
    return(if (is.null(failed)) exact_field(fit) else field_after(fit, failed, study$noise))
  }
  rows <- nearby_runs(fit, stack_rows(lapply(pools, `[[`, "x")))
  inform("{.arg fit} has {format_count(nrow(fit$x))} runs. The {format_count(length(rows))} nearest
          to {.arg target} give the correlations between its kriging errors.", "input")
  field <- field_after(fit, failed, study$noise, rows)
  field[["scale"]] <- function(pool, variance) {
    sqrt(pmin(site_variances(fit, pool) / pmax(variance, .Machine$double.xmin), 1))
  }
  field
}

# The run nearest to each point, then the next while there is room, and enough for the trend.
nearby_runs <- function(fit, x, room = 2048) {
  x <- take_rows(x, unique(first_copies(x)))
  left <- fit$system$rows
  taken <- choose_anchors(take_rows(fit$system$trend, left), 1L, NULL, length(left))
  rows <- left[taken]
  left <- left[-c(taken, length(left) + 1)]
  for (round in 1:8) {
    taken <- unique(nearest_rows(x, take_rows(fit$x, left), fit$kernel))
    rows <- c(rows, left[taken])
    left <- left[-taken]
    if (length(rows) + length(taken) > room) break
  }
  sort(rows)
}

# The rows of the candidates in `pool` that lower the goal's variance most.
choose_runs <- function(n, study, nodes, pool, goal, distinct) {
  field <- working_field(study, list(nodes, pool))
  problem <- error_problem(field, nodes, pool, goal)
  rounding <- 1e-14 * problem$size
  choose <- function(rows, count, distinct, passes) {
    all <- length(rows) == nrow(pool$x) && !is.unsorted(rows, strictly = TRUE)
    some <- function(x) if (all) x else take_rows(x, rows)
    rows[cpp_augment(
      count, problem$spec, some(problem$points), some(problem$covariances),
      study$noise + rounding, 4 * rounding, distinct, passes,
      engine_settings("Choosing runs", problem$serial)
    )]
  }
  rows <- choose(seq_len(nrow(pool$x)), n, distinct, 20)
  if (length(rows) > 1) {
    ranked <- choose(rows, length(rows), TRUE, 0)
    if (length(ranked) == length(rows)) rows <- ranked
  }
  if (length(rows) < n) fill_gaps(n, rows, field, pool) else rows
}

# For the engine: the `spec` of the covariance between kriging errors, the candidates as its
# `points`, their `covariances` with what the goal is to learn, and the `size` of the kernel.
error_problem <- function(field, nodes, pool, goal) {
  engine <- packed_engine(field$kernel, pool$x, nodes$x)
  rescale <- field[["scale"]]
  load <- function(pool) {
    loadings <- point_loadings(field, pool)
    loadings$scale <- if (is.null(rescale)) 1 else rescale(pool, loadings$variance)
    loadings
  }
  lift <- function(x, loadings, scale) cbind(engine$lift(x), loadings$lost, loadings$gained, scale)
  own <- load(pool)
  points <- lift(pool$x, own, own$scale)
  widths <- c(ncol(own$lost), ncol(own$gained), 1)
  products <- Map(
    function(last, width, sign) {
      leaf_spec("polynomial", last - width + seq_len(width), c(0, 1), scale = sign)
    },
    ncol(points) - sum(widths) + cumsum(widths), widths, c(-1, 1, 1)
  )
  spec <- node_spec("product", list(
    node_spec("sum", c(list(engine$spec), products[1:2])), products[[3]]
  ))
  covariances <- if (goal == "predict") {
    theirs <- if (is_same(nodes$inputs, pool$inputs)) own else load(nodes)
    cpp_kernel_matrix(
      spec, points, lift(nodes$x, theirs, theirs$scale * sqrt(nodes$weights)),
      engine_settings(serial = engine$serial)
    )
  } else {
    if (!is.null(rescale)) nodes$weights <- nodes$weights * load(nodes)$scale
    total <- sum_loadings(field, nodes)
    own$scale * (pair_sums(field$kernel, nodes$x, nodes$weights, pool$x) -
      tcrossprod(own$lost, total$lost) + tcrossprod(own$gained, total$gained))
  }
  list(
    spec = spec, points = points, covariances = covariances, serial = engine$serial,
    size = max(rowSums(own$lost^2), abs(paired(field$kernel, pool$x)))
  )
}

# Completes the `rows` with the candidates that are furthest from every run.
fill_gaps <- function(n, rows, field, pool) {
  warn(c(
    "After {length(rows)} new point{?s}, {.arg fit} predicts every candidate to rounding error.
     The other {n - length(rows)} only fill the largest gaps.",
    i = "If the response is not really known so well, use a rougher kernel, or give it noise."
  ), "accuracy")
  gaps <- function(x) nearest_gaps(field$kernel, pool$x, x)
  gap <- gaps(stack_rows(list(field$x, take_rows(pool$x, rows))))
  while (length(rows) < n) {
    rows <- c(rows, which.max(replace(gap, rows, -Inf)))
    gap <- pmin(gap, gaps(take_rows(pool$x, rows[length(rows)])))
  }
  rows
}
