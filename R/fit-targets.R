# The predictor of one point or one measure, with its weights.

#' @rdname predict.kd_fit
#' @export
blup <- function(fit, at, derivative = NULL) {
  check_fit(fit)
  target <- if (inherits(fit, "kd_gp") && !missing(at)) gp_target(fit, at, derivative)
  target <- target %||% as_target(at, derivative, fit_inputs(fit)$coordinates)
  structure(c(predict_measure(fit, target), version = format_version), class = "kd_blup")
}

check_fit <- function(fit, arg = "fit") {
  check_that(fit, function(x) inherits(x, "kd_fit"), "a fit, such as blue() returns", arg)
}

as_target <- function(at, derivative, coordinates) {
  if (!missing(at) && (inherits(at, "kd_measure") || is_polygon(at))) {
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
  placed <- place_measure(fit, target)
  solved <- solve_measures(fit, placed$inputs, placed$kernel)
  sets <- length(placed$inputs)
  mse <- mean(solved$error)
  if (sets > 1) {
    sampling <- stats::var(solved$estimates) / sets
    # What the sets' errors do not share is due to their being points.
    excess <- (mean(diag(solved$error)) - mse) / (sets - 1) + sampling
    solved$accuracy <- describe_accuracy(structure(0, method = "quasi-Monte Carlo", error = excess))
    mse <- mse + sampling
  }
  list(
    estimate = mean(solved$estimates), mse = mse, accuracy = solved$accuracy,
    measure = table_measure(fit_inputs(fit), rowMeans(solved$weights), fit$derivative)
  )
}

# The best predictors of the field's integrals over a list of measures. Where
# the kernel's integrals are numerical, `accuracy` says how, and their error is
# added to the variances. `placed` holds the targets as the kernel sees them.
solve_measures <- function(fit, targets, placed = targets) {
  used <- take_observations(fit, fit$system$rows)
  potentials <- lapply(placed, function(target) {
    measure_potential(fit$kernel, target, used$x, used$derivative)
  })
  energies <- energy_matrix(fit$kernel, placed)
  trends <- lapply(targets, function(target) trend_integrals(fit$trend, target))
  m <- length(targets)
  solved <- solve_targets(
    fit$system, estimate_columns(potentials), t(matrix(estimate_columns(trends), ncol = m)),
    matrix(energies$value, m), placed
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
