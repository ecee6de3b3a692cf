#' Predict a field, its derivatives and its averages
#'
#' The best linear unbiased predictor (BLUP) of the field without its noise is
#' \deqn{k^\top \Sigma^{-1} y + c^\top \hat\theta, \qquad
#'   c = f - F^\top \Sigma^{-1} k,}
#' where \eqn{k} holds the target's covariances with the observations and \eqn{f}
#' its trend. Its mean squared error is that of simple kriging plus
#' \eqn{c^\top V c}, where \eqn{V} is `vcov(fit)`. For a fit by [olse()], that is
#' the true error of the predictor with the OLSE plugged in.
#'
#' `predict()` serves many points, at \eqn{O(n^2)} each for a dense fit,
#' \eqn{O(n)} on a grid, and \eqn{O(1)} after one pass in the Markov case.
#' `blup()` serves one point or one measure, and also returns the weights.
#'
#' @param object,fit A fit (`kd_fit`).
#' @param newdata Points. Columns are matched by name, and others are ignored.
#'   The default is the observed points.
#' @param derivative `NULL`, or whole numbers with the order of the derivative
#'   in each coordinate: one row, or a row for each point.
#' @param at One point, or a measure (`kd_measure`) to average over.
#' @param ... Unused.
#' @return `predict()` returns a data frame with `fit` and `se`. `blup()` returns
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
#' predict(fit, c(0.3, 1.2))
#' predict(fit, 0.3, derivative = 1)
#' blup(fit, measure_uniform(1, 1.5))
predict.kd_fit <- function(object, newdata, derivative = NULL, ...) {
  check_version(object, "object")
  check_no_dots(...)
  at <- if (missing(newdata) && !is.null(object[["x"]])) {
    fit_inputs(object)$x
  } else {
    read_sites(object, newdata, "newdata")
  }
  derivative <- as_orders(derivative, list(x = at, coordinates = fit_inputs(object)$coordinates))
  check_smoothness(object$kernel, place_orders(object, derivative))
  predict_points(object, at, derivative)
}

# `at` holds encoded rows of the fit_inputs().
predict_points <- function(fit, at, derivative = NULL) UseMethod("predict_points")

#' @export
predict_points.kd_fit <- function(fit, at, derivative = NULL) {
  system <- fit$system
  simple <- krige(
    system$factor, take_observations(fit, system$rows),
    take_rows(cbind(system$trend, fit$y), system$rows), cbind(system$whitened, fit$whitened),
    place_points(fit, at), place_orders(fit, derivative)
  )
  trend <- trend_values(fit$trend, at, derivative)
  missed <- trend - simple$means[, seq_len(ncol(trend)), drop = FALSE]
  variance <- simple$variance + rowSums((missed %*% system$root)^2) -
    rowSums(shift_loadings(system, trend)^2)
  data.frame(
    fit = if (is.null(fit$y)) {
      NA_real_
    } else {
      simple$means[, ncol(trend) + 1] + drop(missed %*% fit$beta) + known_mean(fit, at, derivative)
    },
    se = sqrt(pmax(variance, 0))
  )
}

#' @rdname predict.kd_fit
#' @export
blup <- function(fit, at, derivative = NULL) {
  check_fit(fit)
  target <- as_target(at, derivative, fit$coordinates)
  structure(c(predict_measure(fit, target), version = format_version), class = "kd_blup")
}

check_fit <- function(fit, arg = "fit") {
  check_that(fit, function(x) inherits(x, "kd_fit"), "a fit, such as blue() returns", arg)
}

