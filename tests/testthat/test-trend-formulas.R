# Formulas as R users write them.

stopping <- function(trend) blue(cars["speed"], cars$dist, kernel_matern(3 / 2, 5, 50), trend, 200)

test_that("what a term learns from the data is frozen", {
  expected <- predict(stopping(~speed), c(25, 3, 40))
  expect_close(expected$fit[1], 86.1, 1e-3)
  trends <- c(
    ~ I(speed - mean(speed)), ~ I((x - min(x)) / diff(range(x))), ~ I(speed / length(speed)),
    ~ scale(speed, TRUE, FALSE), ~ base::scale(speed), ~ I(2 * scale(speed)), ~ I(speed - speed[1]),
    ~ poly(speed - mean(speed), 1), ~ 0 + I(rep(1, length(speed))) + speed,
    ~ sapply(x, function(x) 2 * x), ~ I(speed - mean(cars$speed))
  )
  for (trend in trends) {
    found <- one_at_a_time(stopping(trend), data.frame(speed = c(25, 3, 40)))
    expect_equal(found, expected, label = format(trend))
  }
  # On the data, the cap is idle.
  expect_close(predict(least_squares(1:5, 1:5, ~ pmin(x, max(x))), 9)$fit, 5)
  expect_close(predict(least_squares(4, 2, ~ 0 + I(x / mean(x))), 8)$fit, 4)
})

test_that("frozen terms hold at quadrature nodes", {
  x <- c(0, 0.1, 0.3, 0.4, 1)
  kernel <- kernel_matern()
  results <- lapply(c(~x, ~ I(x - mean(x))), function(trend) {
    c(
      coef(bayes_quadrature(x, exp(x), kernel, measure_uniform(), trend)),
      imspe(x, kernel, measure_uniform(), trend),
      kernel_matrix(kernel_reduce(kernel, measure_uniform(), trend), x),
      vcov(blue_continuous(kernel_exponential(), 0, 1, trend))[2, 2]
    )
  })
  expect_close(results[[2]], results[[1]], 1e-7)
})

test_that("a term that cannot be frozen is fitted, and refused at new points", {
  centre <- function(v) v - mean(v)
  outside <- sin(1:50)
  for (trend in c(~ centre(speed), ~ rank(speed), ~ cumsum(speed), ~outside, ~ seq_along(speed))) {
    fit <- least_squares(cars["speed"], cars$dist, trend)
    reference <- with_lm(cars["speed"], cars$dist, trend)
    expect_equal(coef(fit), coef(reference))
    expect_close(predict(fit)$fit, fitted(reference), 1e-9)
    expect_refusal(predict(fit, 26), "no value at new points", "unsupported")
    expect_refusal(predict(fit, derivative = 1), "no value at new points", "unsupported")
    expect_refusal(blup(fit, measure_uniform(5, 9)), "no value at new points", "unsupported")
  }
  expect_close(predict(fit, 25)$fit, fitted(reference)[50], 1e-9)
  expect_refusal(blue_continuous(kernel_exponential(), 0, 1, ~ rank(x)), "new point", "unsupported")
  shrink <- function(v) v / max(1, v)
  expect_refusal(predict(least_squares(1:9 / 10, 1:9, ~ shrink(x)), 2), "new points", "unsupported")
})

test_that("variables that change after the fit do not change it", {
  knot <- 15
  knots <- c(10, 20)
  settings <- list2env(list(power = 2))
  bend <- function(v) pmax(v - knot, 0)
  twice <- function(v, times = 2) if (times == 0) v else twice(bend(v), times - 1)
  trends <- c(
    ~ pmax(speed - knot, 0), ~ bend(speed), ~ splines::ns(speed, knots = knots),
    ~ I(speed^settings$power), ~ sapply(speed, "bend"), ~ twice(2 * speed)
  )
  fits <- lapply(trends, stopping)
  before <- lapply(fits, predict, c(7, 22))
  knot <- settings$power <- 1
  knots <- c(5, 6)
  bend <- sqrt
  expect_identical(lapply(fits, predict, c(7, 22)), before)
  expect_identical(lapply(unserialize(serialize(fits, NULL)), predict, c(7, 22)), before)
  ballast <- stats::runif(1e5)
  expect_lt(length(serialize(stopping(~ log(speed)), NULL)), length(ballast))
})

