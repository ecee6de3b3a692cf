# The status of a numerical limit. Only theorems and clear trends in the numbers decide.

limit_status <- function(fit, fits, covariance, kind = estimator_kind(fit, fits)) {
  if (length(fits) < 4 || is_analytic(fit$kernel)) {
    return("unknown")
  }
  variances <- diag(vcov(fits[[length(fits)]]))
  limits <- diag(matrix(covariance$value, length(variances)))
  errors <- diag(matrix(covariance$error, length(variances)))
  exact <- variances <= 1e-12 * max(variances, 0, na.rm = TRUE)
  if (all(limits >= 20 * errors | exact, na.rm = TRUE)) {
    if (converges_steadily(fit, fits)) kind else "unknown"
  } else if (kind == "generalized" && all(abs(limits) + errors < 0.05 * variances, na.rm = TRUE) &&
               !has_smooth_trend(fit)) {
    "none"
  } else {
    "unknown"
  }
}

# Where no theorem gives a limit above 0, the variances must show it: they fall by
# shrinking steps. Under an analytic kernel they creep down to 0.
converges_steadily <- function(fit, fits) {
  fractional <- length(fit$lower) == 1 && !is.null(fractional_form(fit$kernel))
  if (fractional || is.finite(spectral_order(fit$kernel, length(fit$lower)))) {
    return(TRUE)
  }
  logs <- vapply(utils::tail(fits, 4), function(grid) {
    variances <- diag(vcov(grid))
    sum(log(variances[which(variances > 1e-12 * max(variances, 0, na.rm = TRUE))]))
  }, 1)
  steps <- abs(diff(logs))
  traits <- kernel_traits(fit$kernel, length(fit$lower))
  steps[3] <= 1e-9 || steps[3] <= 0.65 * steps[2] || !is.null(traits$reach)
}

# Whether the weights on finer grids stay bounded in total.
estimator_kind <- function(fit, fits) {
  fractional <- fractional_kind(fit)
  if (!is.na(fractional)) {
    return(fractional)
  }
  derivatives <- has_boundary_derivatives(fit$kernel, length(fit$lower))
  if (!is.na(derivatives) && has_polynomial_trend(fit) && (derivatives || length(fit$lower) == 1)) {
    return(if (derivatives) "generalized" else "measure")
  }
  sizes <- vapply(utils::tail(fits, 3), function(fit) sum(abs(weights(fit))), 1)
  growth <- sizes[-1] / sizes[-3]
  steps <- diff(sizes)
  if (all(growth < 1.02) && growth[2] - 1 <= 0.9 * abs(growth[1] - 1) + 1e-6) {
    # A field smoother than Brownian motion needs derivatives, if only on finer grids.
    power <- variogram_powers(fit$kernel, fit$lower, fit$upper, 1, 0.41)$powers[1]
    if (isTRUE(derivatives) || isTRUE(power > 1.005)) "unknown" else "measure"
  } else if (all(growth >= 1.1) || (all(growth > 1.001) && steps[2] > 1.1 * steps[1])) {
    "generalized"
  } else {
    "unknown"
  }
}

# Under a spectrum that falls like the power -2 m, the estimator's density grows towards
# the boundary like the distance to the power -m. Beyond m = 1 that is no measure.
has_boundary_derivatives <- function(kernel, d) {
  order <- spectral_order(kernel, d)
  if (is.finite(order)) order > 1 else NA
}

# Fractional Brownian motion has m = H + 1/2, and its space holds every trend that is
# smooth but for kinks.
fractional_kind <- function(fit) {
  hurst <- if (length(fit$lower) == 1) fractional_form(fit$kernel)$hurst
  if (is.null(hurst) || !is_piecewise_smooth(fit)) {
    return(NA)
  }
  if (hurst > 0.5) "generalized" else "measure"
}

