test_that("kriging solves the bordered system, for every trend and noise", {
  set.seed(1)
  x <- random_points(45, 2)
  at <- random_points(40, 2)
  y <- rnorm(45)
  correlated <- crossprod(matrix(rnorm(45^2), 45)) / 900
  trends <- list(list(~0, 0), list(~1, 1), list(~ x1 * x2, 1:4))
  columns <- function(x, used) cbind(1, x, x[, 1] * x[, 2])[, used, drop = FALSE]
  for (path in kerdesign_info()$available) {
    withr::local_options(kerdesign.simd = path)
    for (kernel in list(kernel_matern(lengthscale = 0.3), kernel_distance(1.8))) {
      for (trend in if (inherits(kernel, "kd_distance")) trends[-1] else trends) {
        for (noise in list(0, runif(45), correlated)) {
          covariance <- kernel_matrix(kernel, x) + if (is.matrix(noise)) noise else diag(noise, 45)
          expected <- bordered_kriging(
            covariance, columns(x, trend[[2]]), kernel_matrix(kernel, x, at),
            columns(at, trend[[2]]), diag(kernel_matrix(kernel, at))
          )
          fit <- blue(x, y, kernel, trend[[1]], noise)
          expect_close(predict(fit, at)$fit, y %*% expected$weights, 1e-8, floor = 1)
          expect_close(predict(fit, at)$se^2, expected$mse, 1e-10, floor = 1)
          one <- blup(fit, at[1, ])
          expect_close(
            c(one$estimate, one$mse), c(y %*% expected$weights[, 1], expected$mse[1]), 1e-8, 1
          )
          expect_close(integral(one$measure, function(x) x), expected$weights[, 1] %*% x, 1e-9, 1)
        }
      }
    }
  }
  expect_true(is.na(vcov(fit)[1, 1]) && vcov(fit)[2, 2] > 0)
})

test_that("the OLSE has its true variance, and its predictor its true error", {
  set.seed(2)
  x <- runif(12)
  y <- rnorm(12)
  kernel <- kernel_gaussian(0.1)
  covariance <- kernel_matrix(kernel, x) + diag(0.2, 12)
  fit <- olse(x, y, kernel, ~x, 0.2)
  expect_close(coef(fit), coef(lm(y ~ x)))
  expect_close(vcov(fit), crossprod(weights(fit), covariance %*% weights(fit)))
  expect_close(crossprod(weights(fit), cbind(1, x)), diag(2), floor = 1)

  k <- kernel_matrix(kernel, x, 1.2)
  simple <- solve(covariance, k)
  weights <- simple + weights(fit) %*% (c(1, 1.2) - crossprod(cbind(1, x), simple))
  mse <- 1 - 2 * sum(weights * k) + sum(weights * covariance %*% weights)
  expect_close(unlist(predict(fit, 1.2)), c(sum(weights * y), sqrt(mse)))
  expect_close(unlist(blup(fit, 1.2)[1:2]), c(sum(weights * y), mse))
  best <- blue(x, y, kernel, ~x, 0.2)
  expect_gt(mse, blup(best, 1.2)$mse)
  expect_gt(min(eigen(vcov(fit) - vcov(best))$values), 0)
})

test_that("derivatives are observed and predicted, and averages are mean predictions", {
  set.seed(3)
  x <- random_points(9, 2)
  orders <- as.matrix(expand.grid(0:2, 0:2))
  # sin(x1) exp(x2), differentiated
  y <- sin(x[, 1] + orders[, 1] * pi / 2) * exp(x[, 2])
  fit <- blue(x, y, kernel_matern(5 / 2, 2), ~ I(x1^2) + cos(x2), derivative = orders)
  expect_close(predict(fit, x, orders)$fit, y, 1e-9, 1)
  at <- rbind(c(0.3, 0.7))
  expect_close(
    predict(fit, rbind(at, at), rbind(c(1, 1), c(0, 2)))$fit,
    numerical_gradient(function(x) predict(fit, x, c(0, 1))$fit, at), 1e-7, 1
  )
  expect_close(blup(fit, at, c(1, 1))$mse, predict(fit, at, c(1, 1))$se^2, 1e-8)
  expect_close(
    blup(fit, measure_uniform(c(2, 2), 3))$estimate,
    integral(measure_uniform(c(2, 2), 3), function(x) predict(fit, x)$fit), 1e-9
  )
  slopes <- function(trend) predict(blue(1:5, (1:5)^3, kernel_gaussian(), trend), 9, 1)$fit
  expect_close(slopes(~ poly(x, 3)), 243, 1e-8)
  expect_refusal(predict(fit, at, c(3, 0)), "allows order 2", "unsupported")
  expect_refusal(
    blue(x, y, kernel_matern(5 / 2, form = "radial"), derivative = orders), "total order 4",
    "unsupported"
  )
})

