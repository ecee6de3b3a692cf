structured_model <- function(x, y, kernel, trend = ~1, noise = 1) {
  likelihood_model(linear_model(as_table(x, "x"), y, kernel, trend, noise), TRUE)
}

# The route against the dense one, and its gradient against finite differences.
expect_route <- function(route, x, y, kernel, trend, noise, restricted) {
  estimated <- anyNA(noise)
  model <- structured_model(x, y, kernel, trend, if (estimated) 1 else noise)
  expect_identical(exact_structure(model), route)
  logs <- log(c(kernel_parameters(model$kernel, rep(1, NCOL(x)))$value, if (estimated) 0.2))
  evaluate <- likelihood(model, estimated, restricted, route)
  point <- evaluate(logs)
  dense <- likelihood(model, estimated, restricted, NULL)(logs)
  fields <- c("loglik", "scale", "gradient", "kernel", "noise")
  expect_equal(point[fields], dense[fields], tolerance = 1e-7)
  expect_equal(evaluate(logs, FALSE)$loglik, point$loglik, tolerance = 1e-12)
  # Far beyond a wall that has been moved in.
  margin <- 1 - point$excess
  slopes <- numerical_gradient(function(logs) evaluate(logs, FALSE, margin)$value, logs, 1e-5)
  expect_close(evaluate(logs, TRUE, margin)$gradient, slopes, 1e-5, 10)
}

test_that("the likelihood on a line equals the dense one", {
  set.seed(1)
  x <- sample(1:150 + runif(150, 0, 0.8)) / 50
  y <- sin(3 * x) + rnorm(150)
  kernels <- list(
    kernel_exponential(0.4, 2), kernel_matern(3 / 2, 0.1), 3 * kernel_matern(5 / 2, 0.05, 0.5),
    kernel_tensor(kernel_matern(5 / 2, 0.002)), kernel_brownian(),
    kernel_markov(function(x) x^2, function(x) 4 - x)
  )
  for (kernel in kernels) {
    expect_route("chain", x, y, kernel, ~ x + I(x > 1), 0, TRUE)
    expect_route("chain", x, y, kernel, ~0, NA, TRUE)
    expect_route("chain", x, y, kernel, ~x, x * (x > 1), FALSE)
    expect_route("chain", ceiling(5 * x) / 5, y, kernel, ~x, NA, TRUE)
  }
  expect_route("chain", x - 1, y, kernel_brownian(), ~1, NA, FALSE)
  expect_route("chain", x, 1e6 + y, kernel_matern(5 / 2, 30), ~1, NA, TRUE)
})

test_that("the likelihood on a grid equals the dense one", {
  set.seed(2)
  shuffled <- function(...) as.matrix(expand.grid(...))[sample(prod(lengths(list(...)))), ]
  plane <- shuffled(a = 1:12 / 12, b = c(0.1, 0.2, 0.45, 0.6, 0.9, 1))
  kernels <- list(
    kernel_matern(5 / 2, c(0.2, 0.3), 2), 2 * kernel_gaussian(0.1), kernel_brownian(),
    kernel_exponential(0.5) * kernel_matern(3 / 2, c(0.4, 1)),
    kernel_tensor(1 + kernel_exponential(), kernel_gaussian(0.1) + kernel_brownian())
  )
  y <- sin(3 * rowSums(plane)) + rnorm(72)
  for (kernel in kernels) {
    expect_route("grid", plane, y, kernel, ~ a * b, NA, TRUE)
    expect_route("grid", plane, y, kernel, ~0, 0, TRUE)
    expect_route("grid", plane, y, kernel, ~a, 0.3, FALSE)
  }
  for (count in 48:49) {
    block <- shuffled(a = 1:2, b = 5, c = seq_len(count) / 10, d = c(0, 2))
    expect_route("grid", block, rnorm(4 * count), kernel_matern(3 / 2, 1:4 / 2), ~c, NA, TRUE)
  }
})

test_that("what has no structure is told apart", {
  structure_of <- function(x, kernel, noise = 1) {
    exact_structure(linear_model(as_table(x, "x"), NULL, kernel, ~1, noise))
  }
  plane <- expand.grid(a = 1:10, b = 1:10)
  expect_identical(structure_of(plane[c(1:100, 1), ], kernel_matern(), 0), "grid")
  expect_null(structure_of(plane[-1, ], kernel_matern()))
  expect_null(structure_of(plane, kernel_matern(form = "radial")))
  expect_null(structure_of(plane, kernel_matern(), 1:100))
  expect_null(structure_of(expand.grid(a = 1:100, b = 1:2), kernel_matern()))
  expect_null(structure_of(1:100, kernel_gaussian()))
  expect_null(structure_of(1:100, kernel_matern(), diag(100)))
})
