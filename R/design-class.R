#' Working with designs
#'
#' A design is a discrete measure that remembers how it was made, so it can go
#' wherever a measure or points are expected.
#'
#' * `as.data.frame()` gives a plain data frame of the points, with their columns' types
#'   and any identifiers. Quantities with units and the coordinates of a geometry are plain
#'   numbers. For rows of a data set, the row names are their numbers in it.
#' * `as.matrix()` gives them as numbers, with a category as one indicator
#'   column for each level. `design[i, j]`, `dim()` and `dimnames()` are those of
#'   this matrix, so `nrow()` and `apply()` work too.
#' * `head()` gives a design of the first `n` points. For a nested design these
#'   have the weights that they had at that step; otherwise their weights are
#'   scaled to the same total.
#'
#' `$kernel` and `$target` are those that the design was made for, `$mmd` is its
#' MMD (after each step, if it is nested), and `$index` holds the rows that it
#' took from its candidates.
#'
#' `$data` holds those rows themselves, in the class that they came in: a data frame, a
#' tibble, a data.table, sf or sp points, posterior draws or coda chains, with their units,
#' row names and identifiers. Draws come back as one chain, without their old weights: the
#' design's own are `weights(design)`. It is `NULL` for a plain matrix or vector, and when
#' some points are not among the rows, as when [design_support()] moves them freely.
#'
#' @param x,object A design (`kd_design`).
#' @param n A whole number: how many points to keep or, if negative, to drop.
#' @param i,j,drop Numeric, logical or character indices, and a flag, as for a matrix.
#' @param row.names,optional,... Unused.
#' @return A data frame, a matrix, a numeric vector of weights, or a design.
#' @name kd_design
#' @family designs
#' @examples
#' design <- design_herding(20, faithful, method = "simplex")
#' as.data.frame(head(design, 5))
#' weights(head(design, 5))
#' design[1:3, "waiting"]
#' design_herding(3, mtcars)$data
NULL

# `integrals` holds estimates of the target's `potential` at the points, and of
# its `energy`. Further fields go in `...`.
new_design <- function(x, weights, problem, method, index = NULL,
                       squared_mmd = NULL, integrals = NULL, nested = FALSE,
                       ...) {
  target <- problem$target
  design <- table_measure(new_table(x, target$coordinates), weights)
  fields <- list(
    method = method, nested = nested, index = index, kernel = problem$kernel,
    target = target, integrals = integrals, ...
  )
  design <- structure(c(design, fields), class = c("kd_design", "kd_measure"))
  design <- with_rows(design, problem[["origin"]], index)
  if (!is.null(squared_mmd)) {
    check_not_indefinite(
      squared_mmd, squared_mmd_error(design), integrals_size(integrals) * sum(abs(weights))^2
    )
    warn_if_swamped(squared_mmd, weights, integrals)
    design$mmd <- sqrt(pmax(unname(squared_mmd), 0))
  }
  design
}

# The design with these `rows` of the user's object as its `data`, and their identifiers.
with_rows <- function(design, origin, rows) {
  if (is.null(origin) || is.null(rows)) {
    return(design)
  }
  origin <- origin_rows(origin, rows)
  design$data <- origin$data
  with_origin(design, origin[names(origin) != "data"])
}

integrals_size <- function(integrals) {
  abs(integrals$energy$value) + max(abs(integrals$potential$value))
}

squared_mmd_rounding <- function(weights, integrals) {
  .Machine$double.eps * integrals_size(integrals) * sum(weights^2)
}

# Whether rounding error is over a hundredth of the last step's squared MMD.
is_swamped <- function(squared_mmd, weights, integrals) {
  isTRUE(squared_mmd_rounding(weights, integrals) > utils::tail(squared_mmd, 1) / 100)
}

warn_if_swamped <- function(squared_mmd, weights, integrals) {
  if (sum(weights^2) > 1e4 && is_swamped(squared_mmd, weights, integrals)) {
    warn(c(
      "The weights reach {format_numbers(max(abs(weights)))}, so rounding error leaves the
       MMD uncertain by about {format_numbers(sqrt(squared_mmd_rounding(weights, integrals)))}.",
      i = "Spread the points more evenly, or use a rougher {.arg kernel} or a shorter
           lengthscale."
    ), "accuracy")
  }
}

squared_mmd_error <- function(design) {
  mutual <- estimate_total(design$integrals$potential, weights(design))
  estimate_error(estimate_sum(list(design$integrals$energy, mutual), c(1, -2)))
}

# The final MMD, with the attributes that mmd() would give it.
design_accuracy <- function(design) {
  value <- design$mmd[length(design$mmd)]
  if (!is.finite(value)) {
    return(value)
  }
  method <- union(design$integrals$potential$method, design$integrals$energy$method)
  report(root_estimate(new_estimate(value^2, squared_mmd_error(design), method)))
}

