# Matches the columns of several inputs to each other.

# Which of the coordinates `have` stands for each of `want`.
match_coordinates <- function(have, want, arg, reference) {
  found <- match(names(want), names(have))
  if (length(have) != length(want)) {
    abort("{.arg {arg}} has {length(have)} coordinate{?s}, but {reference} has
           {length(want)}. Points are rows, and a plain vector is points in one
           dimension.")
  }
  if (!anyNA(found)) {
    return(found)
  }
  if (length(want) > 1 && !has_default_names(have) && !has_default_names(want)) {
    if (!all(is.na(found))) {
      abort("{.arg {arg}} has no column {.var {names(want)[is.na(found)]}},
             which {reference} has.")
    }
    warn("{.arg {arg}} and {reference} have no column names in common, so their
          columns are matched by position.", "input")
  }
  seq_along(want)
}

# Gives a named list of tables and measures the coordinates of the first, the
# names of the first that has any, and the levels of all.
align <- function(objects) {
  objects <- Filter(Negate(is.null), objects)
  common <- objects[[1]]$coordinates
  reference <- paste0("`", names(objects)[1], "`")
  orders <- list()
  for (arg in names(objects)) {
    have <- adopt_encoding(objects[[arg]]$coordinates, common)
    objects[[arg]]$coordinates <- have
    orders[[arg]] <- match_coordinates(have, common, arg, reference)
    have <- have[orders[[arg]]]
    if (has_default_names(common) && !has_default_names(have)) {
      names(common) <- names(have)
    }
    common <- Map(merge_column, common, have, names(have), arg, reference)
  }
  Map(relabel, objects, orders, list(common))
}

# A matrix that came from as.matrix() holds categories in their encoded form.
adopt_encoding <- function(have, want) {
  if (any(is_categorical(want)) && identical(names(have), encoded_names(want))) {
    want
  } else {
    have
  }
}

merge_column <- function(want, have, name, arg, reference) {
  temporal <- c("date", "time", "duration")
  clash <- is.null(want$levels) != is.null(have$levels) ||
    (all(c(want$type, have$type) %in% temporal) &&
      !identical(c(want$type, want$units), c(have$type, have$units)))
  if (clash) {
    abort("Column {.var {name}} is of type {c(have$type, have$units)} in
           {.arg {arg}}, but of type {c(want$type, want$units)} in {reference}.")
  }
  if (!is.null(want$levels)) want$levels <- union(want$levels, have$levels)
  want$absent <- want$absent %||% have$absent
  want
}

# Points in the fixed coordinates of a finished object. A data frame may hold
# other columns too.
as_points_in <- function(x, coordinates, arg, reference) {
  if (!missing(x) && (is.data.frame(x) || is.matrix(x))) {
    found <- match(names(coordinates), coordinate_names(colnames(x), ncol(x)))
    if (!anyNA(found) && !is.null(colnames(x))) {
      x <- if (is.matrix(x)) x[, found, drop = FALSE] else list2DF(as.list(x)[found])
      colnames(x) <- names(coordinates)
    }
  }
  objects <- list(new_table(numeric(), coordinates), as_table(x, arg))
  table <- align(stats::setNames(objects, c(reference, arg)))[[2]]
  if (ncol(table$x) != length(encoded_names(coordinates))) {
    abort("{.arg {arg}} has categories that {.arg {reference}} lacks:
           {.val {setdiff(categories_of(table$coordinates), categories_of(coordinates))}}.")
  }
  new_table(table$x, coordinates)$x
}

categories_of <- function(coordinates) unlist(lapply(coordinates, `[[`, "levels"))
