# The scales by which designs standardise the coordinates of a measure.

# A continuous measure has its widths.
standard_scales <- function(measure) {
  if (!is_discrete(measure)) {
    return(stats::setNames(target_widths(measure), encoded_names(measure$coordinates)))
  }
  scales <- coordinate_spreads(bind_atoms(measure$terms), measure$coordinates)
  replace(scales, scales == 0, 1)
}

# The standard deviation of each coordinate, or 0 if it has none. The indicators of one
# category share a variance, so that it counts as much as one number.
coordinate_spreads <- function(atoms, coordinates) {
  shares <- abs(atoms$weights) / sum(abs(atoms$weights))
  # Both forms make a constant column exactly 0.
  variances <- by_column(
    atoms$x, shares,
    function(values) {
      values <- values - values[1]
      sum(shares * (values - sum(shares * values))^2)
    },
    function(totals) rbind(totals * (sum(totals) - totals))
  ) / (1 - sum(shares^2))
  spreads <- vapply(column_positions(coordinates), function(columns) {
    total <- sum(variances[columns])
    if (isTRUE(total > 0 && total < Inf)) sqrt(total) else 0
  }, 1)
  stats::setNames(spreads, names(coordinates))
}
