# Columns that label the rows: they stay out of the distance, and come back with chosen rows.

# With fewer than five rows, distinct words are as likely to be categories.
is_identifier <- function(values) {
  if (!is.character(values)) {
    return(FALSE)
  }
  filled <- values[!is.na(values) & nzchar(values)]
  length(filled) >= max(5, length(values) / 2) && !anyDuplicated(filled)
}

note_identifier <- function(name, arg) {
  inform(c(
    "Column {.var {name}} of {.arg {arg}} has a different text in each row, so it is taken
     as an identifier, and left out of the distance.",
    i = "For categories, make it a factor."
  ), "identifier", column = name)
}

# A short run from 1 is common in real measurements, so it needs a telling name too.
note_row_numbers <- function(columns, arg) {
  n <- length(columns[[1]])
  telling <- grepl(
    "^(X|V1|[.]{3}1|Unnamed.*|(?i)(id|no[.]?|index|obs|row.*|.*[._]id))$", names(columns),
    perl = TRUE, useBytes = TRUE
  )
  for (name in names(columns)[length(columns) > 1 & n >= ifelse(telling, 5, 20)]) {
    values <- columns[[name]]
    if (is.numeric(values) && !is.object(values) && values[1] %in% 0:1 &&
          isTRUE(all(values - values[1] == seq_len(n) - 1))) {
      inform(c(
        "Column {.var {name}} of {.arg {arg}} repeats the row numbers, and counts in the distance.",
        i = "Drop it if it only labels the rows."
      ), "identifier", column = name)
    }
  }
}

# What a table remembers of the user's object: the `data` itself, the `order` of its columns,
# those that were set `aside`, and the `text` of those that were not read as categories.
new_origin <- function(x, source) {
  if (is.data.frame(x) || !is.null(source_package(x)) || inherits(x, "units")) {
    list(
      data = x, order = names(source$columns), aside = source$columns[source$aside],
      text = source$text
    )
  }
}

origin_of <- function(object) {
  origin <- object[["origin"]]
  if (!is.null(object[["data"]])) origin$data <- object[["data"]]
  origin
}

with_origin <- function(object, origin) {
  object$origin <- origin
  object
}

# A row that is NA came from elsewhere.
origin_rows <- function(origin, rows) {
  list(
    data = if (!anyNA(rows) && !is.null(origin$data)) source_rows(origin$data, rows),
    order = origin$order, aside = lapply(origin$aside, `[`, rows),
    text = lapply(origin$text, `[`, rows)
  )
}

# The data frame `points`, with the columns that were set aside back in their places.
restore_aside <- function(points, origin) {
  aside <- origin$aside[!names(origin$aside) %in% names(points)]
  if (length(aside) == 0) {
    return(points)
  }
  columns <- c(as.list(points), aside)
  same <- setequal(names(columns), origin$order)
  list2DF(if (same) columns[origin$order] else columns)
}

# The value of `code`, and the messages about identifiers that it would have shown.
hold_notes <- function(code) {
  held <- new.env()
  held$value <- withCallingHandlers(code, kerdesign_message_identifier = function(note) {
    held$notes[[note$column]] <- held$notes[[note$column]] %||% note
    invokeRestart("muffleMessage")
  })
  list(value = held$value, notes = held$notes)
}

# A few rows cannot tell an identifier from a category, so inputs that disagree follow the one
# with the most rows, or one whose coordinates are fixed.
agree_on_text <- function(objects) {
  origins <- lapply(objects, `[[`, "origin")
  for (name in unique(unlist(lapply(origins, function(origin) names(origin$text))))) {
    as_category <- vapply(objects, function(x) !is.null(x$coordinates[[name]]$levels), TRUE)
    if (!any(as_category)) next
    text <- lapply(origins, function(origin) origin$text[[name]])
    sizes <- vapply(objects, function(x) NROW(x[["origin"]]$data), 1)
    fixed <- any(as_category & sizes == 0)
    label <- any(vapply(origins, function(origin) name %in% names(origin$aside), TRUE))
    if (fixed || (label && max(sizes[as_category]) > max(lengths(text)))) {
      changed <- lengths(text) > 0
      objects[changed] <- Map(text_as_category, objects[changed], name, names(objects)[changed])
    } else if (label) {
      objects[as_category] <- Map(
        category_aside, objects[as_category], name, names(objects)[as_category]
      )
    }
  }
  objects
}

text_as_category <- function(object, name, arg) {
  origin <- object$origin
  values <- origin$text[[name]]
  coordinates <- object$coordinates
  coordinates[[name]] <- allow_absent(describe_column(values, name, arg), values)
  coordinates <- coordinates[order(match(names(coordinates), origin$order))]
  origin$text[[name]] <- origin$aside[[name]] <- NULL
  with_origin(encode_again(object, coordinates, stats::setNames(list(values), name), arg), origin)
}

category_aside <- function(object, name, arg) {
  origin <- object$origin
  origin$aside[[name]] <- if (is.data.frame(origin$data)) origin$data[[name]]
  kept <- object$coordinates[names(object$coordinates) != name]
  with_origin(encode_again(object, kept, list(), arg), origin)
}

# The object's rows on other coordinates, of which the list `added` holds any new columns.
encode_again <- function(object, coordinates, added, arg) {
  move <- function(x) {
    columns <- c(added, decode_points(x, object$coordinates))[names(coordinates)]
    values <- unlist(Map(encode_column, columns, coordinates), use.names = FALSE)
    encoded_matrix(matrix(values, nrow(x)), coordinates)
  }
  convert_object(object, list(move = move), coordinates, arg)
}
