# Units of measurement, for columns and for arguments. A plain number has none, and is taken
# to be in the unit of whatever it meets.

unit_of <- function(x) {
  if (inherits(x, "difftime")) {
    attr(x, "units")
  } else if (inherits(x, "units")) {
    need_package("units", "units")
    as.character(units(x))
  }
}

# The unit in which a column's differences are counted.
column_unit <- function(column) {
  switch(column$type, date = "days", time = "secs", column[["units"]])
}

# The description `column`, with any unit and place on a map that `other` has.
keep_units <- function(column, other) {
  for (field in c("units", "crs", "axis")) column[[field]] <- other[[field]] %||% column[[field]]
  column
}

seconds_in <- c(secs = 1, mins = 60, hours = 3600, days = 86400, weeks = 604800)

# The `scale` and the `shift` that turn numbers in one unit into another. `what` and `other`
# say who has each.
unit_change <- function(from, to, what, other) {
  if (is.null(from) || is.null(to) || from == to) {
    return(c(scale = 1, shift = 0))
  }
  if (all(c(from, to) %in% names(seconds_in))) {
    return(c(scale = seconds_in[[from]] / seconds_in[[to]], shift = 0))
  }
  probes <- c(0, 1, 2^20)
  values <- tryCatch(convert_units(probes, from, to), error = function(cause) NA)
  scale <- if (isTRUE(values[1] == 0)) values[2] else signif((values[3] - values[1]) / 2^20, 15)
  if (!isTRUE(all(abs(values[1] + scale * probes - values) <= 1e-9 * abs(values)) &&
                all(is.finite(values)))) {
    abort(c(
      "{what} is in {.val {from}}, which cannot be converted to the {.val {to}} of {other}.",
      i = if (!requireNamespace("units", quietly = TRUE)) "Install the package {.pkg units}."
    ))
  }
  c(scale = scale, shift = values[1])
}

convert_units <- function(x, from, to) {
  for (unit in sub("\\bmins\\b", "min", c(from, to))) {
    x <- units::set_units(x, unit, mode = "standard")
  }
  as.double(x)
}

# An argument with a value for each coordinate, as `numbers` and the description of each as a
# column. A list, or a data frame of one row, can mix units.
read_quantity <- function(x) {
  single <- function(x) is.atomic(x) && length(x) == 1 && (is.numeric(x) || has_unit(x))
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  listed <- is.list(x) && any(vapply(x, has_unit, TRUE)) && all(vapply(x, single, TRUE))
  if (!listed && !has_unit(x)) {
    return(list(numbers = x))
  }
  parts <- if (listed) unclass(x) else lapply(seq_along(x), function(j) x[j])
  list(
    numbers = stats::setNames(vapply(parts, as.double, 1), names(x)),
    columns = lapply(unname(parts), function(part) {
      if (has_unit(part)) describe_column(part) else list(type = "double")
    })
  )
}

has_unit <- function(x) inherits(x, c("units", "difftime", "Date", "POSIXct"))

# Two arguments with a value for each coordinate, in the same units. The second may be a
# `spread`, which is a difference. The result has an attribute `columns` if either has units.
check_pair <- function(a, b, args, spread = FALSE) {
  if (missing(a)) check_numbers(a, args[1])
  if (missing(b)) check_numbers(b, args[2])
  given <- list(read_quantity(a), read_quantity(b))
  numbers <- list(
    check_numbers(given[[1]]$numbers, args[1], from = -largest_value, to = largest_value),
    check_numbers(
      given[[2]]$numbers, args[2],
      above = if (spread) 0 else -Inf, from = if (spread) -Inf else -largest_value,
      to = largest_value
    )
  )
  pair <- recycle_pair(numbers[[1]], numbers[[2]], args)
  if (is.null(given[[1]]$columns) && is.null(given[[2]]$columns)) {
    return(pair)
  }
  places <- lapply(numbers, function(x) stats::setNames(seq_along(x), names(x)))
  places <- recycle_pair(places[[1]], places[[2]], args)
  columns <- list()
  for (j in seq_along(pair[[1]])) {
    own <- lapply(1:2, function(k) given[[k]]$columns[[places[[k]][j]]] %||% list(type = "double"))
    if (!spread) check_same_type(own[[1]], own[[2]], paste0("`", args[2:1], "`"))
    columns[[j]] <- own[[if (is.null(column_unit(own[[1]]))) 2 else 1]]
    pair[[2]][j] <- convert_numbers(pair[[2]][j], own[[2]], columns[[j]], args[2:1], spread)
  }
  structure(pair, columns = columns)
}

# Numbers of the column `from`, in the unit of the column `to`.
convert_numbers <- function(x, from, to, args, spread = FALSE) {
  args <- paste0("`", args, "`")
  change <- unit_change(column_unit(from), column_unit(to), args[1], args[2])
  change[["scale"]] * x + if (spread) 0 else change[["shift"]]
}

check_bounds <- function(lower, upper) {
  box <- check_pair(lower, upper, c("lower", "upper"))
  names(box) <- c("lower", "upper")
  j <- which(box$lower >= box$upper)[1]
  if (!is.na(j)) {
    abort("{.arg lower} must be below {.arg upper}, but coordinate
           {.var {coordinate_names(names(box$lower), length(box$lower))[j]}}
           has {box$lower[j]} and {box$upper[j]}.")
  }
  box
}

# Bounds from check_bounds(), in the order and the units of the coordinates of `arg`.
bounds_in <- function(box, coordinates, arg) {
  labels <- encoded_names(coordinates)
  order <- rep(1, length(labels))
  if (length(box$lower) > 1) {
    order <- match_coordinates(
      numeric_coordinates(names(box$lower), length(box$lower)),
      numeric_coordinates(labels, length(labels)), "lower", paste0("`", arg, "`")
    )
  }
  columns <- attr(box, "columns")[order]
  wanted <- rep(coordinates, column_widths(coordinates))
  lapply(box, function(bound) {
    bound <- stats::setNames(bound[order], labels)
    for (j in seq_along(columns)) {
      check_same_type(wanted[[j]], columns[[j]], paste0("`", c("lower", arg), "`"))
      bound[j] <- convert_numbers(bound[j], columns[[j]], wanted[[j]], c("lower", arg))
    }
    bound
  })
}

# An argument in the unit of the responses `y` or, if `squared`, in its square.
in_response_unit <- function(x, y, arg, squared = FALSE) {
  unit <- response_unit(y)
  if (is.null(unit_of(x)) || is.null(unit)) {
    return(x)
  }
  if (squared) unit <- paste0("(", unit, ")^2")
  change <- unit_change(unit_of(x), unit, paste0("`", arg, "`"), "`y`")
  change[["scale"]] * `attr<-`(unclass(x), "units", NULL) + change[["shift"]]
}

response_unit <- function(y) unit_of(if (is.data.frame(y) && ncol(y) == 1) y[[1]] else y)
