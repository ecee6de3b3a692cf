# The six families of test integrands of Genz (1984), on the unit cube.

# How hard each family is: the sum of its rates.
genz_difficulty <- c(
  oscillatory = 9, product_peak = 7.25, corner_peak = 1.85, gaussian = 7.03, kink = 20.4, jump = 4.3
)

genz_families <- names(genz_difficulty)

# A member of the family with random rates and centre: the function `f` of a
# matrix of points, and the `value` of its integral.
genz_case <- function(family, d, difficulty = genz_difficulty[[family]]) {
  rates <- stats::runif(d, 0.1, 1)
  rates <- difficulty * rates / sum(rates)
  centre <- stats::runif(d, 0.05, 0.95)
  offsets <- function(x) rates * (t(x) - centre)
  ends <- cbind(centre, 1 - centre) * rates
  cut <- seq_len(min(d, 2))
  switch(family,
    oscillatory = list(
      f = function(x) cos(2 * pi * centre[1] + drop(x %*% rates)),
      value = cos(2 * pi * centre[1] + sum(rates) / 2) * prod(2 * sin(rates / 2) / rates)
    ),
    product_peak = list(
      f = function(x) exp(-colSums(log1p(offsets(x)^2))),
      value = prod(rowSums(atan(ends)) / rates)
    ),
    corner_peak = list(
      f = function(x) (1 + drop(x %*% rates))^-(d + 1), value = corner_peak_value(rates)
    ),
    gaussian = list(
      f = function(x) exp(-colSums(offsets(x)^2)),
      value = prod(sqrt(pi) / 2 * rowSums(stats::pchisq(2 * ends^2, 1)) / rates)
    ),
    kink = list(
      f = function(x) exp(-colSums(abs(offsets(x)))), value = prod(-rowSums(expm1(-ends)) / rates)
    ),
    jump = list(
      f = function(x) exp(drop(x %*% rates)) * (colSums(offsets(x)[cut, , drop = FALSE] > 0) == 0),
      value = prod(expm1(rates * replace(rep(1, d), cut, centre[cut])) / rates)
    )
  )
}

# The sum over the corners cancels badly, so write the power as a gamma integral,
# and use the trapezoid rule in the logarithm.
corner_peak_value <- function(rates) {
  t <- exp(seq(-40, 6, by = 1 / 16))
  factors <- exp(colSums(log(-expm1(-outer(rates, t)) / rates)))
  sum(t * exp(-t) * factors) / 16 / factorial(length(rates))
}
