# The herding methods whose weights are those of Bayesian quadrature.

kriging_steps <- function(n, method, kernel, pool, integrals) {
  steps <- constant_mean_steps(n, method, kernel, pool, integrals)
  if (any(steps$falls == 0) || is_swamped(steps$squared_mmd, steps$weights, integrals)) {
    steps <- reweigh(steps, kernel, pool, integrals)
  }
  if (length(steps$index) < n) {
    steps <- fill_by_herding(n, steps, kernel, pool, integrals)
  }
  steps
}

constant_mean_steps <- function(n, method, kernel, pool, integrals) {
  potential <- integrals$potential$value
  first <- c(pool$start, first_maximum(potential[seq_len(pool$selectable)]))[1]
  pool$start <- pool$start[-1]
  steps <- sequential_kriging(
    n, if (method == "sbq") "A" else "covariance", kernel, pool, first,
    list(
      trend = matrix(1, length(potential)), trend_integrals = matrix(1),
      potentials = cbind(potential), energies = matrix(integrals$energy$value)
    )
  )
  steps$squared_mmd <- drop(steps$variance) - cumsum(c(0, steps$falls^2))
  steps$weights <- drop(steps$weights)
  steps
}

# Start points may be left out only for their order, as on a sorted grid, and
# steps after the MMD has reached rounding error fit that error. This takes the
# design's points again in a stable order, and keeps the better weights.
reweigh <- function(steps, kernel, pool, integrals) {
  n <- length(steps$index)
  own <- new_pool(take_rows(pool$points, steps$index))
  integrals <- integrals_at(integrals, steps$index)
  again <- constant_mean_steps(n, "min_norm", kernel, own, integrals)
  bound <- function(run) {
    utils::tail(run$squared_mmd, 1) + 10 * squared_mmd_rounding(run$weights, integrals)
  }
  if (bound(again) < bound(steps)) {
    steps$weights <- replace(numeric(n), again$index, again$weights)
    steps$squared_mmd[n] <- utils::tail(again$squared_mmd, 1)
  }
  steps
}

# The lowest index among the values that tie for the largest.
first_maximum <- function(values) {
  if (length(values) > 0) {
    which(values >= max(values) - 64 * .Machine$double.eps * abs(max(values)))[1]
  }
}

# Greedy kriging of several integrals, after `anchors`: as many points of the
# pool as there are trend functions. What is left of the field after it is
# interpolated on the anchors has mean zero, and a positive definite kernel even
# if the field's is only conditionally so.
#
# `model` holds the `trend` at the pool, and with a column for each integral:
# the `trend_integrals`, the `potentials` at the pool, and the `energies`.
# Returns the `index` and `weights`, anchors first, the `variance` of the
# integrals after the anchors, and its `falls`.
sequential_kriging <- function(n, gain, kernel, pool, anchors, model) {
  inverse <- solve_scaled(model$trend[anchors, , drop = FALSE])
  lagrange <- model$trend %*% inverse
  rule <- crossprod(inverse, model$trend_integrals)
  to_anchors <- gram(kernel, pool$points, take_rows(pool$points, anchors))
  unexplained <- model$potentials - to_anchors %*% rule
  variance <- model$energies -
    crossprod(take_rows(model$potentials, anchors), rule) -
    crossprod(rule, take_rows(unexplained, anchors))

  engine <- packed_engine(kernel, pool$points)
  size <- max(abs(to_anchors), abs(paired(kernel, pool$points))) * max(lagrange^2)
  pool$points <- engine$lift(pool$points)
  spec <- reduced_spec(engine$spec, ncol(pool$points) + seq_along(anchors))
  pool$points <- cbind(
    pool$points, lagrange,
    to_anchors - lagrange %*% take_rows(to_anchors, anchors) / 2
  )
  steps <- cpp_choose_sequentially(
    n - length(anchors), gain, spec, pool,
    unexplained - lagrange %*% take_rows(unexplained, anchors), variance,
    1e-13 * size, engine_settings("Herding", engine$serial)
  )
  list(
    index = c(anchors, steps$index), variance = variance, falls = steps$falls,
    weights = rbind(
      rule - crossprod(take_rows(lagrange, steps$index), steps$weights),
      steps$weights
    )
  )
}

fill_by_herding <- function(n, steps, kernel, pool, integrals) {
  known <- length(steps$index)
  warn(c(
    "After {known} point{?s}, no candidate adds more than rounding error. The
     other {n - known} were chosen by plain herding, and have weight 0.",
    i = "A rougher kernel, or a shorter lengthscale, can use more points."
  ), "accuracy")
  pool$start <- steps$index
  list(
    index = herding_steps(n, "herding", kernel, pool, integrals)$index,
    weights = c(steps$weights, numeric(n - known)),
    squared_mmd = steps$squared_mmd[pmin(seq_len(n), known)]
  )
}

# The greedy D- or A-optimal choices of Pronzato and Zhigljavsky (2020),
# Appendix B.
several_integrals_steps <- function(n, criterion, moments, problem, pool) {
  kernel <- problem$kernel
  check_field_kernel(kernel, moments, ncol(pool$points))
  wanted <- moments <- estimable_trend(moments, pool$points)
  # A determinant is the same for centred moments, but a trace is not.
  if (criterion == "A") wanted$columns <- moments$given %||% moments$columns
  measures <- trend_measures(wanted, problem$target)
  each <- function(f) estimate_columns(lapply(measures, f))
  model <- list(
    trend = trend_values(moments, pool$points),
    trend_integrals = each(function(measure) trend_integrals(moments, measure)),
    potentials = each(function(measure) measure_potential(kernel, measure, pool$points)),
    energies = matrix(energy_matrix(kernel, measures)$value, length(measures))
  )
  check_independent(model$trend, colnames(model$trend), "on the candidates", "moments")
  start <- pool$start
  anchors <- choose_anchors(model$trend, start, model$potentials[, 1], pool$selectable)
  known <- c(start, setdiff(anchors, start))
  if (length(known) >= n) {
    return(known[seq_len(n)])
  }
  pool$start <- setdiff(start, anchors)
  count <- n - sum(duplicated(start))
  index <- sequential_kriging(count, criterion, kernel, pool, anchors, model)$index
  c(known, setdiff(index, known))
}

# Points that determine the trend: start points first, and then those that are
# least like the ones before.
choose_anchors <- function(trend, start, potential, selectable) {
  rest <- trend %*% inverse_root(trend)
  if (length(start) == 0) start <- first_maximum(potential[seq_len(selectable)])
  anchors <- integer()
  for (k in seq_len(ncol(trend))) {
    sizes <- rowSums(rest^2)
    anchors[k] <- c(start[sizes[start] > 1e-8 * max(sizes)], first_maximum(sizes))[1]
    rest <- rest - outer(drop(rest %*% rest[anchors[k], ]), rest[anchors[k], ]) / sizes[anchors[k]]
  }
  anchors
}
