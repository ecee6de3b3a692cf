#' Bayesian quadrature
#'
#' Estimates the integrals \eqn{\int f(x) r_k(x) \mu(dx)} from values of \eqn{f},
#' which is modelled as a trend plus a field with covariance `kernel`. The
#' estimate is the BLUP of each integral, and integrates the trend exactly. For
#' one integral and an unknown constant mean, its variance is the least squared
#' MMD from \eqn{\mu} of any weights on the points that sum to 1.
#'
#' The kernel's variance is taken as given: use [fit_kernel()] first if the
#' intervals are to mean something. Where the kernel's own integrals are
#' numerical, their error is added to the variances. The cost is that of
#' [blue()], plus a potential for each point and integral.
#'
#' @inheritParams blue
#' @param measure A measure (`kd_measure`), a design, or points.
#' @param moments A one-sided formula for the functions \eqn{r_k}: `~1` for the
#'   plain integral, and `~x1` for that and the integral of \eqn{x_1 f}.
#' @param mean A number: a known mean, which is added to the trend. Use it with
#'   `trend = ~0`.
#' @return A fit (`kd_fit`) whose `coef()` are the integrals; see [kd_fit].
#' @template ref-bq
#' @family estimation
#' @export
#' @examples
#' normal <- measure_normal()
#' kernel <- kernel_gaussian(lengthscale = 1.5)
#' x <- as.matrix(design_herding(9, normal, kernel, method = "sbq"))
#' bayes_quadrature(x, cos(x), kernel, normal, moments = ~ I(x^2))
#' c(exp(-1 / 2), 0)
bayes_quadrature <- function(x, y = NULL, kernel, measure, trend = ~1, moments = ~1,
                             noise = NULL, mean = 0) {
  mean <- check_number(in_response_unit(mean, y, "mean"), "mean")
  inputs <- align(list(measure = as_measure(measure, "measure"), x = as_table(x, "x")))
  moments <- as_moments(moments, inputs$measure)
  kernel <- kernel_for_response(check_kernel(kernel), y)
  noise <- in_response_unit(noise, y, "noise", squared = TRUE)
  y <- as_response(y, nrow(inputs$x$x))
  fit <- linear_fit(inputs$x, if (!is.null(y)) y - mean, kernel, trend, noise, NULL, "quadrature")
  fit$offset <- if (mean != 0) mean
  solved <- solve_measures(fit, trend_measures(moments, inputs$measure))
  labels <- sub("(Intercept)", "integral", names(moments$columns), fixed = TRUE)
  fit$coefficients <- stats::setNames(solved$estimates, labels)
  fit$vcov <- array(solved$error, dim(solved$error), list(labels, labels))
  fit$weights <- solved$weights
  fit$accuracy <- solved$accuracy
  fit
}

as_moments <- function(moments, measure) {
  moments <- as_trend(moments, measure$coordinates, measure_example(measure), "moments")
  if (length(moments$columns) == 0) abort("{.arg moments} must have at least one term.")
  moments
}
