test_that("a long interval gives the right variance, or says that it does not know", {
  fit <- blue_continuous(kernel_triangular(1), 0, 5000)
  expect_close(c(vcov(fit), energy(weights(fit), kernel_triangular(1))), 1 / 5001, 1e-10)
  expect_equal(fit$status, "measure")

  fit <- blue_continuous(kernel_matern(7 / 2), 0, 5000)
  expect_close(vcov(fit), 1 / (5 / 4 + 5 * sqrt(7) * 5000 / 32), 1e-10)
  expect_equal(fit$status, "generalized")

  expect_equal(blue_continuous(kernel_gaussian(), 0, 1000, ~ 0 + exp(x / 1000))$status, "unknown")
})

test_that("the status and the error hold on a sample of kernels, lengths and trends", {
  for (name in names(limit_families)) {
    set.seed(2)
    verdict <- judge_limit(limit_families[[name]]())
    expect_true(verdict[["right"]] && verdict[["covers"]], label = name)
  }
})

test_that("a Matern 7/2 estimator has potential D f", {
  kernel <- kernel_matern(7 / 2, 0.6)
  fit <- blue_continuous(kernel, 0, 2, ~x)
  at <- c(0, 0.7, 2)
  expect_close(potential(weights(fit)[[2]], kernel, at), cbind(1, at) %*% vcov(fit)[, 2], 1e-7, 1)
  expect_match(blue_continuous(kernel, 0, 1, ~ 0 + abs(x - 0.5))$status, "none|unknown")
})

test_that("estimates and predictions on a long interval are those of the closed form", {
  y <- function(x) 3 + x / 500 + sin(x / 7)
  exact <- blue_continuous(kernel_matern(), 0, 1000, ~x, y)
  fit <- blue_continuous(disguised(kernel_matern()), 0, 1000, ~x, y)
  expect_close(vcov(fit) - vcov(exact), 0, 1, fit$error)
  expect_close(coef(fit) - coef(exact), 0, 0.01, sqrt(diag(vcov(exact))))
  at <- c(-0.3, 1000.5, 1100)
  predicted <- predict(fit, at)
  expect_close(predicted$fit, predict(exact, at)$fit, 1e-3)
  expect_close(predicted$se^2 - predict(exact, at)$se^2, 0, 1, attr(predicted, "error"))
  expect_lt(max(attr(predicted, "error")), 1e-3)
  target <- measure_discrete(c(500.123, 1000.5))
  expect_close(unlist(blup(fit, target)[1:2]), unlist(blup(exact, target)[1:2]), 1e-3)
})

test_that("a prediction that no grid resolves says so", {
  fit <- blue_continuous(kernel_matern(1, form = "radial"), c(0, 0), 100)
  expect_equal(fit$status, "unknown")
  expect_caution(predicted <- predict(fit, cbind(50.5, 100.1)), "upper bound", "accuracy")
  expect_close(attr(predicted, "error"), predicted$se^2)
})

test_that("powers of years need no centring", {
  y <- function(x) 1 + 2 * (x - 2010)^3
  fit <- blue_continuous(kernel_matern(), 2000, 2020, ~ x + I(x^2) + I(x^3), y)
  expect_close(coef(fit), c(1 - 2 * 2010^3, 6 * 2010^2, -6 * 2010, 2), 1e-7)
  expect_close(predict(fit, 2030)$fit, y(2030), 1e-7)

  reduced <- function(from, unit) {
    span <- measure_uniform(from, from + 8 * unit)
    kernel <- kernel_reduce(kernel_exponential(unit), span, ~ x + I(x^2))
    kernel_matrix(kernel, from + unit * c(1, 2, 9))
  }
  expect_close(reduced(1.7e9, 86400), reduced(0, 1), 1e-8, 1)
  expect_close(reduced(2000, 1), reduced(0, 1), 1e-9, 1)
})
