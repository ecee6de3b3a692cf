#' Working with fits
#'
#' `coef()` and `vcov()` give the estimates and their covariance: of the trend's
#' coefficients or, for [bayes_quadrature()], of the integrals. `weights()` gives
#' what each estimate applies to the observations. `confint()` gives normal
#' intervals, which take the kernel as known. See [kd_gp] for fits from [fit_gp()].
#'
#' `fitted()` is the estimated trend at the observations, and `residuals()` is the
#' rest of the responses, as in `nlme::gls()`. [predict()][predict.kd_fit] adds the
#' kriged field to the trend. `nobs()` counts the observations that the fit uses, and
#' `formula()` gives its trend. `logLik()` counts among its degrees of freedom the parameters
#' that [fit_kernel()] estimated from as many observations.
#'
#' `leave_one_out()` predicts each observation from the others, without
#' refitting. If the kernel suits the data, the `standardised` residuals have
#' mean square about 1, and about 95% of them lie within 1.96. `summary()`
#' reports both, and the share `q2` of the variance that is explained. It costs as much as the fit.
#'
#' @param object,x,fit A fit (`kd_fit`).
#' @param parm A character or numeric vector that picks estimates; all by default.
#' @param level A number between 0 and 1.
#' @param method A string: `"ml"` for the likelihood, or `"reml"` for the
#'   restricted likelihood.
#' @param type A string that picks the residuals.
#'   * `"response"`: the response less the trend.
#'   * `"pearson"`: that, over the standard deviation of an observation.
#'   * `"normalized"`: that, with the correlation removed. If the model is right, these are nearly
#'     independent and standard normal.
#'   * `"loo"`: the response less its prediction from the other observations.
#'   * `"standardised"`: that, over its standard error.
#' @param ... Unused.
#' @return `weights()` returns a numeric vector for one estimate, and otherwise a
#'   matrix with a column for each; for [blue_continuous()], a measure or a list
#'   of them. `leave_one_out()` returns a data frame with `fit`, `se` (noise
#'   included), `residual` and `standardised`, which are `NA` for observations
#'   that the fit leaves out or cannot do without.
#' @name kd_fit
#' @template ref-olse
#' @family estimation
#' @examples
#' fit <- blue(cars["speed"], cars$dist, kernel_matern(lengthscale = 20, variance = 900),
#'   noise = 230
#' )
#' summary(fit)
#' confint(fit)
#' head(leave_one_out(fit))
NULL

#' @rdname kd_fit
#' @importFrom stats coef
#' @export
coef.kd_fit <- function(object, ...) check_version(object, "object")$coefficients

#' @rdname kd_fit
#' @importFrom stats vcov
#' @export
vcov.kd_fit <- function(object, ...) check_version(object, "object")$vcov

#' @rdname kd_fit
#' @export
weights.kd_fit <- function(object, ...) {
  p <- length(coef(object))
  weights <- object[["weights"]] %||% if (!is.null(object$system)) {
    covariances <- matrix(0, length(object$system$rows), p)
    solve_targets(object$system, covariances, object$map %||% diag(p), 0)$weights
  }
  if (!is.matrix(weights)) {
    return(if (p == 1) weights[[1]] else weights)
  }
  if (p == 1) drop(weights) else `colnames<-`(weights, names(object$coefficients))
}

#' @rdname kd_fit
#' @importFrom stats confint
#' @export
confint.kd_fit <- function(object, parm, level = 0.95, ...) {
  check_no_dots(...)
  check_level(level)
  if (missing(parm) || is.null(parm)) {
    return(stats::confint.default(object, level = level))
  }
  stats::confint.default(object, pick_columns(parm, coef(object), "parm"), level)
}

check_level <- function(level, arg = "level") check_number(level, arg, above = 0, to = 1 - 1e-15)

# The degrees of freedom of tests: infinite for a kernel that is taken as known.
residual_df <- function(fit) if (inherits(fit, "kd_gp")) nobs(fit) - length(fit$beta) else Inf

