tied_model <- function(x, y, kernel, ...) {
  c(linear_model(as_table(x, "x"), y, kernel, ~1, 1), list(...))
}

test_that("tied lengthscales are fitted as one lengthscale", {
  set.seed(1)
  x <- random_points(40, 2)
  y <- sin(5 * x[, 1]) + x[, 2] + rnorm(40, sd = 0.1)
  model <- tied_model(x, y, kernel_matern(5 / 2, c(1, 3)), ties = c(variance = 7, both = 2, 2))
  found <- estimate_parameters(model, TRUE, TRUE)
  one <- fit_kernel(x, y, kernel_matern(5 / 2), noise = NA)
  expect_identical(found$space$name, c("variance", "both", "noise"))
  expect_length(found$best$logs, 3)
  expect_equal(found$best$loglik, one$fit$loglik, tolerance = 1e-8)
  expect_equal(unname(found$best$kernel$lengthscale), rep(one$lengthscale, 2), tolerance = 1e-3)
})

test_that("the tied levels of a category have the gradient of all its levels", {
  set.seed(1)
  x <- data.frame(f = factor(rep(1:40, 2)), a = runif(80))
  kernel <- kernel_matern(5 / 2, rep(1, 41))
  groups <- c(1, rep(2, 40), 3)
  at <- function(logs, ...) {
    model <- likelihood_model(tied_model(x, x$a^2 + sin(1:40), kernel, ...), TRUE)
    likelihood(model, TRUE, TRUE)(logs)
  }
  tied <- at(c(0, 0.5, -1, -2), ties = groups)
  apart <- at(c(0, 0.5, -1, -2)[c(groups, 4)])
  expect_equal(tied$loglik, apart$loglik)
  expect_equal(tied$gradient, c(rowsum(apart$gradient, c(groups, 4))))
})

test_that("a start leads to its own summit, in one climb", {
  model <- tied_model(c(time(nottem)), c(nottem), kernel_gaussian())
  best <- estimate_parameters(model, TRUE, TRUE)$best
  model$start <- best$logs + 0.2
  expect_equal(estimate_parameters(model, TRUE, TRUE)$best$loglik, best$loglik, tolerance = 1e-9)
  model$start <- log(c(1, 20, 70))
  expect_lt(estimate_parameters(model, TRUE, TRUE)$best$loglik, best$loglik - 100)
})
