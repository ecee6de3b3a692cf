test_that("unscrambled Sobol' points follow the recurrence of their direction numbers", {
  # The degree, polynomial and first numbers of Joe and Kuo (2008), from the second coordinate on.
  table <- list(c(1, 0, 1), c(2, 1, 1, 3), c(3, 1, 1, 3, 1), c(3, 2, 1, 1, 1), c(4, 1, 1, 1, 3, 3))
  numbers <- cbind(1, vapply(table, function(row) {
    s <- row[1]
    m <- row[-(1:2)]
    for (k in seq(s + 1, 10)) {
      taps <- Filter(function(j) bitwAnd(row[2], 2^(s - 1 - j)) > 0, seq_len(s - 1))
      m[k] <- Reduce(bitwXor, c(m[k - s], 2^s * m[k - s], 2^taps * m[k - taps]))
    }
    m
  }, numeric(10))) * 2^(9:0)
  expected <- matrix(0, 1000, 6)
  for (k in 1:999) {
    digit <- floor(log2(k))
    expected[k + 1, ] <- bitwXor(expected[k + 1 - 2^digit, ], numbers[digit + 1, ])
  }
  set.seed(1)
  seed <- .Random.seed
  for (n in c(1, 2, 37, 1000)) {
    design <- design_sobol(n, cube(6), scramble = FALSE)
    expect_identical(unname(as.matrix(design)), expected[1:n, , drop = FALSE] / 1024)
  }
  expect_identical(.Random.seed, seed)

  normal <- design_sobol(7, measure_normal(), scramble = FALSE)
  expect_close(as.matrix(normal), qnorm(expected[2:8, 1] / 1024), floor = 1)
  triangle <- measure_uniform(c(0, 0), 1, function(x) x[, 1] < x[, 2])
  inside <- expected[expected[, 1] < expected[, 2], 1:2] / 1024
  expect_close(as.matrix(design_sobol(20, triangle, scramble = FALSE)), inside[1:20, ], floor = 1)
  sphere <- design_sobol(5, measure_sphere(4), kernel_distance(), scramble = FALSE)
  expect_close(rowSums(as.matrix(sphere)^2), 1)
  expect_refusal(design_sobol(2, cube(1025), scramble = FALSE), "1,024", "unsupported")
})

test_that("nested designs of the logarithmic kernel are Leja points", {
  leja <- design_energy(60, kernel_log(), measure_uniform(-1, 1), nested = TRUE)
  x <- c(as.matrix(leja))
  expect_close(c(x[1:3], abs(x[4])), c(1, -1, 0, 1 / sqrt(3)), 1e-5, 1)
  for (k in 4:60) {
    product <- function(t) sum(log(abs(t - x[seq_len(k - 1)])))
    edges <- sort(x[seq_len(k - 1)])
    highest <- mapply(function(a, b) {
      optimize(product, c(a, b), maximum = TRUE, tol = 1e-10)$objective
    }, edges[-(k - 1)], edges[-1])
    expect_close(product(x[k]), max(highest), 1e-8, 1)
  }
  expect_close(leja$energy, -mean(log(dist(x))))
  shorter <- design_energy(20, kernel_log(), measure_uniform(-1, 1), nested = TRUE)
  expect_identical(as.matrix(head(leja, 20)), as.matrix(shorter))
  expect_true(head(leja, 20)$nested)
  longer <- design_energy(60, kernel_log(), measure_uniform(-1, 1), nested = TRUE, start = shorter)
  expect_close(as.matrix(longer), x, floor = 1)

  # On a disc, the first 2^k are a regular polygon.
  disc <- design_energy(16, kernel_log("radial"), measure_ball(2), nested = TRUE)
  expect_close(disc$energy, -log(16) / 15, 1e-6)
})

test_that("each point of a nested design has the lowest potential", {
  set.seed(1)
  x <- random_points(200, 3)
  for (kernel in list(kernel_riesz(1), kernel_gaussian(0.3), kernel_distance())) {
    energies <- kernel_matrix(kernel, x)
    rows <- 7
    for (k in 2:15) {
      rows[k] <- which.min(replace(rowSums(energies[, rows, drop = FALSE]), rows, Inf))
    }
    expect_equal(design_energy(15, kernel, x, nested = TRUE, start = t(x[7, ]))$index, rows)
  }
  triangle <- measure_uniform(c(0, 0), 1, function(x) rowSums(x) <= 1)
  for (domain in list(cube(2), measure_sphere(3), triangle)) {
    design <- expect_no_warning(design_energy(25, kernel_riesz(1), domain, nested = TRUE))
    probes <- as.matrix(design_sobol(500, domain, kernel_distance()))
    for (k in c(5, 14, 25)) {
      values <- potential(head(design, k - 1), kernel_riesz(1), rbind(design[k, ], probes))
      expect_equal(which.min(values), 1)
    }
  }
  expect_refusal(design_energy(3, kernel_log(), cube(1), start = 0), "nested")
  expect_refusal(design_energy(3, kernel_log(), cube(1), restarts = 2, nested = TRUE), "restarts")
  expect_refusal(
    design_energy(3, kernel_log(), measure_normal(), nested = TRUE), "unbounded", "unsupported"
  )
})