test_that("a term may look its variables up by name", {
  shape <- quote(v / length)
  length <- 2
  f <- function(v) eval(shape)
  expect_close(coef(least_squares(1:4, 1:4, ~ 0 + f(x))), 2)
  expect_close(coef(least_squares(1:4, 1:4, ~ 0 + eval(shape, list(v = x)))), 2)
})

test_that("a polynomial in two coordinates is predicted at one point", {
  skip_if_not_installed("sp")
  meuse <- get(utils::data("meuse", package = "sp", envir = environment()))
  trends <- c(
    ~ poly(x, y, degree = 2, raw = TRUE), ~ poly(x, y, degree = 2), ~ polym(x, y, degree = 2)
  )
  for (trend in trends) {
    fit <- blue(meuse[1:2], log(meuse$zinc), kernel_exponential(300, 0.5, "radial"), trend, 0.05)
    expect_close(predict(fit, data.frame(x = 179500, y = 331000))$fit, 5.886, 1e-4)
  }
})

test_that("derivatives of a trend are right where stats::D() is not", {
  x <- c(0.2, 0.45, 0.6, 0.9)
  sinh <- function(x) x^3
  slopes <- list(
    list(~ 0 + pnorm(x, 0.5, 0.2), dnorm(x, 0.5, 0.2)),
    list(~ 0 + dnorm(x, sd = 2), -x / 4 * dnorm(x, sd = 2)),
    list(~ 0 + pnorm(x, lower.tail = FALSE), -dnorm(x)),
    list(~ 0 + dnorm(x, log = TRUE), -x),
    list(~ 0 + log(x, 2), 1 / x / log(2)),
    list(~ 0 + sinh(x), 3 * x^2),
    list(~ 0 + sin(1e4 * x), 1e4 * cos(1e4 * x))
  )
  for (case in slopes) {
    fit <- blue(x, 3 * case[[2]], kernel_matern(5 / 2), case[[1]], derivative = 1)
    expect_close(coef(fit), 3, 1e-7, label = format(case[[1]]))
  }
  limits <- lapply(c(~ 0 + pnorm(x, 0.5, 0.2), ~ 0 + pnorm(5 * x - 2.5)), function(trend) {
    vcov(blue_continuous(kernel_exponential(), 0, 1, trend))
  })
  expect_close(limits[[1]], limits[[2]], 1e-9)
  upper <- blue_continuous(kernel_exponential(), 0, 1, ~ 0 + pnorm(x, 0.5, 0.2, FALSE))
  expect_close(vcov(upper), limits[[2]], 1e-7)
})

test_that("categories are coded as model.matrix() codes them", {
  data <- data.frame(a = 1:8, f = gl(2, 4), g = gl(2, 1, 8))
  fit <- olse(data, sin(1:8), kernel_matern(), ~ 0 + a:f + g)
  expect_named(coef(fit), c("g=1", "g=2", "a:f=1", "a:f=2"))
  expect_close(coef(fit), coef(with_lm(data, sin(1:8), ~ 0 + a:f + g)), 1e-10)
  expect_named(coef(least_squares(data, sin(1:8), ~ 0 + a + a:f)), c("a", "a:f=2"))
  expect_named(coef(least_squares(data, sin(1:8), ~ . - a)), c("(Intercept)", "f=2", "g=2"))
})

