integrate_quietly <- function(...) suppressWarnings(bayes_integrate(...), "kerdesign_warning")
standard_error <- function(fit) sqrt(c(vcov(fit)))

test_that("the errors hold on the Genz families, and smooth ones beat Sobol' points", {
  set.seed(1)
  runs <- expand.grid(family = genz_families, d = c(2, 4, 6), stringsAsFactors = FALSE)
  results <- mapply(function(family, d) {
    case <- genz_case(family, d)
    fit <- integrate_quietly(case$f, cube(d), tolerance = 0, budget = 32)
    sobol <- replicate(9, mean(case$f(kerdesign:::sobol_points(32, d))))
    abs(coef(fit) - case$value) / c(standard_error(fit), median(abs(sobol - case$value)))
  }, runs$family, runs$d)
  expect_gte(mean(results[1, ] <= 2), 0.85)
  expect_lt(median(results[2, !runs$family %in% c("kink", "jump")]), 1 / 2)
})

test_that("a kink in five dimensions claims no tolerance that it misses", {
  truth <- ((2 - exp(-1.2) - exp(-2.8)) / 4)^5
  covered <- vapply(1:5, function(seed) {
    set.seed(seed)
    fit <- integrate_quietly(function(x) exp(-4 * sum(abs(x - 0.3))), cube(5), budget = 60)
    expect_true(fit$status == "budget" || abs(coef(fit) - truth) < 1e-3)
    abs(coef(fit) - truth) < 2 * standard_error(fit)
  }, TRUE)
  expect_gte(sum(covered), 4)
})

test_that("a constant, or the foot of a peak, has not converged", {
  for (level in 0:1) {
    set.seed(1)
    peak <- function(x) level + dnorm(x, 1.3, 0.05)
    expect_caution(
      fit <- bayes_integrate(peak, measure_normal(0, 5), budget = 60), "missed", "convergence"
    )
    expect_equal(fit$status, "budget")
    expect_lt(abs(coef(fit) - level - dnorm(1.3, 0, sqrt(25.0025))), 2 * standard_error(fit))
  }
  expect_caution(
    fit <- bayes_integrate(function(x) abs(x - 0.4) < 1e-4, cube(1), budget = 25), "the same",
    "convergence"
  )
  expect_equal(fit$status, "budget")
  expect_gt(standard_error(fit), 2e-4)
  expect_output(print(fit), "Every value was the same")
  expect_caution(
    bayes_integrate(function(x) 7, cube(1), tolerance = 0, budget = 9), "too small", "convergence"
  )
  expect_caution(bayes_integrate(exp, cube(1), tolerance = 1, budget = 9), "few", "convergence")
})

test_that("the variance is that of refitting without each point", {
  set.seed(2)
  kernel <- kernel_matern(5 / 2, 0.5, 1e-8)
  fit <- bayes_integrate(function(x) abs(x[1] - x[2]), cube(2), kernel, 0, 21, refit = FALSE)
  refits <- lapply(1:21, function(i) bayes_quadrature(fit$x[-i, ], fit$y[-i], kernel, cube(2)))
  squares <- (vapply(refits, coef, 1) - coef(fit))^2
  random <- which(fit$check$signs != 0)
  expect_length(random, 7)
  misses <- vapply(random, function(i) fit$y[i] - predict(refits[[i]], t(fit$x[i, ]))$fit, 1)
  student <- qt(0.975, sum(squares)^2 / sum(squares^2) + 2) / qnorm(0.975)
  bias <- max(prod(t.test(misses)$conf.int), 0)
  expect_close(vcov(fit), student^2 * sum(squares) + bias, 1e-6)
  expect_close(coef(fit), sum(weights(fit) * fit$y))
  expect_close(confint(fit), coef(fit) + qnorm(c(0.025, 0.975)) * standard_error(fit))
  expect_close(summary(fit)$estimates$se, standard_error(fit))
})

test_that("the random points expose a bias that no single point's weight shows", {
  # A short lengthscale gives equal weights, and the start lies where f is 0.
  set.seed(6)
  kernel <- kernel_gaussian(1e-6, 1e-12)
  start <- blue(ppoints(120) / 10, numeric(120), kernel)
  fit <- integrate_quietly(function(x) x > 0.1, cube(1), kernel, 0, 150, ~1, start, FALSE)
  expect_gt(abs(coef(fit) - 0.9), 0.5)
  expect_lt(abs(coef(fit) - 0.9), 2 * standard_error(fit))
})

test_that("every kind of measure gets an error that holds", {
  set.seed(3)
  withr::local_options(kerdesign.nodes = 2^11)
  cases <- list(
    list(cos, measure_normal(), exp(-1 / 2)),
    list(sqrt, measure_density(function(x) 6 * x, 0, 1), 12 / 5),
    list(exp, 2 * cube(1) - measure_discrete(0.5), 2 * expm1(1) - exp(0.5)),
    list(prod, measure_uniform(c(0, 0), 1, inside = function(x) rowSums(x) < 1), 1 / 12),
    list(function(x) x[1] * x[2], iris, mean(iris[[1]] * iris[[2]]))
  )
  for (case in cases) {
    fit <- integrate_quietly(case[[1]], case[[2]], tolerance = 0.02, budget = 24)
    expect_equal(fit$status, "tolerance")
    expect_lt(abs(coef(fit) - case[[3]]), 2 * standard_error(fit))
  }
})

test_that("a discrete measure costs one call for each distinct point, and is then exact", {
  fit <- bayes_integrate(sin, mtcars$carb, kernel_gaussian(100))
  expect_equal(sort(fit$x), sort(unique(mtcars$carb)))
  expect_close(c(coef(fit), vcov(fit)), c(mean(sin(mtcars$carb)), 0))
  expect_equal(bayes_integrate(stop, mtcars$carb, start = fit)$status, "tolerance")
})

test_that("a start keeps its values, and its random points for the same measure only", {
  set.seed(4)
  first <- bayes_integrate(exp, cube(1), tolerance = 0, budget = 12)
  again <- bayes_integrate(exp, cube(1), start = first)
  expect_equal(again$check$signs[1:12], first$check$signs)
  wider <- bayes_integrate(exp, measure_uniform(0, 2), start = first)
  expect_equal(wider$check$signs[1:12], numeric(12))
  expect_close(coef(wider), expm1(2) / 2, 1e-3, 1)
  first$check <- NULL
  unchecked <- bayes_integrate(exp, cube(1), start = first)
  expect_equal(unchecked$y[1:12], first$y)
  expect_equal(unchecked$status, "tolerance")
  expect_false(anyDuplicated(unchecked$x) > 0)
})

test_that("a value too large to model loses no other", {
  set.seed(5)
  calls <- new.env()
  f <- function(x) if ((calls$count <- sum(calls$count, 1)) == 7) 1e300 else exp(x)
  expect_caution(fit <- bayes_integrate(f, cube(1)), "huge", "convergence")
  expect_equal(fit$y, exp(c(fit$x)))
  expect_length(fit$y, 6)
})
