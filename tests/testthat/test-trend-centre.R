# Polynomial trends far from the origin, and in large or small units.

# Generalised least squares from the textbook formula.
by_gls <- function(design, covariance, y) {
  weights <- solve(covariance, design)
  vcov <- solve(crossprod(design, weights))
  list(coef = drop(vcov %*% crossprod(weights, y)), vcov = vcov)
}

test_that("fits do not depend on the origin or the units of a coordinate", {
  u <- 0:20
  y <- sin(1:21)
  at <- c(-2, 3.5, 23)
  trends <- c(~ x + I(x^2), ~ poly(x, 5, raw = TRUE), ~ I(x / 10) + I(3 * x * x) + I((x / 7)^3))
  for (trend in trends) {
    for (estimator in c(blue, olse)) {
      near <- estimator(u, y, kernel_exponential(), trend)
      for (place in list(c(1.7e9, 60), c(2000, 1), c(-4e6, 0.25), c(0, 1e9), c(1e-7, 1e-9))) {
        far <- estimator(place[1] + place[2] * u, y, kernel_exponential(place[2]), trend)
        expect_equal(predict(far, place[1] + place[2] * at), predict(near, at), tolerance = 1e-8)
        expect_equal(fitted(far), fitted(near), tolerance = 1e-8)
      }
    }
  }
})

test_that("a point next to the centre does not hide the others", {
  x <- 1e9 * (20 + c(-10:-1, 1e-9, 1:10))
  fit <- blue(x, sin(1:21), kernel_exponential(1e9), ~ poly(x, 5, raw = TRUE))
  near <- blue(x / 1e9, sin(1:21), kernel_exponential(), ~ poly(x, 5))
  expect_equal(fitted(fit), fitted(near))
})

test_that("coefficients, their covariance, weights and likelihoods are those of the formula", {
  x <- 30 + 0:11 / 2
  y <- cos(x)
  kernel <- kernel_matern(3 / 2)
  fit <- blue(x, y, kernel, ~ I(x / 2) + I(3 * x^2))
  design <- cbind(1, x / 2, 3 * x^2)
  covariance <- kernel_matrix(kernel, x)
  direct <- by_gls(design, covariance, y)
  expect_close(coef(fit), direct$coef, 1e-7)
  expect_close(vcov(fit), direct$vcov, 1e-7)
  expect_close(crossprod(weights(fit), y), direct$coef, 1e-7)
  residuals <- y - design %*% direct$coef
  restricted <- 9 * log(2 * pi) + log(det(covariance) / det(direct$vcov)) +
    crossprod(residuals, solve(covariance, residuals))
  expect_close(logLik(fit, "reml"), -restricted / 2, 1e-7)
})

test_that("coefficients at seconds since 1970 follow from the binomial theorem", {
  u <- 0:20 * 60
  a <- coef(blue(u, sin(1:21), kernel_exponential(60), ~ x + I(x^2)))
  far <- blue(1.7e9 + u, sin(1:21), kernel_exponential(60), ~ x + I(x^2))
  expect_named(coef(far), c("(Intercept)", "x", "I(x^2)"))
  expect_close(coef(far), c(a[1] - 1.7e9 * a[2] + 1.7e9^2 * a[3], a[2] - 3.4e9 * a[3], a[3]), 1e-9)
})

test_that("every function with a trend is centred", {
  u <- 0:20
  y <- sin(u) + u^2 / 50
  results <- lapply(c(0, 1.7e9), function(origin) {
    x <- origin + u
    box <- measure_uniform(origin, origin + 20)
    trend <- ~ x + I(x^2) + I(x^3)
    kernel <- kernel_exponential(2)
    c(
      logLik(fit_kernel(x, y, kernel_matern(3 / 2), trend)), imspe(x, kernel, box, trend),
      coef(bayes_quadrature(x, y, kernel, box, trend)),
      predict(blue(x, y, kernel_distance(), trend), origin + 2.5)$fit,
      predict(blue(x, y, kernel, trend), origin + 2.5)$se,
      kernel_matrix(kernel_reduce(kernel, box, ~ x + I(x^2)), origin + 1:2)
    )
  })
  expect_close(results[[2]], results[[1]], 1e-5)
})

test_that("products of coordinates and of categories are centred", {
  set.seed(1)
  near <- data.frame(a = runif(40, 0, 64), b = runif(40, 0, 64), f = gl(2, 20))
  far <- transform(near, a = a + 5e6, b = b + 4e7)
  trends <- c(~ poly(a, b, degree = 3, raw = TRUE), ~ f * (a + I(a^2)) + cut(b, 2))
  for (trend in trends) {
    fits <- lapply(list(near, far), blue, sin(1:40), kernel_exponential(9), trend)
    expect_equal(fitted(fits[[2]]), fitted(fits[[1]]), tolerance = 1e-7)
  }
})

test_that("centring neither hides collinearity nor changes a term beyond the data", {
  times <- data.frame(seconds = 1.7e9 + 0:20 * 7, days = (1.7e9 + 0:20 * 7) / 86400)
  expect_refusal(blue(times, sin(1:21), kernel_exponential(), ~.), "`days` is a combination")
  expect_refusal(blue(2000:2002, 1:3, kernel_exponential(), ~ poly(x, 3, raw = TRUE)), "collinear")
  fit <- blue(2000:2020, 0:20, kernel_exponential(), ~ pmin(x, 2020))
  expect_close(predict(fit, 2100)$fit, 20, 1e-9)
})

test_that("a polynomial kernel on years gives the right fit, or a warning", {
  x <- 2000:2020
  y <- 1 + 0.3 * (x - 2010) + 0.02 * (x - 2010)^2
  features <- function(x) cbind(1, sqrt(2) * x, x^2)
  warned <- vapply(c(0, 10^(-4:3)), function(noise) {
    fit <- tryCatch(blue(x, y, kernel_polynomial(2), ~0, noise), kerdesign_warning = identity)
    if (inherits(fit, "warning")) {
      return(TRUE)
    }
    # Ridge regression on the features, which never forms the covariance.
    ridge <- qr.coef(qr(rbind(features(x), sqrt(noise) * diag(3)), tol = 0), c(y, 0, 0, 0))
    expect_close(predict(fit, 2025)$fit, features(2025) %*% ridge, 1e-3)
    FALSE
  }, TRUE)
  expect_true(warned[1] && !warned[9])
})

test_that("designs for several moments do not depend on the origin, or on unused levels", {
  set.seed(1)
  u <- sort(round(runif(200, 0, 100), 2))
  chosen <- function(target, moments) {
    design_herding(7, target, kernel_matern(3 / 2, 30), method = "sbq", moments = moments)$index
  }
  expect_equal(chosen(1.7e9 + u, ~ x + I(x^2)), chosen(u, ~ x + I(x^2)))
  flowers <- data.frame(u, kind = factor(rep(c("b", "c"), 100), c("a", "b", "c")))
  expect_caution(index <- chosen(flowers, ~kind), "leaves out", "input")
  expect_equal(index, chosen(droplevels(flowers), ~kind))
})