test_that("terms that make categories give the coefficients of lm(), by its names", {
  data <- cbind(mtcars[c("cyl", "wt", "am")], date = as.Date("2020-01-01") + 4 * 1:32, id = 0)
  trends <- c(
    ~ factor(cyl), ~ cut(wt, 3), ~ months(date), ~ poly(scale(wt), 2), ~ ordered(cyl) * wt,
    ~ factor(cyl, labels = c("S", "M", "L")), ~ C(factor(cyl), helmert), ~ cut(date, "month"),
    ~ 0 + factor(am) + as.numeric(factor(cyl)), ~ splines::bs(wt, df = 5), ~ as.POSIXlt(date)$mon,
    ~ difftime(date, as.Date("2019-12-31")), ~ ifelse(wt > mean(wt), "heavy", "light"),
    ~ cut(date, 3)
  )
  for (trend in trends) {
    fit <- least_squares(data, mtcars$mpg, trend)
    reference <- with_lm(data, mtcars$mpg, trend)
    expect_equal(coef(fit), coef(reference), label = format(trend))
    rows <- c(1, 20, 32)
    expect_close(one_at_a_time(fit, as_new(data, rows))$fit, fitted(reference)[rows], 1e-9)
  }
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  fit <- least_squares(data, mtcars$mpg, ~ factor(cyl))
  expect_equal(coef(fit), coef(with_lm(data, mtcars$mpg, ~ factor(cyl))))
  data$cyl[2] <- 5
  expect_refusal(predict(fit, data), "factor\\(cyl\\).*point 2")
})

test_that("coordinates keep their names and their meaning in the coefficients", {
  set.seed(1)
  data <- mixed_table(40)
  y <- rnorm(40)
  trend <- ~ o + l + I(a > 2) + scale(b) + day + I(day^2) + I(time - min(time))
  fit <- least_squares(data, y, trend)
  expect_named(coef(fit), c(
    "(Intercept)", "o=mid", "o=high", "l", "I(a > 2)", "scale(b)1", "day", "I(day^2)",
    "I(time - min(time))"
  ))
  design <- with(data, cbind(
    1, o == "mid", o == "high", l, a > 2, scale(b), c(unclass(day)), c(unclass(day))^2,
    as.double(time) - min(as.double(time))
  ))
  expect_close(coef(fit), qr.coef(qr(design, tol = 0), y), 1e-6)
  hinge <- least_squares(data, y, ~ a + I(a - 2):I(a > 2))
  expect_named(coef(hinge), c("(Intercept)", "a", "I(a - 2):I(a > 2)"))
  groups <- least_squares(data, y, ~ 0 + l)
  expect_equal(coef(groups), c(lFALSE = mean(y[!data$l]), l = mean(y[data$l])))
  tail <- bayes_quadrature(0:4 / 4, rep(1, 5), kernel_matern(), cube(1), moments = ~ 0 + I(x > 0.7))
  expect_equal(coef(tail), c("I(x > 0.7)" = 0.3))
})

test_that("unused levels are dropped, and refused in predictions", {
  flowers <- iris[51:150, 4:5]
  y <- iris$Sepal.Length[51:150]
  fit <- least_squares(flowers, y, ~.)
  expect_named(coef(fit), c("(Intercept)", "Petal.Width", "Species=virginica"))
  expect_close(coef(fit), coef(with_lm(flowers, y, ~.)), 1e-10)
  expect_refusal(predict(fit, iris[c(51, 1), ]), "`Species`.*point 2")
  expect_refusal(blup(fit, measure_discrete(iris[4:5])), "`Species`")
  species <- measure_discrete(iris[c(1, 51), 5, drop = FALSE])
  widths <- measure_product(Petal.Width = measure_uniform(1, 2), species)
  expect_refusal(blup(fit, widths), "`Species`")
})

