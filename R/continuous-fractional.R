# The continuous BLUE under fractional Brownian motion, on an interval that holds 0. The
# record is then its value at 0 and its increments. On [-1, 1], with the weight
# (1 - t^2)^(1/2 - H), the covariance of the increments is diagonal in the Gegenbauer
# polynomials. For the trend x this gives the estimator of Norros et al. (1999).

# The `hurst` index and the `variance` at 1 of a kernel on the line, or NULL.
fractional_form <- function(kernel) {
  if (inherits(kernel, c("kd_sum", "kd_tensor")) && length(kernel$terms) == 1) {
    form <- fractional_form(kernel$terms[[1]])
    if (!is.null(form)) form$variance <- form$variance * (kernel[["weights"]] %||% 1)
    form
  } else if (inherits(kernel, "kd_brownian")) {
    list(hurst = kernel$hurst, variance = 1)
  }
}

# NULL for other kernels and intervals, and for a trend that is not smooth.
fractional_limit <- function(fit) {
  form <- if (length(fit$lower) == 1) fractional_form(fit$kernel)
  p <- length(fit$trend$columns)
  if (is.null(form) || p == 0) {
    return(NULL)
  }
  if (form$hurst == 1) {
    return(random_slope_limit(fit, form))
  }
  series <- lapply(seq_len(p), function(k) {
    chebyshev_series(function(x) trend_values(fit$trend, cbind(x))[, k], fit$lower, fit$upper)
  })
  if (fit$lower > 0 || fit$upper < 0 || any(lengths(series) == 0)) {
    return(NULL)
  }
  solved <- increment_weights(series, form)
  # Beyond 1/2 the density cannot be integrated, and just below it only in theory.
  exact <- form$hurst <= 0.4
  representers <- lapply(solved$polynomials, if (exact) increment_density else increment_atoms,
    hurst = form$hurst, coordinates = fit$coordinates
  )
  origin <- data.frame(order = 0, at = 0, column = 1)
  fit <- best_combination(fit, solved$information, representers, origin)
  if (!exact) fit$weights <- make_unbiased(fit$weights, fit$trend)
  has_variance <- any(diag(fit$vcov) > 0)
  fit$status <- if (form$hurst > 0.5 && has_variance) "generalized" else "measure"
  fit
}

# With a Hurst index of 1 the field is a line through 0, of random slope.
random_slope_limit <- function(fit, form) {
  slope <- kernel_features(self_contained(function(x) x))
  base <- refit(fit, kernel = form$variance * slope)
  map_limit(fit, base, diag(length(fit$trend$columns)))
}

# For functions with these Chebyshev `series`: their inner products, and the series of the
# `polynomials` P for which (1 - t^2)^(1/2 - H) P(t) dy has them as covariances with the field.
increment_weights <- function(series, form) {
  hurst <- form$hurst
  lower <- series[[1]]$lower
  upper <- series[[1]]$upper
  radius <- (upper - lower) / 2
  count <- max(lengths(lapply(series, `[[`, "coefficients")), 2)
  rule <- statmod::gauss.quad(count, "jacobi", alpha = 0.5 - hurst, beta = 0.5 - hurst)
  basis <- function(t) gegenbauer_basis(t, count, 1 - hurst)
  slopes <- vapply(series, chebyshev_values, rule$nodes, lower + radius * (1 + rule$nodes), 1)
  loadings <- crossprod(basis(rule$nodes), rule$weights * radius * slopes)
  n <- seq_len(count) - 1
  spectrum <- form$variance * radius^(2 * hurst) * 2 * hurst * gamma(hurst + 0.5) *
    gamma(1.5 - hurst) * exp(lgamma(n + 2 - 2 * hurst) - lgamma(n + 1) - lgamma(2 - 2 * hurst))
  nodes <- cospi((n + 0.5) / count)
  terms <- solve(chebyshev_basis(nodes, count, -1, 1), basis(nodes) %*% (loadings / spectrum))
  list(
    information = crossprod(loadings, loadings / spectrum),
    polynomials = lapply(seq_along(series), function(k) {
      list(coefficients = terms[, k], lower = lower, upper = upper)
    })
  )
}

# The first polynomials that are orthonormal under (1 - t^2)^(index - 1/2).
gegenbauer_basis <- function(t, count, index) {
  n <- seq_len(count)
  links <- c(0, sqrt(n * (n + 2 * index - 1) / (4 * (n + index) * (n + index - 1))))
  values <- matrix(0, length(t), count + 1)
  values[, 2] <- 1 / sqrt(beta(0.5, index + 0.5))
  for (k in n[-1]) {
    values[, k + 1] <- (t * values[, k] - links[k - 1] * values[, k - 1]) / links[k]
  }
  values[, -1, drop = FALSE]
}

# The weight on the increments, integrated by parts.
increment_density <- function(polynomial, hurst, coordinates) {
  values <- self_contained(chebyshev_values)
  density <- self_contained(function(x) {
    x <- c(x)
    radius <- (polynomial$upper - polynomial$lower) / 2
    bump <- (x - polynomial$lower) * (polynomial$upper - x) / radius^2
    slope <- (polynomial$lower + polynomial$upper - 2 * x) / radius^2
    -bump^(-0.5 - hurst) *
      ((0.5 - hurst) * slope * values(polynomial, x) + bump * values(polynomial, x, 1))
  }, polynomial = polynomial, hurst = hurst, values = values)
  relabel(box_density(density, polynomial[c("lower", "upper")]), 1, coordinates)
}

# The weight's mean in each of many cells, which crowd towards the ends, applied to the
# increment over that cell.
increment_atoms <- function(polynomial, hurst, coordinates) {
  ends <- c(polynomial$lower, polynomial$upper)
  shares <- sinpi(0:2048 / 4096)^2
  x <- ends[1] + diff(ends) * shares
  masses <- diff(stats::pbeta(shares, 1.5 - hurst, 1.5 - hurst)) * beta(0.5, 1.5 - hurst) / 2
  means <- masses / diff(shares) * chebyshev_values(polynomial, (x[-1] + x[-length(x)]) / 2)
  table_measure(new_table(pmin(x, ends[2]), coordinates), -diff(c(0, means, 0)))
}
