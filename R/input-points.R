# Reads points. A table is list(x, coordinates): a numeric matrix, and for each
# of the user's columns its `type`, with the `levels` of a category, the time
# `zone`, any `units`, or the `axis` and `crs` of a geometry. A category takes one
# indicator column of `x` for each level. A table may also have `weights`, and an
# `origin`; see new_origin().

# `like` holds the coordinates of a finished object. If `x` has them all by name,
# its other columns are passed over.
as_table <- function(x, arg, na = NULL, like = NULL) {
  check_that(
    x, function(x) inherits(x, "kd_design") || is_points(x),
    "points: a matrix, a data frame, a vector or a design", arg
  )
  if (inherits(x, "kd_design")) {
    return(with_origin(list(x = as.matrix(x), coordinates = x$coordinates), origin_of(x)))
  }
  if (is_number_matrix(x)) {
    return(matrix_table(x, like))
  }
  source <- pick_source(read_source(x, arg), like)
  source <- read_source_text(source, arg, like)
  columns <- source$columns[!names(source$columns) %in% source$aside]
  coordinates <- Map(describe_column, columns, names(columns), arg)
  adds <- c(source$axes, source$adds)
  for (name in intersect(names(adds), names(columns))) {
    coordinates[[name]] <- c(coordinates[[name]], adds[[name]])
  }
  check_complete(columns, arg, na)
  table <- encode_table(columns, coordinates)
  table$weights <- source$weights
  if (!is.null(like)) {
    return(table)
  }
  warn_if_lonlat(coordinates, arg)
  if (is.data.frame(x)) note_row_numbers(columns, arg)
  if (length(source$aside) > 0) {
    attr(table$coordinates, "aside") <- which(names(source$columns) %in% source$aside)
  }
  with_origin(table, new_origin(x, source))
}

is_number_matrix <- function(x) {
  is.matrix(x) && is.numeric(x) && !inherits(x, c("units", "draws", "mcmc")) &&
    length(x) > 0 && is_moderate(x)
}

is_moderate <- function(x) isTRUE(all(abs(column_ranges(x)) <= largest_value))

matrix_table <- function(x, like) {
  coordinates <- numeric_coordinates(colnames(x), ncol(x))
  found <- if (!is.null(like) && !is.null(colnames(x))) find_columns(coordinates, like)
  if (is.null(found) || anyNA(found)) {
    return(new_table(as.double(unpacked(x)), coordinates))
  }
  new_table(as.double(x[, found]), stats::setNames(coordinates[found], names(like)))
}

pick_source <- function(source, like) {
  plain <- length(source$aside) + length(source$axes) == 0
  if (is.null(like) || (plain && identical(names(source$columns), names(like)))) {
    return(source)
  }
  have <- lapply(source$columns, function(values) list())
  have[names(source$axes)] <- source$axes
  found <- find_columns(have, like)
  if (anyNA(found)) {
    return(source)
  }
  source$axes <- Filter(length, stats::setNames(have[found], names(like)))
  source$columns <- stats::setNames(source$columns[found], names(like))
  source$aside <- NULL
  source
}

# Reads each column of text as what it holds, and keeps the `text` of those that are not
# categories. Identifiers are set aside.
read_source_text <- function(source, arg, like) {
  identifiers <- character()
  for (name in names(Filter(is_text, source$columns))) {
    if (!is.null(like[[name]]$levels)) next
    values <- source$columns[[name]]
    read <- read_text(values, name, arg)
    label <- length(source$columns) > length(like) && isTRUE(read$may_label) &&
      is_identifier(values)
    if (label) identifiers <- c(identifiers, name)
    if (label || !is_text(read$values)) source$text[[name]] <- values
    source$columns[[name]] <- read$values
    source$adds[[name]] <- read$adds
  }
  if (length(identifiers) + length(source$aside) == length(source$columns)) {
    source$text[identifiers] <- NULL
    return(source)
  }
  for (name in identifiers) note_identifier(name, arg)
  source$aside <- c(source$aside, identifiers)
  source
}
