# Where a fit's kernel sees a row of data. For most fits that is the row itself. A fit from
# fit_gp() may have `inputs`, the table of the user's columns on which its trend is defined, and a
# `place`, which turns those into its `x` and `coordinates`. A place has
# * `terms`: for each term of `coords`, the name of an input or an expression in the inputs;
# * `map`: what evaluate_trend() needs for such expressions;
# * `coordinates`: the description of each term;
# * `sphere`: the positions of the terms of longitude and latitude, which become three;
# * `angle`: the direction, in radians, to which the first two terms are turned.

fit_inputs <- function(fit) fit[["inputs"]] %||% fit[c("x", "coordinates")]

new_place <- function(coords, inputs) {
  model <- withCallingHandlers(
    stats::terms(coords),
    error = function(cause) abort("{.arg coords} is not valid.", parent = cause)
  )
  if (any(attr(model, "order") > 1) || !is.null(attr(model, "offset"))) {
    abort("{.arg coords} must be a sum of terms, such as {.code ~ x + log(k)}. The kernel finds
           their interactions itself.")
  }
  source <- c(inputs, list(scope = environment(coords), arg = "coords", modelled = TRUE))
  variables <- Filter(Negate(is.null), read_variables(model, source))
  check_not_empty(length(variables) > 0, "terms", "coords")
  map <- list(variables = encoded_names(inputs$coordinates), arg = "coords")
  map$scope <- copy_scope(lapply(variables, `[[`, "expression"), source$scope, map$variables)
  terms <- do.call(c, lapply(variables, place_terms, inputs$coordinates))
  coordinates <- Map(function(term, label) {
    if (is.character(term)) {
      return(inputs$coordinates[[term]])
    }
    values <- term_values(term, map, inputs$x)
    describe_column(if (is_text(values)) factor(values) else values, label, "coords")
  }, terms, names(terms))
  lonlat <- unname(which(vapply(coordinates, function(column) isTRUE(column$lonlat), TRUE)))
  place <- list(terms = terms, map = map, coordinates = coordinates)
  if (length(lonlat) == 2) {
    place$sphere <- lonlat[order(vapply(coordinates[lonlat], `[[`, 1L, "axis"))]
  }
  place
}

place_terms <- function(variable, coordinates) {
  if (isTRUE(variable$tied)) {
    abort("Term {.code {variable$label}} of {.arg coords} must be a function of one row alone.")
  }
  if (variable$label %in% names(coordinates)) {
    as.list(stats::setNames(nm = variable$label))
  } else if (identical(variable$kind, "factor")) {
    stats::setNames(list(variable$seen$expression), variable$label)
  } else {
    lapply(variable$columns, column_expression)
  }
}

term_values <- function(term, map, x) {
  values <- suppressWarnings(evaluate_trend(map, term, x))
  bad <- which(if (is_text(values)) is.na(values) else !is.finite(values))
  if (length(bad) > 0) {
    abort("Term {.code {deparse1(term)}} of {.arg coords} is {values[bad[1]]} at
           {describe_rows(bad)}.")
  }
  if (is_text(values)) values else as.double(values)
}

# Whether the kernel sees columns as they are, though perhaps not all of them.
is_plain_place <- function(place) {
  is.null(c(place$sphere, place$angle)) && all(vapply(place$terms, is.character, TRUE))
}

# The mean radius of the Earth, in kilometres.
earth_radius <- 6371.0088

# The table that the kernel sees, for a table of `inputs`.
place_table <- function(place, inputs, arg = "newdata") {
  given <- decode_points(inputs$x, inputs$coordinates)
  coordinates <- place$coordinates
  columns <- Map(function(term, column, label) {
    values <- if (is.character(term)) given[[term]] else term_values(term, place$map, inputs$x)
    if (!is.character(term) && !is.null(column$levels)) check_levels(values, column, label, arg)
    values
  }, place$terms, coordinates, names(coordinates))
  if (!is.null(place$angle)) {
    turn <- c(cos(place$angle), sin(place$angle))
    pair <- lapply(columns[1:2], as.double)
    columns[1:2] <- list(
      turn[1] * pair[[1]] + turn[2] * pair[[2]], turn[1] * pair[[2]] - turn[2] * pair[[1]]
    )
    coordinates[1:2] <- list(list(type = "double", turned = TRUE))
    names(coordinates)[1:2] <- c("major axis", "minor axis")
  }
  if (!is.null(place$sphere)) {
    angles <- lapply(columns[place$sphere], function(degrees) degrees / 180)
    across <- earth_radius * cospi(angles[[2]])
    columns <- c(list(
      across * cospi(angles[[1]]), across * sinpi(angles[[1]]), earth_radius * sinpi(angles[[2]])
    ), columns[-place$sphere])
    globe <- rep(list(list(type = "double", globe = TRUE)), 3)
    coordinates <- c(stats::setNames(globe, paste0("globe", 1:3)), coordinates[-place$sphere])
  }
  encode_table(columns, coordinates)
}

# The kernel's points for encoded rows `at` of a fit's inputs.
place_points <- function(fit, at, arg = "newdata") {
  if (is.null(fit[["place"]])) {
    return(at)
  }
  place_table(fit$place, list(x = at, coordinates = fit$inputs$coordinates), arg)$x
}

# Orders of derivatives in the inputs, as orders in the kernel's coordinates.
place_orders <- function(fit, derivative) {
  if (is.null(fit[["place"]]) || is.null(derivative)) {
    return(derivative)
  }
  seen <- if (is_plain_place(fit$place)) match(colnames(fit$x), colnames(fit$inputs$x))
  if (is.null(seen) || any(derivative[, -seen] > 0)) {
    abort("{.arg derivative} must be in columns that the kernel sees as they are, and not
           transformed, turned or on the sphere.", "unsupported")
  }
  derivative[, seen, drop = FALSE]
}

check_levels <- function(values, column, name, arg) {
  unknown <- setdiff(as.character(values), c(column$levels, NA))
  if (length(unknown) > 0) {
    abort("{.var {name}} in {.arg {arg}} has the {cli::qty(length(unknown))}level{?s}
           {.val {unknown}}, but the model was fitted to {.val {column$levels}}.")
  }
}

# A model does not guess at a change of map: its distances hold in one system.
check_same_map <- function(have, want, arg) {
  system <- function(columns) Find(function(column) identical(column$axis, 1L), columns)
  maps <- lapply(list(have, want), system)
  if (any(lengths(maps) == 0) ||
        (is.null(maps[[1]]$crs) == is.null(maps[[2]]$crs) && !other_crs(maps[[1]], maps[[2]]))) {
    return(invisible())
  }
  maps <- lapply(maps, function(map) if (is.null(map$crs)) "none" else crs_name(map))
  abort(c(
    "{.arg {arg}} has another coordinate reference system (CRS) than the model:
     {maps[[1]]}, and not {maps[[2]]}.",
    i = "Convert it with {.fn sf::st_transform}, or state a missing one with {.fn sf::st_set_crs}."
  ))
}

# The encoded inputs of a fit at the rows of `data`. For fit_gp(), rows with missing values are
# passed over if they `may_lack` them, and the attribute `complete` then marks the others.
read_sites <- function(fit, data, arg, may_lack = FALSE) {
  wanted <- fit_inputs(fit)$coordinates
  if (!inherits(fit, "kd_gp") || missing(data) || !is_points(data) || is.atomic(data)) {
    return(as_points_in(data, wanted, arg, "object"))
  }
  data <- without_unused_levels(as_gp_frame(data, arg))
  source <- read_source(data, arg)
  check_same_map(source$axes, wanted, arg)
  have <- lapply(source$columns, function(values) list())
  have[names(source$axes)] <- source$axes
  found <- find_columns(have, wanted)
  if (anyNA(found)) {
    abort("{.arg {arg}} has no {cli::qty(sum(is.na(found)))}column{?s}
           {.var {names(wanted)[is.na(found)]}}, which the model needs.")
  }
  columns <- source$columns[found]
  for (j in which(is_categorical(wanted) & vapply(columns, is_text, TRUE))) {
    check_levels(columns[[j]][!is_absent(columns[[j]])], wanted[[j]], names(wanted)[j], arg)
  }
  complete <- !Reduce(`|`, lapply(columns, is_absent))
  if (!may_lack || all(complete) || !any(complete)) {
    return(as_points_in(data, wanted, arg, "object"))
  }
  at <- as_points_in(without_unused_levels(source_rows(data, complete)), wanted, arg, "object")
  structure(at, complete = complete)
}

# For functions that take a fit's `x` for the user's points.
check_unplaced <- function(fit, arg) {
  if (!is.null(fit[["place"]])) {
    abort("{.arg {arg}} has covariates or transformed coordinates, which this function cannot
           follow.", "unsupported")
  }
  fit
}
