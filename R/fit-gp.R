#' Fit a Gaussian-process model
#'
#' Fits an emulator of a simulator, a kriging map, or a regression with correlated errors, in
#' one call. The response is a trend, as in [lm()], plus a smooth random field, plus noise (the
#' nugget). The trend's coefficients, the field's variance and lengthscales, and the noise are
#' all estimated. Then use [predict()][predict.kd_fit], [summary()][kd_gp], [plot()][plot.kd_fit],
#' [simulate()][simulate.kd_fit], [sobol_indices()] and [blup()].
#'
#' @section The kernel:
#' The kernel says how alike the responses are at nearby inputs. By default it is Matérn 5/2 with
#' a lengthscale for each input, which suits most simulators. For sf data it is a radial Matérn
#' with one lengthscale for the map, and the likeliest of the smoothnesses 1/2, 3/2 and 5/2.
#'
#' With up to 400 rows, the default also draws the lengthscales gently towards one multiple of
#' their inputs' ranges, and `print()` says so. That stops a small design from crediting one input
#' with everything. For the plain maximum of the likelihood, give `kernel = kernel_matern(5 / 2)`.
#'
#' A `kernel` that you give sets the family, and every variance and lengthscale in it is
#' estimated. It is shaped so that the answer does not depend on the units of any column.
#'
#' * A product kernel, which most constructors give by default, gets a lengthscale for each input.
#' * With `form = "radial"` and one lengthscale, numeric inputs share it, as in `nlme::corExp()`
#'   and gstat. They must then be in one unit. Dates get their own.
#' * On the geometry of sf data, a kernel with one lengthscale is radial.
#' * Longitude and latitude, as an sf geometry, are put on a sphere of the Earth's size. Distance
#'   is along the chord, in kilometres, which is within 0.1% of the great circle up to 980 km.
#'   Plain columns of degrees count as any other numbers.
#' * A factor or a column of text gets one lengthscale, and all its levels are equally alike.
#'
#' `estimate = "smoothness"` estimates the Matérn smoothness between 0.05 and 20.
#' `estimate = "anisotropy"` gives the first two inputs a long and a short lengthscale, and finds
#' the `direction` of the long one, in degrees clockwise from the second axis (north), as gstat
#' counts it. Each takes ten to thirty fits.
#'
#' The search and its warnings are those of [fit_kernel()]. One input among several that has no
#' effect gives no warning: `summary()` shows it as a very long lengthscale.
#'
#' @section Data:
#' Columns may be numbers, factors, dates, times or have units; see [measure_discrete()]. Rows may
#' repeat the same inputs. Rows with a missing value in a column that the model uses are dropped,
#' and `print()` counts them. Those that lack only their response are kept as `$failed`, so that
#' [design_augment()] does not propose them again.
#'
#' New sf data must be in the coordinate reference system of `data`.
#'
#' @inheritSection blue Large data
#' @param formula A formula with the response and the trend, as in [lm()]. For an emulator,
#'   `y ~ 1` is usual. [blue()] describes what a trend can hold.
#' @param data A data frame, or sf or sp points.
#' @param coords `NULL`, or a one-sided formula for what the kernel sees, such as `~ x + y` or
#'   `~ log(k) + angle`. `NULL` is the geometry of sf data, and otherwise every column but the
#'   response. Variables that are only in `formula` never enter the distance. With sf data,
#'   `~ geometry + date` adds an input to the map.
#' @param kernel `NULL`, or a kernel (`kd_kernel`) that gives the family and a starting point.
#' @param noise `NA` to estimate the variance of the noise. Otherwise it is known: a number, a
#'   numeric vector with one for each row, or a covariance matrix. With 0, the fit passes through
#'   every observation.
#' @param method A string: `"reml"` for restricted maximum likelihood, or `"ml"`.
#' @param neighbours `NULL` to choose by the size of the data, `Inf` for the exact fit, or a whole
#'   number for the nearest-neighbour approximation. See "Large data".
#' @param na.action A function or its name: [na.omit], [na.exclude] or [na.fail].
#' @param estimate `NULL`, or a character vector with `"smoothness"`, `"anisotropy"` or both.
#' @return A fit (`kd_gp`); see [kd_gp] for its methods.
#' @seealso `vignette("emulator")` and `vignette("mapping")`.
#' @family estimation
#' @importFrom stats na.omit
#' @export
#' @examples
#' # A response surface: every other column is an input
#' fit <- fit_gp(Volume ~ 1, trees)
#' summary(fit)
#' predict(fit, data.frame(Girth = 15, Height = 80), interval = "prediction")
#'
#' # A regression whose errors are correlated in time
#' air <- transform(airquality, date = as.Date(paste(1973, Month, Day, sep = "-")))
#' fit_gp(Temp ~ Wind, air, coords = ~date, kernel = kernel_exponential())
#' @examplesIf requireNamespace("sp", quietly = TRUE)
#'
#' # A map with a covariate
#' data(meuse, meuse.grid, package = "sp")
#' zinc <- fit_gp(log(zinc) ~ sqrt(dist), meuse, ~ x + y, kernel_exponential(form = "radial"))
#' head(predict(zinc, meuse.grid))
fit_gp <- function(formula, data, coords = NULL, kernel = NULL, noise = NA, method = "reml",
                   neighbours = NULL, na.action = na.omit, # nolint: object_name_linter.
                   estimate = NULL) {
  restricted <- check_choice(method, c("reml", "ml"), "method") == "reml"
  action <- as_na_action(na.action)
  read <- read_gp_data(formula, data, coords, action)
  extras <- check_extras(estimate)
  model <- gp_model(read, kernel, noise, extras)
  if (is.null(kernel) && is_map(model$place$coordinates)) extras <- c(extras, "order")
  check_fittable(model, extras, deparse1(read$formula[[2]]))
  model$neighbours <- choose_neighbours(neighbours, model)
  if (is.null(kernel)) model$pooled <- pooled_spans(model)
  state <- search_gp(model, restricted, extras)
  warn_of_gp_ending(state, restricted, extras)
  settings <- list(
    coords = if (!is.null(coords)) own_formula(read$coords, read), kernel = kernel, noise = noise,
    method = method, neighbours = neighbours, estimate = estimate,
    na.action = stored_action(na.action), data = if (!is.null(read$na.action)) read$given
  )
  new_gp(state, read, settings, extras)
}

