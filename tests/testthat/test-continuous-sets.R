sites <- c(0, 0.4, 1)
surface <- function(x) sin(x[, 1]) + x[, 1] * x[, 2]^2

summarise <- function(fit, at, target) {
  c(diag(vcov(fit)), coef(fit), unlist(predict(fit, at)), unlist(blup(fit, target)[1:2]))
}

test_that("an interval times a finite set has the product of the two estimators", {
  across <- solve(exp(-2 * abs(outer(sites, sites, "-"))), rep(1, 3))
  fit <- blue_continuous(kernel_exponential(1 / 2), 0, 1, y = surface, sites = sites)
  expect_equal(fit$status, "measure")
  expect_close(vcov(fit), 1 / 2 / sum(across))
  along <- (sin(1) + 2 * (1 - cos(1))) / 4 + sites^2 / 2
  expect_close(coef(fit), sum(across * along) / sum(across), 1e-10)
  expect_close(integral(weights(fit), surface), coef(fit), 1e-8)
  expect_close(unlist(predict(fit, cbind(0.3, 0.4))), c(surface(cbind(0.3, 0.4)), 0), floor = 1)
  rough <- blue_continuous(kernel_tensor(kernel_matern(1), kernel_exponential(1 / 2)), 0, 1,
    sites = sites
  )
  expect_close(vcov(rough), vcov(blue_continuous(kernel_matern(1), 0, 1)) / sum(across))
})

test_that("at sites, estimates and predictions are the limits of dense designs", {
  x <- as.matrix(expand.grid(x1 = 0:300 / 300, x2 = sites))
  at <- rbind(c(2, 2), c(0.31, 0.7), c(1.5, 0.4))
  cases <- list(
    list(kernel_exponential(0.5), measure_uniform(c(0.5, 0), c(1.5, 1)), 1e-4),
    list(kernel_matern(), measure_product(measure_uniform(0.5, 2), measure_discrete(0.2)), 5e-3),
    list(kernel_exponential(form = "radial"), c(0.52, 0.8), 1e-4)
  )
  for (case in cases) {
    fit <- blue_continuous(case[[1]], 0, 1, ~ x1 * x2, surface, sites = sites)
    grid <- blue(x, surface(x), case[[1]], ~ x1 * x2)
    expect_close(summarise(fit, at, case[[2]]), summarise(grid, at, case[[2]]), case[[3]], 1)
    best <- blup(fit, at[1, ])
    expect_close(energy(best$measure - measure_discrete(t(at[1, ])), case[[1]]), best$mse, 1e-5)
  }
})

test_that("sites may be scattered, and their records the columns of a matrix", {
  stations <- data.frame(east = c(0, 1, 2, 0.5), north = c(0, 1, 0, 2))
  time <- 0:400 / 100
  records <- outer(time, 1:4, function(t, i) sin(t + i) + i)
  kernel <- kernel_exponential(c(1, 2, 2))
  fit <- blue_continuous(kernel, c(time = 0), 4, ~ time + east, records, sites = stations)
  x <- data.frame(time, stations[rep(1:4, each = 401), ])
  grid <- blue(x, c(records), kernel, ~ time + east)
  at <- data.frame(time = c(3, 5), east = 0.7, north = 0.2)
  target <- measure_product(time = measure_uniform(3, 6), measure_discrete(stations[1:2, ]))
  expect_close(summarise(fit, at, target), summarise(grid, at, target), 1e-4, 1)
  expect_output(print(fit), "on \\[0, 4\\] at 4 sites")
})

test_that("a trend's integral counts its values at the points of a product", {
  fit <- blue_continuous(kernel_exponential(), c(0, 0), 1, ~ x1 * x2)
  target <- measure_product(measure_uniform(0.5, 2), measure_discrete(c(0.5, 3)))
  expect_close(integral(blup(fit, target)$measure, function(x) x[, 2]), 1.75, 1e-8)
})

