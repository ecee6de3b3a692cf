#' Weighted points
#'
#' The measure \eqn{\sum_i w_i \delta_{x_i}}. With `derivative`, point \eqn{i}
#' stands for a derivative of the field at \eqn{x_i}, in place of its value.
#' Wherever a measure is expected, plain points stand for equal weights.
#'
#' @section Columns:
#' Numeric, logical and date columns count as their numbers. A factor, or a
#' character column of words, becomes one indicator column for each level.
#' Numbers held as text, and missing or infinite values, are errors. Two inputs
#' are matched by their column names, or by position if one has none.
#'
#' @param x Points: the rows of a matrix or data frame, a numeric vector of
#'   points in one dimension, or a design.
#' @param weights `NULL` for \eqn{1/n} each, or a numeric vector with a weight
#'   for each point. Weights may be negative, and are not normalised.
#' @param derivative `NULL`, or whole numbers shaped like `x`: the order of the
#'   derivative in each coordinate. A single row serves for every point.
#' @inherit measure_uniform return
#' @template ref-blup
#' @family measures
#' @export
#' @examples
#' measure_discrete(quakes[c("long", "lat")], weights = quakes$mag)
#'
#' # The variance of the slope of a field at 0
#' energy(measure_discrete(0, derivative = 1), kernel_gaussian(0.5))
measure_discrete <- function(x, weights = NULL, derivative = NULL) {
  table <- as_table(x, "x")
  if (!is.null(weights)) {
    weights <- unname(check_numbers(weights, "weights"))
    check_length(weights, nrow(table$x), "weights", "point")
  }
  table_measure(table, weights, as_orders(derivative, table))
}

table_measure <- function(table, weights = NULL, derivative = NULL) {
  weights <- weights %||% rep(1 / nrow(table$x), nrow(table$x))
  new_measure(list(atoms_term(table$x, weights, derivative)), table$coordinates)
}

atoms_term <- function(x, weights, derivative = NULL) {
  part <- new_part(
    "atoms", seq_len(ncol(x)),
    x = x, weights = weights, derivative = derivative
  )
  new_term(list(part), colnames(x) %||% coordinate_names(NULL, ncol(x)))
}

# A matrix of orders like the table's points, or NULL if they are all 0.
as_orders <- function(derivative, table, arg = "derivative") {
  if (is.null(derivative)) {
    return(NULL)
  }
  n <- nrow(table$x)
  d <- length(table$coordinates)
  if (is.numeric(derivative) && is.null(dim(derivative)) && d > 1) {
    derivative <- if (identical(derivative + 0, 0)) 0 * table$x else t(derivative)
  }
  if (any(is_categorical(table$coordinates))) {
    abort("{.arg {arg}} needs points without categories.", "unsupported")
  }
  orders <- as_points_in(derivative, table$coordinates, arg, "x")
  if (!nrow(orders) %in% c(1, n)) {
    abort("{.arg {arg}} has {nrow(orders)} rows, but there {?is/are}
           {n} point{?s}.")
  }
  bad <- orders < 0 | orders > 20 | orders != round(orders)
  if (any(bad)) {
    abort("{.arg {arg}} must hold whole numbers from 0 to 20, not
           {orders[bad][1]}.")
  }
  if (any(orders > 0)) orders[rep_len(seq_len(nrow(orders)), n), , drop = FALSE]
}

# The `x`, `weights` and `derivative` of a term of points. Points of weight 0
# are left out, since a singular kernel would make them NaN.
term_atoms <- function(term) {
  atoms <- unclass(term$parts[[1]])[c("x", "weights", "derivative")]
  atoms$weights <- term$weight * atoms$weights
  kept <- atoms$weights != 0
  if (all(kept)) atoms else lapply(atoms, function(field) {
    if (is.matrix(field)) take_rows(field, kept) else field[kept]
  })
}

# All the points of a list of terms, with those of weight 0.
bind_atoms <- function(terms) {
  parts <- lapply(terms, function(term) term$parts[[1]])
  list(
    x = stack_rows(lapply(parts, `[[`, "x")),
    weights = unlist(Map(function(term, part) term$weight * part$weights, terms, parts)),
    derivative = if (any(vapply(terms, has_derivatives, TRUE))) {
      do.call(rbind, lapply(parts, function(part) part$derivative %||% (0 * part$x)))
    }
  )
}

#' @export
part_inputs.kd_atoms <- function(part) 1

#' @export
part_map.kd_atoms <- function(part, u) {
  sizes <- cumsum(abs(part$weights))
  total <- sizes[length(sizes)]
  rows <- pmin(findInterval(u * total, sizes) + 1, length(sizes))
  list(
    x = take_rows(part$x, rows), weights = total * sign(part$weights[rows]),
    derivative = take_rows(part$derivative, rows)
  )
}

#' @export
part_rule.kd_atoms <- function(part, order) part

#' @export
part_bounds.kd_atoms <- function(part) column_ranges(part$x)

#' @export
part_contains.kd_atoms <- function(part, x) !is.na(match_rows(x, part$x))

#' @export
part_format.kd_atoms <- function(part) {
  n <- nrow(part$x)
  if (n <= 6 && ncol(part$x) == 1) {
    orders <- strrep("'", part$derivative %||% 0)
    atoms <- paste0(signif(part$weights, 5), " y", orders, "(", signif(part$x, 5), ")")
    return(paste0("{", toString(atoms), "}"))
  }
  paste0(
    format_count(n), if (n == 1) " point" else " points",
    if (!is.null(part$derivative)) " with derivatives",
    " (total weight ", format_numbers(sum(part$weights)), ")"
  )
}

as_discrete <- function(x, arg) {
  measure <- as_measure(x, arg)
  if (!is_discrete(measure) || any(vapply(measure$terms, has_derivatives, TRUE))) {
    abort("{.arg {arg}} must be points or a design, without densities or derivatives.")
  }
  measure
}
