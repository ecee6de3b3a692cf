# Turns columns into numbers, and back.

new_table <- function(values, coordinates) {
  labels <- encoded_names(coordinates)
  packing <- cpp_packing(values)
  if (is.null(packing)) {
    attributes(values) <- list(
      dim = c(length(values) / length(labels), length(labels)),
      dimnames = list(NULL, labels)
    )
  } else {
    values <- packed_matrix(packing$values, packing$widths, labels)
  }
  list(x = values, coordinates = coordinates)
}

# The table of a list of columns, which `coordinates` describe.
encode_table <- function(columns, coordinates) {
  coordinates <- Map(allow_absent, coordinates, columns)
  values <- unlist(Map(encode_column, columns, coordinates), use.names = FALSE)
  widths <- packed_widths(coordinates)
  dim(values) <- c(length(values) / length(widths), length(widths))
  list(x = encoded_matrix(values, coordinates), coordinates = coordinates)
}

# The packed columns of one coordinate.
encode_column <- function(values, column) {
  if (!is.null(column$levels)) {
    values <- as.character(values)
    if (anyNA(column$levels)) values[is_absent(values)] <- NA
    return(as.double(match(values, column$levels)))
  }
  values <- as.double(values)
  if (is.null(column$absent)) {
    return(values)
  }
  c(replace(values, is.na(values), column$absent[[1]]), is.na(values) * column$absent[[2]])
}

# The data frame that `x` encodes. Values that a type cannot hold stay numbers.
decode_points <- function(x, coordinates) {
  packing <- cpp_packing(x)
  ends <- cumsum(packing$widths)
  # The last of a coordinate's columns in `x` finds its packed column.
  numbers <- function(j) unname(if (is.null(packing)) x[, j] else packing$values[, match(j, ends)])
  list2DF(Map(
    function(column, j) {
      if (is.null(column$levels)) {
        values <- numbers(j[1])
        if (!is.null(column$absent)) values[numbers(j[2]) != 0] <- NA
        return(decode_numbers(values, column))
      }
      codes <- if (is.null(packing)) max.col(x[, j, drop = FALSE], "first") else numbers(max(j))
      labels <- column$levels[codes]
      if (column$type == "character") {
        return(labels)
      }
      factor(labels, column$levels, ordered = column$type == "ordered")
    },
    coordinates, column_positions(coordinates)
  ))
}

decode_numbers <- function(values, column) {
  whole <- all(values == round(values) & abs(values) <= .Machine$integer.max, na.rm = TRUE)
  switch(column$type,
    integer = if (whole) as.integer(values) else values,
    logical = if (all(values %in% c(0, 1, NA))) as.logical(values) else values,
    date = .Date(values),
    time = .POSIXct(values, column$zone),
    duration = as.difftime(values, units = column$units),
    values
  )
}