compare_with_dense <- function(x, kernel, trend, noise, at, derivative = NULL, orders = NULL,
                               route) {
  y <- stats::rnorm(NROW(x))
  fast <- blue(x, y, kernel, trend, noise, derivative)
  dense <- blue(x, y, unstructured(kernel), trend, noise, derivative)
  testthat::expect_output(print(fast), route)
  testthat::expect_output(print(dense), "dense")
  results <- function(fit) {
    predicted <- predict(fit, at, orders)
    c(
      coef(fit), vcov(fit), weights(fit), predicted$fit, predicted$se^2, logLik(fit, "reml"),
      stats::na.omit(unlist(leave_one_out(fit))), blup(fit, head(at, 1))$mse
    )
  }
  expect_close(results(fast), results(dense), 1e-7, floor = 1, label = format(kernel))
}

test_that("the linear-time solver agrees with the dense one", {
  set.seed(4)
  x <- sample(1:25 / 10 + runif(25, 0, 0.05))
  at <- c(0.01, x[3], runif(5, 0, 3), 2.9)
  kernels <- c(
    lapply(c(0.5, 1.5, 2.5), kernel_matern, lengthscale = 0.3, variance = 2),
    list(3 * kernel_brownian(), kernel_markov(function(x) x^2, function(x) 3 - x))
  )
  for (kernel in kernels) {
    for (noise in list(0, runif(25))) {
      compare_with_dense(x, kernel, ~x, noise, at, route = "Markov")
    }
  }
  compare_with_dense(x, kernels[[3]], ~0, 0, at, sample(0:2, 25, TRUE), rep(0:2, 3)[-1], "Markov")
  compare_with_dense(c(x, x), kernels[[2]], ~1, 0.1, at, rep(0:1, 25), 1, "Markov")
  compare_with_dense(x - 1, kernel_brownian(), ~1, 0, at - 1.5, route = "Markov")
  compare_with_dense(c(x, 0), kernel_brownian(), ~x, 0, at - 1, route = "Markov")
})

test_that("the Kronecker solver agrees with the dense one", {
  set.seed(5)
  grid <- as.matrix(expand.grid(1:5 / 5, c(0, 0.3, 1, 2), 1:4)[sample(80), ])
  at <- rbind(random_points(4, 3), grid[1, ])
  tensor <- kernel_tensor(kernel_gaussian(0.2), kernel_matern(), 1 + kernel_matern(2.5))
  for (kernel in list(kernel_matern(2.5, c(0.3, 0.5, 1), 2), tensor)) {
    for (noise in c(0, 0.3)) {
      compare_with_dense(grid, kernel, ~Var2, noise, at, route = "Kronecker")
    }
    compare_with_dense(grid, kernel, ~0, 0, at, orders = c(1, 0, 1), route = "Kronecker")
  }
})

test_that("a hundred thousand irregular points reach the continuous limits", {
  set.seed(6)
  x <- c(0, 1, (1:99998 + runif(99998, -0.4, 0.4)) / 99999)
  rate <- 50
  limits <- 1 / c(1 + rate / 2, 1 + rate / 4, 9 / 8 + 3 * rate / 16)
  for (k in 1:3) {
    variance <- vcov(blue(x, kernel = kernel_matern(k - 0.5, sqrt(2 * k - 1) / rate)))
    expect_gt(variance, limits[k])
    expect_close(variance, limits[k], 1e-4)
  }
})

test_that("an observation where the field is 0 fixes the trend", {
  for (kernel in list(kernel_brownian(), kernel_brownian(0.3), kernel_integrated_brownian())) {
    expect_silent(fit <- blue(0:3, c(5, 1, 2, 8), kernel))
    expect_close(c(coef(fit), vcov(fit), weights(fit)), c(5, 0, 1, 0, 0, 0), 1e-12, 1)
  }
})

