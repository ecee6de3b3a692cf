# fit_gp(): what it reads, what it estimates, and its methods.

process <- function(n, seed) {
  set.seed(seed)
  data <- data.frame(
    k = 10^runif(n, -4, -1), angle = runif(n, 0, 90), alloy = sample(c("a", "b", "c"), n, TRUE)
  )
  data$y <- sin(log(data$k)) + cospi(data$angle / 120) + (data$alloy == "b") * data$angle / 90
  data
}
runs <- process(70, 1)
emulator <- fit_gp(y ~ 1, runs, ~ log(k) + angle + alloy)

field <- function(kernel, x, noise, seed) {
  set.seed(seed)
  drop(crossprod(chol(kernel_matrix(kernel, x) + diag(noise, nrow(x))), rnorm(nrow(x))))
}

test_that("a category is an input with one lengthscale", {
  expect_equal(
    emulator$parameters$term,
    c("variance", "lengthscale[log(k)]", "lengthscale[angle]", "lengthscale[alloy]", "noise")
  )
  expect_equal(attr(logLik(emulator), "df"), 6)
  fresh <- process(200, 2)
  expect_lt(sd(predict(emulator, fresh)$fit - fresh$y), 0.02 * sd(fresh$y))
  coded <- fit_gp(y ~ 1, transform(runs, alloy = match(alloy, letters)),
    ~ log(k) + angle + factor(alloy)
  )
  expect_close(c(logLik(coded)), c(logLik(emulator)), 1e-4)
})

test_that("the answer depends on no unit, and not on the order of the rows", {
  fit <- fit_gp(mpg ~ 1, mtcars[c("mpg", "wt", "hp", "qsec")])
  metric <- with(mtcars, data.frame(
    mpg = 0.425 * mpg, wt = 453.6 * wt, hp = 745.7 * hp, qsec = 1e6 + qsec / 3600
  ))
  other <- fit_gp(mpg ~ 1, metric[32:1, ])
  expect_close(
    as.matrix(predict(other, metric, interval = "prediction")) / 0.425,
    as.matrix(predict(fit, mtcars, interval = "prediction")), 5e-3
  )
})

test_that("longitude and latitude are on the sphere", {
  skip_if_not_installed("sf")
  set.seed(3)
  data <- data.frame(lon = runif(70, -180, 180), lat = runif(70, 40, 89))
  on_sphere <- function(data) sf::st_as_sf(data, coords = c("lon", "lat"), crs = 4326)
  arcs <- unclass(sf::st_distance(on_sphere(data))) / 6371010
  chords <- 2 * 6371.0088 * sin(arcs / 2)
  data$z <- drop(crossprod(chol(exp(-chords / 2000) + diag(0.05, 70)), rnorm(70)))
  expect_no_warning(fit <- fit_gp(z ~ 0, on_sphere(data), kernel = kernel_exponential()))
  values <- fit$parameters$estimate
  covariance <- values[1] * exp(-chords / values[2]) + diag(values[3], 70)
  direct <- -(70 * log(2 * pi) + determinant(covariance)$modulus +
    sum(data$z * solve(covariance, data$z))) / 2
  expect_close(c(logLik(fit)), c(direct), 1e-6)
  across <- predict(fit, on_sphere(data.frame(lon = c(-180, 180), lat = 60)))
  expect_close(across$fit[1], across$fit[2], 1e-9)
  expect_refusal(update(fit, estimate = "anisotropy"), "flat map", "unsupported")
})

