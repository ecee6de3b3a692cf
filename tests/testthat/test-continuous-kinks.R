# The potential of each estimator is D f, which makes it the best, and it is unbiased.
expect_best <- function(fit, f, tolerance = 1e-8) {
  at <- fit$lower + (fit$upper - fit$lower) * c(0, 0.11, 0.3, 0.52, 0.93, 1)
  p <- length(coef(fit))
  measure <- fit$weights[[p]]
  expect_close(
    potential(measure, fit$kernel, at), cbind(f(at)) %*% vcov(fit)[, p], tolerance, vcov(fit)[p, p]
  )
  expect_close(integral(measure, function(x) f(c(x))), diag(p)[p, ], 100 * tolerance, 1)
}

atom_at <- function(fit, place, order = 0) {
  atoms <- weights(fit)$terms[[1]]$parts[[1]]
  sum(atoms$weights[abs(atoms$x - place) < 1e-9 & (atoms$derivative %||% 0) == order])
}

test_that("a kink in the trend puts an atom there, whether it is typed or hidden", {
  set.seed(1)
  for (kink in c(0.3, stats::runif(2))) {
    hidden <- function(x) abs(x - kink)
    # Half of f(0)^2 + f(1)^2 + the integral of f^2 + f'^2.
    norm <- (kink^2 + (1 - kink)^2 + (kink^3 + (1 - kink)^3) / 3 + 1) / 2
    for (trend in c(~ 0 + abs(x - kink), ~ 0 + hidden(x), ~ 0 + pmax(x - kink, kink - x))) {
      fit <- blue_continuous(kernel_exponential(), 0, 1, trend)
      expect_equal(fit$status, "measure")
      expect_close(c(vcov(fit), atom_at(fit, kink)), c(1, -1) / norm, 1e-10)
    }
  }
})

test_that("several kinks, and jumps in higher derivatives, have closed forms", {
  cubic <- function(x) pmax(x - 1 / pi, 0)^3 + sin(x)
  zigzag <- stats::approxfun(c(0, 0.2, 0.45, 0.7, 2), c(0, 1, -1, 2, 0))
  cases <- list(
    list(kernel_exponential(0.3), function(x) abs(sin(10 * x)), ~ abs(sin(10 * x))),
    list(kernel_brownian(), zigzag, ~ zigzag(x)),
    list(kernel_exponential(), function(x) abs(x - 0.3)^1.5, ~ I(abs(x - 0.3)^1.5)),
    list(kernel_matern(), function(x) (x > 0.4) * (x - 0.4)^2, ~ I((x > 0.4) * (x - 0.4)^2)),
    list(kernel_matern(), cubic, ~ cubic(x)),
    list(kernel_matern(5 / 2), cubic, ~ cubic(x))
  )
  x <- 0:2000 / 2000
  for (case in cases) {
    fit <- blue_continuous(case[[1]], 0, 1, case[[3]], cos)
    expect_null(fit$error)
    expect_best(fit, function(x) cbind(1, case[[2]](x)), 1e-7)
    grid <- blue(x, cos(x), case[[1]], case[[3]])
    expect_close(vcov(fit)[2, 2], vcov(grid)[2, 2], 5e-3)
    expect_close(unlist(predict(fit, 1.3)), unlist(predict(grid, 1.3)), 5e-3)
    expect_close(blup(fit, 1.3)$estimate, predict(fit, 1.3)$fit, 1e-8)
  }
  # The second derivative jumps by 2, and the noise has intensity 4 * 3^(3/2).
  fit <- blue_continuous(kernel_matern(), 0, 1, ~ 0 + I(pmax(x - 0.3, 0)^2))
  expect_close(atom_at(fit, 0.3, 1), -2 / (4 * 3^1.5) * vcov(fit), 1e-10)
})

test_that("a faint kink among waves is never taken for a jump", {
  set.seed(1)
  for (case in 1:6) {
    left <- stats::runif(1)
    right <- stats::runif(1)
    rate <- stats::runif(1, 10, 40)
    hidden <- function(x) pmax(x - left, 0)^4 - 2 * pmax(right - x, 0)^4 + sin(rate * x)
    fits <- lapply(c(~ 0 + hidden(x), eval(bquote(~ 0 + I(.(body(hidden)))))), function(trend) {
      blue_continuous(kernel_matern(), 0, 1, trend)
    })
    expect_lt(abs(vcov(fits[[1]]) - vcov(fits[[2]])), max(fits[[1]]$error, 1e-6 * vcov(fits[[2]])))
  }
})

test_that("the numerical limit has nodes at the kinks", {
  exact <- blue_continuous(kernel_exponential(), 0, 1, ~ 0 + abs(x - 1 / pi))
  fit <- blue_continuous(unstructured(kernel_exponential()), 0, 1, ~ 0 + abs(x - 1 / pi))
  expect_equal(fit$status, "measure")
  expect_close(vcov(fit), vcov(exact), 1e-8)
  expect_close(atom_at(fit, 1 / pi), atom_at(exact, 1 / pi), 1e-5)
  power <- blue_continuous(kernel_brownian(), 0, 1, ~ 0 + I(x^0.75))
  expect_lt(abs(vcov(power) - 8 / 9), min(power$error, 1e-4))
})

