unit <- measure_uniform()

test_that("stated errors hold on a sample of every family of known integrals", {
  withr::local_options(kerdesign.nodes = 8192)
  set.seed(11)
  for (name in names(integral_families)) {
    judged <- judge_integral(integral_families[[name]]())
    expect_true(judged[["held"]] == 1, label = name)
    expect_lt(judged[["actual"]], 0.5, label = name)
  }
})

test_that("every window of the documented width is found", {
  set.seed(1)
  for (from in c(0, 0.999, runif(20, 0, 0.999))) {
    window <- function(x) x > from & x < from + 0.001
    expect_within_error(integral(unit, function(x) 1 + window(x)), 1.001, 1e-12)
  }
  for (from in runif(5, 0, 0.998)) {
    window <- function(x) x > qnorm(from) & x < qnorm(from + 0.0015)
    expect_within_error(integral(measure_normal(), function(x) 1 + window(x)), 1.0015, 1e-11)
  }
  expect_within_error(integral(unit, function(x) x > 0.40 & x < 0.41), 0.01, 1e-13)
  expect_within_error(integral(unit, function(x) floor(100 * x)), 49.5, 1e-10)
  expect_within_error(integral(measure_quantile(function(p) qgeom(p, 0.01)), identity), 99, 1e-7)
  # A large smooth column hides neither a small one nor one whose halves cancel.
  wiggle <- function(x) (abs(x - 0.7) < 0.001) * sign(x - 0.7)
  columns <- integral(unit, function(x) cbind(1e9 * x, 1e-9 * (abs(x - 0.3) < 0.001)))
  expect_close(columns, c(5e8, 2e-12), 1e-11)
  expect_close(integral(measure_density(function(x) 1 + wiggle(x), 0, 1), identity), 0.500001)
})

test_that("named breaks reveal what is narrower", {
  spike <- function(x) 1 + dnorm(x, 0.3, 1e-7)
  expect_within_error(integral(unit, spike, breaks = 0.3), 2, 1e-8)
  expect_close(integral(measure_density(spike, 0, 1, breaks = 0.3), identity), 0.8, 1e-8)
  strip <- function(x) 1e6 * (x[, "b"] > 0.3 & x[, "b"] < 0.300001) * x[, "a"]
  square <- measure_uniform(c(a = 0, b = 0), 1)
  expect_close(integral(square, strip, list(b = c(0.3, 0.300001))), 0.5, 1e-9)
  band <- measure_density(strip, c(a = 0, b = 0), 1, list(NULL, c(0.3, 0.300001)))
  expect_within_error(potential(band, kernel_distance(2), cbind(0, 0.3)), -1 / 4, 0.02)

  expect_caution(zero <- integral(square, strip), "0 at every point.*breaks", "accuracy")
  expect_gt(attr(zero, "error"), 0)
  expect_caution(integral(cube(12), function(x) rowSums(x > 0.3) == 0), "0 at every", "accuracy")
  expect_caution(measure_density(function(x) x == 0.3, 0, 1), "0 at every point", "accuracy")
  expect_refusal(integral(square, strip, 0.3), "`breaks` must be a list.*a, b")
  expect_refusal(integral(square, strip, list(c = 0.3)), "`breaks` must be a list")
  expect_refusal(integral(unit, spike, NA_real_), "`breaks` must be finite")
})

test_that("product rules that agree by chance are not believed", {
  expect_within_error(integral(measure_normal(rep(0, 10)), function(x) x[, 1] < 2), pnorm(2), 1e-3)
  expect_within_error(integral(measure_normal(rep(0, 8)), function(x) x[, 1] < 5), pnorm(5), 1e-3)
  # Too faint for quasi-Monte Carlo to notice beside the rest.
  faint <- function(x) rowSums(x)^2 + 1e-4 * (abs(x[, 2] - 0.41) < 0.005)
  expect_within_error(integral(cube(6), faint), 9.5 + 1e-6, 1e-4)
  expect_within_error(integral(cube(3), function(x) exp(rowSums(x))), expm1(1)^3, 1e-12)
})

