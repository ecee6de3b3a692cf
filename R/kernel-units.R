# Lengthscales in units. A kernel keeps their names as `units`, with NA for a plain number,
# until it is bound to coordinates.

check_lengthscale <- function(lengthscale) {
  given <- read_quantity(lengthscale)
  if (any(vapply(given$columns, function(column) column$type %in% c("date", "time"), TRUE))) {
    abort("{.arg lengthscale} must be a length of time, such as a {.cls difftime}, not a date.")
  }
  scales <- check_numbers(given$numbers, "lengthscale", above = 0)
  scales <- check_numbers(scales, "lengthscale", from = 1e-150, to = largest_value)
  if (!is.null(given$columns)) attr(scales, "units") <- unit_names(given$columns)
  scales
}

unit_names <- function(columns) {
  units <- vapply(unname(columns), function(column) column_unit(column) %||% NA_character_, "")
  if (length(unique(units)) == 1) units[1] else units
}

# The parameters of a new kernel, with the units of its lengthscale beside it.
lift_units <- function(parameters) {
  units <- attr(parameters[["lengthscale"]], "units")
  if (!is.null(units)) {
    attr(parameters$lengthscale, "units") <- NULL
    parameters$units <- units
  }
  parameters
}

# The kernel with plain lengthscales in the units of the coordinates, and none for columns
# that only label the rows.
plain_lengthscale <- function(kernel, coordinates) {
  scales <- kernel[["lengthscale"]]
  units <- rep_len(kernel[["units"]] %||% NA, length(scales))
  kernel$units <- NULL
  aside <- attr(coordinates, "aside")
  if (length(aside) > 0 && length(scales) == length(coordinates) + length(aside) &&
        !setequal(names(scales), encoded_names(coordinates))) {
    named <- all(names(coordinates) %in% names(scales))
    kept <- if (named) names(scales) %in% names(coordinates) else -aside
    kernel$lengthscale <- scales <- scales[kept]
    units <- units[kept]
  }
  if (all(is.na(units))) {
    return(kernel)
  }
  places <- list(lengthscale = stats::setNames(seq_along(scales), names(scales)))
  places <- kernel_bind(structure(places, class = "kd_kernel"), coordinates)$lengthscale
  columns <- rep(coordinates, column_widths(coordinates))
  places <- rep_len(places, length(columns))
  factors <- lengthscale_factors(units[places], columns, is.null(kernel[["fit"]]))
  kernel$lengthscale <- if (length(scales) == 1 && all(factors == factors[1])) {
    scales * factors[1]
  } else {
    stats::setNames(scales[places] * factors, encoded_names(coordinates))
  }
  kernel
}

lengthscale_factors <- function(units, columns, stated) {
  wanted <- lapply(columns, column_unit)
  bare <- !is.na(units) & lengths(wanted) == 0
  if (stated && any(bare)) {
    warn("{.arg lengthscale} is in {.val {unique(units[bare])}}, but column{?s}
          {.var {unique(names(columns)[bare])}} {?has/have} no unit, so the same one is assumed.",
         "input")
  }
  vapply(seq_along(columns), function(j) {
    from <- if (!is.na(units[j])) units[j]
    column <- paste0("column `", names(columns)[j], "`")
    unit_change(from, wanted[[j]], "`lengthscale`", column)[["scale"]]
  }, 1)
}

# A bound kernel that remembers the units of its encoded `columns`, so that it can serve data
# in others.
remember_units <- function(kernel, columns) {
  if (is_composite(kernel)) {
    own <- if (inherits(kernel, "kd_tensor")) lapply(columns, list) else list(columns)
    kernel$terms <- Map(remember_units, kernel$terms, own)
  } else if (any(lengths(lapply(columns, `[[`, "units")) > 0)) {
    units <- unit_names(columns)
    if (length(kernel[["lengthscale"]]) >= length(units)) kernel$units <- units
  }
  kernel
}

# A fitted kernel for responses `y` that may be in another unit than those it was fitted to.
kernel_for_response <- function(kernel, y) {
  scale <- unit_change(
    kernel[["fit"]]$response, response_unit(y), "The response that `kernel` was fitted to", "`y`"
  )[["scale"]]
  if (scale == 1) {
    return(kernel)
  }
  if (!is.null(kernel[["noise"]])) kernel$noise <- scale^2 * kernel$noise
  if (!is.null(kernel$fit[["noise"]])) {
    kernel$fit$noise$variance <- scale^2 * kernel$fit$noise$variance
  }
  kernel$fit$response <- response_unit(y)
  rescale_kernel(kernel, scale^2)
}
