# Missing values: refused or, with `na = "keep"`, given a place of their own.
#
# In a category they are the level NA. A number with gaps has `absent`, which holds
# the `centre` and the `height` of its observed values, and takes two columns:
# (value, 0) where it is observed, and (centre, height) where it is not.

check_na <- function(na) check_choice(na, c("fail", "keep"), "na")

is_absent <- function(values) {
  if (!is_text(values)) {
    return(is.na(values))
  }
  values <- as.character(values)
  is.na(values) | grepl("^ *$", values, useBytes = TRUE)
}

# `na` is NULL where the user's function has no such argument.
check_complete <- function(columns, arg, na = NULL) {
  for (name in names(columns)) {
    values <- columns[[name]]
    absent <- if (!identical(na, "keep")) is_absent(values)
    if (any(absent)) {
      abort(c(
        "{.arg {arg}} has missing values in column {.var {name}}
         ({describe_rows(which(absent))}).",
        i = if (all(absent)) {
          "Drop the column. A separator at the end of each line of a file makes an empty one."
        } else if (is.null(na)) {
          "Remove or impute them."
        } else {
          "Remove or impute them, or keep their rows with {.code na = \"keep\"}."
        }
      ))
    }
    huge <- if (!is_text(values)) which(abs(as.double(values)) > largest_value)
    if (length(huge) > 0) {
      abort(c(
        "{.arg {arg}} has infinite or huge values in column {.var {name}}
         ({describe_rows(huge)}).",
        i = "Remove or impute them."
      ))
    }
  }
}

# The description of a column, with a place for any missing values.
allow_absent <- function(column, values) {
  absent <- is_absent(values)
  if (!any(absent)) {
    return(column)
  }
  if (!is.null(column$levels)) {
    column$levels <- c(column$levels[!is_absent(column$levels)], NA)
    return(column)
  }
  observed <- as.double(values)[!absent]
  spread <- stats::sd(observed)
  column$absent <- c(
    centre = if (length(observed) > 0) mean(observed) else 0,
    height = if (isTRUE(spread > 0)) spread else 1
  )
  column
}

has_absent <- function(coordinates) {
  vapply(coordinates, function(column) !is.null(column$absent), TRUE)
}

# For the coordinates of a continuous measure.
check_no_absent <- function(coordinates) {
  if (any(has_absent(coordinates))) {
    abort("Points with missing values in {.var {names(which(has_absent(coordinates)))}} can be
           compared with a data set, but not with a continuous measure.", "unsupported")
  }
}

# Puts the missing values of `x`, which may come from another table, in their places.
place_absent <- function(x, coordinates) {
  positions <- column_positions(coordinates)
  for (k in which(has_absent(coordinates))) {
    place <- coordinates[[k]]$absent
    absent <- x[, positions[[k]][2]] != 0
    x <- map_column(x, positions[[k]][1], function(values) replace(values, absent, place[[1]]))
    x <- map_column(x, positions[[k]][2], function(values) absent * place[[2]])
  }
  x
}
