test_that("a constraint sees each input in its own type", {
  allowed <- function(x) {
    stopifnot(is.integer(x$blades), is.factor(x$alloy))
    x$blades * x$chord < ifelse(x$alloy == "steel", 1, 2)
  }
  inputs <- list(blades = 1:4, alloy = factor(c("steel", "wood")))
  rotor <- do.call(measure_product, c(inputs, list(chord = measure_uniform(), inside = allowed)))
  room <- pmin(outer(1 / 1:4, 1:2), 1)
  exact <- c(1, sum(room * 1:4), sum(room[, 1]), sum(room^2) / 2) / c(1, rep(sum(room), 3))
  expect_within_error(integral(rotor, function(x) x[, c(1, 2, 4)]), exact[-1], 5e-3)
  withr::local_options(kerdesign.nodes = 2^10)
  set.seed(1)
  for (make in list(design_herding, design_sobol, design_support)) {
    expect_true(all(allowed(as.data.frame(make(10, rotor)))))
  }

  finite <- do.call(measure_product, c(inputs, list(chord = 1:3 / 4, inside = allowed)))
  grid <- expand.grid(c(inputs, list(chord = 1:3 / 4)), KEEP.OUT.ATTRS = FALSE)
  expect_equal(as.data.frame(finite), grid[allowed(grid), ], ignore_attr = "row.names")
  expect_close(weights(finite), 1 / sum(allowed(grid)))
})

test_that("a constraint conditions densities and log scales", {
  ramp <- measure_density(function(x) 5 * x, 0, 1)
  lower <- measure_product(a = ramp, b = measure_uniform(), inside = function(x) x$b < x$a)
  expect_within_error(integral(lower, function(x) x[, "a"]), 3 / 4, 2e-3)
  withr::local_options(kerdesign.nodes = 2^10)
  rates <- measure_product(measure_loguniform(c(a = 1e-6, b = 1e-6), 1), inside = function(x) {
    x$a < x$b
  })
  set.seed(1)
  x <- as.matrix(design_support(12, rates))
  expect_true(all(x[, 1] < x[, 2]))
  expect_close(colMeans(log10(x)), c(-4, -2), 0.05)
})

test_that("a band that fills a millionth of its box is sampled inside", {
  set.seed(1)
  seed <- .Random.seed
  near <- function(x) abs(x[, 1] - x[, 2]) < 5e-7
  band <- measure_uniform(c(0, 0), 1, inside = near)
  expect_identical(.Random.seed, seed)
  moments <- function(x) cbind(x[, 1], x[, 1]^2, (2e6 * (x[, 1] - x[, 2]))^2)
  expect_within_error(integral(band, moments), c(1 / 2, 1 / 3, 1 / 3), 0.02)
  withr::local_options(kerdesign.nodes = 2^10)
  expect_within_error(energy(band, kernel_distance()), -sqrt(2) / 3, 0.02)
  for (make in list(design_herding, design_sobol)) {
    x <- as.matrix(make(16, band))
    expect_true(all(near(x)))
    expect_lt(max(diff(sort(c(0, x[, 1], 1)))), 0.14)
  }
  deeper <- measure_product(z = measure_uniform(), band)
  expect_true(all(near(measure_example(deeper)[, 2:3])))
  expect_refusal(design_sobol(40000, band), "32,768", "unsupported")
})

test_that("walks slide along a curved shell, and stay uniform on it", {
  set.seed(1)
  ring <- function(u) abs(sqrt(rowSums((u - 0.5)^2)) - 0.4) < 1e-7
  turns <- stats::runif(2048, 0, 2)
  u <- 0.5 + (0.4 + stats::runif(2048, -1e-7, 1e-7)) * cbind(cospi(turns), sinpi(turns))
  shell <- refit_shell(list(powers = powers_up_to(2, 2)), u)
  moved <- Reduce(function(u, step) slide(u, shell, ring), 1:30, u)
  expect_true(all(ring(moved)))
  expect_gt(mean_square_move(u, moved), 0.5)
  angles <- atan2(moved[, 2] - 0.5, moved[, 1] - 0.5)
  expect_gt(stats::ks.test(angles, "punif", -pi, pi)$p.value, 0.01)
  expect_false(has_mixed(u, slide(u, shell, ring)))
  expect_true(has_mixed(u, u[sample(2048), ]))
})

test_that("an input may be called inside", {
  forward <- function(...) measure_product(wall = 1:2, ...)
  inputs <- forward(inside = measure_normal(20), outside = measure_normal(5))
  expect_close(integral(inputs, identity), c(1.5, 20, 5))
  expect_named(inputs$coordinates, c("wall", "inside", "outside"))
})

test_that("an empty region, and a constraint that cannot be served, are refused", {
  expect_refusal(measure_product(a = 1:3, b = 1:3, inside = function(x) x$a > 3), "region is empty")
  expect_refusal(measure_product(a = cube(1), inside = function(x) x$b > 0), "`inside` must return")
  mixture <- cube(1) + measure_normal()
  expect_refusal(measure_product(mixture, inside = function(x) x[[1]] > 0), "sum", "unsupported")
})
