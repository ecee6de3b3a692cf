# Turns columns into numbers, and back.

new_table <- function(values, coordinates) {
  labels <- encoded_names(coordinates)
  attributes(values) <- list(
    dim = c(length(values) / length(labels), length(labels)),
    dimnames = list(NULL, labels)
  )
  list(x = values, coordinates = coordinates)
}

check_complete <- function(columns, arg) {
  for (name in names(columns)) {
    values <- columns[[name]]
    if (is.character(values) || is.factor(values)) {
      values <- as.character(values)
      absent <- is.na(values) | grepl("^ *$", values, useBytes = TRUE)
      huge <- FALSE
    } else {
      absent <- is.na(values)
      huge <- abs(as.double(values)) > largest_value
    }
    bad <- if (any(absent)) absent else huge
    if (any(bad)) {
      abort(c(
        "{.arg {arg}} has {if (any(absent)) 'missing' else 'infinite or huge'}
         values in column {.var {name}} ({describe_rows(which(bad))}).",
        i = if (all(absent)) {
          "Drop the column. A separator at the end of each line of a file makes an empty one."
        } else {
          "Remove or impute them."
        }
      ))
    }
  }
}

encode_column <- function(values, column) {
  if (is.null(column$levels)) {
    return(as.double(values))
  }
  codes <- match(as.character(values), column$levels)
  outer(codes, seq_along(column$levels), "==") + 0
}

# The data frame that `x` encodes. Values that a type cannot hold stay numbers.
decode_points <- function(x, coordinates) {
  list2DF(Map(
    function(column, j) {
      if (is.null(column$levels)) {
        return(decode_numbers(unname(x[, j]), column))
      }
      labels <- column$levels[max.col(x[, j, drop = FALSE], "first")]
      if (column$type == "character") {
        return(labels)
      }
      factor(labels, column$levels, ordered = column$type == "ordered")
    },
    coordinates, column_positions(coordinates)
  ))
}

decode_numbers <- function(values, column) {
  whole <- all(values == round(values) & abs(values) <= .Machine$integer.max)
  switch(column$type,
    integer = if (whole) as.integer(values) else values,
    logical = if (all(values %in% 0:1)) as.logical(values) else values,
    date = .Date(values),
    time = .POSIXct(values, column$zone),
    duration = as.difftime(values, units = column$units),
    values
  )
}
