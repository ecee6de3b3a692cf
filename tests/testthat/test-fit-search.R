boundary <- "kerdesign_warning_boundary"
fit_quietly <- function(...) suppressWarnings(fit_kernel(...), boundary)

test_that("the search does as well as 50 random starts", {
  for (seed in 2001:2012) {
    problem <- likelihood_problem(seed)
    expect_gt(logLik(do.call(fit_quietly, problem)), best_of_random_starts(problem) - 0.5)
  }
})

test_that("seasons and quick inputs are found from the default lengthscales", {
  expect_no_warning(k <- fit_kernel(c(time(nottem)), c(nottem), kernel_matern(5 / 2), noise = NA))
  expect_gt(logLik(k), -675.95)
  for (seed in 1:12) {
    set.seed(seed)
    x <- matrix(runif(90), 30)
    y <- sin(25 * x[, 1]) + x[, 2]
    k <- fit_quietly(x, y, kernel_gaussian(c(1, 1, 1)))
    expect_gt(logLik(k), if (seed == 1) 20.5 else 0)
    expect_lt(k$lengthscale[1], 0.2)
  }
})

test_that("a lengthscale far below the range of clustered points is found", {
  set.seed(1)
  x <- c(runif(30), 1e6 + runif(30))
  k <- fit_kernel(x, sin(9 * x) + rnorm(60, sd = 0.05), kernel_gaussian(), noise = NA)
  expect_close(c(k$lengthscale / 0.25, sqrt(k$noise) / 0.05), c(1, 1), 0.3)
})

test_that("the fit depends on neither the units nor the random stream", {
  set.seed(1)
  x <- matrix(runif(80), 40)
  y <- sin(12 * x[, 1]) + cos(3 * x[, 2]) + rnorm(40, sd = 0.1)
  stream <- .Random.seed
  k <- fit_kernel(x, y, kernel_matern(5 / 2, c(1, 1)), noise = NA)
  expect_identical(.Random.seed, stream)
  set.seed(2)
  expect_identical(fit_kernel(x, y, kernel_matern(5 / 2, c(1, 1)), noise = NA), k)
  other <- fit_kernel(x %*% diag(c(1e6, 1e-5)), 1e4 * y, kernel_matern(5 / 2, c(1, 1)), noise = NA)
  ratios <- c(other$lengthscale / k$lengthscale, other$noise / k$noise)
  expect_close(unname(ratios) / c(1e6, 1e-5, 1e8), rep(1, 3), 1e-3)
})

test_that("the penalty beyond the wall has the right gradient", {
  set.seed(1)
  x <- random_points(40, 2)
  model <- linear_model(as_table(x, "x"), sin(rowSums(x)), kernel_gaussian(c(1, 1)), ~1, 1)
  evaluate <- likelihood(likelihood_model(model, TRUE), TRUE, TRUE)
  logs <- log(c(2, 0.3, 0.4, 1e-5))
  point <- evaluate(logs, TRUE, 20)
  expect_lt(point$value, point$loglik - 100)
  slopes <- numerical_gradient(function(logs) evaluate(logs, FALSE, 20)$value, logs, 1e-4)
  expect_close(point$gradient, slopes, 1e-5, 1e3)
})

test_that("an ending that is no estimate warns, and names the parameter", {
  set.seed(1)
  x <- data.frame(a = runif(40), b = runif(40))
  both <- kernel_matern(3 / 2, c(1, 1))
  expect_warning(fit_kernel(x, sin(9 * x$a), both), "lengthscale..b.*upper", class = boundary)
  grid <- expand.grid(a = 1:12, b = 1:4)
  expect_warning(
    fit_kernel(grid, sin(grid$a / 2) * (-1)^grid$b, both), "lengthscale..b.*lower", class = boundary
  )
  for (noise in c(0, NA, 0.5)) {
    expect_warning(
      fit_kernel(1:40, (-1)^(1:40), kernel_matern(), noise = noise), "white noise", class = boundary
    )
  }
  expect_warning(k <- fit_kernel(x$a, exp(x$a), kernel_gaussian()), "singular", class = boundary)
  expect_no_warning(blue(x$a, exp(x$a), k))

  expect_no_warning(fit_kernel(x, sin(9 * x$a) * cos(4 * x$b), both, noise = NA))
  expect_no_warning(fit_kernel(1e6 * 1:40, cumsum(rnorm(40)), kernel_distance(), noise = NA))
})

test_that("the meuse data have no range, and are predicted with their nugget", {
  skip_if_not_installed("sp")
  utils::data("meuse", "meuse.grid", package = "sp", envir = environment())
  y <- log(meuse$zinc)
  expect_warning(
    fit_kernel(meuse[1:2], y, kernel_exponential(300, form = "radial"), noise = NA),
    "lengthscale.*upper bound",
    class = boundary
  )
  k <- fit_kernel(meuse[1:2], y, kernel_gaussian(300), noise = NA)
  expect_close(range(predict(blue(meuse[1:2], y, k), meuse.grid[1:2])$fit), c(4.5, 7.4), 0.02)
})

test_that("a noise that is not given is the kernel's own", {
  set.seed(1)
  x <- runif(30)
  y <- sin(6 * x) + rnorm(30, sd = 0.2)
  k <- fit_kernel(x, y, kernel_matern(), noise = NA)
  bare <- kernel_matern(3 / 2, k$lengthscale, k$variance)
  uses <- list(
    function(...) vcov(blue(x, y, ...)), function(...) vcov(olse(x, y, ...)),
    function(...) vcov(bayes_quadrature(x, y, measure = cube(1), ...)),
    function(...) imspe(x, measure = cube(1), ...)
  )
  for (use in uses) {
    expect_equal(use(kernel = k), use(kernel = bare, noise = k$noise))
    expect_equal(use(kernel = k, noise = 0), use(kernel = bare))
  }
  expect_equal(olse_efficiency(x, k), olse_efficiency(x, bare))
  expect_equal(fit_kernel(x[-1], y[-1], k)$noise, k$noise)
  expect_equal(fit_kernel(x, y, bare, noise = 0.05)$noise, 0.05)

  noise_of <- function(kernel, at = x) blue(at, NULL, kernel)$noise
  sum <- fit_quietly(x, y, kernel_matern() + kernel_polynomial(1), noise = NA)
  for (fitted in list(k, sum)) {
    for (made in list(2 * fitted, fitted + 1, fitted * kernel_gaussian())) {
      expect_equal(noise_of(made), rep(fitted$noise, 30))
    }
    expect_equal(noise_of(2 * fit_quietly(x, y, fitted + 1, noise = 0)), numeric(30))
  }
  expect_warning(noise_of(k + sum), "different noise", class = "kerdesign_warning_input")

  each <- fit_kernel(x, y, bare, noise = x / 10)
  expect_equal(noise_of(each), x / 10)
  expect_warning(noise_of(each, x + 1), "other points", class = "kerdesign_warning_input")
})