test_that("the smoothness and the direction are at the maximum of the likelihood", {
  set.seed(4)
  x <- cbind(u = runif(90), v = runif(90))
  turned <- function(bearing) {
    along <- c(sinpi(bearing / 180), cospi(bearing / 180))
    x %*% cbind(along, c(-along[2], along[1]))
  }
  truth <- kernel_matern(1, c(0.8, 0.2), form = "radial")
  data <- data.frame(x, z = field(truth, turned(60), 1e-9, 5))
  fit <- fit_gp(z ~ 1, data, noise = 0, estimate = c("smoothness", "anisotropy"))
  found <- fit$parameters$estimate
  loglik <- function(p) {
    kernel <- kernel_matern(exp(p[4]), exp(p[2:3]), exp(p[1]), "radial")
    c(logLik(blue(unname(turned(p[5])), data$z, kernel), "reml"))
  }
  top <- c(log(found[1:4]), found[5])
  expect_close(loglik(top), c(logLik(fit)), 1e-7)
  climbed <- optim(top, loglik, control = list(fnscale = -1, maxit = 60))
  expect_lt(climbed$value - logLik(fit), 0.01)
  expect_equal(attr(logLik(fit), "df"), 6)

  errors <- sqrt(diag(solve(-optimHess(top, loglik, control = list(ndeps = c(rep(0.01, 4), 0.3))))))
  limits <- confint(fit)[-1, ]
  limits[1:4, ] <- log(limits[1:4, ])
  expect_close(unname(limits[, 2] - limits[, 1]) / 3.92, errors, 0.1)
  expect_true(limits[5, 1] < 60 && limits[5, 2] > 60)
})

test_that("draws have the mean and the variance of the predictions", {
  set.seed(6)
  line <- data.frame(t = sort(runif(25)), w = rnorm(25))
  line$z <- sin(6 * line$t) + line$w + rnorm(25, sd = 0.2)
  new <- data.frame(t = c(0.2, 0.21, 0.2, 1.5), w = c(0, 0, 4, -3))
  fits <- list(
    fit_gp(z ~ w, line, ~t), blue(line["t"], line$z, kernel_distance(), noise = 0.1),
    olse(line["t"], line$z, kernel_gaussian(0.3), ~t, 0.1),
    blue(data.frame(t = c(0, 1, 0)), 1:3, kernel_matern(5 / 2), derivative = c(0, 0, 1))
  )
  for (fit in fits) {
    draws <- as.matrix(simulate(fit, 20000, 1, new))
    predicted <- predict(fit, new)
    expect_lt(max(abs(rowMeans(draws) - predicted$fit) / predicted$se), 4 / sqrt(20000))
    expect_close(unname(apply(draws, 1, sd)), predicted$se, 4 / sqrt(40000))
    # A difference has the error that blup() gives it, so the draws are joint.
    pair <- new[c(1, 4), if (inherits(fit, "kd_gp")) 1:2 else 1, drop = FALSE]
    change <- measure_discrete(pair, c(1, -1))
    expect_close(var(draws[1, ] - draws[4, ]), blup(fit, change)$mse, 0.04)
  }
  before <- .Random.seed
  expect_identical(simulate(emulator, 2, 9), simulate(emulator, 2, 9))
  expect_identical(.Random.seed, before)
})

test_that("a mean over a measure follows the coordinates through their transformations", {
  inputs <- measure_product(
    alloy = measure_discrete(c("a", "b", "c"), c(0.5, 0.3, 0.2)),
    angle = measure_uniform(10, 80), spare = measure_normal(), k = measure_uniform(1e-3, 1e-2)
  )
  rule <- statmod::gauss.quad.prob(24)
  nodes <- expand.grid(
    alloy = c("a", "b", "c"), angle = 10 + 70 * rule$nodes, k = 1e-3 + 9e-3 * rule$nodes
  )
  weights <- c(outer(outer(c(0.5, 0.3, 0.2), rule$weights), rule$weights))
  mean <- blup(emulator, inputs)
  expect_close(mean$estimate, sum(weights * predict(emulator, nodes)$fit), 1e-6)
  expect_close(mean$mse, blup(emulator, measure_discrete(nodes, weights))$mse, 1e-2)
  expect_null(mean$accuracy)

  mixed <- fit_gp(y ~ angle, runs[runs$alloy == "a", ], ~ I(log(k) + angle / 90) + angle)
  mean <- blup(mixed, measure_uniform(c(k = 1e-3, angle = 10), c(1e-2, 80)))
  expect_close(mean$estimate, sum(weights * predict(mixed, nodes)$fit), 1e-4)
  expect_match(mean$accuracy, "quasi-Monte Carlo")
})

