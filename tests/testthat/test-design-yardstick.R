expected_random <- function(design) kerdesign:::random_squared_mmd(design)$value

test_that("the default is greedy for data, and plain herding otherwise", {
  expect_identical(design_herding(9, iris), design_herding(9, iris, method = "greedy"))
  expect_equal(design_herding(3, measure_discrete(1:9, 1:9))$method, "greedy")
  expect_equal(design_herding(3, cube(2))$method, "herding")
  expect_equal(design_herding(3, trees, kernel_riesz(0.5))$method, "herding")
  whole <- design_herding(12, quakes)
  expect_equal(head(whole, 5)$mmd, whole$mmd[1:5])
  expect_equal(design_herding(12, quakes, start = head(whole, 5))$index, whole$index)
  plain <- design_herding(20, faithful, method = "herding")
  expect_equal(design_herding(30, faithful, start = plain)$index[1:20], plain$index)
})

test_that("the default serves skewed data, where the plain rule warns", {
  set.seed(1)
  data <- data.frame(a = rlnorm(5000, 0, 2), b = rlnorm(5000, 0, 2))
  expect_no_warning(design <- design_herding(20, data))
  expect_close(design$mmd[20], 0.076, 0.01)
  expect_no_match(capture_output(print(design)), "Worse")
  expect_caution(
    plain <- design_herding(20, data, method = "herding"), "worse than a random", "quality"
  )
  expect_close(plain$mmd[20], 0.44, 0.02)
  expect_output(print(plain), "Worse than a random sample")
  expect_output(print(summary(plain)), "Worse than a random sample")
  for (data in list(rivers, islands, state.x77, na.omit(airquality), iris)) {
    for (n in c(5, 20)) {
      design <- design_herding(n, data)
      expect_lt(design$mmd[n], 0.8 * sqrt(mean(random_mmd(design)^2)))
    }
  }
})

test_that("the expected squared MMD is the mean over all samples", {
  set.seed(2)
  x <- random_points(6, 2)
  shares <- prop.table(runif(6))
  for (kernel in list(kernel_distance(), kernel_matern(), kernel_polynomial(2))) {
    squared <- function(rows, target) mmd(x[rows, ], target, kernel, squared = TRUE)
    design <- suppressWarnings(design_herding(3, x, kernel))
    expect_close(expected_random(design), mean(combn(6, 3, squared, target = x)), 1e-10)
    weighted <- measure_discrete(x, shares)
    pairs <- as.matrix(expand.grid(1:6, 1:6))
    expect_close(
      expected_random(suppressWarnings(design_herding(2, weighted, kernel))),
      sum(outer(shares, shares) * apply(pairs, 1, squared, weighted)), 1e-10
    )
  }
  # E min(X, X) = 1 / 2 and E min(X, Y) = 1 / 3.
  expect_close(expected_random(design_sobol(8, cube(1), kernel_brownian())), 1 / 48, 1e-4)
  design <- design_herding(5, measure_density(function(x) x^2, 0, 2) + measure_discrete(1, 2))
  expect_close(expected_random(design), mean(random_mmd(design, 1000)^2), 0.1)
})

test_that("designs that aim at the MMD warn, and the others only print", {
  set.seed(3)
  corner <- random_points(30, 2) / 10
  expect_caution(design_herding(9, cube(2), candidates = corner), "`candidates`", "quality")
  expect_caution(design_support(9, cube(2), candidates = corner), "worse than", "quality")
  expect_no_warning(packed <- design_polish(design_sobol(2, cube(1)), "packing"))
  expect_output(print(packed), "Worse than a random sample")
})

test_that("a tie with the random sample is no fault, and a signed target is not judged", {
  for (method in c("herding", "greedy", "simplex")) {
    expect_no_warning(design_herding(31, trees, method = method))
    expect_no_warning(design_herding(1, c(1e6, 1e6 + 0.1), method = method))
    expect_no_warning(design_herding(2, rep(3, 5), method = method))
  }
  set.seed(4)
  expect_no_warning(design_herding(1, measure_sphere(2), kernel_gaussian()))
  expect_no_warning(design_herding(3, measure_discrete(1:4, c(3, -2, 3, -3))))
})
