is_mixture <- function(x, lower = 0, upper = 1) {
  all(abs(rowSums(x) - 1) < 1e-12, t(x) >= lower, t(x) <= upper)
}

test_that("free shares have the moments of the Dirichlet distribution", {
  moments <- function(x) cbind(x[, 1], x[, ncol(x)]^2, x[, 1] * x[, 2])
  exact <- function(d) c(d + 1, 2, 1) / (d * (d + 1))
  expect_within_error(integral(measure_simplex(3), moments), exact(3), 1e-12)
  withr::local_options(kerdesign.nodes = 2^12)
  expect_within_error(integral(measure_simplex(30), moments), exact(30), 1e-3)
  expect_within_error(energy(measure_simplex(2), kernel_distance()), -sqrt(2) / 3, 1e-4)
})

test_that("bounded shares have their exact moments", {
  set.seed(1)
  for (d in c(2, 3, 4, 7, 8)) {
    middle <- proportions(stats::runif(d, 0.2, 1))
    lower <- middle * stats::runif(d)
    upper <- pmin(middle + stats::runif(d)^3 / 3, 1)
    exact <- vapply(1:2, share_moment, 1, lower = lower, upper = upper)
    measure <- measure_simplex(d, lower, upper)
    x <- measure_example(measure, 2^12)
    expect_true(is_mixture(x, lower, upper))
    expect_close(c(mean(x[, 1]), mean(x[, 1]^2)), exact, 5e-4)
    if (d < 5) {
      rule <- part_rule(measure$terms[[1]]$parts[[1]], 4)
      expect_close(crossprod(rule$weights, outer(rule$x[, 1], 1:2, "^")), exact, 1e-10)
    }
  }
})

test_that("tight bounds and many shares are sampled inside", {
  x <- measure_example(measure_simplex(50, 0.02 - 1e-7, 0.02 + 2e-7), 1024)
  expect_true(is_mixture(x, 0.02 - 1e-7, 0.02 + 2e-7))
  expect_close(colMeans(x - 0.02), 0, 0.1, floor = 1e-7)
  x <- measure_example(measure_simplex(4, c(0.3, 0.2, 0, 0), c(0.3 + 1e-9, 0.2, 1, 1)), 1024)
  expect_identical(unique(x[, 2]), 0.2)
  expect_close(c(mean(x[, 1] - 0.3), stats::var(x[, 3])), c(5e-10, 0.25 / 12), 2e-3)
})

test_that("designs keep to the simplex, and free points improve on herding", {
  withr::local_options(kerdesign.nodes = 2^10)
  shares <- measure_simplex(letters[1:8], lower = c(b = 0.1), upper = 0.4)
  expect_output(print(shares), "on a, b, c.*simplex\\(d = 8, lower = c\\(0, 0.1, .*upper = 0.4")
  set.seed(1)
  designs <- lapply(c(design_sobol, design_herding, design_mmd), function(make) make(12, shares))
  for (design in designs) expect_true(is_mixture(as.matrix(design), c(0, 0.1, numeric(6)), 0.4))
  expect_lt(designs[[3]]$mmd, 0.98 * designs[[2]]$mmd[12])
  corners <- design_energy(3, kernel_riesz(1), measure_simplex(3))
  expect_close(sort(as.matrix(corners)), rep(0:1, c(6, 3)), 1e-6, floor = 1)
})

test_that("bounds that cannot sum to 1 are refused", {
  expect_refusal(measure_simplex(3, lower = 0.4), "cannot sum to 1.*`lower` sums to 1.2")
  expect_refusal(measure_simplex(3, upper = 0.3), "cannot sum to 1.*`upper` sums to 0.9")
  expect_refusal(measure_simplex(4, upper = 0.25), "only one mixture")
  expect_refusal(measure_simplex(2, c(0.5, 0), c(0.4, 1)), "`x1` has 0.5 and 0.4")
  expect_refusal(measure_simplex(c("a", "b"), upper = c(z = 0.5)), "`upper`.*\"z\"")
  expect_refusal(measure_simplex(3, lower = c(0.1, 0.1)), "`lower` has 2 values")
  expect_refusal(measure_simplex(3, upper = 80), "`upper`.*at most 1")
  expect_refusal(measure_simplex(1), "`d`")
})
