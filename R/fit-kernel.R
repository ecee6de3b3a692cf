#' Fit a kernel by maximum likelihood
#'
#' Estimates the kernel's variances and lengthscales, and optionally the noise,
#' by maximising the Gaussian likelihood
#' \deqn{-(n \log 2\pi + \log|\Sigma| + r^\top \Sigma^{-1} r) / 2,}
#' where \eqn{r} holds the residuals from the BLUE. REML adds
#' \eqn{-\log|F^\top \Sigma^{-1} F| / 2}, and takes \eqn{n} less the number of
#' trend terms. [fit_gp()] does this and [blue()] in one call, from a data frame. Check the result
#' with `summary()` or [leave_one_out()] on a fit.
#'
#' The kernel keeps its shape: give it a lengthscale for each coordinate to have
#' one fitted for each. Smoothness and exponents stay fixed, and a kernel without
#' a variance gets a factor.
#'
#' @section The search:
#' A likelihood often has several peaks. The search scores the given kernel and
#' many others, whose lengthscales run from the spacing of the points to four
#' times their range, with little and much noise. It climbs from the best of them
#' by L-BFGS, and again after moving one parameter at a time. No search is sure
#' to find the highest peak, but this one needs no good first guess and draws no
#' random numbers. The cost of a step depends on the structure, which is found automatically.
#'
#' | observations | a step takes |
#' | --- | --- |
#' | one dimension; Markov, Brownian, or Matérn 1/2, 3/2 or 5/2 | \eqn{n} |
#' | a full grid; product kernel; constant noise | \eqn{n \sum_j n_j + \sum_j n_j^3} |
#' | any other | \eqn{n^3 + n^2 d} |
#'
#' A line may have gaps, replicates and unequal noise, but not a sum of kernels. A grid may have
#' up to 2,000 levels on an axis. From 16,384 points on either, the starts are tried on two small
#' versions of the data, and the last climb uses all of it. With a [future::plan()], the restarts
#' of other exact searches on 800 or more points use the workers, with the same result.
#'
#' From 800 scattered observations on, the search runs on the nearest-neighbour
#' likelihood, and only the last climb is on the exact one, unless the noise is
#' much larger than the signal. With `neighbours`, that climb is on the approximation
#' too, by Fisher scoring, and a step costs \eqn{O(n)}. Give `neighbours` to [blue()]
#' as well: the kernel does not pass it on.
#'
#' A lengthscale stays below 1000 times the range of the points, and above 1e-4
#' times the range or a tenth of their spacing, whichever is less. The
#' covariance stays numerically definite.
#'
#' @section Warnings:
#' These endings give a warning of class `kerdesign_warning_boundary`.
#'
#' * White noise: the correlations add less than 1 to the log-likelihood, so
#'   predictions are little more than the trend.
#' * A lengthscale is on a bound, or fits no better than the bound. Its value is
#'   then no estimate. At the upper bound predictions are usually still good: the
#'   input has little effect, or the response drifts without a range.
#' * The noise is not estimated, and longer lengthscales would fit better but
#'   make the covariance singular to rounding error.
#'
#' A noise or a summand's variance of nearly 0 is an answer, and gives no warning.
#'
#' @section Noise:
#' The result remembers its noise, whether estimated or given. [blue()], [olse()],
#' [bayes_quadrature()] and [imspe()] use it unless you give `noise`, and
#' `fit_kernel()` holds it fixed. A noise for each point serves only the same
#' points. Sums, products and multiples of a fitted kernel keep its noise
#' unchanged. The noise is no part of the kernel's values, so [kernel_matrix()],
#' energies and designs do not see it.
#'
#' @inheritSection blue Large data
#' @inheritParams blue
#' @param y A numeric vector with a response for each point.
#' @param noise As in [blue()], if it is known; or `NA` (or `"estimate"`) to
#'   estimate a constant variance.
#' @param method A string: `"reml"` or `"ml"`.
#' @param object A kernel that `fit_kernel()` returned.
#' @param ... Unused.
#' @return The kernel (`kd_kernel`) with fitted parameters. A constant noise
#'   variance is its `$noise`. `logLik()` gives the maximum.
#' @family estimation
#' @template ref-blup
#' @export
#' @examples
#' kernel <- fit_kernel(cars["speed"], cars$dist, kernel_matern(), noise = NA)
#' kernel
#' plot(blue(cars["speed"], cars$dist, kernel))
fit_kernel <- function(x, y, kernel, trend = ~1, noise = NULL, method = "reml",
                       neighbours = Inf) {
  restricted <- check_choice(method, c("reml", "ml"), "method") == "reml"
  estimated <- is_estimated(noise)
  check_that(y, Negate(is.null), "a numeric vector", "y")
  given <- linear_model(as_table(x, "x"), y, kernel, trend, if (estimated) 1 else noise)
  given$neighbours <- choose_neighbours(neighbours, given)
  found <- estimate_parameters(given, estimated, restricted)
  warn_of_ending(found$best, found$space, found$evaluate, found$model, restricted)
  fitted_kernel(found, given, method, response_unit(y))
}

