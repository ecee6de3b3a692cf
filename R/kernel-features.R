#' Polynomial, feature and custom kernels
#'
#' * `kernel_polynomial()` is \eqn{(1 + x \cdot y)^{degree}}.
#' * `kernel_features()` is \eqn{f(x) \cdot f(y)}. The features are computed
#'   once for each point, and the pairs run on the vector engine.
#' * `kernel_custom()` calls `f` on each block of pairs, on one thread. The
#'   kernel must be symmetric and positive definite.
#'
#' The last two have no derivatives.
#'
#' A pair costs \eqn{O(d)} for the polynomial kernel, and \eqn{O(m)} for \eqn{m}
#' features.
#'
#' @param degree A whole number from 0 to 100.
#' @param f A function. For `kernel_features()` it maps a matrix of points to a
#'   matrix with a row of features for each. For `kernel_custom()` it maps two
#'   matrices of points to their kernel matrix.
#' @inherit kernel_matern return
#' @template ref-field
#' @family kernels
#' @export
#' @examples
#' x <- c(0, 0.5, 1)
#' kernel_matrix(kernel_polynomial(2), x)
#' kernel_matrix(kernel_features(function(x) cbind(1, sqrt(2) * x, x^2)), x)
#' kernel_matrix(kernel_custom(function(x, y) (1 + tcrossprod(x, y))^2), x)
kernel_features <- function(f) new_kernel("features", f = check_function(f, "f"))

# The features at `x`, for a kernel of finite rank.
kernel_basis <- function(kernel, x) UseMethod("kernel_basis")

#' @export
kernel_basis.kd_features <- function(kernel, x) {
  call_user(kernel$f, "f", nrow(x), x, columns = TRUE)
}

#' @export
kernel_spec.kd_features <- function(kernel, columns, layout) {
  width <- ncol(kernel_basis(kernel, layout$example[, columns, drop = FALSE]))
  lifted <- reserve_columns(layout, width, columns, function(x) {
    features <- kernel_basis(kernel, x)
    if (ncol(features) != width) {
      abort("{.arg f} returned {width} feature{?s} for some points, and
             {ncol(features)} for others.")
    }
    features
  })
  leaf_spec("polynomial", lifted, c(0, 1))
}
