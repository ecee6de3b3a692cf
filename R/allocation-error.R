#' The bias and variance of an estimator, for a fixed function
#'
#' A fit's standard errors average over the functions that its kernel allows.
#' `estimator_error()` takes one true function \eqn{f} instead, so that only the noise is
#' random. An estimate of a value or an integral \eqn{g(f)} applies weights \eqn{w} to the
#' results, whose covariance is \eqn{S}. Its bias is \eqn{g(f) - w^\top f}, the truth less
#' the mean estimate, and its variance is \eqn{w^\top S w}.
#'
#' At points these are equations (2.8) and (2.9) of the reference. For integrals, both fall
#' to 0 as time grows, if the design covers the measure and `f` is smooth enough (Theorem
#' 3). That holds even if the estimator was built on wrong variances (Corollary 3.1); give
#' the true ones as `variance` to see what the mistake costs.
#'
#' @param fit A fit (`kd_fit`) from [time_estimator()], or any other to finitely many values.
#' @param at Points, for the value at each; or a measure (`kd_measure`) or a list of them,
#'   for the integral over each.
#' @param f The true function, of a matrix of points.
#' @param variance `NULL` if the fit has the true variances. Otherwise the true variance of a
#'   run of length 1, for a fit from [time_estimator()]: a number, a numeric vector with one
#'   for each point, or a function of a matrix of points. Correlations stay as they are.
#' @return A data frame with `bias`, `variance` and `mse`. If the design has a density, or an
#'   integral is numerical, it has the attributes `method` and `error`, the second a matrix
#'   of the same shape.
#' @template ref-sim
#' @family generalized designs
#' @export
#' @examples
#' fit <- time_estimator(100 * measure_uniform(), kernel = kernel_exponential())
#' estimator_error(fit, c(0.25, 0.5), sin)
#' estimator_error(fit, measure_uniform(), sin)
#'
#' # The runs are noisier than was assumed
#' estimator_error(fit, measure_uniform(), sin, variance = function(x) 1 + 9 * x)
estimator_error <- function(fit, at, f, variance = NULL) {
  if (is.null(check_unplaced(check_fit(fit), "fit")[["system"]]) || !is.null(fit$derivative)) {
    abort("{.arg fit} must be a fit to finitely many values, without derivatives.", "unsupported")
  }
  integrals <- !missing(at) && is_integrals(at)
  at <- if (integrals) {
    as_functionals(at, fit$coordinates, "fit", "at")
  } else {
    as_points_in(at, fit$coordinates, "at", "fit")
  }
  check_function(f, "f")
  truth <- function(x) call_user(f, "f", nrow(x), x) - known_mean(fit, x)
  wanted <- if (integrals) {
    estimate_bind(lapply(at, function(measure) {
      estimate_sum(lapply(measure$terms, term_integral, truth))
    }))
  } else {
    new_estimate(truth(at))
  }
  errors <- function(fit) {
    moments <- estimator_moments(fit, at, truth(fit$x), true_noise(fit, variance))
    bias <- wanted$value - moments[, 1]
    cbind(bias = bias, variance = moments[, 2], mse = bias^2 + moments[, 2])
  }
  table <- errors(fit)
  slack <- estimate_error(wanted)
  error <- cbind(slack, 0, slack * (2 * abs(table[, "bias"]) + slack))
  coarse <- fit[["coarse"]]
  if (!is.null(coarse)) error <- error + abs(errors(coarse) - table)
  total <- report(
    new_estimate(table, c(error), c(wanted$method, if (!is.null(coarse)) "a discretised design"))
  )
  structure(
    data.frame(table, row.names = if (integrals) make.unique(names(at))),
    method = attr(total, "method"),
    error = if (!is.null(attr(total, "error"))) replace(table, TRUE, attr(total, "error"))
  )
}

# A design stands for its points.
is_integrals <- function(at) {
  if (inherits(at, "kd_measure")) {
    return(!inherits(at, "kd_design"))
  }
  is.list(at) && !is.object(at) && any(vapply(at, inherits, TRUE, "kd_measure"))
}

true_noise <- function(fit, variance) {
  if (is.null(variance)) {
    return(fit$noise)
  }
  if (is.null(fit[["times"]])) {
    abort("{.arg variance} needs the lengths of the runs, so make {.arg fit} with
           {.fn time_estimator}.", "unsupported")
  }
  if (is.numeric(variance) && length(variance) > 1) {
    if (!is.null(fit[["coarse"]])) {
      abort("The design has a density, so {.arg variance} must be a number or a function.")
    }
    if (length(variance) == length(fit$timed)) variance <- variance[fit$timed]
  }
  noise <- run_variances(variance, fit$x) / fit$times
  if (is.matrix(fit$noise)) stats::cov2cor(fit$noise) * tcrossprod(sqrt(noise)) else noise
}

# The mean and the variance of the estimate at each point or measure, from results with
# these `means` and this `noise`.
estimator_moments <- function(fit, at, means, noise) {
  moments <- function(weights) {
    spread <- if (is.matrix(noise)) noise %*% weights else noise * weights
    cbind(drop(means %*% weights), colSums(weights * spread))
  }
  if (is.list(at)) {
    return(do.call(rbind, lapply(unname(at), function(measure) {
      moments(solve_measures(fit, list(measure))$weights)
    })))
  }
  used <- take_rows(fit$x, fit$system$rows)
  do.call(rbind, lapply(in_chunks(seq_len(nrow(at)), min(2^22 / nrow(fit$x), 256)), function(rows) {
    x <- take_rows(at, rows)
    moments(
      solve_targets(fit$system, gram(fit$kernel, used, x), trend_values(fit$trend, x), 0)$weights
    )
  }))
}