is_estimated <- function(noise) {
  any(vapply(list("estimate", NA, NA_real_, NA_integer_), identical, TRUE, noise))
}

# The `best` point of the likelihood that `evaluate` gives in the `space`, for a linear_model().
# `model` is the likelihood_model(), with the noise of that point.
estimate_parameters <- function(given, estimated, restricted) {
  model <- likelihood_model(given, restricted)
  space <- search_space(model, estimated, residual_variance(model))
  if (is.finite(neighbour_count(given))) {
    problem <- neighbour_problem(model, estimated, restricted)
    found <- search_by_neighbours(problem, space, given$neighbours)
    found <- settle_neighbours(found, problem, given$neighbours)
    evaluate <- found$evaluate
    best <- found$best
  } else {
    evaluate <- likelihood(model, estimated, restricted)
    best <- search_exactly(model, space, evaluate, estimated, restricted)
  }
  if (is.null(best)) {
    abort(c(
      "The covariance of the observations is singular for every lengthscale.",
      i = "Some points nearly coincide. Estimate the noise with {.code noise = NA}."
    ), "accuracy")
  }
  if (!best$converged) warn("The search of the likelihood did not converge.", "convergence")
  if (estimated) model$noise[] <- best$noise
  list(best = best, space = space, evaluate = evaluate, model = model)
}

# The kernel that estimate_parameters() `found`, which remembers its fit and its noise.
fitted_kernel <- function(found, given, method, unit) {
  best <- found$best
  kernel <- remember_units(best$kernel, rep(given$coordinates, column_widths(given$coordinates)))
  kernel$fit <- list(
    method = method, loglik = best$loglik, nobs = length(found$model$y),
    df = length(best$logs) + ncol(found$model$trend), converged = best$converged
  )
  kernel$fit$response <- unit
  if (is.finite(neighbour_count(given))) kernel$fit$neighbours <- given$neighbours
  set_noise(kernel, if (any(found$space$noise)) best$noise else given$noise, given$x)
}

# The distinct observations of a linear model, with their `y` and `trend` values,
# and a kernel that has a variance to fit.
likelihood_model <- function(model, restricted) {
  model$kernel <- forget_fit(model$kernel)
  if (!has_variance(model$kernel)) {
    model$kernel <- new_kernel("sum", terms = list(model$kernel), weights = 1)
  }
  if (!restricted && kernel_traits(model$kernel, ncol(model$x))$conditional) {
    abort("{.arg kernel} is only conditionally positive definite, so it needs
           {.code method = \"reml\"}.", "unsupported")
  }
  rows <- model$distinct
  observations <- take_observations(model, rows)
  # Refuses a matrix that is too large, or overflows.
  if (neighbour_count(model) == Inf && is.null(exact_structure(observations))) {
    observation_covariance(observations)
  }
  c(observations, list(
    y = model$y[rows], trend = take_rows(model$values, rows), start = model$start,
    ties = model$ties, pooled = model$pooled
  ))
}

residual_variance <- function(model) {
  check_independent(model$trend, colnames(model$trend), "at the observations")
  residuals <- if (ncol(model$trend) > 0) qr.resid(qr(model$trend, tol = 0), model$y) else model$y
  if (max(abs(residuals)) <= 1e-13 * max(abs(model$y))) {
    abort("{.arg trend} explains {.arg y} exactly, so nothing is left to fit a kernel to.")
  }
  mean(residuals^2)
}

#' @rdname fit_kernel
#' @export
logLik.kd_kernel <- function(object, ...) {
  if (is.null(object[["fit"]])) abort("{.arg object} has not been through {.fn fit_kernel}.")
  structure(object$fit$loglik, df = object$fit$df, nobs = object$fit$nobs, class = "logLik")
}
