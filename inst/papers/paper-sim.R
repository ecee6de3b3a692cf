# Koehler, Puhalskii and Simon (1997), Estimating functions evaluated by simulation

unit <- measure_uniform()
gaussian <- function(rate) kernel_gaussian(1 / sqrt(2 * rate))
grid <- 0:50 / 50

# Equations (2.12) and (2.13): how the errors at the runs fall with time ----
runs <- c(0, 0.4, 1)
long <- time_estimator(measure_discrete(runs, rep(1e7, 3)), kernel = kernel_exponential())
errors <- estimator_error(long, runs, exp)
agrees(1e7 * errors$bias, solve(kernel_matrix(kernel_exponential(), runs), exp(runs)), 1e-4)
agrees(1e7 * errors$variance, 1, 1e-4)

# Equation (3.3): the estimator for a design with a density ----
# Under Brownian motion it shrinks this sine by a known factor.
wave <- function(x) sin(pi * x / 2)
fit <- time_estimator(100 * unit, wave, kernel_brownian())
agrees(predict(fit, grid)$fit, wave(grid) * 100 / (100 + pi^2 / 4), 1e-5)
simulator <- function(x, time) wave(x) + rnorm(length(x), sd = sqrt(1 / time))
predict(time_estimator(100 * unit, simulator, kernel_brownian()), c(0.25, 0.5))

# Theorem 3: the bias and the variance of an integral fall to 0 ----
# The function is of the kind that Remark 3.2 allows.
bump <- function(x) 16 * x^2 * (1 - x)^2
fits <- lapply(10^(1:4), function(time) time_estimator(time * unit, kernel = kernel_exponential()))
errors <- do.call(rbind, lapply(fits, estimator_error, unit, bump))
agrees(errors$mse[4], 1e-4, 1e-6)

# Remark 3.4: a value, from the mean over a small neighbourhood ----
estimator_error(fits[[4]], measure_uniform(0.45, 0.55), bump)

# Corollary 3.1: the same, when the variance function is wrong ----
# The true variance has the mean 5.5, where 1 was assumed. See ?kerdesign_departures.
wrong <- do.call(rbind, lapply(fits, estimator_error, unit, bump, function(x) 1 + 9 * x))
agrees(wrong$bias, errors$bias, 1e-12)
agrees(wrong$variance / errors$variance, 5.5, 1e-6)

# Theorem 4: discrete designs approach the one with a density ----
even <- function(n) measure_discrete(ppoints(n, 0.5), rep(100 / n, n))
criteria <- sapply(c(10, 40, 160), function(n) time_criterion(even(n), gaussian(10), unit))
agrees(criteria[3], time_criterion(100 * unit, gaussian(10), unit), 1e-7)

# Theorem 6: denser candidates approach the best design ----
sapply(0:3, function(k) design_time(10, gaussian(10), 0:5 / 5, unit, refine = k)$criterion)

# Example 1, Figures 1a and 1b: the kernel after 1 and after 100 units of even time ----
for (time in c(1, 100)) {
  after <- kernel_matrix(kernel_posterior(gaussian(1), time * unit), grid)
  persp(grid, grid, after, theta = 30, phi = 25, xlab = "x", ylab = "y", zlab = "a")
}

# Example 1, Figures 2a and 2b: the best times on 51 points, for two kernels ----
# For the Gaussian kernel they gather in clusters; see ?kerdesign_departures.
for (kernel in list(kernel_exponential(0.1), gaussian(10))) {
  shares <- sapply(c(1, 10, 100), function(time) {
    weights(design_time(time, kernel, grid, unit)) / time
  })
  matplot(grid, 50 * shares, type = "l", xlab = "x", ylab = "density of time")
}

# Example 2, Figure 3: the best times on a 31 x 31 grid ----
square <- expand.grid(x1 = 0:30 / 30, x2 = 0:30 / 30)
plot(design_time(100, gaussian(1), square, measure_uniform(c(0, 0), 1)))

# Example 3, Figure 4: the best times for the value at 0.5, where the variance is 1 + x ----
# At the rate 0.1 almost no time is spent near 0.5, and at the rate 1 most of it.
fine <- 0:200 / 200
times <- sapply(c(0.1, 0.3, 0.5, 1), function(rate) {
  window <- measure_uniform(0.49, 0.51)
  weights(design_time(1, kernel_exponential(1 / rate), fine, window, function(x) 1 + x))
})
matplot(fine, 200 * times, type = "l", xlab = "x", ylab = "density of time")
agrees(colSums(times[abs(fine - 0.5) < 0.1, c(1, 4)]), 0:1, 0.2)

# Appendix B: the conditions for the best times on given points ----
# A convex programme replaces Newton's method. Its times meet (B.5) wherever they are positive.
best <- design_time(10, kernel_exponential(0.1), grid, unit)
agrees(sensitivity(best)[weights(best) > 0] / best$level, 1, 1e-6)
