# Kernels of finite rank, which are inner products of features.

has_finite_rank <- function(kernel) {
  if (is_composite(kernel)) {
    return(all(vapply(kernel$terms, has_finite_rank, TRUE)))
  }
  if (inherits(kernel, "kd_reduced")) {
    return(has_finite_rank(kernel$kernel))
  }
  inherits(kernel, c("kd_features", "kd_polynomial", "kd_constant"))
}

#' @export
kernel_basis.kd_constant <- function(kernel, x) matrix(1, nrow(x))

#' @export
kernel_basis.kd_sum <- function(kernel, x) {
  do.call(
    cbind,
    Map(`*`, lapply(kernel$terms, function(term) kernel_basis(term, x)), sqrt(kernel$weights))
  )
}

#' @export
kernel_basis.kd_product <- function(kernel, x) {
  Reduce(row_products, lapply(kernel$terms, function(term) kernel_basis(term, x)))
}

#' @export
kernel_basis.kd_tensor <- function(kernel, x) {
  Reduce(row_products, lapply(seq_len(ncol(x)), function(j) {
    kernel_basis(kernel$terms[[j]], x[, j, drop = FALSE])
  }))
}

# Every product of a column of `a` with a column of `b`.
row_products <- function(a, b) {
  a[, rep(seq_len(ncol(a)), ncol(b)), drop = FALSE] *
    b[, rep(seq_len(ncol(b)), each = ncol(a)), drop = FALSE]
}
