# The estimator's measure, from the weights on grids.

# The weight at a special point tends to its atom. What is left over the length
# of each cell is the density.
separate_atoms <- function(fit, fits, k) {
  special <- special_axes(fit)[[1]]
  weights_of <- function(fit) as.matrix(weights(fit))[, k]
  atoms <- along_fits(fits, function(fit) weights_of(fit)[match(special, fit$x)])
  x <- c(fits[[length(fits)]]$x)
  weights <- weights_of(fits[[length(fits)]])
  rounding <- 1e-9 * sum(abs(weights))
  masses <- ifelse(abs(atoms$value) > 3 * atoms$error + rounding, atoms$value, 0)
  weights[match(special, x)] <- weights[match(special, x)] - masses
  density <- weights / diff(c(x[1], (x[-1] + x[-length(x)]) / 2, x[length(x)]))
  pieces <- Map(function(from, to) {
    rows <- x >= from & x <= to
    if (sum(abs(weights[rows])) > rounding) smooth_density(x[rows], density[rows])$terms
  }, special[-length(special)], special[-1])
  terms <- c(list(atoms_term(matrix(special), masses)), do.call(c, pieces))
  relabel(new_measure(terms, numeric_coordinates(NULL, 1)), 1, fit$coordinates)
}

# A polynomial through the inner values if one fits, since it integrates much
# faster than a broken line.
smooth_density <- function(x, values) {
  ends <- range(x)
  box <- check_bounds(ends[1], ends[2])
  inner <- seq_along(x)[-c(1, length(x))]
  count <- min(24, length(inner) %/% 8)
  if (count > 0) {
    model <- stats::lm.fit(chebyshev_basis(x[inner], count, ends[1], ends[2]), values[inner])
    if (max(abs(model$residuals)) <= 1e-5 * max(abs(values[inner]))) {
      series <- list(coefficients = unname(model$coefficients), lower = ends[1], upper = ends[2])
      return(box_density(series_function(series), box))
    }
  }
  broken_line <- function(at) stats::approx(x, values, at, rule = 2)$y
  box_density(self_contained(broken_line, x = x, values = values), box)
}

make_unbiased <- function(measures, trend) {
  means <- estimate_columns(lapply(measures, function(measure) trend_integrals(trend, measure)))
  inverse <- solve_scaled(means)
  lapply(seq_along(measures), function(k) combine_measures(measures, inverse[, k]))
}
