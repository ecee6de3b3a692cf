value_at <- function(x) measure_discrete(x, 1)

test_that("years serve as well as the unit interval", {
  design <- design_functionals(list(value_at(2030)), kernel_polynomial(4), 2000:2020)
  expect_close(design$criterion, 9416.45, 1e-6)
  expect_close(max(sensitivity(design, 2000:2020)), design$level, 1e-6)
  expect_false(estimable(2000:2002, value_at(2010), kernel_polynomial(3)))

  # A shift changes the coefficients by a map of determinant 1.
  slopes <- lapply(0:4, function(order) measure_discrete(0, 1, derivative = order))
  designs <- lapply(c(0, 2010, 1.7e9), function(centre) {
    design_functionals(slopes, kernel_polynomial(4), centre + -10:10)
  })
  for (design in designs[-1]) {
    expect_close(design$criterion, designs[[1]]$criterion, 1e-6)
    expect_close(weights(design), weights(designs[[1]]), 1e-4, 1)
  }
})

test_that("clustered points and tiny weights keep their rank", {
  expect_close(functional_cov(10^(0:6), value_at(10), kernel_polynomial(6)), 7, 1e-9)
  expect_false(estimable(10^(0:6), value_at(11), kernel_polynomial(7)))
  light <- measure_discrete(1:3, c(1, 1e-30, 1))
  expect_close(functional_cov(light, value_at(2), kernel_polynomial(2)), 1e30, 1e-9)
})

test_that("rounding error in a user's features is not taken for information", {
  wave <- kernel_features(function(x) cbind(1, sin(pi * x)))
  expect_equal(unname(estimable(2000:2002, list(value_at(0.5), value_at(7)), wave)), c(FALSE, TRUE))
  blurred <- kernel_features(function(x) outer(c(x) - 1, 0:3, "^"))
  seconds <- 1.7e9 + 0:2 * 100
  expect_caution(estimable(seconds, value_at(1.7e9 + 1e3), blurred), "centred", "accuracy")
})

test_that("points that see the same value share their observations", {
  flat <- kernel_tensor(kernel_brownian(), kernel_polynomial(0))
  pair <- rbind(c(0.5, 0), c(0.5, 1))
  expect_close(functional_cov(pair, value_at(rbind(c(0.5, 0))), flat), 1)
  ramp <- measure_density(function(x) 2 * x[, 2], c(0, 0), 1)
  expect_close(functional_cov(ramp, cube(2), flat), 1, 1e-9)
  expect_close(functional_cov(0:1, value_at(0), kernel_discrepancy("wraparound")), 1)
  square <- kernel_custom(function(x, y) (1 + tcrossprod(x, y))^2)
  expect_close(functional_cov(0:2, value_at(3), square), 3 * (1 + 9 + 9), 1e-9)

  sloped <- kernel_tensor(kernel_brownian(), kernel_polynomial(1))
  expect_close(functional_cov(pair, measure_discrete(rbind(c(0.5, 0)), 1, 0:1), sloped), 4)
  design <- design_functionals(value_at(cbind(0.5, 2)), sloped, expand.grid(0:2 / 2, 0:2 / 2))
  expect_close(design$criterion, 9, 1e-6)
  disc <- measure_ball(2)
  expect_caution(functional_cov(disc, disc, sloped), "upper bounds", "accuracy")
})

test_that("an integral of l^2 / p is estimable just if it converges", {
  finite <- function(f) {
    unname(estimable(measure_density(f, c(0, 0), 1), cube(2), kernel_exponential()))
  }
  expect_false(finite(function(x) 2 * x[, 1]))
  expect_false(finite(function(x) x[, 1]^1.5 + x[, 2]^4))
  expect_true(finite(function(x) rowSums(x)^1.5))
  expect_true(finite(function(x) x[, 1]^0.9))
  wider <- lapply(c(1.3, 1.5), function(sd) measure_normal(c(0, 0), c(1, sd)))
  expect_equal(unname(estimable(measure_normal(c(0, 0)), wider, kernel_matern())), c(TRUE, FALSE))
  slower <- lapply(c(0.7, 0.5), function(rate) measure_quantile(function(p) qexp(p, rate)))
  expect_equal(unname(estimable(measure_quantile(qexp), slower, kernel_matern())), c(TRUE, FALSE))
  expect_false(estimable(cube(2), measure_uniform(c(0, 0), c(1, 1.0001)), kernel_matern()))
})

test_that("a pole that converges is integrated in full", {
  variance <- function(f) functional_cov(measure_density(f, c(0, 0), 1), cube(2), kernel_matern())
  expect_within_error(variance(function(x) (x[, 1] * x[, 2])^0.9), 100, 1e-4)
  expect_within_error(variance(function(x) abs(x[, 1] - x[, 2])^0.9), 200 / 11, 0.3)
  expect_within_error(variance(function(x) rowSums(x)^1.8), (2 - 2^0.2) / 0.16, 0.1)
})

test_that("decisions and variances hold at a sample of origins and units", {
  for (name in names(rank_families)) {
    for (seed in 1:4) {
      set.seed(seed)
      expect_true(judge_rank(rank_families[[name]]())[["right"]], label = paste(name, seed))
    }
  }
})
