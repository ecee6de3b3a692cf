logged <- measure_product(k = measure_loguniform(1e-15, 1e-9), w = measure_uniform(2, 5))
linear <- measure_uniform(c(k = log(1e-15), w = 2), c(log(1e-9), 5))

logs_of <- function(design) cbind(k = log(design[, 1]), w = design[, 2])

test_that("a log-uniform input has its exact moments", {
  wide <- measure_loguniform(1e-3, 1e4)
  exact <- c((1e4 - 1e-3) / log(1e7), (1e3 - 1e-4) / log(1e7), 3 / 7)
  expect_within_error(integral(wide, function(x) cbind(x, 1 / x, x < 1)), exact, 1e-6)
  expect_close(integral(logged, function(x) log10(x[, "k"]) * x[, "w"]), -12 * 3.5, 1e-12)
  expect_output(print(wide), "loguniform\\[0.001, 10000\\]")
  withr::local_pdf(NULL)
  plot(wide)
  expect_true(graphics::par("xlog"))
  plot(logged)
  expect_identical(graphics::par(c("xlog", "ylog")), list(xlog = TRUE, ylog = FALSE))
})

test_that("a kernel that is given acts on the coordinates as they are", {
  measure <- measure_loguniform(0.1, 10)
  density <- measure_density(function(x) 1 / (x * log(100)), 0.1, 10)
  kernel <- kernel_exponential(2)
  expect_close(energy(measure, kernel), energy(density, kernel), 1e-9)
  expect_close(energy(measure, kernel, measure_uniform()), energy(density, kernel, cube(1)), 1e-9)
  expect_close(potential(measure, kernel, -1:3), potential(density, kernel, -1:3), 1e-9)
})

test_that("default designs and their radii are those of the logarithms", {
  for (make in list(design_herding, design_mmd, design_support, design_sobol, design_lattice)) {
    design <- withr::with_seed(1, make(12, logged))
    plain <- withr::with_seed(1, make(12, linear))
    expect_close(logs_of(design), as.matrix(plain), 1e-5)
    expect_close(design$mmd, plain$mmd, 1e-6)
    expect_close(mmd(design, logged, design$kernel, rescale = FALSE),
                 utils::tail(design$mmd, 1), 1e-8)
  }
  for (judge in list(covering_radius, packing_radius, discrepancy)) {
    expect_close(judge(design), judge(plain), 1e-9)
  }
  expect_close(mmd(design, logged, rescale = FALSE), mmd(plain, linear), 1e-9)
  polished <- lapply(list(design, plain), function(x) {
    withr::with_seed(1, design_polish(x, rounds = 2))
  })
  expect_close(logs_of(polished[[1]]), as.matrix(polished[[2]]), 1e-5)
})

test_that("the default kernel serves other measures, orders of columns and derivatives", {
  kernel <- design_lattice(5, logged)$kernel
  expect_match(format(kernel), "kernel_matern.* on log\\(k\\)")
  x <- cbind(k = c(1e-14, 1e-12, 3e-10), w = 2:4)
  expect_close(kernel_matrix(kernel, x[, 2:1]), kernel_matrix(unlogged(kernel), logs_of(x)))
  line <- design_lattice(5, measure_loguniform(1, 100))$kernel
  along <- function(t) c(kernel_matrix(line, t, 3))
  exact <- integrate_pieces(along, c(1, 3, 5)) / 4
  expect_close(potential(measure_uniform(1, 5), line, 3), exact, 1e-9)
  slope <- potential(measure_discrete(2, derivative = 1), line, 3)
  expect_close(slope, diff(along(2 + c(-1e-6, 1e-6))) / 2e-6, 1e-7)
  expect_refusal(kernel_matrix(line, c(0, 1)), "log scale, which cannot reach 0")
})

test_that("rescaling, fitting and continuous observation serve a log scale", {
  design <- design_lattice(20, logged)
  plain <- design_lattice(20, linear)
  expect_close(mmd(design, logged, rescale = TRUE), mmd(plain, linear, rescale = TRUE), 1e-9)
  expect_no_message(mmd(design, logged))
  y <- sin(plain[, 1] / 2) + cos(2 * plain[, 2])
  fitted <- lapply(list(design, plain), function(x) fit_kernel(x, y, x$kernel)$lengthscale)
  expect_close(fitted[[1]], fitted[[2]], 1e-2)
  set.seed(1)
  result <- bayes_integrate(function(x) sin(log(x)), measure_loguniform(1e-9, 1e-3), budget = 40)
  expect_close(coef(result), (cos(log(1e-9)) - cos(log(1e-3))) / log(1e6), 5e-3, floor = 1)
  whole <- blue_continuous(kernel_exponential(), 1, 2)
  density <- measure_density(function(x) 1 / (x * log(8)), 0.5, 4)
  expect_close(blup(whole, measure_loguniform(0.5, 4))$mse, blup(whole, density)$mse, 1e-7)
})

test_that("a log scale cannot reach 0", {
  expect_refusal(measure_loguniform(0, 1), "log scale cannot reach 0.*`lower`")
  expect_refusal(measure_loguniform(c(a = 1, b = -1), 2), "`b` has -1")
  expect_refusal(measure_loguniform(2, 1), "below `upper`")
  expect_refusal(measure_loguniform(Sys.Date(), Sys.Date() + 1), "date")
  expect_refusal(covering_radius(design_lattice(3, logged), lower = 0), "log scale")
  mixed <- measure_loguniform(1, 10) + measure_uniform(-1, 1)
  expect_s3_class(design_herding(2, mixed, candidates = -1:3)$kernel, "kd_matern")
})
