ishigami <- function(x) sin(x[, 1]) + 7 * sin(x[, 2])^2 + 0.1 * x[, 3]^4 * sin(x[, 1])
ishigami_box <- measure_uniform(c(a = -pi, b = -pi, c = -pi), pi)
ishigami_indices <- local({
  parts <- c((1 + 0.1 * pi^4 / 5)^2 / 2, 49 / 8, 0.01 * pi^8 * 8 / 225)
  c(parts[1:2], 0, parts[1] + parts[3], parts[2:3]) / sum(parts)
})

ishigami_runs <- function(n) {
  runs <- as.data.frame(design_sobol(n, ishigami_box))
  cbind(runs, y = ishigami(runs))
}

# The indices and main effects of predict() on a full grid of `values` with these weights.
grid_indices <- function(fit, values, weights) {
  y <- array(predict(fit, expand.grid(values))$fit, lengths(values))
  mass <- Reduce(outer, weights)
  given <- function(j) apply(y * mass, j, sum) / apply(mass, j, sum)
  centre <- sum(y * mass)
  explained <- function(j) sum(apply(mass, j, sum) * (given(j) - centre)^2)
  inputs <- seq_along(values)
  variance <- explained(inputs)
  list(
    first = vapply(inputs, explained, 1) / variance,
    total = 1 - vapply(inputs, function(j) explained(inputs[-j]), 1) / variance,
    mean = centre, variance = variance, effects = lapply(inputs, given)
  )
}

square_indices <- function(fit, rule) {
  grid_indices(fit, list(x1 = rule$nodes, x2 = rule$nodes), rep(list(rule$weights), 2))
}

gauss <- function(n, ...) statmod::gauss.quad.prob(n, ...)

expect_indices <- function(result, expected, tolerance) {
  expect_close(c(result$first, result$total), c(expected$first, expected$total), tolerance, 1)
}

test_that("200 runs give Ishigami's indices to 0.02, and its main effects", {
  set.seed(1)
  result <- sobol_indices(fit_gp(y ~ 1, ishigami_runs(200)), ishigami_box)
  expect_named(result, c("input", "first", "total", "first_se", "total_se"))
  expect_identical(result$input, c("a", "b", "c"))
  expect_close(c(result$first, result$total), ishigami_indices, 0.02, floor = 1)
  expect_lt(max(result$first_se, result$total_se), 0.02)
  effect <- attr(result, "effects")$b
  truth <- 7 * sin(effect$value)^2
  expect_close(effect$fit, truth, 0.3, floor = 7)
  expect_gt(mean(effect$lwr <= truth & truth <= effect$upr), 0.8)
  expect_output(print(result), "of y .*by quadrature.*first_se")
  expect_output(print(result[c("input", "total")]), "input +total")
})

test_that("an input that a noisy fit switches off is not declared certain", {
  set.seed(10)
  runs <- data.frame(a = runif(30), b = runif(30))
  fit <- suppressWarnings(fit_gp(y ~ 1, transform(runs, y = 3 * a + 0.4 * b + rnorm(30, sd = 0.5))))
  result <- sobol_indices(fit)
  expect_lt(abs(result$total[2] - 0.4^2 / (9 + 0.4^2)), 2 * result$total_se[2])
  expect_gt(result$total_se[2], 0.02)
})

