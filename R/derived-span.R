# The functions of a reduced kernel of finite rank: those of the kernel, less their
# projections on the trend.

#' @export
spanning_features.kd_reduced <- function(kernel, x) {
  x <- rbind(measure_example(kernel$moments[[1]]), x)
  # The points may be too few to tell the functions apart, but the box around them is not.
  box <- column_ranges(x)
  box[2, ] <- box[2, ] + (box[2, ] == box[1, ]) * pmax(abs(box[2, ]), 1)
  probes <- shift_columns(scale_columns(sobol_points(1024, ncol(x), seed = 1), diff(box)), box[1, ])
  probes <- rbind(spaced_rows(x, 1024), probes)
  span <- kernel_span(kernel$kernel, probes)
  basis <- measured_basis(span, probes)
  none <- exact_functionals(matrix(0, ncol(basis$values), 0))
  map <- row_space(basis$values, none, basis$noise)$map
  # Those within the trend's span go, or their rounding error would pass for a function.
  left <- svd(qr.resid(qr(trend_values(kernel$trend, probes), tol = 0), basis$values %*% map), 0)
  map <- map %*% left$v[, left$d > max(1e-9, 1e3 * basis$noise), drop = FALSE]
  if (ncol(map) == 0) map <- matrix(0, nrow(map), 1)
  moments <- lapply(kernel$moments, function(moment) {
    estimate_sum(lapply(moment$terms, term_integral, function(at) span_basis(span, at)))
  })
  projections <- kernel$dual %*% crossprod(estimate_columns(moments), map)
  structure(
    list(span = span, trend = kernel$trend, map = rbind(map, -projections)),
    class = "kd_residuals"
  )
}

#' @export
kernel_basis.kd_residuals <- function(kernel, x) {
  values <- cbind(span_basis(kernel$span, x), trend_values(kernel$trend, x))
  residuals <- values %*% kernel$map
  # Where a function crosses 0, what is left of the difference is no information.
  residuals * (abs(residuals) > 1e-13 * abs(values) %*% abs(kernel$map))
}