check_design <- function(design, arg = "design") {
  check_that(
    design, function(x) inherits(x, "kd_design"),
    "a design, such as design_herding() returns", arg
  )
}

#' @rdname kd_design
#' @export
as.matrix.kd_design <- function(x, ...) check_version(x, "x")$terms[[1]]$parts[[1]]$x

#' @rdname kd_design
#' @export
dim.kd_design <- function(x) dim(as.matrix(x))

#' @rdname kd_design
#' @export
dimnames.kd_design <- function(x) dimnames(as.matrix(x))

#' @rdname kd_design
#' @export
`[.kd_design` <- function(x, i, j, drop = TRUE) {
  indices <- nargs() - 1 - !missing(drop)
  if (indices < 2) NextMethod() else as.matrix(x)[i, j, drop = drop]
}

#' @rdname kd_design
#' @export
as.data.frame.kd_design <- function(x, row.names = NULL, # nolint: object_name_linter.
                                    optional = FALSE, ...) {
  points <- restore_aside(decode_points(as.matrix(x), x$coordinates), x[["origin"]])
  if (is_discrete(x$target) && !is.null(x$index) && !anyNA(x$index)) {
    repeats <- anyDuplicated(x$index) > 0
    rownames(points) <- if (repeats) make.unique(as.character(x$index)) else x$index
  }
  points
}

#' @rdname kd_design
#' @importFrom stats weights
#' @export
weights.kd_design <- function(object, ...) {
  check_version(object, "object")$terms[[1]]$parts[[1]]$weights
}

#' @rdname kd_design
#' @importFrom utils head
#' @export
head.kd_design <- function(x, n = 6L, ...) {
  check_version(x, "x")
  size <- length(weights(x))
  n <- check_count(n, "n", from = 1 - size)
  if (n == 0) abort("{.arg n} must not be 0: a design has at least one point.")
  if (n >= size) {
    return(x)
  }
  kept <- seq_len(if (n < 0) size + n else n)
  with_rows(design_rows(with_origin(x, NULL), kept), origin_of(x), kept)
}

design_rows <- function(x, kept) {
  points <- take_rows(as.matrix(x), kept)
  integrals <- if (!is.null(x$integrals)) integrals_at(x$integrals, kept)
  if (x$nested && !is.null(integrals)) {
    start <- if (x$method == "exchange") first_copies(points) else kept
    pool <- new_pool(points, start, distinct = FALSE, rows = x$index[kept])
    rule <- if (x$method %in% herding_methods) x$method else "herding"
    design <- nested_design(length(kept), rule, x, pool, integrals)
    design$method <- x$method
    return(design)
  }
  shares <- weights(x)[kept]
  if (sum(shares) != 0) shares <- shares * sum(weights(x)) / sum(shares)
  design <- new_design(
    points, shares, x, x$method, x$index[kept],
    if (!is.null(x$mmd)) design_squared_mmd(x$kernel, points, shares, integrals),
    integrals, nested = x$nested
  )
  design$previous <- x[["previous"]]
  design
}

#' @rdname kd_design
#' @export
print.kd_design <- function(x, ...) {
  check_version(x, "x")
  cat(design_header(x), sep = "\n")
  points <- as.data.frame(x)
  if (!has_equal_weights(x)) points <- cbind(points, `(weight)` = weights(x))
  print_rows(points, last = !has_equal_weights(x))
  invisible(x)
}

has_equal_weights <- function(design) all(weights(design) == weights(design)[1])

design_header <- function(design) {
  n <- length(weights(design))
  d <- length(design$coordinates)
  lines <- c(
    paste0(
      "<design> ", format_count(n), if (n == 1) " point" else " points", " in ",
      d, if (d == 1) " coordinate" else " coordinates", ", by \"",
      design$method, "\"", if (design$nested) " (nested)"
    ),
    if (!is.null(design$kernel)) shorten(paste("Kernel:", format(design$kernel)), 3),
    if (!is.null(design$mmd)) paste("MMD:", describe_mmd(design_accuracy(design))),
    describe_random(design),
    describe_augment(design),
    if (!is.null(design[["energy"]])) paste("Energy:", format_numbers(design$energy, 7)),
    if (isFALSE(design$converged)) "Not converged."
  )
  strwrap(lines, getOption("width"), exdent = 2)
}

describe_mmd <- function(value) {
  paste0(
    format_numbers(value),
    if (value == Inf) " (singular kernel; see energy(diagonal = FALSE))",
    if (!is.null(attr(value, "method"))) paste0(" (", describe_accuracy(value), ")")
  )
}
