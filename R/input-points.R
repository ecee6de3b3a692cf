# Reads points. A table is list(x, coordinates): a numeric matrix, and for each
# of the user's columns its `type`, with the `levels` of a category or the time
# `zone`. A category takes one indicator column of `x` for each level.

as_table <- function(x, arg, na = NULL) {
  check_that(
    x, function(x) {
      inherits(x, "kd_design") || is.data.frame(x) ||
        (is.atomic(x) && !is.null(x) && length(dim(x)) <= 2)
    },
    "points: a matrix, a data frame, a vector or a design", arg
  )
  if (inherits(x, "kd_design")) {
    return(list(x = as.matrix(x), coordinates = x$coordinates))
  }
  if (NROW(x) == 0 || NCOL(x) == 0) {
    abort("{.arg {arg}} has no {if (NROW(x) == 0) 'rows' else 'columns'}.")
  }
  if (is.matrix(x) && is.numeric(x) && is_moderate(x)) {
    coordinates <- numeric_coordinates(colnames(x), ncol(x))
    return(new_table(as.double(unpacked(x)), coordinates))
  }
  columns <- split_columns(x)
  coordinates <- Map(describe_column, columns, names(columns), arg)
  if (is.data.frame(x)) check_separator(x, arg)
  check_complete(columns, arg, na)
  encode_table(columns, coordinates)
}

is_moderate <- function(x) isTRUE(all(abs(column_ranges(x)) <= largest_value))
