#' Fit a Gaussian-process model
#'
#' Fits an emulator of a simulator, a kriging map, or a regression with correlated errors, in
#' one call. The response is a trend, as in [lm()], plus a smooth random field, plus noise (the
#' nugget). The trend's coefficients, the field's variance and lengthscales, and the noise are
#' all estimated. Then use [predict()][predict.kd_fit], [summary()][kd_gp], `plot()` and
#' [blup()].
#'
#' @param formula A formula with the response and the trend, as in [lm()]. For an emulator,
#'   `y ~ 1` is usual. [blue()] describes what a trend can hold.
#' @param data A data frame, or sf or sp points.
#' @param coords `NULL`, or a one-sided formula for what the kernel sees, such as `~ x + y` or
#'   `~ log(k) + angle`. `NULL` is the geometry of sf data, and otherwise every column but the
#'   response. Variables that are only in `formula` never enter the distance. With sf data,
#'   `~ geometry + date` adds an input to the map.
#' @param kernel `NULL`, or a kernel (`kd_kernel`) that gives the family and a starting point.
#' @param noise `NA` to estimate the variance of the noise, or a known one as in [blue()].
#' @param method A string: `"reml"` or `"ml"`.
#' @param neighbours `NULL`, `Inf` or a whole number.
#' @param na.action A function or its name: [na.omit], [na.exclude] or [na.fail].
#' @param estimate `NULL`, or a character vector with `"smoothness"`, `"anisotropy"` or both.
#' @return A fit (`kd_gp`); see [kd_gp] for its methods.
#' @family estimation
#' @importFrom stats na.omit
#' @export
#' @examples
#' fit <- fit_gp(dist ~ 1, cars)
#' predict(fit, data.frame(speed = 21), interval = "prediction")
fit_gp <- function(formula, data, coords = NULL, kernel = NULL, noise = NA, method = "reml",
                   neighbours = NULL, na.action = na.omit, # nolint: object_name_linter.
                   estimate = NULL) {
  restricted <- check_choice(method, c("reml", "ml"), "method") == "reml"
  read <- read_gp_data(formula, data, coords, as_na_action(na.action))
  place <- new_place(read$coords, read$inputs)
  table <- place_table(place, read$inputs, "data")
  estimated <- is_estimated(noise)
  start <- gp_kernel(kernel, table)
  model <- linear_model(
    table, read$y, start$kernel, read$formula[-2],
    if (estimated) 1 else kept_noise(noise, read), inputs = read$inputs, arg = "formula"
  )
  check_fittable(model, length(start$labels) + estimated, deparse1(read$formula[[2]]))
  model$ties <- start$ties
  found <- estimate_parameters(model, estimated, restricted)
  model$kernel <- fitted_kernel(found, model, method, response_unit(read$y))
  if (estimated) model$noise[] <- found$best$noise
  if (!is_plain_place(place) || !identical(names(place$terms), names(read$inputs$coordinates))) {
    model[c("inputs", "place")] <- list(read$inputs, place)
  }
  fit <- solve_model(model, "blue")
  fit[c("formula", "data", "na.action", "failed")] <- read[c("formula", "data", "na.action", "failed")]
  class(fit) <- c("kd_gp", class(fit))
  fit
}

as_na_action <- function(action) {
  if (rlang::is_string(action) && action %in% paste0("na.", c("omit", "exclude", "fail"))) {
    action <- getExportedValue("stats", action)
  }
  check_function(action, "na.action")
}

# A noise for each row of the data, for the rows that are kept.
kept_noise <- function(noise, read) {
  dropped <- read$na.action
  if (is.null(dropped) || NROW(noise) != length(read$y) + length(dropped)) {
    noise
  } else if (NCOL(noise) > 1) {
    noise[-dropped, -dropped, drop = FALSE]
  } else {
    noise[-dropped]
  }
}

# `count` is the number of parameters of the covariance.
check_fittable <- function(model, count, response) {
  n <- length(model$distinct)
  p <- ncol(model$values)
  if (n <= p + count) {
    abort(c(
      "{.arg data} has too few rows: {n} usable row{?s} cannot estimate {p} coefficient{?s} and
       {count} parameter{?s} of the kernel and the noise.",
      i = "Add rows, or use fewer terms in {.arg formula} or {.arg coords}."
    ))
  }
  if (diff(range(model$y)) <= 1e-13 * max(abs(model$y))) {
    abort("The response {.code {response}} of {.arg formula} is constant in {.arg data}, so there
           is nothing to model.")
  }
  if (all(column_spans(model$x) == 0)) {
    abort("Every row of {.arg data} is at the same place in {.arg coords}.")
  }
  check_independent(model$values, colnames(model$values), "at the observations", "formula")
}
