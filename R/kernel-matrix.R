#' The matrix of a kernel
#'
#' Computes \eqn{K(x_i, y_j)} for every pair of points. It takes
#' \eqn{O(nmd)} time and \eqn{8nm} bytes. [energy()], [potential()] and [mmd()]
#' sum over the pairs without storing them.
#'
#' @param kernel A kernel (`kd_kernel`).
#' @param x,y Points: the rows of a matrix or data frame, a numeric vector of
#'   points in one dimension, or a design. Columns are matched by name.
#' @return A numeric matrix with a row for each point of `x`, and a column for
#'   each point of `y`.
#' @inheritSection measure_discrete Columns
#' @family kernels
#' @template ref-bq
#' @export
#' @examples
#' kernel_matrix(kernel_matern(lengthscale = 0.5), c(0, 0.2, 1))
kernel_matrix <- function(kernel, x, y = x) {
  allow_indefinite()
  tables <- align(list(x = as_table(x, "x"), y = if (!missing(y)) as_table(y, "y")))
  kernel <- bind_kernel(kernel, tables$x$coordinates)
  x <- tables$x$x
  y <- tables$y$x %||% x
  check_memory(
    as.double(nrow(x)) * nrow(y),
    paste(
      "A kernel matrix of", format_count(nrow(x)), "x", format_count(nrow(y))
    ),
    "{.fn energy}, {.fn potential} and {.fn mmd} work without the matrix."
  )
  if (is.null(tables$y)) gram(kernel, x) else gram(kernel, x, y)
}
