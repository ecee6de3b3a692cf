#' Predict a response, its derivatives and its averages
#'
#' `predict()` kriges the response at many points, with standard errors and intervals. `blup()`
#' predicts its mean over a region or a distribution (block kriging), or its value at one point,
#' and also returns the weights that it gives to the observations.
#'
#' What is predicted is the response without its noise. The best linear unbiased predictor
#' (BLUP) of that is
#' \deqn{k^\top \Sigma^{-1} y + c^\top \hat\theta, \qquad
#'   c = f - F^\top \Sigma^{-1} k,}
#' where \eqn{k} holds the target's covariances with the observations and \eqn{f}
#' its trend. Its mean squared error is that of simple kriging plus
#' \eqn{c^\top V c}, where \eqn{V} is the covariance of the coefficients. For a fit by [olse()],
#' that is the true error of the predictor with the OLSE plugged in. Each point costs
#' \eqn{O(n^2)} for a dense fit, \eqn{O(n)} on a grid, and \eqn{O(1)} after one pass in the Markov
#' case.
#'
#' @section Intervals:
#' A `"confidence"` interval is for the response without noise, and a `"prediction"` interval for
#' a new observation. `se` and `mse` take the kernel as known, as gstat and DiceKriging do, and so
#' do the intervals of a fit from [blue()].
#'
#' For a fit from [fit_gp()], the intervals allow for the kernel having been estimated, so they
#' are wider than `se` suggests. Each is the wider of two.
#'
#' * A t interval that adds how much the prediction moves among plausible values of the variances
#'   and lengthscales (Kackar and Harville, 1984).
#' * The interval that would have covered that share of the observations, had they been held
#'   out. The model is fitted ten more times for this, each time without a tenth of them.
#'
#' Beyond 400 observations the parameters are held fixed in both, and observations are left out
#' one at a time. The coverage holds on average over points like those observed. It can be lower
#' at the corners of a design, and beyond the data.
#'
#' @param object,fit A fit (`kd_fit`).
#' @param newdata Points: a data frame, a matrix or sf points. Columns are matched by name, and
#'   others are ignored. The default is the observed points. For a fit from [fit_gp()], a row with
#'   a missing value gets `NA`.
#' @param derivative `NULL`, or whole numbers with the order of the derivative
#'   in each coordinate: one row, or a row for each point.
#' @param interval A string: `"none"`, `"confidence"` or `"prediction"`.
#' @param level A number between 0 and 1.
#' @param at One point, or a measure (`kd_measure`) or an sf polygon to average over. For a fit from
#'   [fit_gp()], also a data frame of points to average over, which is how to give the values
#'   that covariates take in a region.
#' @param ... Unused.
#' @return `predict()` returns a data frame with `fit` and `se`, and with an interval `lwr` and
#'   `upr`. For a fit from [fit_gp()] and sf points, it is an sf object. `blup()` returns
#'   a list of class `kd_blup` with the `estimate`, its `mse`, and the `measure`
#'   that the predictor applies to the observations (see [kd_measure]). Without
#'   responses, `fit` and `estimate` are `NA`.
#' @template ref-blup
#' @template ref-olse
#' @family estimation
#' @export
#' @examples
#' x <- seq(0, 1, length.out = 6)
#' fit <- blue(x, sin(4 * x), kernel_matern(5 / 2, lengthscale = 0.5))
#' predict(fit, c(0.3, 1.2), interval = "confidence")
#' predict(fit, 0.3, derivative = 1)
#' blup(fit, measure_uniform(1, 1.5))
predict.kd_fit <- function(object, newdata, derivative = NULL, interval = "none", level = 0.95,
                           ...) {
  check_version(object, "object")
  check_no_dots(...)
  check_level(level)
  own <- missing(newdata) && !is.null(object[["x"]])
  at <- if (!own) read_sites(object, newdata, "newdata", TRUE)
  predicted <- predict_sites(object, at, derivative, interval, level)
  if (!inherits(object, "kd_gp")) {
    return(predicted)
  }
  if (own && inherits(object[["na.action"]], "exclude")) {
    rows <- seq_len(nrow(predicted) + length(object$na.action))
    return(with_geometry(pad_rows(predicted, !rows %in% object$na.action), object$settings$data))
  }
  with_geometry(pad_rows(predicted, attr(at, "complete")), if (own) object$data else newdata)
}

# Predictions at encoded rows `at`, or at the observations if it is NULL.
predict_sites <- function(fit, at, derivative, interval, level) {
  check_choice(interval, c("none", "confidence", "prediction"), "interval")
  inputs <- fit_inputs(fit)
  delayedAssign("noise", if (is.null(at)) noise_variances(fit$noise) else common_noise(fit))
  inputs$x <- at %||% inputs$x
  derivative <- as_orders(derivative, inputs)
  check_smoothness(fit$kernel, place_orders(fit, derivative))
  if (interval == "prediction" && !is.null(derivative)) {
    abort("A {.arg derivative} has no noise, so its {.arg interval} must be {.val confidence}.")
  }
  predict_intervals(fit, inputs$x, interval, level, derivative, noise)
}

# The table with a row of NA wherever the data were not `complete`.
pad_rows <- function(table, complete) {
  if (is.null(complete)) {
    return(table)
  }
  list2DF(lapply(table, `[`, replace(cumsum(complete), !complete, NA)))
}

with_geometry <- function(table, data) {
  if (inherits(data, c("sf", "sfc"))) sf::st_sf(table, geometry = sf::st_geometry(data)) else table
}

# `at` holds encoded rows of the fit_inputs().
predict_points <- function(fit, at, derivative = NULL) UseMethod("predict_points")

#' @export
predict_points.kd_fit <- function(fit, at, derivative = NULL) {
  parts <- krige_parts(fit, at, derivative)
  variance <- parts$variance + rowSums((parts$missed %*% fit$system$root)^2) -
    rowSums(shift_loadings(fit$system, parts$trend)^2)
  data.frame(fit = parts$mean, se = sqrt(pmax(variance, 0)))
}

# The kernel's points `x`, the predicted `mean`, the `variance` of simple kriging, and the `trend`
# with the part of it that simple kriging has `missed`.
krige_parts <- function(fit, at, derivative = NULL) {
  system <- fit$system
  x <- place_points(fit, at)
  simple <- krige(
    system$factor, take_observations(fit, system$rows),
    take_rows(cbind(system$trend, fit$y), system$rows), cbind(system$whitened, fit$whitened),
    x, place_orders(fit, derivative)
  )
  trend <- trend_values(fit$trend, at, derivative)
  missed <- trend - simple$means[, seq_len(ncol(trend)), drop = FALSE]
  mean <- if (is.null(fit$y)) {
    NA_real_
  } else {
    simple$means[, ncol(trend) + 1] + drop(missed %*% fit$beta) + known_mean(fit, at, derivative)
  }
  list(x = x, mean = mean, variance = simple$variance, trend = trend, missed = missed)
}