test_that("poles and tails keep the mass beyond the last node", {
  expect_within_error(integral(measure_quantile(function(p) qt(p, 2.2)), function(x) x^2), 11, 1e-6)
  expect_within_error(
    potential(measure_quantile(function(p) p), kernel_riesz(0.9), 0.3), riesz_mean(0.3, 0.9), 1e-8
  )
  expect_within_error(
    energy(measure_sphere(2), kernel_riesz(0.95)), gamma(0.05) / gamma(0.525)^2, 1e-9
  )
  flat <- measure_density(function(x) 1 + 0 * x, 0, 1)
  expect_within_error(energy(flat, kernel_riesz(0.9)), 200 / 11, 1e-6)
  expect_within_error(integral(unit, function(x) abs(x - 0.5)^-0.8), riesz_mean(0.5, 0.8), 1e-8)
  expect_within_error(integral(measure_normal(), function(x) exp(x^2 / 2.2)), sqrt(11), 1e-7)
  # It only looks like a pole, down to 1e-12.
  near <- integral(unit, function(x) (x + 1e-12)^-0.9)
  expect_within_error(near, 10 * diff((0:1 + 1e-12)^0.1), 1e-9)
  sinc <- integral(measure_uniform(-1, 1), function(x) sin(x) / x)
  expect_close(sinc, integrate_pieces(function(x) sin(x) / x, 0:1))
})

test_that("a function that overflows where the measure has no mass is still integrated", {
  logistic <- function(x) exp(x) / (1 + exp(x))
  expect_close(integral(measure_quantile(function(p) qt(p, 3)), logistic), 0.5)
  line <- integrate_pieces(function(x) log(x) * dnorm(x, 50, 5), c(1, 50, 100))
  product <- function(x) log(x[, 1] * x[, 2])
  expect_within_error(integral(measure_normal(c(50, 50), 5), product), 2 * line, 1e-3)
})

test_that("an infinite integral warns, and has an infinite error", {
  cases <- list(
    list(unit, function(x) 1 / (1 - x)), list(unit, function(x) 1 / (x - 0.4)),
    list(measure_quantile(qcauchy), identity), list(measure_normal(), function(x) exp(x^2 / 2)),
    list(cube(2), function(x) 1 / rowSums(x^2))
  )
  for (case in cases) {
    expect_caution(value <- integral(case[[1]], case[[2]]), "did not converge", "convergence")
    expect_identical(attr(value, "error"), Inf)
  }
  improper <- measure_density(function(x) 1 / x, 0, 1)
  expect_caution(normalise_target(improper, "target"), "`target` did not converge", "convergence")
  cauchy <- measure_product(measure_quantile(qcauchy), unit)
  expect_caution(energy(cauchy, kernel_distance()), "did not converge", "convergence")
  expect_within_error(integral(improper, identity), 1, 1e-12)
})

test_that("numerical derivatives find a function's own scale", {
  for (case in list(c(5, 1e-3), c(0, 1e-8), c(1.7e9, 10), c(3e-12, 1e-12))) {
    at <- case[1] + case[2] / 2
    bump <- function(x) 1 + exp(-((x - case[1]) / case[2])^2)
    slope <- -2 * (at - case[1]) / case[2]^2 * (bump(at) - 1)
    expect_within_error(integral(measure_discrete(at, derivative = 1), bump), slope, -1e-4 * slope)
  }
  # Rounding makes this function flat at small steps.
  expect_close(integral(measure_discrete(1, derivative = 1), function(x) 1e6 + x - 1e6), 1, 1e-6)
})

test_that("what the search of a density found serves its later uses", {
  window <- measure_density(function(x) 50 * (x > 0.29 & x < 0.31), 0, 1)
  plain <- measure_uniform(0.29, 0.31)
  x <- 0:10 / 10
  kernel <- kernel_exponential()
  fits <- lapply(list(window, plain), bayes_quadrature, x = x, y = 1 + x, kernel = kernel)
  expect_close(c(coef(fits[[1]]), vcov(fits[[1]])), c(coef(fits[[2]]), vcov(fits[[2]])), 1e-9)
  times <- lapply(list(window, plain), design_time, budget = 10, kernel = kernel, candidates = x)
  expect_close(times[[1]]$criterion, times[[2]]$criterion, 1e-9)
  at <- cbind(0.3, 0.5)
  radial <- kernel_matern(lengthscale = 0.05, form = "radial")
  expect_within_error(
    potential(measure_product(window, unit), radial, at),
    potential(measure_product(plain, unit), radial, at), 1e-3
  )

  set.seed(1)
  modes <- measure_density(function(x) dnorm(x, 1110, 1) / 2 + dnorm(x, 2000, 200) / 2, 0, 3000)
  design <- design_herding(6, modes)
  expect_equal(c(sum(abs(design[, 1] - 1110) < 6), sum(abs(design[, 1] - 2000) < 600)), c(3, 3))
  same <- (measure_normal(1110, 1) + measure_normal(2000, 200)) / 2
  expect_close(design$mmd[6], mmd(design, same, design$kernel), 1e-4)
})

