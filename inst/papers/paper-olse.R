# Pronzato and Zhigljavsky (2023), BLUE against OLSE in the location model
spaced <- function(n) seq(0, 1, length.out = n)
mixed <- function(share) kernel_exponential(2 / 3) + share * kernel_gaussian(sqrt(1 / 2))
matern <- function(rate) kernel_matern(3 / 2, sqrt(3) / rate)

# Section 2: simple and ordinary kriging, with either estimator or a reduced kernel ----
kernel <- kernel_exponential(0.2)
simple <- blup(blue(spaced(5), kernel = kernel, trend = ~0), 1.1)
missed <- 1 - integral(simple$measure, function(x) 1 + 0 * x)
for (fit in list(olse(spaced(5), kernel = kernel), blue(spaced(5), kernel = kernel))) {
  agrees(blup(fit, 1.1)$mse, simple$mse + missed^2 * vcov(fit), 1e-12)
}
reduced <- blue(spaced(5), kernel = kernel_reduce(kernel, measure_discrete(1.1)))
agrees(vcov(reduced), blup(fit, 1.1)$mse, 1e-12)

# Example 1: an exponential kernel plus a Gaussian one ----
# The first atom is printed as 0.4331; see ?kerdesign_departures.
fits <- lapply(c(1, 3 / 2), function(share) blue_continuous(mixed(share), 0, 1))
atoms <- sapply(fits, function(fit) weights(fit)$terms[[1]]$parts[[1]]$weights[1])
agrees(atoms, c(0.43298, 0.4893), 5e-5)
alone <- weights(blue_continuous(kernel_exponential(1 / 3), 0, 1))
agrees(integral(alone, exp), (1 + exp(1) + 3 * (exp(1) - 1)) / 5, 1e-10)

# Figure 1: the densities of those two estimators ----
# The second is negative in the middle. Its weights on a fine grid show where.
for (fit in fits) plot(fit, "weights")
fine <- weights(blue(spaced(1001), kernel = mixed(3 / 2)))
agrees(range(spaced(1001)[fine < 0]), c(0.2659, 0.7341), 1e-3)

# Figure 2: the BLUE's weights on 50 points, for a rough kernel and for the Gaussian ----
# A solver in double precision keeps only 10 of the Gaussian weights. A closed form gives all 50:
# they alternate in sign, and reach 8.8e53. The expected values come from a solution in 500 digits.
x <- seq(0, 1, length.out = 50)
rough <- weights(blue(x, kernel = kernel_exponential(2 / 3) + kernel_gaussian(sqrt(1 / 2))))
plot(x, log10(rough))
smooth <- weights(min_energy(kernel_gaussian(sqrt(1 / 2)), x, signed = TRUE, exact = TRUE))
plot(x, log10(abs(smooth)), pch = ifelse(smooth > 0, 8, 1))
agrees(smooth[c(1, 25)] / c(8.830354457e41, 8.785807453e53), 1, 1e-9)

# Example 2: under the Matern 3/2 kernel the estimator needs slopes ----
# The printed estimator has a wrong sign and divisor; see ?kerdesign_departures. The best
# probability measure has two atoms, then three, and then a density too.
fit <- blue_continuous(matern(2), 0, 1, y = exp)
agrees(1 / vcov(fit), 1 + 2 / 4, 1e-12)
agrees(coef(fit), (4 * (1 + exp(1)) + 5 * (exp(1) - 1)) / 12, 1e-8)
least <- function(rate) min_energy(matern(rate), measure_uniform())$energy
agrees(least(2), (1 + 3 * exp(-2)) / 2, 1e-10)
agrees(least(3), (17 * exp(-3) - 2) / (2 * (10 * exp(-1.5) - 4 * exp(-3) - 3)), 1e-10)
root <- 1.572366
agrees(least(8), 2 * (22 * root^2 + exp(2 * root) - 1 - 2 * root - 4 * root^3) /
  (2 * exp(root) + 2 * (root - 1) + root * (8 - 2 * root))^2, 1e-6)

# Figure 3: the least energies of probability measures and of signed ones ----
rates <- seq(1, 10, by = 0.5)
signed <- sapply(rates, function(rate) vcov(blue_continuous(matern(rate), 0, 1)))
matplot(rates, cbind(sapply(rates, least), signed), type = "l", ylab = "energy")
agrees(signed, 1 / (1 + rates / 4), 1e-12)

# Theorem 4.1: a bound on the efficiency of the average ----
# It holds for the best non-negative weights, but not for the BLUE; see ?kerdesign_departures.
ratios <- olse_efficiency(spaced(5), kernel_gaussian(sqrt(1 / 2)))
stopifnot(diff(ratios[c("kantorovich", "efficiency", "potential_bound", "nonnegative")]) > 0)

# Example 3: more points can make the average worse ----
variances <- compare_estimators(kernel_exponential(0.2), sizes = 2:50, families = "endpoints")
stopifnot(diff(variances$blue) < 0, which.min(variances$olse) < 10)
agrees(attr(variances, "limits"), c(2 / 7, 2 * (4 + exp(-5)) / 25), 1e-10)

# Figure 4: both variances, and the little that they change in prediction ----
plot(variances)
excess <- sapply(2:20, function(n) {
  nodes <- ppoints(2000, 1 / 2)
  error <- function(estimator) mean(predict(estimator(spaced(n), kernel = kernel), nodes)$se^2)
  error(olse) - error(blue)
})
plot(2:20, excess, type = "b", xlab = "points")
stopifnot(excess > -1e-12, excess < 1e-3)

# Section 4.3: four ways to grow a design towards a measure ----
plot(compare_estimators(kernel, weights(blue_continuous(kernel, 0, 1)), sizes = 2:30))

# Example 4: the average on midpoints and on grids with ends, for two kernels ----
families <- c("endpoints", "midpoints")
long <- compare_estimators(kernel_exponential(), families = families)
compact <- compare_estimators(kernel_triangular(0.2), families = families)
agrees(attr(long, "limits")[["olse"]], 2 * exp(-1), 1e-10)
agrees(attr(compact, "limits")[["olse"]], 0.2 - 0.2^2 / 3, 1e-10)

# Figure 5: those variances, which oscillate under the triangular kernel ----
plot(long)
plot(compact)

# Theorem 4.2 and Corollary 4.1: the BLUE's variance tends to one over a squared norm ----
# The constant is outside the space of the Gaussian kernel, so there the limit is 0.
limit <- blue_continuous(kernel_brownian(), 0, 1, ~ 0 + pmin(x, 0.3))
agrees(vcov(limit), 1 / 0.3, 1e-10)
stopifnot(blue_continuous(kernel_gaussian(), 0, 1)$status == "none")

# Theorem 4.3: a reduced kernel has its own measure as the one of least energy ----
target <- measure_uniform(0.2, 0.6)
reduced <- kernel_reduce(kernel, target)
agrees(energy(spaced(5), reduced), energy(measure_discrete(spaced(5)) - target, kernel), 1e-12)
agrees(coef(blue_continuous(reduced, 0, 1, y = exp)), integral(target, exp), 1e-10)

# Example 5: the distance kernel, reduced at the origin ----
x <- matrix(rnorm(10), 5)
norms <- sqrt(rowSums(x^2))
centred <- kernel_reduce(kernel_distance(), measure_discrete(cbind(0, 0)))
agrees(kernel_matrix(centred, x), outer(norms, norms, "+") - as.matrix(dist(x)), 1e-12)
