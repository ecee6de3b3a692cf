on_square <- function(f) measure_density(f, c(0, 0), 1)
along <- function(z) measure_product(cube(1), z)
flat <- kernel_polynomial(0)
sloped <- kernel_tensor(kernel_brownian(), kernel_polynomial(1))
additive <- kernel_tensor(kernel_exponential(), flat) + kernel_tensor(flat, kernel_exponential())

test_that("a density borrows along the coordinates of a polynomial", {
  # The projection of z^2 on the straight lines is z - 1 / 6.
  wanted <- list(cube(2), on_square(function(x) x[, 2]^2))
  expect_close(functional_cov(cube(2), wanted, sloped), c(1, 1 / 3, 1 / 3, 7 / 36), 1e-10)
  expect_close(functional_cov(on_square(function(x) 1 * (x[, 2] < 0.5)), cube(2), sloped), 8, 1e-9)
  expect_close(functional_cov(along(0:1), along(2), sloped), 2 * (1 + 4), 1e-10)
  expect_false(estimable(along(0.2), cube(2), sloped))
  expect_false(estimable(on_square(function(x) 1 * (x[, 1] < 0.4)), cube(2), sloped))
  expect_false(estimable(on_square(function(x) abs(x[, 1] - 0.3)), cube(2), sloped))
  expect_within_error(functional_cov(on_square(function(x) x[, 1]^0.9), cube(2), sloped), 10, 0.01)
  normal <- measure_product(measure_normal(), 2)
  expect_close(functional_cov(measure_normal(c(0, 0)), normal, sloped), 1 + 4, 1e-9)
})

test_that("an additive field agrees with least squares on a dense grid", {
  p <- function(x) 0.2 + exp(3 * x[, 1] * x[, 2]^2)
  l <- function(x) sin(3 * x[, 1] + x[, 2])
  dense <- function(n) {
    x <- as.matrix(expand.grid(ppoints(n, 0.5), ppoints(n, 0.5)))
    basis <- model.matrix(~ factor(x[, 1]) + factor(x[, 2]))
    wanted <- colMeans(basis * l(x))
    sum(wanted * solve(crossprod(basis * sqrt(p(x) / n^2)), wanted))
  }
  expect_close(
    functional_cov(on_square(p), on_square(l), additive), (4 * dense(40) - dense(20)) / 3, 1e-5
  )
  line <- kernel_custom(function(x, y) 1 + tcrossprod(x, y))
  expect_close(functional_cov(cube(1), measure_discrete(0), line), 4, 1e-9)
})

test_that("optimal densities keep to the best places of the polynomial", {
  grid <- expand.grid(x1 = ppoints(8, 0.5), x2 = 0:4 / 4)
  design <- design_functionals(along(2), sloped, grid)
  expect_close(design$criterion, 9, 1e-6)
  expect_close(tapply(weights(design), grid$x2, sum), c(1, 0, 0, 0, 2) / 3, 1e-3, 1)
  expect_close(functional_cov(design, along(2), sloped), 9, 1e-6)
  expect_false(estimable(design, measure_uniform(c(0, 0), c(1.5, 1)), sloped))
  expect_refusal(functional_cov(design, cube(2), kernel_matern()), "spread only", "unsupported")

  # Moments along the field alone have the optimum of the field on its own.
  moments <- list(cube(2), on_square(function(x) x[, 1]))
  alone <- list(cube(1), measure_density(function(x) x, 0, 1))
  expect_close(
    design_functionals(moments, sloped, grid)$criterion,
    design_functionals(alone, kernel_brownian(), ppoints(8, 0.5))$criterion, 1e-6
  )
  mixed <- list(cube(2), measure_discrete(cbind(grid$x1[3], 2)))
  expect_close(design_functionals(mixed, sloped, grid, "A")$criterion, (1 + 3)^2, 1e-6)
})

test_that("a reduced kernel knows that its moments are 0", {
  line <- kernel_reduce(kernel_polynomial(1), cube(1))
  expect_close(functional_cov(1, measure_discrete(2), line), 9, 1e-10)
  expect_false(estimable(0.5, measure_discrete(2), line))
  expect_close(design_functionals(measure_discrete(2), line, 0:10 / 10)$criterion, 9, 1e-6)
  # The squared Legendre polynomials of degrees 1 to 3, at an end
  years <- measure_uniform(2000, 2020)
  cubic <- kernel_reduce(kernel_polynomial(3), years)
  expect_close(functional_cov(years, measure_discrete(2020), cubic), 3 + 5 + 7, 1e-9)

  wanted <- list(cube(1), measure_density(function(x) x, 0, 1))
  rough <- kernel_reduce(kernel_brownian(), cube(1))
  expect_close(functional_cov(cube(1), wanted, rough), c(0, 0, 0, 1 / 12), 1e-10, 1)
})