is_piecewise_smooth <- function(fit) {
  all(vapply(seq_along(fit$trend$columns), function(k) {
    f <- function(x) trend_values(fit$trend, cbind(x))[, k]
    pieces <- searched_pieces(f, c(fit$lower, fit$upper))
    all(lengths(pieces$jets) > 0) && is.null(space_flaw(pieces, f, 1))
  }, TRUE))
}

# Where the kernel's m is known, why each term that is outside its space is so. The
# record gives the coefficient of such a term exactly. High derivatives are not judged.
trend_flaws <- function(fit) {
  order <- if (length(fit$lower) == 1) {
    min(spectral_order(fit$kernel, 1), fractional_form(fit$kernel)$hurst + 0.5, Inf, na.rm = TRUE)
  }
  if (!isTRUE(is.finite(order)) || has_polynomial_trend(fit)) {
    return(NULL)
  }
  at <- line_evaluator(fit$trend, fit$trend$variables)
  unlist(lapply(fit$trend$columns, function(factors) {
    f <- function(x) at(column_expression(factors), x)
    space_flaw(searched_pieces(f, c(fit$lower, fit$upper)), f, min(order, 3))
  }))
}

# That m for a kernel made of Matern and Gaussian ones, and NA for others.
spectral_order <- function(kernel, d) {
  switch(class(kernel)[1],
    kd_matern = kernel$nu + if (is_radial(kernel)) d / 2 else 1 / 2,
    kd_gaussian = ,
    kd_constant = Inf,
    kd_sum = ,
    kd_product = min(vapply(kernel$terms, spectral_order, 1, d)),
    NA_real_
  )
}

has_polynomial_trend <- function(fit) all(vapply(unlist(fit$trend$columns), is_polynomial, TRUE))

# A smooth trend lies in the space of every Matern kernel, so its variance stays above 0.
has_smooth_trend <- function(fit) {
  smooth <- function(k) {
    f <- function(x) trend_values(fit$trend, cbind(x))[, k]
    !is.null(chebyshev_series(f, fit$lower, fit$upper, 1e-12))
  }
  has_polynomial_trend(fit) ||
    (length(fit$lower) == 1 && all(vapply(seq_along(fit$trend$columns), smooth, TRUE)))
}

# Under a kernel of finite rank, a grid is exact if its factor has found every function
# of the kernel and the trend. Returns the relative error that is to be feared.
rank_doubt <- function(fit, grid) {
  x <- measure_example(measure_uniform(fit$lower, fit$upper), 4096)
  span <- kernel_span(fit$kernel, x)
  basis <- measured_basis(span, x)
  rank_of <- function(values) {
    ncol(row_space(values, exact_functionals(matrix(0, ncol(values), 0)), basis$noise)$map)
  }
  whole <- rank_of(cbind(basis$values, trend_values(fit$trend, x)))
  pivots <- diag(grid$system$factor$lower %||% diag(1))^2
  if (length(grid$system$rows) < whole) 1 else 100 * .Machine$double.eps * max(pivots) / min(pivots)
}

# The functions in such a kernel's space are analytic and vanish at infinity, so
# none is a polynomial on any box.
is_analytic <- function(kernel) {
  if (is_composite(kernel)) {
    return(all(vapply(kernel$terms, is_analytic, TRUE)))
  }
  inherits(kernel, "kd_gaussian") || (inherits(kernel, "kd_multiquadric") && kernel$epsilon > 0)
}

is_polynomial <- function(expression) {
  if (!is.call(expression) || length(all.vars(expression)) == 0) {
    return(TRUE)
  }
  if (rlang::is_call(expression, "[")) {
    return(rlang::is_call(expression[[2]], "poly") && is_polynomial(expression[[2]][[2]]))
  }
  parts <- as.list(expression)[-1]
  whole <- function(x) is.numeric(x) && x == round(x)
  (rlang::is_call(expression, c("+", "-", "*", "(")) ||
    (rlang::is_call(expression, "^") && whole(parts[[2]])) ||
    (rlang::is_call(expression, "/") && is.numeric(parts[[2]]))) &&
    all(vapply(parts, is_polynomial, TRUE))
}
