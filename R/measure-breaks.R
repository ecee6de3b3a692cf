# The places where a user says that a function is rough.

# Checks the argument `breaks`, and returns a list with the places in each column.
as_breaks <- function(breaks, labels, arg = "breaks") {
  if (is.null(breaks)) {
    return(NULL)
  }
  d <- length(labels)
  if (d == 1 && is.numeric(breaks) && length(breaks) > 0) breaks <- list(breaks)
  fits <- function(x) {
    (is.data.frame(x) || (is.list(x) && !is.object(x))) && length(x) > 0 &&
      if (is.null(names(x))) length(x) == d else all(names(x) %in% labels)
  }
  expected <- paste0(
    if (d == 1) "numbers, or ", "a list of numbers for each coordinate, in order or by name (",
    toString(labels, 60), ")"
  )
  check_that(breaks, fits, expected, arg)
  owners <- if (is.null(names(breaks))) seq_len(d) else match(names(breaks), labels)
  places <- lapply(breaks, function(x) if (length(x) > 0) check_numbers(x, arg))
  lapply(seq_len(d), function(j) unlist(places[owners == j], use.names = FALSE))
}

# The term with breaks, a list of places for each column, on its parts of one dimension.
name_breaks <- function(term, breaks) {
  for (k in which(vapply(term$parts, is_line_part, TRUE))) {
    places <- breaks[[term$parts[[k]]$columns]]
    if (length(places) == 0) next
    line <- part_line(term$parts[[k]])
    t <- pmin(pmax(line$locate(places), min(line$breaks)), max(line$breaks))
    term$parts[[k]]$breaks <- c(term$parts[[k]]$breaks, t)
    term$parts[[k]]$focus <- focus_on_places(line$probability(t))
  }
  term
}

warn_all_zero <- function() {
  warn(c(
    "{.arg f} was 0 at every point that was tried.",
    i = "If it has a very narrow feature, say where with {.arg breaks}."
  ), "accuracy")
}
