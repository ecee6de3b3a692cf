# In the maximum norm, some deepest hole has each coordinate at a wall or midway between two
# points.
deepest_cube <- function(x, widths = rep(1, ncol(x))) {
  axes <- Map(function(u, width) unique(c(0, width, outer(u, u, "+") / 2)), asplit(x, 2), widths)
  holes <- expand.grid(axes)
  max(do.call(pmin, lapply(seq_len(nrow(x)), function(i) {
    do.call(pmax, Map(function(axis, value) abs(axis - value), holes, x[i, ]))
  })))
}

test_that("the radii in the maximum norm agree with brute force", {
  set.seed(1)
  for (trial in 1:60) {
    d <- 1 + trial %% 4
    n <- sample(c(30, 25, 9, 6)[d], 1) + 1
    widths <- if (trial %% 3 == 0) runif(d, 0.1, 5) else rep(1, d)
    u <- random_points(n, d)
    # Ties and copies.
    if (trial %% 5 == 0) u <- round(4 * u) / 4
    x <- u %*% diag(widths, d)
    radius <- covering_radius(x, 0, widths, norm = "maximum")
    expected <- deepest_cube(x, widths)
    expect_close(c(radius, attr(radius, "upper")), expected, 1e-13)
    scaled <- covering_radius(x + 3, 3, widths + 3, scale = TRUE, norm = "maximum")
    expect_close(scaled, deepest_cube(u))
    expect_close(packing_radius(x, norm = "maximum"), min(dist(x, "maximum")) / 2)
  }
  x <- random_points(100, 2)
  expect_close(covering_radius(x[1:50, ], norm = "maximum"), deepest_cube(x[1:50, ]))
  x <- random_points(10, 4)
  pairs <- combn(4, 2, function(columns) deepest_cube(x[, columns]))
  expect_close(covering_radius(x, projection = 2, norm = "maximum"), max(pairs))
  expect_refusal(covering_radius(x, norm = "taxi"), "norm")
})

test_that("grids, regions and short searches keep their claims in the maximum norm", {
  grid <- as.matrix(expand.grid(rep(list(1:12 / 12 - 1 / 24), 3)))
  expect_close(covering_radius(grid, norm = "maximum"), 1 / 24)
  expect_close(covering_radius(grid[-800, ], norm = "maximum"), 1 / 12)
  set.seed(2)
  x <- random_points(300, 8)
  full <- covering_radius(x, norm = "maximum")
  short <- covering_radius(x, effort = 1e-6, norm = "maximum")
  expect_close(attr(full, "upper"), c(full))
  expect_true(short <= full + 1e-14 && full <= attr(short, "upper"))
  expect_true(full <= attr(covering_radius(x, effort = 0.05), "upper"))
  # A quarter of the square, with one point in its middle.
  quarter <- measure_uniform(c(0, 0), 1, function(x) x[, 1] < 0.5 & x[, 2] < 0.5)
  design <- design_herding(1, quarter, candidates = cbind(0.25, 0.25))
  radius <- covering_radius(design, norm = "maximum")
  expect_close(c(radius, attr(radius, "upper")), c(0.25, 0.75), 1e-3)
})

test_that("a given MMD gives formula (4.5), and its best lengthscale", {
  formula <- function(theta, gap) {
    sqrt(-log(pmax(pi / theta * (pnorm(sqrt(2 * theta)) - 0.5)^2 - gap, 0)) / theta)
  }
  bound <- function(theta, gap, ...) {
    covering_bound(kernel = kernel_gaussian(1 / sqrt(2 * theta)), lower = c(0, 0), mmd = gap, ...)
  }
  thetas <- exp(seq(-3, 14, length.out = 2e5))
  for (gap in c(0.6, sqrt(8 / 500), 1e-2, 1e-5)) {
    expect_close(bound(0.5, gap), formula(0.5, gap), 1e-10)
    best <- bound(1, gap, tune = TRUE)
    expect_close(best, min(formula(thetas, gap)), 1e-7)
    theta <- thetas[which.min(formula(thetas, gap))]
    expect_close(attr(best, "lengthscale"), 1 / sqrt(2 * theta), 1e-3)
  }
  expect_equal(bound(20, 0.1), Inf)
  expect_equal(bound(1, 2, tune = TRUE), structure(Inf, lengthscale = NA_real_))
  expect_refusal(bound(1, 0, tune = TRUE), "no best one")
  expect_refusal(bound(1, 0.1, refine = TRUE), "one coordinate", "unsupported")
  expect_refusal(
    covering_bound(0.5, kernel_multiquadric(1, 1), tune = TRUE), "lengthscale", "unsupported"
  )
})

test_that("tuned and refined bounds are lower, and still hold", {
  set.seed(3)
  x <- as.matrix(design_sobol(128, measure_uniform(c(0, 0), c(1, 30))))
  best <- covering_bound(x, kernel_matern(lengthscale = c(1, 30)), 0, c(1, 30), tune = TRUE)
  at <- function(factor) {
    covering_bound(x, kernel_matern(lengthscale = factor * attr(best, "lengthscale")), 0, c(1, 30))
  }
  expect_close(at(1), c(best))
  expect_true(all(vapply(c(0.5, 0.9, 1.1, 3), at, 1) > best))
  expect_gt(best, covering_radius(x, 0, c(1, 30), norm = "maximum"))

  gains <- replicate(60, {
    n <- sample(10:60, 1)
    x <- (1:n - runif(n)) / n
    x <- x[abs(x - sample(c(0, runif(1)), 1)) > runif(1, 0, 0.05)]
    family <- sample(c(kernel_exponential, kernel_gaussian, kernel_triangular), 1)[[1]]
    kernel <- family(runif(1, 0.03, 0.3))
    design <- measure_discrete(x, prop.table(runif(length(x), 0.8, 1)))
    bounds <- c(covering_bound(design, kernel, refine = TRUE), covering_bound(design, kernel))
    expect_true(covering_radius(x) <= bounds[1] && bounds[1] <= bounds[2])
    bounds[1] < bounds[2]
  })
  expect_gt(sum(gains), 15)
})