test_that("logs, factors, covariates and offsets agree with a full grid of predictions", {
  set.seed(2)
  runs <- data.frame(
    k = exp(runif(60, 0, 4)), kind = factor(sample(c("oak", "ash", "elm"), 60, TRUE)),
    load = rnorm(60)
  )
  runs$y <- with(runs, sin(log(k)) * as.integer(kind) + load * (1 + (kind == "oak")) + load^2)
  fit <- fit_gp(y ~ load * kind + offset(load^2), runs, ~ log(k) + kind, kernel_gaussian(), 1e-4)
  kinds <- factor(levels(runs$kind))
  inputs <- measure_product(
    load = measure_normal(0.5, 2), unused = measure_uniform(), k = measure_loguniform(1, exp(4)),
    kind = measure_discrete(kinds, c(2, 3, 5))
  )
  result <- sobol_indices(fit, inputs)
  rules <- list(gauss(30, l = 0, u = 4), gauss(6, "normal", mu = 0.5, sigma = 2))
  expected <- grid_indices(
    fit, list(k = exp(rules[[1]]$nodes), kind = kinds, load = rules[[2]]$nodes),
    list(rules[[1]]$weights, c(2, 3, 5) / 10, rules[[2]]$weights)
  )
  expect_identical(attr(result, "method"), "quadrature")
  expect_indices(result, expected, 1e-5)
  expect_close(attr(result, "mean"), expected$mean, 1e-5)
  expect_close(attr(result, "variance"), expected$variance, 1e-5)
  expect_close(diff(log(attr(result, "effects")$k$value)), 4 / 48, 1e-9)
  expect_identical(attr(result, "effects")$kind$value, kinds)
  expect_close(attr(result, "effects")$kind$fit, expected$effects[[2]], 1e-5)
})

test_that("huge weights that cancel leave the indices their digits", {
  set.seed(3)
  x <- random_points(60, 3)
  y <- exp(x[, 1] * x[, 2]) + sin(3 * x[, 3]) * x[, 1]
  fit <- blue(x, y, kernel_matern(5 / 2, c(40, 60, 30), 1e8), noise = 1e-5)
  expect_gt(sum(abs(kernel_coefficients(fit))) * 1e8, 1e10)
  rule <- gauss(20)
  expected <- grid_indices(
    fit, list(x1 = rule$nodes, x2 = rule$nodes, x3 = rule$nodes), rep(list(rule$weights), 3)
  )
  result <- sobol_indices(fit, cube(3))
  expect_identical(attr(result, "method"), "quadrature")
  expect_indices(result, expected, 1e-4)
})

test_that("a main effect is the kriged mean over the other inputs", {
  set.seed(4)
  x <- random_points(15, 2)
  slopes <- cbind(rep(0:1, c(12, 3)), 0)
  kernel <- kernel_matern(5 / 2, c(0.4, 0.7))
  fits <- list(
    blue(x, x[, 1] * x[, 2], kernel, ~x1, derivative = slopes),
    olse(x, x[, 1] * x[, 2], kernel, noise = 0.01),
    blue(x, x[, 1] * x[, 2], kernel_matern(5 / 2, 0.5, form = "radial"))
  )
  for (fit in fits) {
    result <- sobol_indices(fit, cube(2))
    effect <- attr(result, "effects")$x1[20, ]
    exact <- blup(fit, measure_product(x1 = effect$value, x2 = measure_uniform()))
    sampled <- attr(result, "method") != "quadrature"
    expect_close(effect$fit, exact$estimate, if (sampled) 1e-3 else 1e-5, floor = 1)
    expect_close(effect$se, sqrt(exact$mse), if (sampled) 0.3 else 1e-3)
  }
})

test_that("other models go by quasi-Monte Carlo, within its stated error", {
  set.seed(5)
  x <- random_points(40, 2)
  y <- sin(4 * x[, 1]) * x[, 2] + x[, 2]
  rule <- gauss(40)
  for (fit in list(
    blue(x, y, kernel_matern(5 / 2, 0.8, form = "radial")),
    blue(x, y, kernel_gaussian(0.5), ~ I(x1 / (1 + x2)), noise = 1e-8),
    blue(x, y, kernel_distance()),
    blue(x, y, kernel_matern(5 / 2, 0.8), neighbours = 30)
  )) {
    withr::local_options(kerdesign.nodes = 2^12)
    result <- sobol_indices(fit, cube(2))
    expected <- square_indices(fit, rule)
    expect_output(print(result), "quasi-Monte Carlo")
    expect_indices(result, expected, 0.01)
    expect_lt(max(abs(result$first - expected$first) / result$first_se), 4)
  }
})