test_that("leaving one out agrees with refitting", {
  set.seed(7)
  x <- random_points(15, 2)
  y <- rnorm(15)
  checks <- leave_one_out(blue(x, y, kernel_matern(), ~x1, 0.1))
  refits <- do.call(rbind, lapply(1:15, function(i) {
    predict(blue(x[-i, ], y[-i], kernel_matern(), ~x1, 0.1), x[i, , drop = FALSE])
  }))
  expect_close(checks$fit, refits$fit, 1e-10)
  expect_close(checks$se^2, refits$se^2 + 0.1, 1e-10)
})

test_that("95% intervals cover about 95% of the time under the model", {
  set.seed(8)
  x <- runif(8)
  kernel <- kernel_matern(lengthscale = 0.3, variance = 2)
  # The field at the observations, at a new point, and on a rule that stands
  # for the integral.
  nodes <- ppoints(50, 0.5)
  fields <- 3 + draw_fields(kernel_matrix(kernel, c(x, 1.1, nodes)), 400)
  covers <- function(interval, truth) interval[1] <= truth && truth <= interval[2]
  hits <- apply(fields, 2, function(field) {
    y <- field[1:8] + rnorm(8, sd = 0.2)
    fit <- blue(x, y, kernel, noise = 0.04)
    predicted <- predict(fit, 1.1)
    c(
      covers(confint(fit), 3), covers(confint(olse(x, y, kernel, noise = 0.04)), 3),
      covers(predicted$fit + c(-1.96, 1.96) * predicted$se, field[9]),
      covers(confint(bayes_quadrature(x, y, kernel, nodes, noise = 0.04)), mean(field[-(1:9)]))
    )
  })
  expect_close(rowMeans(hits), 0.95, 0.035)
})

test_that("duplicates count once, or are an error that suggests noise", {
  for (kernel in list(kernel_matern(), kernel_gaussian())) {
    for (estimator in list(blue, olse)) {
      expect_silent(fit <- estimator(c(0, 0.5, 0.5, 1), c(1, 2, 2, 4), kernel))
      plain <- estimator(c(0, 0.5, 1), c(1, 2, 4), kernel)
      expect_equal(
        list(coef(fit), vcov(fit), predict(fit, 0.7)),
        list(coef(plain), vcov(plain), predict(plain, 0.7))
      )
      expect_refusal(estimator(c(0, 0.5, 0.5, 1), 1:4, kernel), "rows 2 and 3.*`noise`")
    }
    expect_length(weights(blue(c(0, 0.5, 0.5, 1), 1:4, kernel, noise = 0.1)), 4)
    expect_refusal(bayes_quadrature(c(0, 0.5, 0.5, 1), 1:4, kernel, cube(1)), "rows 2 and 3")
    expect_refusal(fit_kernel(c(0, 0.5, 0.5, 1), 1:4, kernel), "rows 2 and 3")
  }
})

test_that("ill-conditioning gives a usable result and says what was done", {
  x <- c(0, 0.5, 0.5 + 1e-9, 1)
  for (kernel in list(kernel_exponential(), kernel_matern(), kernel_gaussian())) {
    expect_caution(fit <- blue(x, c(1, 2, 2.1, 4), kernel), "row [23].*at most 0.1", "accuracy")
    expect_close(predict(fit, 0.7)$fit, predict(blue(x[-2], c(1, 2.05, 4), kernel), 0.7)$fit, 0.03)
  }
  x <- 0:100 / 100
  expect_caution(fit <- blue(x, sin(5 * x), kernel_gaussian(0.3)), "leaves out", "accuracy")
  predicted <- predict(fit, x[-1] - 0.005)
  expect_close(predicted$fit, sin(5 * (x[-1] - 0.005)), 1e-6, floor = 1)
  expect_true(all(predicted$se >= 0 & predicted$se < 1e-6))
  expect_caution(
    fit <- bayes_quadrature(x, exp(x), kernel_gaussian(), cube(1)), "leaves out", "accuracy"
  )
  expect_close(coef(fit), exp(1) - 1, 1e-7)
  expect_gte(vcov(fit), 0)
})

test_that("prediction at an observed point returns it, and columns match by name", {
  set.seed(9)
  x <- data.frame(a = runif(10), b = runif(10))
  fits <- list(blue(x, 1:10, kernel_matern(2.5, c(0.3, 1))), blue(x["a"], 1:10, kernel_matern()))
  for (fit in fits) {
    predicted <- predict(fit, cbind(note = "text", x[2:1]))
    expect_close(predicted$fit, 1:10, 1e-10)
    expect_true(all(predicted$se < 1e-6))
    expect_identical(predict(fit), predicted)
  }
})

