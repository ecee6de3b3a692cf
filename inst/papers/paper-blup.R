# Dette et al. (2023), Prediction in regression models with continuous observations
exponential <- kernel_exponential(1 / 2)
matern <- kernel_matern(3 / 2, sqrt(3) / 2)
targets <- rbind(c(2, 2), c(0.5, 2))
spaced <- function(n) seq(0, 1, length.out = n)
square <- function(n) as.matrix(expand.grid(x1 = spaced(n), x2 = spaced(n)))

# The field on a square grid, with the derivatives of these orders at the points that are `chosen`.
with_slopes <- function(n, chosen, orders = rbind(c(1, 0), c(0, 1), c(1, 1))) {
  x <- square(n)
  extra <- which(chosen(rowSums(x == 0 | x == 1)))
  derivative <- rbind(0 * x, orders[rep(seq_len(nrow(orders)), each = length(extra)), ])
  blue(rbind(x, x[rep(extra, nrow(orders)), ]), kernel = matern, derivative = derivative)
}
corners <- function(edges) edges == 2
boundary <- function(edges) edges >= 1
everywhere <- function(edges) edges >= 0

draw_error <- function(fit) {
  axis <- seq(0.5, 2, length.out = 31)
  se <- predict(fit, expand.grid(x1 = axis, x2 = axis))$se
  contour(axis, axis, matrix(se, 31))
  invisible(se)
}

# Theorem 1: the predictor at a point, as a signed measure ----
line <- blue_continuous(exponential, 0, 1, ~x)
best <- blup(line, 2)
agrees(integral(best$measure, function(x) cbind(1, x)), c(1, 2), 1e-10)
agrees(energy(best$measure - measure_discrete(2), exponential), best$mse, 1e-10)

# Theorem 2: the predictor of an average ----
average <- blup(line, measure_uniform(0.5, 2))
agrees(energy(average$measure - measure_uniform(0.5, 2), exponential), average$mse, 1e-10)

# Section 2.5: an interval times a finite set ----
# The estimator is the product of those on the interval and on the set.
lines <- blue_continuous(exponential, 0, 1, sites = spaced(3))
agrees(vcov(lines), vcov(blue(spaced(3), kernel = exponential)) / 2, 1e-12)
dense <- blue(expand.grid(x1 = spaced(401), x2 = spaced(3)), kernel = exponential)
agrees(predict(lines, targets)$se, predict(dense, targets)$se, 1e-6)

# Example 1: the exponential kernel on a square ----
# The estimator gives each corner 1/16. The predictor at (-1, 0.3) gives exp(-2) to (0, 0.3).
field <- blue_continuous(exponential, c(0, 0), 1)
agrees(weights(field)$terms[[1]]$parts[[1]]$weights, 1 / 16, 1e-12)
wave <- function(x) cos(x[, 1] + 2 * x[, 2])
agrees(
  integral(blup(field, c(-1, 0.3))$measure, wave),
  exp(-2) * cos(0.6) + (1 - exp(-2)) * integral(weights(field), wave), 1e-8
)

# Table 1: root mean squared errors from square grids, exponential kernel ----
# The continuous limits are printed as 1.11383 and 1.08117; see ?kerdesign_departures.
errors <- sapply(c(2, 3, 4, 8, 16, 32), function(n) {
  predict(blue(square(n), kernel = exponential), targets)$se
})
agrees(errors[, 1:4], c(1.1446, 1.1242, 1.1225, 1.0879, 1.1177, 1.0884, 1.1145, 1.0831), 1e-4)
agrees(errors[, 5:6], c(1.11398, 1.08177, 1.11386, 1.08133), 1e-5)
agrees(predict(field, targets)$se, c(1.113818, 1.081016), 1e-6)

# Figure 1: maps of that error for 3 x 3 and 4 x 4 points ----
for (n in 3:4) draw_error(blue(square(n), kernel = exponential))

# Remark 1: more coordinates, and a trend that is a product ----
cube <- blue_continuous(exponential, c(0, 0, 0), 1, ~ 0 + x1:x2:x3)
agrees(vcov(cube), vcov(blue_continuous(exponential, 0, 1, ~ 0 + x))^3, 1e-10)

# Section 3.2, Theorem 3: a set of its own for each derivative ----
# The field is seen on [0, 1] and its slope on [1.5, 2], and the slope at 2.5 is predicted.
apart <- blue_continuous(matern, sets = list(cbind(0, 1), cbind(1.5, 2)))
dense <- blue(
  c(spaced(2001), 1.5 + spaced(1001) / 2), kernel = matern, derivative = rep(0:1, c(2001, 1001))
)
agrees(blup(apart, 2.5, derivative = 1)$mse, blup(dense, 2.5, derivative = 1)$mse, 1e-4)