test_that("standard errors are the size of the errors on draws from the model", {
  set.seed(6)
  kernel <- kernel_matern(5 / 2, c(0.5, 0.9))
  rule <- gauss(12)
  grid <- as.matrix(expand.grid(x1 = rule$nodes, x2 = rule$nodes))
  scores <- replicate(12, {
    x <- random_points(20, 2)
    y <- drop(crossprod(chol(kernel_matrix(kernel, rbind(x, grid)) + diag(1e-10, 164)), rnorm(164)))
    truth <- square_indices(blue(grid, y[-(1:20)], kernel, noise = 1e-10), rule)
    result <- sobol_indices(blue(x, y[1:20], kernel), cube(2))
    c(result$first - truth$first, result$total - truth$total) / c(result$first_se, result$total_se)
  })
  expect_gt(mean(abs(scores) < 2), 0.85)
  expect_gt(sqrt(mean(scores^2)), 0.6)
})

test_that("mixtures, densities, lists of values and jumps in the trend are integrated", {
  set.seed(7)
  runs <- data.frame(a = runif(30), b = runif(30))
  y <- 2 * (runs$a > 0.37) + 3 * runs$b
  fit <- blue(runs, y, kernel_gaussian(), ~ I(a > 0.37) + b, noise = 1)
  share <- function(jump, spread) 4 * jump * (1 - jump) / (4 * jump * (1 - jump) + 9 * spread)
  first <- function(...) sobol_indices(fit, measure_product(...))$first[1]
  expect_close(first(a = measure_uniform(), b = measure_uniform()), share(0.37, 1 / 12), 1e-6)
  mixture <- 0.25 * measure_uniform(0, 0.2) + 0.75 * measure_normal(0.8, 0.01)
  expect_close(first(a = mixture, b = c(0, 1)), share(0.25, 1 / 4), 1e-6)
  ramp <- measure_density(function(x) x[, 1], 0, 1)
  expect_close(first(a = ramp, b = measure_quantile(qexp)), share(0.37^2, 1), 1e-4)
  expect_close(first(a = c(0, 1, 1), b = 1:3), share(1 / 3, 2 / 3), 1e-9)
})

test_that("without a measure, inputs are uniform over the data", {
  fit <- fit_gp(mpg ~ factor(cyl), mtcars, ~ wt + am)
  set.seed(8)
  state <- .Random.seed
  result <- sobol_indices(fit)
  expect_identical(.Random.seed, state)
  stated <- measure_product(
    wt = measure_uniform(min(mtcars$wt), max(mtcars$wt)), am = 0:1, cyl = c(4, 6, 8)
  )
  expect_close(unlist(result[-1]), unlist(sobol_indices(fit, stated)[-1]), 1e-6, floor = 1)
  expect_output(print(result), "uniform over its range")
})

test_that("dependent inputs, and fits with nothing to share out, are refused", {
  set.seed(9)
  x <- random_points(10, 2)
  fit <- blue(x, rowSums(x), kernel_matern())
  triangle <- measure_uniform(c(0, 0), 1, inside = function(x) rowSums(x) < 1)
  apart <- cube(2) + measure_uniform(c(1, 1), 2)
  for (measure in list(triangle, apart, x, measure_ball(2), measure_density(rowSums, c(0, 0), 1))) {
    expect_refusal(sobol_indices(fit, measure), "ties `x1` and `x2` together", "unsupported")
  }
  expect_refusal(sobol_indices(fit, -cube(2)), "no negative part")
  expect_refusal(sobol_indices(fit, cube(3)), "`measure` has 3 coordinates")
  expect_refusal(sobol_indices(blue(x, kernel = kernel_matern())), "responses", "unsupported")
  expect_refusal(sobol_indices(blue(x, rep(2, 10), kernel_matern())), "the same response")
})
