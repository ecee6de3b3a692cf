# Finds the columns of a table, and the type of each.

# A named list of vectors. A matrix inside a data frame gives several.
split_columns <- function(x) {
  columns <- if (is.data.frame(x)) {
    parts <- lapply(unname(as.list(x)), split_columns)
    labels <- Map(
      function(name, part) {
        if (length(part) == 1) name else paste(name, names(part), sep = ".")
      },
      names(x) %||% character(length(x)), parts
    )
    stats::setNames(do.call(c, parts), unlist(labels))
  } else if (is.matrix(x)) {
    stats::setNames(lapply(seq_len(ncol(x)), function(j) x[, j]), colnames(x))
  } else if (inherits(x, "POSIXlt")) {
    list(as.POSIXct(x))
  } else {
    list(x)
  }
  stats::setNames(columns, coordinate_names(names(columns), length(columns)))
}

describe_column <- function(values, name, arg) {
  if (is_text(values)) {
    return(describe_categories(values, name, arg))
  }
  if (inherits(values, "Date")) {
    list(type = "date")
  } else if (inherits(values, "POSIXt")) {
    list(type = "time", zone = attr(values, "tzone")[1] %||% "")
  } else if (inherits(values, "difftime")) {
    list(type = "duration", units = units(values))
  } else if (inherits(values, "units")) {
    list(type = "double", units = unit_of(values))
  } else if (is.numeric(values) || is.logical(values)) {
    list(type = typeof(values))
  } else {
    abort("Column {.var {name}} of {.arg {arg}} is {describe_value(values)}.
           Only numbers, dates and categories can be coordinates.")
  }
}

describe_categories <- function(values, name, arg) {
  labels <- if (is.factor(values)) levels(values) else unique(values)
  labels <- labels[!is.na(labels)]
  if (is.factor(values)) {
    list(type = if (is.ordered(values)) "ordered" else "factor", levels = labels)
  } else {
    warn_if_alike(labels, name, arg)
    labels <- labels[order(iconv(labels, "", "UTF-8", "byte"), method = "radix")]
    list(type = "character", levels = labels)
  }
}
