correlation <- rbind(c(1, 0.8, -0.3), c(0.8, 1, 0.1), c(-0.3, 0.1, 1))
spreads <- c(2, 0.01, 50)
joint <- measure_normal(c(a = 1, b = -2, c = 300), spreads, correlation)

test_that("correlated normals have their means and covariances", {
  products <- function(x) {
    z <- t((t(x) - c(1, -2, 300)) / spreads)
    cbind(z, z * z[, 1], z * z[, 2])
  }
  expect_close(integral(joint, products), c(0, 0, 0, correlation[, 1:2]), 1e-10, floor = 1)
  quadrant <- integral(measure_normal(c(0, 0), cor = 0.5), function(x) x[, 1] > 0 & x[, 2] > 0)
  expect_within_error(quadrant, 1 / 3, 2e-3)
  expect_identical(measure_normal(c(0, 0), cor = diag(2)), measure_normal(c(0, 0)))
  shuffled <- array(correlation[3:1, 3:1], c(3, 3), rep(list(c("c", "b", "a")), 2))
  expect_identical(measure_normal(c(a = 1, b = -2, c = 300), spreads, shuffled), joint)
  expect_output(print(joint), "cor -0.3 to 0.8")
})

test_that("kernels of the distance have closed forms on correlated normals", {
  scales <- c(1, 0.02, 40)
  covariance <- correlation * outer(spreads / scales, spreads / scales)
  gaussian <- function(gap, covariance) {
    exp(-sum(gap * solve(diag(3) + covariance, gap)) / 2) / sqrt(det(diag(3) + covariance))
  }
  kernel <- kernel_gaussian(scales)
  at <- rbind(c(0, -2.01, 320))
  gap <- c(at - c(1, -2, 300)) / scales
  expect_close(potential(joint, kernel, at), gaussian(gap, covariance))
  expect_close(energy(joint, kernel), gaussian(numeric(3), 2 * covariance))
  other <- measure_normal(c(at), scales)
  expect_close(energy(joint, kernel, other), gaussian(gap, covariance + diag(3)))

  withr::local_options(kerdesign.nodes = 2^12)
  kernel <- kernel_distance(lengthscale = scales)
  term <- joint$terms[[1]]
  expect_within_error(report(sampled_energy(kernel, term, term)), energy(joint, kernel), 0.02)
  evaluate <- potential_evaluator(kernel, joint, rbind(at - scales, at + scales), engine_settings())
  slopes <- numerical_gradient(function(x) potential(joint, kernel, x), at)
  expect_close(evaluate(at)$gradient, slopes, 1e-5)
  set.seed(1)
  expect_close(stats::cor(as.matrix(design_support(60, joint))), correlation, 0.06, floor = 1)
})

test_that("a matrix that is no correlation is refused", {
  expect_refusal(measure_normal(c(0, 0, 0), cor = -0.6), "`cor` must be positive definite")
  expect_refusal(measure_normal(c(0, 0), cor = 1), "positive definite")
  expect_refusal(measure_normal(cor = 2 * diag(2)), "cov2cor")
  expect_refusal(measure_normal(cor = rbind(c(1, 0.5), c(0, 1))), "symmetric")
  expect_refusal(measure_normal(c(0, 0), cor = diag(3)), "2 x 2")
  expect_refusal(measure_normal(c(u = 0, v = 0), cor = stats::cor(faithful)), "eruptions")
})
