#' The points and weights of a discrete measure
#'
#' These read a measure that consists of points, such as the `$measure` of
#' [blup()], the result of [min_energy()] on candidates, or a sum of
#' [measure_discrete()]. Points keep their order, their repeats and their weights
#' of 0. A measure with a continuous part has no such list: use [integral()] or
#' [plot()][plot.kd_measure].
#'
#' @param x,object A measure (`kd_measure`) without a continuous part.
#' @param row.names,optional,... Unused.
#' @return `weights()` returns a numeric vector, and `as.matrix()` the points as
#'   numbers. `as.data.frame()` gives the points with their columns' types and, if
#'   some stand for derivatives, a column of orders for each coordinate.
#' @name kd_measure
#' @family measures
#' @examples
#' fit <- blue(c(0, 1, 1), kernel = kernel_matern(), derivative = c(0, 0, 1))
#' rule <- blup(fit, 2)$measure
#' cbind(as.data.frame(rule), weight = weights(rule))
NULL

listed_atoms <- function(measure, arg) {
  # A large product of points is stored as its factors.
  measure$terms <- lapply(check_version(measure, arg)$terms, function(term) {
    if (is_atoms(term)) term else merge_atoms(term)
  })
  if (!is_discrete(measure)) {
    abort(c(
      "{.arg {arg}} has a continuous part, so it is not a list of points.",
      i = "Use {.fn integral} or {.fn plot}."
    ), "unsupported")
  }
  bind_atoms(measure$terms)
}

#' @rdname kd_measure
#' @export
weights.kd_measure <- function(object, ...) listed_atoms(object, "object")$weights

#' @rdname kd_measure
#' @export
as.matrix.kd_measure <- function(x, ...) listed_atoms(x, "x")$x

#' @rdname kd_measure
#' @export
as.data.frame.kd_measure <- function(x, row.names = NULL, # nolint: object_name_linter.
                                     optional = FALSE, ...) {
  atoms <- listed_atoms(x, "x")
  points <- restore_aside(decode_points(atoms$x, x$coordinates), x[["origin"]])
  if (!is.null(atoms$derivative)) {
    points[paste0("(order in ", names(points), ")")] <- as.data.frame(atoms$derivative)
  }
  points
}
