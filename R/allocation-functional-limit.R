# Densities under a kernel that lets points share their values, as the limit of ever finer grids.

# As density_estimates(), or NULL if the grids would be too large.
grid_estimates <- function(design, functionals, kernel, blocks) {
  if (is.null(common_axes(spread_terms(c(list(design), functionals)), blocks))) {
    return(NULL)
  }
  measures <- c(
    list(with_line_breaks(design, field_columns(blocks))), lapply(functionals, with_line_breaks)
  )
  terms <- spread_terms(measures)
  axes <- common_axes(terms, blocks)
  fits <- function(order, panels) {
    grid_load(terms, axis_rules(axes, order, panels), blocks, 2 * panels) <= 1
  }
  order <- Find(function(order) fits(order, 8), c(8, 4, 2))
  if (is.null(order)) {
    return(NULL)
  }
  values <- NULL
  for (panels in 2^(0:6)) {
    common <- axis_rules(axes, order, panels)
    blurs <- c(0, unlist(lapply(common, `[[`, "blur")))
    if (!fits(order, panels) || (panels > 16 && max(blurs) > 1e-4)) break
    blur <- min(max(blurs), 1)
    points <- lapply(measures, gridded_measure, common, blocks, 2 * panels)
    result <- density_estimates(points[[1]], points[-1], kernel, FALSE)
    values <- cbind(result$covariance$value, values)
    variances <- diag(matrix(values[, 1], length(functionals)))
    sizes <- sqrt(c(outer(variances, variances)))
    if (panels >= 4 && all(abs(values[, 2:3] - values[, 1]) <= 1e-11 * sizes)) break
  }
  limit <- halving_limit(values, sizes, 1 + (order >= crowding_order), blur)
  diverging <- diag(matrix(limit$error == Inf, length(functionals)))
  # A sharp peak grows like a pole until it is resolved. A finite upper bound tells them apart.
  if (any(diverging) && split_measure(design, kernel)$regular) {
    diverging <- diverging & !density_estimates(design, functionals, kernel, TRUE)$estimable
  }
  list(covariance = limit, estimable = result$estimable & !diverging)
}

# The limits of rows of `values`, whose first column is from the finest rule, and each later
# one from panels twice as wide. At a pole the changes form a geometric series, which is
# summed; the nodes near it like this `power` of the panels' width. The error is Inf where
# the series diverges.
halving_limit <- function(values, sizes, power, blur) {
  count <- ncol(values)
  changes <- cbind(values[, -count, drop = FALSE] - values[, -1, drop = FALSE], 0)
  ratios <- changes[, 1:2, drop = FALSE] / changes[, 2:3, drop = FALSE]
  ratios[!is.finite(ratios)] <- 0
  drift <- abs(ratios[, 1] - ratios[, 2])
  felt <- abs(changes[, 1]) > 1e-10 * sizes
  diverging <- abs(changes[, 1]) > 1e-5 * sizes & ratios[, 2] > 0.9 &
    ratios[, 1] + pmin(drift, 0.05) >= 2^(-0.005 * power)
  steady <- felt & ratios[, 1] > 0 & ratios[, 1] < 1 & drift < (1 - ratios[, 1]) / 4
  limits <- values[, 1:2, drop = FALSE] + changes[, 1:2, drop = FALSE] * ratios / (1 - ratios)
  gain <- 1 / (1 - pmin(pmax(pmin(ratios[, 1], ratios[, 2]), 0), 0.99))
  error <- ifelse(
    steady, 3 * (abs(limits[, 1] - limits[, 2]) + blur * gain^2 * abs(changes[, 1])),
    2 * gain^felt * (abs(changes[, 1]) + abs(changes[, 2]))
  )
  new_estimate(
    ifelse(steady, limits[, 1], values[, 1]), ifelse(diverging, Inf, error + 1e-12 * sizes),
    "quadrature"
  )
}