test_that("intervals cover a simulator's response, where those of a known kernel do not", {
  ishigami <- function(n) {
    data <- data.frame(a = runif(n, -pi, pi), b = runif(n, -pi, pi), c = runif(n, -pi, pi))
    transform(data, y = sin(a) * (1 + 0.1 * c^4) + 7 * sin(b)^2)
  }
  set.seed(7)
  fresh <- ishigami(300)
  shares <- replicate(4, {
    predicted <- predict(quietly(fit_gp(y ~ 1, ishigami(40))), fresh, interval = "prediction")
    with(predicted, c(mean(lwr < fresh$y & fresh$y < upr), mean(abs(fit - fresh$y) < 1.96 * se)))
  })
  expect_gt(mean(shares[1, ]), 0.9)
  expect_lt(mean(shares[2, ]), 0.88)

  known <- blue(cars["speed"], cars$dist, kernel_matern(3 / 2, 20, 900), noise = 230)
  predicted <- predict(known, c(7, 30), interval = "prediction", level = 0.8)
  expect_close(predicted$upr, predicted$fit + qnorm(0.9) * sqrt(predicted$se^2 + 230))
})

test_that("missing values are counted, kept apart and padded", {
  air <- airquality[1:60, c("Ozone", "Solar.R", "Temp")]
  fit <- fit_gp(Ozone ~ 1, air, na.action = na.exclude)
  complete <- complete.cases(air)
  expect_equal(nobs(fit), sum(complete))
  expect_equal(fit$failed, air[is.na(air$Ozone) & !is.na(air$Solar.R), ])
  expect_equal(is.na(predict(fit)$fit), !complete)
  expect_equal(unname(is.na(residuals(fit, "loo"))), !complete)
  expect_equal(predict(fit, air)$fit[complete], augment(fit)$.fitted)
  expect_equal(is.na(simulate(fit, 1, 1, air)$sim_1), is.na(air$Solar.R))
  expect_equal(nobs(update(fit, coords = ~Temp)), sum(!is.na(air$Ozone)))
  expect_refusal(fit_gp(Ozone ~ 1, air, na.action = na.fail), "`Solar.R` and `Ozone`")
  known <- fit_gp(Ozone ~ 1, air, ~Temp, noise = 100 + 1:60)
  expect_equal(known$noise, 100 + which(!is.na(air$Ozone)))
  expect_refusal(predict(known, air, interval = "prediction"), "differ in their", "unsupported")
})

test_that("independent errors are called noise", {
  set.seed(11)
  data <- data.frame(t = 1:40, y = rep(c(-1, 1), 20) + rnorm(40, sd = 0.3))
  expect_caution(fit <- fit_gp(y ~ 1, data), "white noise", "boundary")
  expect_close(fit$kernel$noise, var(data$y), 0.01)
})

test_that("replicates give the noise, and a stored fit can be updated", {
  set.seed(8)
  data <- data.frame(dose = rep(1:12, 8))
  data$y <- sin(data$dose / 2) + rnorm(96, sd = 0.3)
  fit <- local({
    power <- 2
    ballast <- runif(1e6)
    fit_gp(y ~ I(dose^power), data)
  })
  expect_close(fit$kernel$noise, mean(tapply(data$y, data$dose, var)), 0.05)
  stored <- serialize(fit, NULL)
  expect_lt(length(stored), 2e5)
  updated <- update(unserialize(stored), . ~ . + dose)
  expect_close(coef(updated), coef(fit_gp(y ~ I(dose^2) + dose, data)), 1e-6)
  expect_refusal(update(fit, nugget = 1), "`nugget`")
  expect_refusal(fit_gp(y ~ 1, data, noise = 0), "same point")
})

