# Continuous BLUEs whose variance and status are known by other means than the package's.
# bench/reliability/limits.R runs many of them, and the tests a few.

# The same kernel, with nothing to show what it is.
disguised <- function(kernel) kernel_custom(function(x, y) kernel_matrix(kernel, x, y))

matern_spectrum <- function(nu, rate) 2 * sqrt(pi) * gamma(nu + 0.5) / (gamma(nu) * rate)

# The precision of the mean under a Matern kernel, by Wiener-Hopf factorisation. It is
# exact for half-integer nu, and otherwise to within about exp(-rate * length).
matern_precision <- function(nu, lengthscale, length) {
  rate <- sqrt(2 * nu) / lengthscale
  (length + (2 * nu + 1) / rate) / matern_spectrum(nu, rate)
}

# The least energy of weights on the two combs, by a dense solve; or on many
# lengthscales, which must then be a whole number, one over the number of points.
triangular_variance <- function(ratio) {
  if (ratio == round(ratio)) {
    return(1 / (ratio + 1))
  }
  x <- c(0:floor(ratio), ratio - 0:floor(ratio))
  1 / sum(solve(pmax(1 - abs(outer(x, x, "-")), 0), rep(1, length(x))))
}

limit_case <- function(kernel, lower, upper, truth, status, trend = ~1, ...) {
  list(fit = blue_continuous(kernel, lower, upper, trend, ...), truth = truth, status = status)
}

log_uniform <- function(from, to) exp(stats::runif(1, log(from), log(to)))

matern_status <- function(nu) if (nu > 0.5) "generalized" else "measure"

matern_case <- function(nu, ratio, hide = identity) {
  scale <- log_uniform(1e-3, 1e3)
  lower <- scale * stats::runif(1, -100, 100)
  limit_case(
    hide(kernel_matern(nu, scale)), lower, lower + scale * ratio,
    1 / matern_precision(nu, scale, scale * ratio), matern_status(nu)
  )
}

# Under exp(-|h|), the squared norm of f is half of f(0)^2 + f(L)^2 + the integral of
# f^2 + f'^2.
trend_limit_case <- function() {
  length <- log_uniform(0.01, 1e4)
  shape <- sample(
    expression(x / length, (x / length)^2, exp(x / length), sin(5 * x / length), 2 + sin(x / 3)), 1
  )[[1]]
  f <- function(x) eval(shape)
  slope <- function(x) eval(stats::D(shape, "x"))
  x <- length * stats::ppoints(2e5, 0.5)
  norm <- (f(0)^2 + f(length)^2 + length * mean(f(x)^2 + slope(x)^2)) / 2
  limit_case(disguised(kernel_exponential()), 0, length, 1 / norm, "measure", ~ 0 + f(x))
}

# The spectrum of a sum of two exponential kernels is rational, with one zero.
two_scale_case <- function() {
  rates <- c(1, log_uniform(1.5, 1000))
  share <- log_uniform(0.01, 10)
  length <- log_uniform(25, 1e4)
  loads <- 2 * rates * c(1, share)
  zero <- sqrt(sum(loads * rev(rates)^2) / sum(loads))
  limit_case(
    kernel_exponential() + share * kernel_exponential(1 / rates[2]), 0, length,
    sum(loads / rates^2) / (length + 2 * (sum(1 / rates) - 1 / zero)), "measure"
  )
}

box_case <- function(hidden) {
  d <- if (hidden) 2 else sample(2:3, 1)
  nu <- sample(if (hidden) c(0.5, 1.5) else c(0.3, 1, 2.2, 3.5), 1)
  scales <- 1 / replicate(d, if (hidden) log_uniform(0.1, 100) else log_uniform(30, 1e4))
  kernel <- kernel_matern(nu, scales)
  limit_case(
    if (hidden) disguised(kernel) else kernel, rep(0, d), 1,
    1 / prod(matern_precision(nu, scales, 1)), matern_status(nu)
  )
}

# A broken line under exp(-|h|), whose squared norm is a sum over its pieces.
kink_case <- function(hide) {
  length <- log_uniform(0.1, 300)
  knots <- length * c(0, sort(stats::runif(sample(3, 1))), 1)
  heights <- stats::rnorm(length(knots))
  f <- stats::approxfun(knots, heights, rule = 2)
  left <- heights[-length(knots)]
  right <- heights[-1]
  inside <- diff(knots) * (left^2 + left * right + right^2) / 3 + (right - left)^2 / diff(knots)
  norm <- (f(0)^2 + f(length)^2 + sum(inside)) / 2
  limit_case(hide(kernel_exponential()), 0, length, 1 / norm, "measure", ~ 0 + f(x))
}

