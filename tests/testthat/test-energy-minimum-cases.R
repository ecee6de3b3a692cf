test_that("products of sparse measures are small, and serve in any dimension", {
  kernel <- kernel_gaussian(0.3)
  # On a line, the measure has atoms at the ends and the middle.
  line <- solve(exp(-outer(0:2 / 2, 0:2 / 2, "-")^2 / 0.18), rep(1, 3))
  best <- min_energy(kernel, cube(3))
  expect_close(weights(best), c(line %o% line %o% line) / sum(line)^3, 1e-9)
  expect_equal(nrow(as.matrix(best)), 27)
  expect_length(weights(min_energy(kernel, cube(10))), 3^10)
  set.seed(1)
  cases <- list(
    list(kernel, 1 / sum(line), sum(line * (0:2 / 2)^2) / sum(line)),
    list(kernel_exponential(), 2 / 3, 4 / 9)
  )
  for (case in cases) {
    for (d in c(4, 12, 30)) {
      best <- min_energy(case[[1]], cube(d))
      expect_close(c(best$energy, energy(best, case[[1]])), case[[2]]^d, 1e-9)
      expect_gt(min(potential(best, case[[1]], random_points(5, d))), best$energy * (1 - 1e-9))
      expect_close(integral(best, function(x) rowSums(x^2)), d * case[[3]], 1e-3)
    }
  }
  expect_true(all(as.matrix(design_herding(5, min_energy(kernel, cube(12)))) %in% (0:2 / 2)))
  dense <- min_energy(kernel_matern(5 / 2, 0.1), cube(3))
  expect_close(energy(dense, kernel_matern(5 / 2, 0.1)), dense$energy)
  expect_refusal(min_energy(kernel_matern(), cube(20), TRUE), "too many to store", "memory")
})

test_that("a ball has no signed minimum where the potential rises inside", {
  for (kernel in list(kernel_riesz(0.5), kernel_distance(), kernel_log("radial"))) {
    expect_refusal(min_energy(kernel, measure_ball(3), TRUE), "higher inside", "unsupported")
    best <- min_energy(kernel, measure_ball(3))
    expect_lt(energy(1.1 * best - 0.1 * measure_sphere(3, 0.9), kernel), best$energy)
  }
  expect_refusal(min_energy(kernel_gaussian(), measure_ball(3), TRUE), "not a box", "unsupported")
})

test_that("singular kernels find the capacity of a density's support", {
  disc <- measure_uniform(c(-1, -1), 1, function(x) rowSums(x^2) <= 1)
  # Two intervals, one interval and a disc, whose capacities are classical. A point adds none.
  cases <- list(
    list(kernel_log(), measure_density(function(x) abs(x) > 0.5, -1, 1), -log(sqrt(3) / 4), 1e-3),
    list(kernel_log(), measure_density(function(x) 2 * x, 0, 1), log(4), 1e-9),
    list(kernel_log(), cube(1) + measure_discrete(2), log(4), 1e-3),
    list(kernel_log("radial"), disc, 0, 0.07)
  )
  for (case in cases) {
    best <- min_energy(case[[1]], case[[2]])
    expect_close(best$energy, case[[3]], case[[4]], 1)
    expect_true(best$energy > case[[3]] - 1e-12 && best$energy - best$gap < case[[3]] + 1e-12)
  }
  ring <- measure_uniform(c(-1, -1), 1, function(x) abs(rowSums(x^2) - 0.9) < 0.03)
  expect_refusal(min_energy(kernel_log("radial"), ring), "too thin", "unsupported")
})