test_that("sets with closed forms are reproduced", {
  # Integrated Brownian motion has Brownian motion as its slope.
  slope <- blue_continuous(kernel_integrated_brownian(), trend = ~ 0 + I(x^2 / 2),
    y = list(NULL, exp), sets = list(NULL, cbind(1, 3))
  )
  expect_close(c(vcov(slope), coef(slope)), c(1, exp(3)) / 3, 1e-9)
  expect_close(unlist(predict(slope, 4, derivative = 1)), c(4 / 3 * exp(3), sqrt(4 / 3)), 1e-8)
  # Across a gap of length g, an exponential field adds tanh(g / 2) to the precision.
  gap <- blue_continuous(kernel_exponential(), sets = list(rbind(c(0, 100), c(101, 300))))
  expect_equal(gap$status, "measure")
  expect_lt(abs(vcov(gap) - 1 / (1 + 299 / 2 + tanh(1 / 2))), gap$error)
  # The field at one point and its slope throughout are the whole field.
  whole <- blue_continuous(kernel_matern(), 0, 2, ~x, sin)
  parts <- blue_continuous(kernel_matern(), trend = ~x, y = sin, sets = list(0.7, cbind(0, 2)))
  expect_equal(parts$status, "generalized")
  expect_true(all(abs(vcov(parts) - vcov(whole)) <= parts$error))
  expect_close(summarise(parts, 3, -1), summarise(whole, 3, -1), 1e-7)
  inner <- blue_continuous(kernel_matern(), trend = ~x, y = sin, sets = list(cbind(0, 2), 0:2))
  expect_identical(vcov(inner), vcov(whole))
})

test_that("a set for each derivative gives the limit of dense designs", {
  x <- c(0:500 / 500, 3, 1.5 + 0:500 / 500)
  orders <- rep(0:1, c(502, 501))
  y <- sin(x + orders * pi / 2)
  sets <- list(rbind(c(0, 1), c(3, 3)), cbind(1.5, 2.5))
  target <- measure_uniform(0.5, 2)
  for (kernel in list(kernel_matern(), kernel_matern(5 / 2))) {
    fit <- blue_continuous(kernel, trend = ~x, y = list(sin, y[orders == 1]), sets = sets)
    grid <- blue(x, y, kernel, ~x, derivative = orders)
    at <- c(1.2, 2, 4)
    expect_close(summarise(fit, at, target), summarise(grid, at, target), 5e-3, 1)
    expect_true(all(diag(vcov(fit)) < diag(vcov(grid))))
    expect_close(unlist(predict(fit, 2, 1)), c(cos(2), 0), 1e-10, 1)
    expect_close(energy(weights(fit)[[2]], kernel), vcov(fit)[2, 2], 1e-5)
    atoms <- weights(fit)[[2]]$terms[[1]]$parts[[1]]
    expect_true(all(atoms$x[atoms$derivative == 0] %in% 3 | atoms$x[atoms$derivative == 0] <= 1))
  }
  expect_output(print(fit), "y on \\[0, 1\\] and at 3; y' on \\[1.5, 2.5\\]")
})

test_that("fits at sites and on sets can be stored and drawn", {
  withr::local_pdf(NULL)
  trend <- stats::reformulate("abs(x1 - 0.3)", env = globalenv())
  fits <- list(
    blue_continuous(kernel_exponential(), 0, 1, trend, matrix(sin(1:27), 9), sites = sites),
    blue_continuous(kernel_exponential(), trend = trend, y = sin, sets = list(rbind(0:1, 2:3))),
    blue_continuous(kernel_brownian(0.3), 0, 1, stats::reformulate("x", env = globalenv()), sin)
  )
  for (fit in fits) {
    expect_no_match(rawToChar(serialize(fit, NULL, ascii = TRUE)), "\nkerdesign\n")
    copy <- unserialize(serialize(fit, NULL))
    at <- t(rep(4, length(fit$coordinates)))
    expect_identical(predict(copy, at), predict(fit, at))
    for (type in c("se", "weights")) expect_identical(plot(copy, type), copy)
  }
})

test_that("sites and sets that cannot serve name the cause", {
  kernel <- kernel_matern()
  expect_refusal(blue_continuous(kernel, 0, 1, sites = c(1, 2, 1)), "repeats a site in row 3")
  expect_refusal(blue_continuous(kernel, 0, 1, y = diag(6), sites = 1:2), "for the 2 sites")
  expect_refusal(blue_continuous(kernel, 0, 1, sets = list(cbind(0, 1))), "takes the place")
  expect_refusal(blue_continuous(kernel, sets = list(c(0, 1))), "no interval")
  expect_refusal(blue_continuous(kernel, sets = list(cbind(1, 0))), "ends before it starts")
  expect_refusal(blue_continuous(kernel, sets = list(NULL, cbind(0, 1))), "Intercept.*is zero")
  expect_refusal(blue_continuous(kernel, y = list(sin), sets = list(0, cbind(0, 1))), "2 sets")
  expect_refusal(
    blue_continuous(kernel, sets = list(cbind(0, 1), NULL, 2)), "allows order 1", "unsupported"
  )
})
