# Names the coordinates, and brings tables and measures to common ones.

coordinate_names <- function(labels, d) {
  labels <- labels %||% character(d)
  # A byte-order mark reaches the first name as itself or in a mangled form.
  mark <- paste0("^(\ufeff|\u00ef[.][.]|X[.]U[.]FEFF[.])")
  readable <- !is.na(labels) & validEnc(labels)
  labels[readable] <- sub(mark, "", labels[readable])
  blank <- is.na(labels) | labels == ""
  labels[blank] <- paste0("x", which(blank))
  make.unique(labels)
}

numeric_coordinates <- function(labels, d) {
  stats::setNames(
    rep(list(list(type = "double")), d), coordinate_names(labels, d)
  )
}

column_widths <- function(coordinates) {
  vapply(coordinates, function(column) {
    max(length(column$levels), length(column$absent), 1L)
  }, 1L)
}

# The widths of the packed columns: see packed_matrix().
packed_widths <- function(coordinates) {
  unlist(use.names = FALSE, Map(
    function(column, width) if (is.null(column$levels)) rep(1L, width) else width,
    coordinates, column_widths(coordinates)
  ))
}

# A few indicators cost little, and stay an ordinary matrix.
repays_packing <- function(widths) sum(widths) - length(widths) > 4

encoded_matrix <- function(values, coordinates) {
  widths <- packed_widths(coordinates)
  labels <- encoded_names(coordinates)
  if (repays_packing(widths)) {
    packed_matrix(values, widths, labels)
  } else if (any(widths > 1)) {
    full_matrix(values, widths, labels)
  } else {
    `dimnames<-`(values, list(NULL, labels))
  }
}

# For each coordinate, its columns in the encoded matrix.
column_positions <- function(coordinates) {
  widths <- column_widths(coordinates)
  unname(split(seq_len(sum(widths)), rep(seq_along(widths), widths)))
}

encoded_names <- function(coordinates) {
  unlist(Map(
    function(name, column) {
      if (is.null(column$levels)) {
        c(name, if (!is.null(column$absent)) paste0(name, "=<NA>"))
      } else {
        paste0(name, "=", replace(column$levels, is.na(column$levels), "<NA>"))
      }
    },
    names(coordinates), coordinates
  ), use.names = FALSE)
}

# Whether a number is missing is a category too.
is_categorical <- function(coordinates) {
  vapply(coordinates, function(column) !is.null(column$levels), TRUE) | has_absent(coordinates)
}

# Names that R or this package made up say nothing about the order.
has_default_names <- function(coordinates) {
  all(grepl("^(x|X|V|Var)[0-9]+$", names(coordinates), useBytes = TRUE))
}

# Coordinate order[j] of `object` becomes coordinate j of `coordinates`.
relabel <- function(object, order, coordinates) {
  old <- object$coordinates
  if (identical(old, coordinates) && !is.unsorted(order)) {
    return(object)
  }
  moves <- Map(
    function(from, to, positions) {
      if (is.null(to$levels)) {
        positions[seq_len(column_widths(list(from)))]
      } else {
        positions[match(from$levels, to$levels)]
      }
    },
    old[order], coordinates, column_positions(coordinates)
  )
  move_object(object, unlist(moves[order(order)], use.names = FALSE), coordinates)
}

move_object <- function(object, columns, coordinates) UseMethod("move_object")

#' @export
move_object.default <- function(object, columns, coordinates) {
  list(x = move_columns(object$x, columns, coordinates), coordinates = coordinates)
}

# Column j of `x` becomes column columns[j] of these coordinates; the others are 0.
move_columns <- function(x, columns, coordinates) {
  if (is.null(x)) {
    return(NULL)
  }
  labels <- encoded_names(coordinates)
  widths <- packed_widths(coordinates)
  values <- if (repays_packing(widths)) move_packed(x, columns, widths)
  if (is.null(values)) {
    moved <- matrix(0, nrow(x), length(labels), dimnames = list(NULL, labels))
    moved[, columns] <- x
  } else {
    moved <- packed_matrix(values, widths, labels)
  }
  place_absent(moved, coordinates)
}

# The packed values after such a move, or NULL if `x` does not hold indicators.
move_packed <- function(x, columns, widths) {
  runs <- rle(rep(seq_along(widths), widths)[columns])
  values <- packed_values(x, runs$lengths)
  if (is.null(values) || any(values[, runs$lengths == 1 & widths[runs$values] > 1] != 1)) {
    return(NULL)
  }
  from <- packed_offsets(runs$lengths)
  to <- packed_offsets(widths)[runs$values]
  for (j in which(widths[runs$values] > 1)) values[, j] <- columns[from[j] + values[, j]] - to[j]
  moved <- matrix(0, nrow(x), length(widths))
  moved[, runs$values] <- values
  moved
}

check_within <- function(x, lower, upper, arg) {
  # Points that were scaled into the box may miss it by rounding error.
  slack <- 4 * .Machine$double.eps * pmax(abs(lower), abs(upper))
  ranges <- column_ranges(x)
  for (j in seq_len(ncol(x))) {
    limits <- c(lower[j] - slack[j], upper[j] + slack[j])
    if (ranges[1, j] < limits[1] || ranges[2, j] > limits[2]) {
      abort("{.arg {arg}} lies outside the bounds [{lower[j]}, {upper[j]}] of
             {.var {colnames(x)[j]}}
             ({describe_rows(which(x[, j] < limits[1] | x[, j] > limits[2]))}).")
    }
  }
}

pick_columns <- function(columns, coordinates, arg = "columns") {
  known <- function(x) {
    is.atomic(x) && length(x) > 0 && !anyDuplicated(x) &&
      ((is.character(x) && all(x %in% names(coordinates))) ||
         (is.numeric(x) && all(x %in% seq_along(coordinates))))
  }
  check_that(
    columns %||% seq_len(min(length(coordinates), 6)), known,
    paste("names or numbers among", toString(names(coordinates))), arg
  )
}
