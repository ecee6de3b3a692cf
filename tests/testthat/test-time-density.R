# Under Brownian motion and even time on [0, 1], the estimator shrinks this wave by a factor.
wave <- function(x) sqrt(2) * sin(pi * x / 2)
shrinkage <- function(time) time / (time + pi^2 / 4)

test_that("the estimator of a density solves its integral equation", {
  fit <- time_estimator(50 * cube(1), wave, kernel_brownian())
  x <- c(0.2, 0.5, 1)
  expect_close(predict(fit, x)$fit, shrinkage(50) * wave(x), 1e-5)
  root <- sqrt(50)
  expect_close(predict(fit, x)$se^2, sinh(root * x) * cosh(root * (1 - x)) / root / cosh(root), 1e-2)
  expect_output(print(fit), "discretised design")

  window <- measure_density(function(x) 1e4 * (x > 0.499 & x < 0.501), 0, 1)
  expect_close(sum(time_estimator(window, NULL, kernel_matern())$times), 20, 1e-9)
  peak <- measure_density(function(x) dnorm(x, 1110, 1), 0, 3000)
  expect_close(sum(time_estimator(peak, NULL, kernel_matern(lengthscale = 100))$times), 1, 1e-6)
  expect_caution(
    time_estimator(1e5 * cube(3), NULL, kernel_exponential(0.3)), "too few", "accuracy"
  )
  expect_refusal(
    time_estimator(cube(1), NULL, kernel_matern(), correlation = 0.5), "finitely", "unsupported"
  )
})

test_that("integrals have the bias and variance of the closed form", {
  weighted <- measure_density(wave, 0, 1)
  for (time in c(1, 30, 1000)) {
    fit <- time_estimator(time * cube(1), NULL, kernel_brownian())
    errors <- estimator_error(fit, weighted, wave)
    exact <- c(1 - shrinkage(time), shrinkage(time)^2 / time)
    expect_close(unlist(errors[1:2]), exact, 1e-3)
    expect_true(all(abs(unlist(errors[1:2]) - exact) <= attr(errors, "error")[1:2]))

    # The mean of x * wave(x)^2 is 1 / 2 + 2 / pi^2.
    wrong <- estimator_error(fit, weighted, wave, variance = function(x) 1 + 9 * x)
    expect_close(unlist(wrong[1:2]), exact * c(1, 5.5 + 18 / pi^2), 1e-3)
  }
})

test_that("a misspecified variance costs what simulation shows", {
  set.seed(1)
  x <- 0:5 / 5
  design <- measure_discrete(x, c(3, 0, 1, 4, 1, 5))
  truth <- function(x) 1 + 9 * c(x)^2
  fit <- time_estimator(design, NULL, kernel_matern(), correlation = 0.4)
  errors <- estimator_error(fit, list(mean = cube(1), end = measure_discrete(1)), exp, truth(x))
  expect_equal(unlist(errors["end", ]), unlist(estimator_error(fit, 1, exp, truth)))
  simulator <- function(x, time) {
    exp(x) + sqrt(truth(x) / time) * (sqrt(0.4) * rnorm(1) + sqrt(0.6) * rnorm(length(x)))
  }
  weights <- weights(blup(fit, cube(1))$measure)
  misses <- exp(1) - 1 - replicate(2e4, sum(weights * simulator(fit$x, fit$times)))
  expect_close(mean(misses), errors$bias[1], 0.03, 1)
  expect_close(var(misses), errors$variance[1], 0.03)

  timed <- time_estimator(design, function(x, time) time, kernel_matern())
  expect_equal(timed$y, c(3, 1, 4, 1, 5))
  expect_refusal(
    estimator_error(blue(x, NULL, kernel_matern()), 1, exp, 2), "time_estimator", "unsupported"
  )
})
