# Matches the columns of several inputs to each other.

# Where each of `want` is among `have`: by its axis on a map, by its name, or by its name in
# another case.
find_columns <- function(have, want, any_case = TRUE) {
  axes <- function(coordinates) vapply(coordinates, function(x) x$axis %||% NA_integer_, 1L)
  found <- match(axes(want), axes(have), incomparables = NA)
  open <- is.na(found)
  found[open] <- match(names(want)[open], replace(names(have), found[!open], NA))
  open <- is.na(found)
  if (any_case && any(open)) {
    folded <- lapply(list(want, have), function(x) fold_case(names(x)))
    folded[[2]][found[!open]] <- NA
    twins <- unlist(lapply(list(folded[[1]][open], folded[[2]]), function(x) x[duplicated(x)]))
    found[open] <- match(folded[[1]][open], folded[[2]], incomparables = twins)
  }
  found
}

# Which of the coordinates `have` stands for each of `want`.
match_coordinates <- function(have, want, arg, reference) {
  found <- find_columns(have, want, !identical(names(have), paste0("x", seq_along(have))))
  if (length(have) != length(want)) {
    abort(c(
      "{.arg {arg}} has {length(have)} coordinate{?s}, but {reference} has
       {length(want)}. Points are rows, and a plain vector is points in one
       dimension.",
      i = if (anyNA(found) && !all(is.na(found)) && !has_default_names(want)) {
        "It has no column {.var {names(want)[is.na(found)]}}."
      } else if (!anyNA(found) && !has_default_names(have)) {
        "Only it has {.var {names(have)[-found]}}."
      }
    ))
  }
  if (!anyNA(found)) {
    return(found)
  }
  if (!has_default_names(have) && !has_default_names(want) && !all(is.na(found))) {
    abort("{.arg {arg}} has no column {.var {names(want)[is.na(found)]}},
           which {reference} has.")
  }
  if (!is_numbered(have) && (!is_numbered(want) || has_default_names(have))) {
    warn("{.arg {arg}} has the column{?s} {.var {names(have)}}, but {reference} has
          {.var {names(want)}}, so they are matched by position.", "input")
  }
  seq_along(want)
}

# Made-up names that count from 1 say no more than the positions do.
is_numbered <- function(coordinates) {
  has_default_names(coordinates) &&
    all(sub("^[^0-9]*", "", names(coordinates)) == seq_along(coordinates))
}

# Gives a named list of tables and measures the coordinates and units of the first, the
# names of the first that has any, and the levels of all. Their origins become the attribute
# `origins`. Read the inputs within the call, so that messages can wait until they agree.
align <- function(objects) {
  read <- hold_notes(objects)
  objects <- agree_on_text(Filter(Negate(is.null), read$value))
  origins <- lapply(objects, `[[`, "origin")
  common <- objects[[1]]$coordinates
  reference <- paste0("`", names(objects)[1], "`")
  orders <- list()
  for (arg in names(objects)) {
    have <- adopt_encoding(objects[[arg]]$coordinates, common)
    objects[[arg]]$coordinates <- have
    objects[[arg]]$origin <- objects[[arg]]$weights <- NULL
    orders[[arg]] <- match_coordinates(have, common, arg, reference)
    have <- have[orders[[arg]]]
    if (has_default_names(common) && !has_default_names(have)) {
      names(common) <- names(have)
    }
    common[] <- Map(merge_column, common, have, names(have), arg, reference)
    objects[[arg]] <- convert_to(objects[[arg]], common[order(orders[[arg]])], arg, reference)
  }
  for (note in Filter(function(note) is.null(common[[note$column]]$levels), read$notes)) {
    rlang::inform(conditionMessage(note), class(note)[1:2], column = note$column)
  }
  structure(Map(relabel, objects, orders, list(common)), origins = origins)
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
  check_same_type(want, have, c(paste0("In `", arg, "`, column `", name, "`"), reference))
  if (is.null(column_unit(want))) want <- keep_units(want, have)
  if (!is.null(want$levels)) want$levels <- union(want$levels, have$levels)
  if (is.null(want$absent) && !is.null(have$absent)) {
    change <- unit_change(
      column_unit(have), column_unit(want), paste0("Column `", name, "` of `", arg, "`"), reference
    )
    want$absent <- change[["scale"]] * have$absent + c(change[["shift"]], 0)
  }
  want
}

# Points in the fixed coordinates of a finished object. A data frame may hold
# other columns too.
as_points_in <- function(x, coordinates, arg, reference) {
  objects <- list(new_table(numeric(), coordinates), as_table(x, arg, like = coordinates))
  table <- align(stats::setNames(objects, c(reference, arg)))[[2]]
  if (ncol(table$x) != length(encoded_names(coordinates))) {
    abort("{.arg {arg}} has categories that {.arg {reference}} lacks:
           {.val {setdiff(categories_of(table$coordinates), categories_of(coordinates))}}.")
  }
  new_table(table$x, coordinates)$x
}

categories_of <- function(coordinates) unlist(lapply(coordinates, `[[`, "levels"))