test_that("a trend outside the kernel's space gets variance 0, or the reason", {
  refused <- function(kernel, trend, reason) {
    expect_refusal(blue_continuous(kernel, 0, 1, trend), reason, "unsupported")
  }
  refused(kernel_exponential(), ~ I(x > 0.5), "it jumps at 0.5")
  refused(kernel_exponential(), ~ floor(3 * x), "it jumps at 0.333")
  refused(kernel_exponential(), ~ I(abs(x - 0.3)^0.4), "at 0.3 .* power 0.4")
  refused(kernel_matern(5 / 2), ~ I(pmax(x - 0.3, 0)^2), "order 2 jumps at 0.3")
  expect_equal(blue_continuous(kernel_matern(1.2), 0, 1, ~ 0 + abs(x - 0.3))$status, "none")
  expect_warning(
    fit <- blue_continuous(kernel_brownian(0.3), 1, 2, ~ I(x > 1.3)), "jumps at 1.3",
    class = "kerdesign_warning_accuracy"
  )
  expect_equal(fit$status, "unknown")
})

test_that("kernels that vanish at an end see the trend there exactly", {
  bridge <- kernel_markov(function(x) x, function(x) 1 - x)
  variance <- function(kernel, trend, lower = 0, upper = 1) {
    diag(vcov(blue_continuous(kernel, lower, upper, trend)))
  }
  # The squared norm is the integral of f'^2.
  expect_close(variance(bridge, ~ 0 + I(x * (1 - x))), 3)
  expect_close(variance(bridge, ~ 0 + sin(pi * x)), 2 / pi^2)
  expect_close(variance(unstructured(bridge), ~ 0 + sin(pi * x)), 2 / pi^2, 1e-8)
  expect_close(variance(bridge, ~ 0 + pmin(x, 1 - x)), 1)
  expect_close(variance(bridge, ~ x + I(x^2)), c(0, 3, 3), floor = 1)
  expect_close(variance(bridge, ~ 0 + I(x1 * (1 - x1)):I(x2 * (1 - x2)), c(0, 0)), 9)
  expect_close(variance(kernel_brownian(), ~ 0 + x, -2, 0), 1 / 2)
  # In the time u / v = x^2 this is Brownian motion, and the trend has the power 3/2.
  expect_close(variance(kernel_markov(function(x) x^2, function(x) 1), ~ 0 + I(x^3)), 8 / 9, 1e-8)

  tied <- kernel_markov(function(x) sinh(5 * x), function(x) sinh(5 - 5 * x))
  x <- seq(0.2, 1, length.out = 401)
  for (kernel in list(bridge, tied)) {
    fit <- blue_continuous(kernel, 0.2, 1, ~ I(x^2), cos)
    expect_best(fit, function(x) cbind(1, x^2))
    grid <- blue(x, cos(x), kernel, ~ I(x^2))
    expect_close(c(vcov(fit), coef(fit)), c(vcov(grid), coef(grid)), 1e-4)
    expect_close(unlist(predict(fit, 0.1)), unlist(predict(grid, 0.1)), 1e-4)
    withr::with_pdf(NULL, expect_identical(plot(fit), fit))
  }
})

test_that("fractional Brownian motion has the slope estimator of Norros et al.", {
  for (hurst in c(0.03, 0.3, 0.45, 0.7, 0.99)) {
    fit <- blue_continuous(2 * kernel_brownian(hurst), 0, 3, ~ 0 + x, function(x) x^2)
    constant <- 2 * hurst * gamma(3 - 2 * hurst) * gamma(hurst + 0.5) / gamma(1.5 - hurst)
    expect_close(vcov(fit), 2 * constant * 3^(2 * hurst - 2), 1e-12)
    # The weight on the increments is symmetric, so it sees the mean slope of a parabola.
    expect_close(coef(fit), 3, 1e-6)
    expect_equal(fit$status, if (hurst < 0.5) "measure" else "generalized")
  }
  expect_close(vcov(blue_continuous(kernel_brownian(0.7), 0, 1, ~ 0 + x)), 0.986538, 1e-6)
  expect_close(vcov(blue_continuous(kernel_brownian(1), 0, 1, ~ 0 + x)), 1, 1e-10)

  x <- -200:400 / 200
  for (hurst in c(0.3, 0.8)) {
    kernel <- kernel_brownian(hurst)
    fit <- blue_continuous(kernel, -1, 2, ~ sin(2 * x), cos)
    expect_best(fit, function(x) cbind(1, sin(2 * x)), if (hurst < 0.5) 1e-8 else 1e-5)
    grid <- blue(x, cos(x), kernel, ~ sin(2 * x))
    expect_close(c(vcov(fit)[2, 2], coef(fit)), c(vcov(grid)[2, 2], coef(grid)), 2e-3)
    expect_close(unlist(predict(fit, 2.5)), unlist(predict(grid, 2.5)), 5e-3, 1)
    # With an unknown intercept only the increments count, wherever the interval lies.
    away <- blue_continuous(kernel, 1, 2, ~x)
    expect_equal(away$status, fit$status)
    expect_lt(abs(vcov(away) - vcov(blue_continuous(kernel, 0, 1, ~x)))[2, 2], away$error[2, 2])
  }
})
