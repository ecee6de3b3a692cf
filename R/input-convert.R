# Brings a table or a measure to the units, time zones and map of other coordinates.

# `sides` says who has `have`, and who has `want`.
check_same_type <- function(want, have, sides) {
  moments <- c("date", "time")
  clash <- is.null(want$levels) != is.null(have$levels) ||
    (any(c(want$type, have$type) %in% moments) && want$type != have$type &&
      !is.null(column_unit(want)) && !is.null(column_unit(have)))
  if (clash) {
    abort("{sides[1]} is of type {c(have$type, have$units)}, but of type
           {c(want$type, want$units)} in {sides[2]}.")
  }
}

# `wanted` describes each of the object's coordinates, in their own order.
convert_to <- function(object, wanted, arg, reference) {
  have <- object$coordinates
  if (!any(unlist(lapply(have, names), use.names = FALSE) %in% c("units", "crs", "zone"))) {
    return(object)
  }
  positions <- vapply(column_positions(have), `[`, 1L, 1)
  width <- sum(column_widths(have))
  change <- list(scale = rep(1, width), shift = numeric(width))
  projected <- which(vapply(seq_along(have), function(j) other_crs(have[[j]], wanted[[j]]), TRUE))
  moves <- if (length(projected) > 0) {
    list(projection_move(have[projected], wanted[projected], positions[projected], arg))
  }
  for (j in setdiff(which(!mapply(identical, have, wanted)), projected)) {
    own <- unit_change(
      column_unit(have[[j]]), column_unit(wanted[[j]]),
      paste0("Column `", names(wanted)[j], "` of `", arg, "`"), reference
    )
    change$scale[positions[[j]]] <- own[["scale"]]
    change$shift[positions[[j]]] <- own[["shift"]]
    moves <- c(moves, zone_move(have[[j]], wanted[[j]], positions[[j]]))
  }
  if (length(projected) > 0) {
    change$systems <- c(crs_name(have[[projected[1]]]), crs_name(wanted[[projected[1]]]))
    change$reference <- reference
  }
  if (length(moves) > 0) {
    change$move <- function(x) Reduce(function(x, move) move(x), moves, x)
  } else if (all(change$scale == 1 & change$shift == 0)) {
    return(object)
  }
  convert_object(object, change, have, arg)
}

# For an argument that was made on its `own` coordinates, and cannot be converted.
check_same_units <- function(own, coordinates, arg) {
  for (j in seq_along(own)) {
    units <- lapply(list(own[[j]], coordinates[[j]]), column_unit)
    column <- paste0("column `", names(coordinates)[j], "`")
    change <- unit_change(units[[1]], units[[2]], paste0("`", arg, "`"), column)
    if (any(change != c(1, 0)) || other_crs(own[[j]], coordinates[[j]])) {
      abort("{.arg {arg}} was made in another unit or coordinate reference system than
             {column} has. Give both in the same.", "unsupported")
    }
  }
}

other_crs <- function(have, want) {
  !is.null(have$crs) && !is.null(want$crs) && have$crs != want$crs &&
    sf::st_crs(have$crs) != sf::st_crs(want$crs)
}

crs_name <- function(column) {
  crs <- sf::st_crs(column$crs)
  name <- if (crs$Name %in% c("unknown", "unnamed")) crs$proj4string else crs$Name
  if (is.na(crs$epsg)) name else paste0(name, " (EPSG:", crs$epsg, ")")
}

projection_move <- function(have, want, columns, arg) {
  if (length(have) != 2 || have[[1]]$axis != 1) {
    abort("{.arg {arg}} needs both of its map coordinates, in order, to change their system.")
  }
  systems <- lapply(list(have, want), function(axes) sf::st_crs(axes[[1]]$crs))
  function(x) {
    places <- tryCatch(
      sf::sf_project(systems[[1]], systems[[2]], x[, columns, drop = FALSE]),
      error = function(cause) {
        abort("{.arg {arg}} cannot be brought to the same coordinate reference system.",
              parent = cause)
      }
    )
    for (k in 1:2) x <- map_column(x, columns[k], function(old) places[, k])
    x
  }
}

# A floating time is what the clock shows in the zone of the times that it meets.
zone_move <- function(have, want, column) {
  if (have$type != "time" || want$type != "time" || identical(have$floating, want$floating)) {
    return(NULL)
  }
  function(x) {
    map_column(x, column, function(times) {
      clock <- format(.POSIXct(floor(times), have$zone), "%Y-%m-%d %H:%M:%S")
      as.double(as.POSIXct(clock, want$zone, format = "%Y-%m-%d %H:%M:%S")) + times %% 1
    })
  }
}

# A `change` has a `scale` and a `shift` for each column, or a function that can `move` the
# points, or both. Between maps, it names the two `systems`, and the `reference` that has the
# second. The result has these `coordinates`.
convert_object <- function(object, change, coordinates, arg) UseMethod("convert_object")

#' @export
convert_object.default <- function(object, change, coordinates, arg) {
  new_table(change_points(object$x, change), coordinates)
}

change_points <- function(x, change) {
  for (j in which(change$scale != 1 | change$shift != 0)) {
    x <- map_column(x, j, function(values) change$scale[j] * values + change$shift[j])
  }
  if (is.null(change$move)) x else change$move(x)
}