test_that("a density of many pieces has the integrals of their sum", {
  set.seed(2)
  heights <- runif(17)
  bars <- measure_density(function(x) heights[ceiling(x)], 0, 17)
  sum <- Reduce(`+`, Map(function(k, h) h * measure_uniform(k - 1, k), 1:17, heights))
  at <- c(-1, 3, 11.2)
  for (kernel in list(kernel_matern(lengthscale = 0.01), kernel_triangular(7.3))) {
    expect_within_error(potential(bars, kernel, at), potential(sum, kernel, at), 1e-10)
  }
  expect_close(energy(bars, kernel_matern()), energy(sum, kernel_matern()), 1e-11)
})

test_that("a density is searched again if it has changed, or was stored without a search", {
  centre <- 0.2
  peak <- measure_density(function(x) (abs(x - centre) < 0.001) * 500, 0, 1)
  centre <- 0.7
  expected <- energy(measure_uniform(0.699, 0.701), kernel_matern())
  expect_close(energy(peak, kernel_matern()), expected, 1e-10)
  peak$terms[[1]]$densities[[1]]$survey <- NULL
  expect_close(energy(peak, kernel_matern()), expected, 1e-10)
})

test_that("a density's support is where it is not 0", {
  kernel <- kernel_exponential()
  half <- measure_density(function(x) 2 * (x < 0.5), 0, 1)
  expect_close(min_energy(kernel, half)$energy, 0.8)
  corner <- measure_density(function(x) x[, 1] * (x[, 1] < 0.5 & x[, 2] > 0.75), c(0, 0), 1)
  expect_close(min_energy(kernel, corner)$energy, 0.8 / 1.125)
  # For a Markov kernel, each gap of length g adds tanh(g / 2) to the capacity.
  two <- measure_density(function(x) x < 0.2 | x > 0.7, 0, 1)
  expect_close(min_energy(kernel, two)$capacity, 1.25 + tanh(0.25), 1e-6)

  set.seed(3)
  expect_equal(range(design_energy(5, kernel_log(), half)[, 1]), c(0, 0.5))
  disc <- measure_density(function(x) pmax(1 - rowSums(x^2), 0), c(-2, -2), 2)
  radii <- sqrt(rowSums(design_energy(4, kernel_riesz(1), disc, tolerance = 1e-6)[, ]^2))
  expect_close(radii, 1, 1e-4)
  designs <- list(
    design_herding(3, two, kernel_gaussian(), candidates = 0:20 / 20),
    design_mmd(3, two, kernel_gaussian(), start = 0.5)
  )
  for (design in designs) expect_true(all(design[, 1] <= 0.2 + 1e-9 | design[, 1] >= 0.7 - 1e-9))
  # A zero at single points takes nothing away.
  expect_close(min_energy(kernel, measure_density(function(x) sin(pi * x), 0, 2))$energy, 0.5)
})

test_that("a singular kernel on a density in a box has its pole taken out", {
  withr::local_options(kerdesign.nodes = 8192)
  kernel <- kernel_riesz(1.8)
  flat <- measure_density(function(x) 1 + 0 * x[, 1], c(0, 0), 1)
  expect_within_error(energy(flat, kernel), energy(cube(2), kernel), 0.05)
  # A slope through the middle of the square adds nothing there.
  sloped <- measure_density(function(x) 1 + x[, 1] - x[, 2], c(0, 0), 1)
  middle <- cbind(0.5, 0.5)
  expect_within_error(potential(sloped, kernel, middle), potential(cube(2), kernel, middle), 0.5)
  half <- measure_density(function(x) x[, 1] < 0.5, c(0, 0), 1)
  at <- cbind(c(0.2, 0.499, 0.5, 0.501, 2), 0.4)
  expected <- potential(measure_uniform(c(0, 0), c(0.5, 1)), kernel, at) / 2
  expect_within_error(potential(half, kernel, at), expected, 20)
})
