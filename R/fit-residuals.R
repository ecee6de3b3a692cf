# What a fit leaves unexplained: residuals, and errors of predictions from the other observations.

#' @rdname kd_fit
#' @importFrom stats fitted
#' @export
fitted.kd_fit <- function(object, ...) {
  check_no_dots(...)
  stats::napredict(object[["na.action"]], fitted_trend(object))
}

fitted_trend <- function(object) {
  if (is.null(check_finite_fit(object)[["y"]])) {
    abort("{.arg object} was fitted without responses {.arg y}.", "unsupported")
  }
  x <- fit_inputs(object)$x
  drop(trend_values(object$trend, x, object$derivative) %*% object$beta) +
    known_mean(object, x, object$derivative)
}

#' @rdname kd_fit
#' @importFrom stats residuals
#' @export
residuals.kd_fit <- function(object, type = "response", ...) {
  check_no_dots(...)
  check_choice(type, c("response", "pearson", "normalized", "loo", "standardised"), "type")
  trend <- fitted_trend(object)
  rest <- given_responses(object) - trend
  rows <- object$system$rows
  stats::naresid(object[["na.action"]], switch(type,
    response = rest,
    pearson = {
      check_covariance(object$kernel, ncol(object$x))
      field <- prior_variance(object$kernel, object$x, object$derivative)
      rest / sqrt(field + noise_variances(object$noise))
    },
    normalized = replace(rest * NA, rows, whiten(object$system$factor, cbind(rest[rows]))),
    loo = leave_one_out(object)$residual,
    standardised = leave_one_out(object)$standardised
  ))
}

#' @rdname kd_fit
#' @export
leave_one_out <- function(fit) {
  check_observed(check_fit(fit), "fit")
  system <- fit$system
  solved <- whiten_transposed(system$factor, cbind(
    fit$whitened - system$whitened %*% fit$beta, system$whitened %*% system$root
  ))
  whole <- precision_diagonal(system$factor)
  precision <- whole - rowSums(solved[, -1, drop = FALSE]^2)
  precision[precision <= 1e-12 * whole] <- NA
  residual <- se <- rep(NA_real_, nrow(fit$x))
  residual[system$rows] <- solved[, 1] / precision
  se[system$rows] <- 1 / sqrt(precision)
  data.frame(
    fit = given_responses(fit) - residual, se = se, residual = residual,
    standardised = residual / se
  )
}

leave_one_out_scores <- function(fit) {
  checks <- leave_one_out(fit)
  checks <- checks[!is.na(checks$residual), ]
  observed <- checks$fit + checks$residual
  if (nrow(checks) > 0) {
    c(
      rmse = sqrt(mean(checks$residual^2)), mean_square_z = mean(checks$standardised^2),
      coverage_95 = mean(abs(checks$standardised) <= stats::qnorm(0.975)),
      q2 = 1 - sum(checks$residual^2) / sum((observed - mean(observed))^2)
    )
  }
}