as_target <- function(at, derivative, coordinates) {
  if (!missing(at) && inherits(at, "kd_measure")) {
    if (!is.null(derivative)) {
      abort("{.arg derivative} goes with a point. In a measure, give it to
             {.fn measure_discrete}.")
    }
    return(measure_in(at, coordinates, "at", "fit"))
  }
  if (!missing(at) && is.numeric(at) && is.null(dim(at)) && length(coordinates) > 1) {
    if (is.null(names(at)) && length(at) == length(coordinates)) names(at) <- names(coordinates)
    at <- t(at)
  }
  table <- list(x = as_points_in(at, coordinates, "at", "fit"), coordinates = coordinates)
  if (nrow(table$x) != 1) {
    abort("{.arg at} must be one point or one measure, not {nrow(table$x)} points.
           {.fn predict} serves many.")
  }
  table_measure(table, 1, as_orders(derivative, table))
}

# A measure in the fixed coordinates of a finished object.
measure_in <- function(measure, coordinates, arg, reference) {
  objects <- list(new_table(numeric(), coordinates), as_measure(measure, arg))
  measure <- align(stats::setNames(objects, c(reference, arg)))[[2]]
  if (!identical(unname(column_widths(measure$coordinates)), unname(column_widths(coordinates)))) {
    abort("{.arg {arg}} has categories that {.arg {reference}} lacks.")
  }
  relabel(measure, seq_along(coordinates), coordinates)
}

# The `estimate`, `mse` and `measure` of blup().
predict_measure <- function(fit, target) UseMethod("predict_measure")

#' @export
predict_measure.kd_fit <- function(fit, target) {
  solved <- solve_measures(fit, list(target))
  list(
    estimate = solved$estimates, mse = drop(solved$error), accuracy = solved$accuracy,
    measure = table_measure(fit[c("x", "coordinates")], drop(solved$weights), fit$derivative)
  )
}

# The best predictors of the field's integrals over a list of measures. Where
# the kernel's integrals are numerical, `accuracy` says how, and their error is
# added to the variances.
solve_measures <- function(fit, targets) {
  used <- take_observations(fit, fit$system$rows)
  potentials <- lapply(targets, function(target) {
    measure_potential(fit$kernel, target, used$x, used$derivative)
  })
  energies <- energy_matrix(fit$kernel, targets)
  trends <- lapply(targets, function(target) trend_integrals(fit$trend, target))
  m <- length(targets)
  solved <- solve_targets(
    fit$system, estimate_columns(potentials), t(matrix(estimate_columns(trends), ncol = m)),
    matrix(energies$value, m)
  )
  numerical <- estimate_bind(lapply(seq_len(m), function(k) {
    mutual <- estimate_total(potentials[[k]], solved$weights[fit$system$rows, k])
    estimate_sum(list(estimate_rows(energies, (k - 1) * m + k), mutual), c(1, -2))
  }))
  diag(solved$error) <- pmax(diag(solved$error), 0) + estimate_error(numerical)
  solved$accuracy <- if (length(numerical$method)) describe_accuracy(report(numerical))
  solved$estimates <- if (is.null(fit$y)) rep(NA_real_, m) else drop(fit$y %*% solved$weights)
  if (!is.null(fit$offset)) {
    masses <- vapply(targets, function(target) measure_mass(target)$value, 1)
    solved$estimates <- solved$estimates + fit$offset * masses
  }
  if (!is.null(fit$trend$offset)) {
    offsets <- lapply(targets, function(target) trend_integrals(offset_trend(fit$trend), target))
    solved$estimates <- solved$estimates + vapply(offsets, function(part) sum(part$value), 1)
    diag(solved$error) <- diag(solved$error) +
      vapply(offsets, function(part) sum(estimate_error(part))^2, 1)
  }
  solved
}

#' @export
print.kd_blup <- function(x, ...) {
  check_version(x, "x")
  cat(
    paste0(
      "<blup> ", if (!is.na(x$estimate)) paste0(format_numbers(x$estimate, 7), ", "),
      "root MSE ", format_numbers(sqrt(x$mse), 7)
    ),
    if (!is.null(x$accuracy)) paste("MSE", x$accuracy),
    sep = "\n"
  )
  if (!is.null(x$measure)) print(x$measure)
  invisible(x)
}
