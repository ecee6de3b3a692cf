# Reads the gradients of a log density, for the draws in a table.

read_gradients <- function(gradients, table, arg) {
  check_that(
    gradients, function(x) is.function(x) || is_points(x),
    "a matrix with a row for each draw, or a function", "gradients"
  )
  x <- table$x
  if (is.function(gradients)) gradients <- call_gradients(gradients, x)
  if (nrow(x) == 1 && is.numeric(gradients) && is.null(dim(gradients))) gradients <- t(gradients)
  # A plain matrix serves without a copy, which would take a tenth of the time.
  plain <- is_number_matrix(gradients) && is.double(gradients) && !is.object(gradients)
  given <- if (plain) list(x = gradients) else as_table(gradients, "gradients")
  if (any(is_categorical(given$coordinates))) {
    abort("{.arg gradients} must hold numbers, but column
           {.var {names(which(is_categorical(given$coordinates)))[1]}} holds categories.")
  }
  if (!identical(dim(given$x), dim(x))) {
    abort(c(
      "{.arg gradients} must have a row for each draw and a column for each parameter, so
       {nrow(x)} x {ncol(x)} like {.arg {arg}}, not {nrow(given$x)} x {ncol(given$x)}.",
      i = if ("lp__" %in% colnames(x)) "{.var lp__} is no parameter: drop it from {.arg {arg}}."
    ))
  }
  found <- match(colnames(x), colnames(given$x))
  if (anyNA(found) || !is.unsorted(found)) given$x else given$x[, found, drop = FALSE]
}

# `f` takes all the draws, or one. Given a matrix, a function for one draw may recycle its
# constants down the columns without any error, so single rows must confirm its answer.
call_gradients <- function(f, x) {
  attempt <- function(points) {
    tryCatch(suppressWarnings(f(points)), error = identity)
  }
  whole <- attempt(x)
  shaped <- is_gradient_matrix(whole, x)
  confirms <- function(i) {
    one <- attempt(x[i, , drop = FALSE])
    !is_gradient_matrix(one, x[i, , drop = FALSE]) ||
      isTRUE(all.equal(as.double(as.matrix(one)), as.double(as.matrix(whole)[i, ]), 1e-6))
  }
  if (shaped && all(vapply(unique(pmin(c(1:3, nrow(x)), nrow(x))), confirms, TRUE))) {
    return(whole)
  }
  first <- attempt(x[1, ])
  if (is.numeric(first) && length(first) == ncol(x)) {
    return(gradients_by_row(f, x, names(first)))
  }
  if (inherits(whole, "error")) abort("{.arg gradients} failed.", parent = whole)
  if (!shaped) {
    abort("{.arg gradients} must return a {nrow(x)} x {ncol(x)} matrix for all the draws, or
           {ncol(x)} number{?s} for one, not {describe_value(whole)}.")
  }
  whole
}

is_gradient_matrix <- function(values, x) {
  (is.numeric(values) || is.data.frame(values)) && length(dim(values)) <= 2 &&
    NROW(values) == nrow(x) && NCOL(values) == ncol(x)
}

gradients_by_row <- function(f, x, labels) {
  values <- withCallingHandlers(
    vapply(seq_len(nrow(x)), function(i) as.double(f(x[i, ])), numeric(ncol(x))),
    error = function(cause) abort("{.arg gradients} failed.", parent = cause)
  )
  matrix(values, nrow(x), byrow = TRUE, dimnames = list(NULL, labels))
}