# Example 2: the Matern 3/2 kernel on an interval ----
# The matrix C has a misprinted sign, which a constant trend does not show.
smooth <- blue_continuous(matern, sets = list(cbind(0, 1), cbind(0, 1)))
agrees(1 / vcov(smooth), 1 + 2 / 4, 1e-12)
share <- (1 - 3 * exp(-2)) / 1.5
agrees(
  integral(blup(smooth, 2)$measure, exp),
  share * (1 + exp(1) + 1.25 * (exp(1) - 1)) / 2 + 4 * exp(-1), 1e-8
)

# Table 2: root mean squared errors on an interval, with and without slopes ----
errors <- sapply(c(2, 4, 8, 16), function(n) {
  vapply(list(NULL, 0:1, spaced(n)), function(slopes) {
    orders <- rep(0:1, c(n, length(slopes)))
    predict(blue(c(spaced(n), slopes), kernel = matern, derivative = orders), 2)$se
  }, 1)
})
agrees(errors[1, ], c(1.059339, 1.038152, 1.019244, 1.009052), 1e-6)
agrees(errors[2:3, 1], 0.999276, 1e-6)
agrees(errors[2:3, -1], rep(c(0.9985675343, 0.9985573516, 0.9985570068), each = 2), 1e-10)
agrees(predict(smooth, 2)$se, 0.9985569896, 1e-10)

# Example 3: the product Matern 3/2 kernel on a square ----
sheet <- blue_continuous(matern, c(0, 0), 1)
agrees(vcov(sheet), (4 / 6)^2, 1e-12)
agrees(predict(sheet, targets)$se, c(1.119510, 0.958494), 1.5e-6)

# Table 3: root mean squared errors from square grids with derivatives ----
errors <- sapply(c(2, 3, 4, 8, 16), function(n) {
  fits <- list(
    blue(square(n), kernel = matern), with_slopes(n, corners),
    with_slopes(n, everywhere, diag(2)), with_slopes(n, boundary)
  )
  t(sapply(fits, function(fit) predict(fit, targets)$se))
})
agrees(errors[c(1, 5), ], rbind(
  c(1.16139, 1.15344, 1.14972, 1.13548, 1.12764), c(1.03152, 1.00413, 0.99900, 0.97862, 0.96862)
), 1e-5)
agrees(errors[-c(1, 5), ], rbind(
  c(1.121205, 1.119682, 1.119582, 1.119543, 1.119528),
  c(1.124401, 1.121576, 1.120913, 1.119893, 1.119609),
  c(1.121205, 1.119632, 1.119535, 1.119511, 1.119510),
  c(0.979953, 0.962754, 0.963426, 0.960604, 0.959550),
  c(0.982184, 0.958732, 0.959663, 0.958606, 0.958511),
  c(0.979953, 0.958566, 0.959314, 0.958556, 0.958500)
), 1.5e-6)

# Figure 2: maps of the error without derivatives, Matern 3/2 kernel ----
for (n in 3:4) draw_error(blue(square(n), kernel = matern))

# Figure 3: the same with derivatives on the boundary, and everywhere ----
# Outside the square the two agree.
fits <- list(with_slopes(3, boundary), with_slopes(3, everywhere))
for (fit in fits) draw_error(fit)
agrees(predict(fits[[1]], targets)$se, predict(fits[[2]], targets)$se, 1e-10)

# Section 4.1.1: any Markov kernel ----
# Here u = x^2 and v = x on [1, 2], so that the matrix C of the trend x^3 is 31 / 3.
markov <- blue_continuous(kernel_markov(function(x) x^2, function(x) x), 1, 2, ~ 0 + I(x^3))
agrees(1 / vcov(markov), 31 / 3, 1e-10)

# Section 4.1.2: Brownian motion with three trends ----
# It is observed on [1, 2], and predicted at 3.
errors <- sapply(c(~1, ~ 0 + x, ~ 0 + I(x^2)), function(trend) {
  blup(blue_continuous(kernel_brownian(), 1, 2, trend), 3)$mse
})
agrees(errors, c(1, 3 / 2, 1 + 5^2 / (1 + 4 / 3 * 7)), 1e-10)

# Table 4: root mean squared errors on an interval, exponential kernel (section 4.1.3) ----
errors <- sapply(2^(1:5), function(n) predict(blue(spaced(n), kernel = exponential), 2)$se)
agrees(errors[c(1, 5)], c(1.18579, 1.16429), 1e-5)
agrees(errors[2:4], c(1.167157, 1.164806, 1.164381), 1e-6)
agrees(predict(blue_continuous(exponential, 0, 1), 2)$se, 1.164262, 1e-6)

# Section 4.2: integrated Brownian motion ----
# The predictor follows the tangent at the end. Its mean squared error is misprinted.
tangent <- blup(blue_continuous(kernel_integrated_brownian(), 1, 2, y = exp), 3.5)
agrees(c(tangent$estimate, tangent$mse), c(2.5 * exp(2), 1.5^3 / 3), 1e-8)