test_that("powers of the distance from 2 on have their least energy on few points", {
  # The best stationary point among all supports of at most d + 1 points.
  enumerated <- function(x, s) {
    energies <- -as.matrix(dist(x))^s
    min(unlist(lapply(seq(2, ncol(x) + 1), function(size) {
      combn(nrow(x), size, function(rows) {
        weights <- prop.table(solve(energies[rows, rows], rep(1, size)))
        if (all(weights > 0)) sum(weights * energies[rows, rows] %*% weights) else 0
      })
    })))
  }
  set.seed(1)
  sizes <- replicate(30, {
    x <- matrix(rnorm(8 * sample(2:4, 1)), 8)
    x <- x / sqrt(rowSums(x^2))
    s <- sample(c(2.1, 2.5, 3, 6), 1)
    best <- min_energy(kernel_distance(s), x)
    expect_close(best$energy, enumerated(x, s), 1e-9)
    expect_close(energy(best, kernel_distance(s)), best$energy)
    expect_lte(sum(weights(best) > 0), ncol(x) + 1)
    sum(weights(best) > 0)
  })
  expect_gt(max(sizes), 2)
  triangle <- min_energy(3 * kernel_distance(4, 2), cbind(cospi(0:2 * 2 / 3), sinpi(0:2 * 2 / 3)))
  expect_close(c(triangle$energy, triangle$gap), c(-3 * 2 / 3 * 9 / 16, 0), floor = 1)

  for (s in c(2, 2.5, 4)) {
    kernel <- kernel_distance(s, c(1, 2, 0.5))
    corners <- as.matrix(expand.grid(0:1, 0:1, 0:1))
    expect_close(min_energy(kernel, cube(3))$energy, min_energy(kernel, unname(corners))$energy)
    expect_close(min_energy(kernel_distance(s), measure_ball(4))$energy, -2^(s - 1))
  }
  expect_close(min_energy(kernel_distance(3, c(1, 0.5)), measure_sphere(2))$energy, -32)
  expect_close(energy(cube(1), kernel_distance(3)), -1 / 10)
  expect_close(kernel_matrix(kernel_distance(3), 0, 2), -8)
  expect_close(potential(cube(2), kernel_distance(4), cbind(0, 0)), -28 / 45, 1e-5)

  expect_close(min_energy(kernel_distance(2), measure_sphere(3), TRUE)$energy, -2)
  arc <- min_energy(kernel_distance(2), cbind(cos(0:4 / 2), sin(0:4 / 2)), TRUE)
  expect_close(c(arc$energy, arc$gap), c(-2, 0), 1e-10, 1)
  for (domain in list(0:2 / 2, cube(2), measure_ball(2))) {
    expect_refusal(min_energy(2 * kernel_distance(2), domain, TRUE), "without bound", "unsupported")
    expect_refusal(min_energy(kernel_distance(3), domain, TRUE), "without bound", "unsupported")
  }
  expect_refusal(min_energy(kernel_distance(50), c(0, 1e9)), "overflows", "accuracy")
  expect_refusal(mmd(1:3, 2:4, kernel_distance(3)), "at most 2")
  expect_refusal(design_herding(3, cube(1), kernel_distance(3)), "at most 2")
  expect_refusal(blue(1:4, 1:4, kernel_distance(3)), "at most 2")
  expect_refusal(min_energy(kernel_distance(3) + kernel_gaussian(), cube(1)), "at most 2")
})

test_that("exact Gaussian weights agree with a solution in 500 digits", {
  table <- read.csv(test_path("fixtures", "gaussian-weights.csv"))
  for (case in split(table, table$n)) {
    x <- seq(0, 1, length.out = case$n[1])
    best <- min_energy(kernel_gaussian(1 / sqrt(2 * case$theta[1])), x, TRUE, exact = TRUE)
    expect_close(weights(best)[seq_len(nrow(case))], case$weight, 1e-10)
    expect_close(rev(weights(best))[seq_len(nrow(case))], case$weight, 1e-10)
    expect_close(best$energy, case$variance[1])
  }
  x <- c(30, 10, 50, 20, 40, 60)
  kernel <- kernel_gaussian(12, variance = 3)
  solution <- solve(kernel_matrix(kernel, x), rep(1, 6))
  best <- min_energy(kernel, x, TRUE, exact = TRUE)
  expect_close(c(weights(best), best$energy), c(solution, 1) / sum(solution), 1e-10)
  expect_refusal(min_energy(kernel, c(0, 1, 3), TRUE, TRUE), "equally spaced", "unsupported")
  expect_refusal(min_energy(kernel_matern(), x, TRUE, TRUE), "kernel_gaussian", "unsupported")
  expect_refusal(min_energy(kernel, 1:400 / 400, TRUE, TRUE), "exceed", "accuracy")
  expect_caution(min_energy(kernel_gaussian(4), 1:1000, TRUE, TRUE), "correct digits", "accuracy")
})

test_that("weights on the rows of a table keep their identifiers", {
  rows <- data.frame(id = letters[1:8], z = sqrt(1:8))
  for (kernel in list(kernel_matern(), kernel_distance(3))) {
    expect_equal(as.data.frame(suppressMessages(min_energy(kernel, rows)))$id, rows$id)
  }
})