test_that("a factor in the trend gets the contrasts of lm()", {
  flowers <- iris[c("Species", "Petal.Length")]
  for (trend in list(~ Species * Petal.Length, ~ 0 + Species + log(Petal.Length))) {
    fit <- olse(flowers, iris$Sepal.Width, kernel_matern(), trend, noise = 1)
    expect_close(coef(fit), coef(lm(update(trend, Sepal.Width ~ .), iris)), 1e-10)
  }
})

test_that("models that cannot be fitted name the cause", {
  kernel <- kernel_matern()
  expect_refusal(
    blue(cbind(a = 1:4, b = 2:5), 1:4, kernel, ~ a + b), "`b` is a combination of.*`a`"
  )
  expect_refusal(blue(1:3, c(1, NA, 3), kernel), "`y` has missing.*row 2")
  expect_refusal(blue(1:3, 1:2, kernel), "`y` has 2 values, but needs 3")
  expect_refusal(blue(1:3, 1:3, kernel, noise = -1), "`noise`.*at least 0")
  expect_refusal(blue(1:2, 1:2, kernel, noise = cbind(1:2, 2:1)), "semi-definite")
  expect_refusal(blue(1:3, 1:3, kernel, y ~ x), "one-sided formula")
  expect_refusal(blue(1:3, 1:3, kernel_log()), "singular", "unsupported")
  expect_refusal(blue(1:3, 1:3, kernel_distance(), ~0), "needs an intercept", "unsupported")
  expect_refusal(
    blue(1:4, 1:4, kernel_discrepancy("wraparound")), "not positive definite", "unsupported"
  )
  expect_refusal(blue(seq_len(1e6), kernel = kernel_gaussian()), "needs 32 TB", "memory")
  fit <- blue(1:3, 1:3, kernel)
  expect_refusal(blup(fit, 1:2), "one point or one measure")
  expect_refusal(predict(fit, new_data = 2), "Unknown argument `new_data`")
})

test_that("fits print, summarise and plot", {
  withr::local_pdf(NULL)
  set.seed(10)
  x <- random_points(12, 2)
  fit <- blue(x, rowSums(x), kernel_matern(), noise = 0.01)
  expect_output(print(fit), "BLUE from 12 observations.*Noise variance: 0.01.*\\(Intercept\\)")
  expect_close(summary(fit)$leave_one_out[["rmse"]], sqrt(mean(leave_one_out(fit)$residual^2)))
  expect_output(print(blup(fit, cube(2))), "root MSE.*12 points")
  for (type in c("prediction", "se", "weights", "residuals")) expect_identical(plot(fit, type), fit)
  line <- blue(1:2, 3:4, kernel_matern(lengthscale = 0.1))
  plot(line)
  expect_gt(diff(par("usr")[3:4]), 2 * 1.96 * predict(line, 1.5)$se)
  expect_refusal(
    plot(blue(1:2, kernel = kernel_matern()), "prediction"), "needs responses", "unsupported"
  )
})

test_that("fitted values and residuals split the responses about the trend", {
  kernel <- kernel_matern(lengthscale = 5)
  fit <- olse(cars["speed"], cars$dist, kernel, ~speed, noise = 1)
  expect_close(residuals(fit), residuals(lm(dist ~ speed, cars)), 1e-10, floor = 1)

  slope <- blue(c(0, 1, 1), c(1, 3, 2), kernel, ~x, derivative = c(0, 0, 1))
  expect_close(fitted(slope), c(1, 3, 2), 1e-10)
  known <- bayes_quadrature(1:3, c(4, 6, 9), kernel, 2, trend = ~0, mean = 5)
  expect_equal(cbind(fitted(known), residuals(known)), cbind(5, c(-1, 1, 4)))
  expect_equal(nobs(blue(c(0, 1, 1), kernel = kernel)), 2)

  expect_refusal(residuals(blue(1:3, kernel = kernel)), "without responses", "unsupported")
  expect_refusal(residuals(fit, type = "deviance"), "`type`")
  expect_refusal(fitted(blue_continuous(kernel, 0, 1, y = sin)), "whole interval", "unsupported")
})