test_that("aliased columns of categories are left out, and empty cells are refused", {
  breaks <- function(data, trend) least_squares(data[-1], data$breaks, trend)
  expect_caution(fit <- breaks(warpbreaks, ~ wool:tension), "leaves out", "input")
  expect_close(coef(fit), na.omit(coef(lm(breaks ~ wool:tension, warpbreaks))), 1e-10)
  expect_close(predict(fit, warpbreaks[54, ])$fit, mean(warpbreaks$breaks[46:54]), 1e-10)
  some <- warpbreaks[-(10:18), ]
  expect_caution(fit <- breaks(some, ~ wool * tension), "wool=B:tension=M", "input")
  expect_close(predict(fit)$fit, ave(some$breaks, some$wool, some$tension), 1e-10)
  expect_refusal(predict(fit, warpbreaks[9:10, ]), "point 2", "estimable")
  chicks <- as.data.frame(ChickWeight)[c("Time", "Chick", "Diet")]
  nested <- ~ Diet / Time + Chick
  expect_caution(fit <- least_squares(chicks, ChickWeight$weight, nested), "Chick=", "input")
  expect_close(fitted(fit), fitted(with_lm(chicks, ChickWeight$weight, nested)), 1e-9)
})

test_that("an offset is a known part of the mean", {
  x <- 0:8 / 8
  y <- cos(5 * x)
  kernel <- kernel_matern(5 / 2, 0.3)
  fit <- blue(x, y + exp(x) + x^2, kernel, ~ x + offset(exp(x)) + offset(x^2))
  bare <- blue(x, y, kernel, ~x)
  expect_equal(coef(fit), coef(bare))
  expect_equal(residuals(fit), residuals(bare))
  expect_equal(leave_one_out(fit)$fit, leave_one_out(bare)$fit + exp(x) + x^2)
  expect_close(predict(fit, 2)$fit, predict(bare, 2)$fit + exp(2) + 4)
  expect_close(predict(fit, 2, 1)$fit, predict(bare, 2, 1)$fit + exp(2) + 4)
  box <- measure_uniform()
  expect_close(blup(fit, box)$estimate, blup(bare, box)$estimate + exp(1) - 2 / 3, 1e-10)
  moments <- bayes_quadrature(x, exp(x), kernel, box, ~ 0 + offset(exp(x)), ~x)
  expect_close(coef(moments), c(exp(1) - 1, 1), 1e-10)
  expect_equal(
    logLik(fit_kernel(x, y + exp(x), kernel_exponential(), ~ offset(exp(x)))),
    logLik(fit_kernel(x, y, kernel_exponential()))
  )
  expect_output(print(fit), "offset(exp(x))", fixed = TRUE)
  expect_refusal(kernel_reduce(kernel, box, ~ offset(x)), "cannot hold an offset")
  expect_refusal(blue(x, y, kernel, ~ offset(factor(x))), "one number")
})

test_that("integrals of products still factorise", {
  set.seed(1)
  x <- random_points(30, 8)
  y <- (x[, 1] - mean(x[, 1])) * (x[, 2] > 0.5) * x[, 3] * x[, 4]^2 * exp(x[, 8])
  trend <- ~ I(x1 - mean(x1)):factor(x2 > 0.5):x3:I(x4^2 * exp(x8)) + poly(x5, x6, x7, degree = 2)
  fit <- bayes_quadrature(x, y, kernel_exponential(), cube(8), trend)
  expect_close(coef(fit), (0.5 - mean(x[, 1])) / 12 * (exp(1) - 1), 1e-8)
})

test_that("a term that cannot be read is named", {
  expect_refusal(stopping(~ speed + weight), "uses `weight`")
  expect_refusal(stopping(~ log(time)), "uses `time`")
  expect_refusal(stopping(~ speed - weight), "uses `weight`")
  expect_refusal(stopping(~letters), "uses `letters`")
  expect_refusal(stopping(~ diff(speed)), "`diff\\(speed\\)`.*each of the 50 points")
  expect_refusal(stopping(~ poly(speed, 30)), "`poly\\(speed, 30\\)` of `trend` failed")
  expect_refusal(stopping(~ log(speed - 4)), "returned -Inf at 4")
  expect_refusal(stopping(~ cut(speed, c(10, 20, 30))), "cut.*points 1, 2")
})