# The linear model for the data that were `read`. Beside the fields of linear_model(), it has the
# `inputs` and their `place`, the `ties` of its kernel, and whether the noise is `estimated`.
gp_model <- function(read, kernel, noise, extras) {
  place <- new_place(read$coords, read$inputs)
  if ("anisotropy" %in% extras) place$angle <- check_plane(place)
  table <- place_table(place, read$inputs, "data")
  start <- gp_kernel(kernel, table)
  estimated <- is_estimated(noise)
  model <- linear_model(
    table, read$y, start$kernel, read$formula[-2], if (estimated) 1 else kept_noise(noise, read),
    inputs = read$inputs, arg = "formula"
  )
  model$trend <- name_as_lm(model$trend, read$inputs$coordinates)
  colnames(model$values) <- names(model$trend$columns)
  c(model, list(inputs = read$inputs, place = place, ties = start$ties, estimated = estimated))
}

new_gp <- function(state, read, settings, extras) {
  model <- state$model
  kernel <- fitted_kernel(state$found, model, settings$method, response_unit(read$y))
  fit <- solve_at(model, kernel, state$found$best$noise)
  fit[c("estimated", "start")] <- NULL
  if (is_plain_place(model$place) &&
        identical(names(model$place$terms), names(read$inputs$coordinates))) {
    fit[c("inputs", "place")] <- NULL
  }
  parts <- list(
    formula = own_formula(read$formula, read), coords = own_formula(read$coords, read),
    data = read$data, na.action = read$na.action, failed = read$failed, settings = settings,
    parameters = gp_parameters(state, extras),
    calibration = calibrate_gp(state, settings$method == "reml")
  )
  fit <- structure(c(fit, Filter(Negate(is.null), parts)), class = c("kd_gp", class(fit)))
  fit$vcov <- fit$vcov * small_sample_factor(fit)
  fit
}

# A formula that keeps what it uses from the workspace, and nothing else.
own_formula <- function(formula, read) {
  used <- as.list(formula)[-1]
  `environment<-`(formula, copy_scope(used, environment(formula), names(read$data)))
}

# A level's coefficient is named as in lm(): ffreq2, not ffreq=2.
name_as_lm <- function(trend, coordinates) {
  rename <- function(labels) {
    for (name in names(coordinates)[is_categorical(coordinates)]) {
      labels <- gsub(paste0(name, "="), name, labels, fixed = TRUE)
    }
    make.unique(labels)
  }
  if (length(trend$terms) > 0) {
    names(trend$columns) <- rename(names(trend$columns))
    names(trend$terms) <- rename(names(trend$terms))
  }
  trend
}

check_extras <- function(estimate) {
  known <- function(x) is.character(x) && length(x) > 0 && all(x %in% c("smoothness", "anisotropy"))
  check_that(
    estimate, function(x) is.null(x) || known(x), "NULL, \"smoothness\", \"anisotropy\" or both",
    "estimate"
  )
}

# The first angle to try, if the place starts with a plane that can be turned.
check_plane <- function(place) {
  plane <- place$coordinates[seq_len(min(length(place$coordinates), 2))]
  if (!is.null(place$sphere)) {
    abort(c(
      "{.arg estimate} asks for anisotropy, which needs a flat map, not longitude and latitude.",
      i = "Project the data with {.fn sf::st_transform}."
    ), "unsupported")
  }
  if (length(plane) < 2 || any(is_categorical(plane)) ||
        !identical(column_unit(plane[[1]]), column_unit(plane[[2]]))) {
    abort("{.arg estimate} asks for anisotropy, so {.arg coords} must start with two numbers in
           one unit, not {.var {names(plane)}}.", "unsupported")
  }
  0
}

na_actions <- paste0("na.", c("omit", "exclude", "fail"))

# R's own actions are stored by name.
stored_action <- function(action) {
  Find(function(name) identical(action, getExportedValue("stats", name)), na_actions) %||% action
}

as_na_action <- function(action) {
  if (rlang::is_string(action) && action %in% na_actions) {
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

check_fittable <- function(model, extras, response) {
  if ("smoothness" %in% extras && is.null(smoothnesses(model$kernel))) {
    abort("{.arg estimate} asks for the smoothness, so {.arg kernel} must be a Matern kernel.")
  }
  if ("anisotropy" %in% extras && !any(endsWith(names(model$ties), " axis]"))) {
    abort("{.arg estimate} asks for anisotropy, so {.arg kernel} must have a lengthscale.")
  }
  count <- max(model$ties) + model$estimated + length(setdiff(extras, "order"))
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