# The slope under fractional Brownian motion (Norros et al., 1999).
fractional_case <- function() {
  hurst <- stats::runif(1, 0.02, 0.98)
  length <- log_uniform(1e-3, 1e3)
  constant <- 2 * hurst * gamma(3 - 2 * hurst) * gamma(hurst + 0.5) / gamma(1.5 - hurst)
  hide <- if (stats::runif(1) < 0.5) disguised else identity
  kernel <- hide(kernel_brownian(hurst))
  status <- if (hurst > 0.5) "generalized" else "measure"
  limit_case(kernel, 0, length, constant * length^(2 * hurst - 2), status, ~ 0 + x)
}

site_case <- function() {
  nu <- sample(c(0.5, 1.5), 1)
  length <- log_uniform(0.1, 30)
  sites <- cumsum(stats::runif(sample(2:5, 1), 0.2, 2))
  across <- sum(solve(kernel_matrix(kernel_matern(nu), sites), 1 + 0 * sites))
  truth <- 1 / (matern_precision(nu, 1, length) * across)
  limit_case(disguised(kernel_matern(nu)), 0, length, truth, matern_status(nu), sites = sites)
}

# The field at one point, and its slope on an interval around it, show the whole field.
slope_case <- function() {
  nu <- sample(1:3, 1) + 0.5
  length <- log_uniform(0.1, 100)
  fit <- blue_continuous(kernel_matern(nu), sets = list(stats::runif(1) * length, cbind(0, length)))
  list(fit = fit, truth = 1 / matern_precision(nu, 1, length), status = "generalized")
}

limit_families <- list(
  "Matern 1/2 to 15/2" = function() matern_case(sample(0:7, 1) + 0.5, log_uniform(1e-3, 1e5)),
  "Matern of any smoothness, long" = function() {
    matern_case(log_uniform(0.2, 6), log_uniform(30, 1e5))
  },
  "Matern 1/2 to 7/2 as a custom kernel" = function() {
    matern_case(sample(0:3, 1) + 0.5, log_uniform(1e-3, 1e5), disguised)
  },
  "custom exponential, five trends" = trend_limit_case,
  "two lengthscales" = two_scale_case,
  "triangular, half as a sum" = function() {
    ratio <- log_uniform(0.01, 1e5)
    if (ratio > 200) ratio <- round(ratio)
    kernel <- kernel_triangular()
    if (stats::runif(1) < 0.5) kernel <- kernel / 2 + kernel / 2
    limit_case(kernel, 0, ratio, triangular_variance(ratio), "measure")
  },
  "triangular as a custom kernel" = function() {
    ratio <- log_uniform(0.1, 200)
    limit_case(disguised(kernel_triangular()), 0, ratio, triangular_variance(ratio), "measure")
  },
  "analytic custom kernels" = function() {
    kernel <- if (stats::runif(1) < 0.5) kernel_gaussian() else kernel_multiquadric(3)
    limit_case(disguised(kernel), 0, log_uniform(0.1, 1e4), 0, "none")
  },
  "Gaussian, three trends" = function() {
    length <- log_uniform(0.01, 1e4)
    trend <- sample(c(~1, ~ 0 + exp(x / length), ~ 0 + cos(x / length)), 1)[[1]]
    limit_case(kernel_gaussian(), 0, length, 0, "none", trend)
  },
  "product Matern, d = 2 and 3" = function() box_case(FALSE),
  "custom kernel, d = 2" = function() box_case(TRUE),
  "broken-line trends" = function() kink_case(identity),
  "broken-line trends, custom kernel" = function() kink_case(disguised),
  "fractional Brownian, half as a custom kernel" = fractional_case,
  "custom kernel at sites" = site_case,
  "one value and the slope throughout" = slope_case
)

# Whether the fit is `decided`; whether its status is `right` or "unknown"; whether its
# error `covers` the truth, beyond 1e-9 of it; and its `relative` error if decided.
judge_limit <- function(case) {
  fit <- case$fit
  gap <- abs(c(vcov(fit)) - case$truth)
  decided <- fit$status != "unknown"
  c(
    decided = decided, right = fit$status %in% c(case$status, "unknown"),
    covers = gap <= max(fit$error, 0) + 1e-9 * case$truth,
    relative = if (decided && case$truth > 0) gap / case$truth else NA
  )
}

# The variance of a prediction just outside an interval, by the numerical route, beside
# the closed form. Whether its stated error covers the gap.
prediction_covers <- function() {
  kernel <- kernel_matern(sample(0:3, 1) + 0.5)
  length <- log_uniform(1e-2, 1e5)
  at <- c(-1, 1) * replicate(2, log_uniform(0.01, 10)) + c(0, length)
  exact <- predict(blue_continuous(kernel, 0, length), at)$se^2
  predicted <- suppressWarnings(predict(blue_continuous(disguised(kernel), 0, length), at))
  gaps <- abs(predicted$se^2 - exact)
  c(covers = all(gaps <= attr(predicted, "error") + 1e-9), gap = max(gaps))
}