test_that("the tables agree with the methods, for given kernels too", {
  lake <- data.frame(year = 1875:1972)
  kernel <- fit_kernel(lake, LakeHuron, kernel_matern(), ~year, NA, "ml")
  given <- blue(lake, LakeHuron, kernel, ~year)
  expect_close(AIC(given), AIC(kernel), 1e-9)
  expect_equal(formula(given), ~year, ignore_attr = TRUE)
  for (fit in list(given, fit_gp(mpg ~ wt, mtcars, ~hp))) {
    table <- tidy(fit, conf.int = TRUE, conf.level = 0.9)
    expect_equal(cbind(table$conf.low, table$conf.high), unname(confint(fit, 1:2, 0.9)))
    expect_close(table$statistic[2]^2, anova(fit)$`F value`[2], 1e-9)
    rows <- augment(fit)
    y <- rows$.fitted + rows$.resid
    expect_close(glance(fit)$q2, 1 - sum((y - rows$.loo)^2) / sum((y - mean(y))^2))
    expect_equal(glance(fit)$AIC, AIC(fit))
  }
  expect_output(print(summary(emulator)), "log\\(k\\).*angle.*alloy.*q2")
})

test_that("bad input is refused with its cause", {
  expect_refusal(fit_gp(y ~ 1, runs[1:6, ]), "too few rows")
  expect_refusal(fit_gp(y ~ 1, transform(runs, y = 2)), "`y` of `formula` is constant")
  expect_refusal(fit_gp(alloy ~ 1, runs), "`alloy`")
  expect_refusal(fit_gp(z ~ 1, runs), "`z`")
  expect_refusal(fit_gp(y ~ 1, runs, ~ k + depth), "`depth`")
  expect_refusal(fit_gp(y ~ 1, runs, ~ k * angle), "sum of terms")
  expect_refusal(fit_gp(y ~ 1, runs, ~ rank(k)), "one row alone")
  expect_refusal(fit_gp(y ~ 1, runs, ~ k + y), "response")
  expect_refusal(fit_gp(y ~ 1, runs, kernel = kernel_gaussian(), estimate = "smoothness"), "Matern")
  expect_refusal(predict(emulator, transform(runs, alloy = "steel")), "`alloy`.*\"steel\"")
  expect_refusal(predict(emulator, runs[-1]), "no column `k`")
  expect_refusal(predict(emulator, transform(runs, k = -k)), "log\\(k\\)")
  expect_refusal(anova(emulator, update(emulator, data = runs[-1, ])), "same rows")
})

test_that("the default pools lengthscales a little, and a given kernel does not", {
  data <- mtcars[c("mpg", "wt", "hp", "qsec")]
  plain <- fit_gp(mpg ~ 1, data, kernel = kernel_matern(5 / 2))
  direct <- fit_kernel(data[-1], data$mpg, kernel_matern(5 / 2, c(1, 1, 1)), noise = NA)
  expect_close(c(logLik(plain)), c(logLik(direct)), 1e-5)
  pooled <- fit_gp(mpg ~ 1, data)
  expect_output(print(pooled), "pooled")
  spread <- function(fit) sd(log(summary(fit)$lengthscales$ratio))
  expect_lt(spread(pooled), spread(plain))
  expect_lt(logLik(plain) - logLik(pooled), 2)

  logs <- c(0.3, -1, 2, 0.5)
  pull <- function(logs) {
    pool_lengthscales(list(value = 0, gradient = 0 * logs), logs, c(NA, 1, 2, 3), TRUE)
  }
  rises <- apply(diag(1e-6, 4), 1, function(h) pull(logs + h)$value - pull(logs - h)$value)
  expect_close(pull(logs)$gradient, rises / 2e-6, 1e-7, 1)
})