# Maximum likelihood understates the variance by this factor, which vcov() makes up for.
small_sample_factor <- function(fit) {
  if (identical(fit$settings$method, "ml")) nobs(fit) / residual_df(fit) else 1
}

coefficient_tests <- function(fit) {
  estimate <- coef(fit)
  se <- sqrt(diag(vcov(fit)))
  data.frame(
    estimate = estimate, se = se, t = estimate / se,
    p = 2 * stats::pt(-abs(estimate / se), residual_df(fit)), row.names = names(estimate)
  )
}

#' @rdname kd_fit
#' @importFrom stats formula
#' @export
formula.kd_fit <- function(x, ...) {
  if (inherits(check_version(x, "x"), "kd_gp")) {
    return(x$formula)
  }
  terms <- c(setdiff(trend_terms(x$trend), "(Intercept)"), names(x$trend$offset))
  if (is.null(x$trend$terms) && !all(vapply(terms, is_term, TRUE))) {
    abort("{.arg x} keeps the columns of its trend, but not its formula. Fit it again.",
          "unsupported")
  }
  stats::reformulate(
    if (length(terms) > 0) terms else "1",
    intercept = has_intercept(x$trend), env = x$trend$scope
  )
}

# Whether the name of a column can stand in a formula, which that of a level or a basis cannot.
is_term <- function(label) {
  !grepl("=", sub("[(].*[)]", "", label)) && !inherits(try(str2lang(label), TRUE), "try-error")
}

#' @rdname kd_fit
#' @importFrom stats nobs
#' @export
nobs.kd_fit <- function(object, ...) length(check_finite_fit(object)$system$rows)

check_finite_fit <- function(object) {
  if (inherits(check_version(object, "object"), "kd_continuous")) {
    abort("{.arg object} observes a whole interval or box, and has no list of
           observations.", "unsupported")
  }
  object
}

#' @rdname kd_fit
#' @importFrom stats logLik
#' @export
logLik.kd_fit <- function(object, method = "ml", ...) {
  check_no_dots(...)
  restricted <- check_choice(method, c("ml", "reml"), "method") == "reml"
  check_observed(check_fit(object, "object"), "object")
  system <- object$system
  if (!restricted && !is.null(system$factor$shift)) {
    abort("The covariance is singular or only conditionally definite, so only
           {.code method = \"reml\"} gives a likelihood.", "unsupported")
  }
  residuals <- object$whitened - system$whitened %*% object$beta
  structure(
    log_likelihood(system, sum(residuals^2), restricted),
    df = length(object$beta) + fitted_count(object), nobs = length(system$rows), class = "logLik"
  )
}

# How many parameters of its kernel and noise fit_kernel() estimated from a fit's observations.
fitted_count <- function(fit) {
  record <- fit$kernel[["fit"]]
  if (!isTRUE(record$nobs == length(fit$system$rows))) {
    return(0L)
  }
  own <- length(kernel_parameters(fit$kernel, rep(1, ncol(fit$x)))$value)
  # The record counts the trend too, and a noise only if it was estimated.
  noise <- fit$kernel[["noise"]]
  given <- is.null(noise) || any(fit$noise != noise) || record$df == own + length(fit$beta)
  own + !given
}

# `squares` is the sum of the squared whitened residuals.
log_likelihood <- function(system, squares, restricted) {
  count <- length(system$rows) - restricted * ncol(system$root)
  information <- if (restricted) -2 * sum(log(abs(diag(system$root)))) else 0
  -(count * log(2 * pi) + system$factor$log_determinant + information + squares) / 2
}

check_observed <- function(fit, arg) {
  if (is.null(fit[["whitened"]]) || inherits(fit, "kd_olse")) {
    abort("{.arg {arg}} must come from {.fn blue} or {.fn bayes_quadrature}, with
           responses {.arg y}.", "unsupported")
  }
}
