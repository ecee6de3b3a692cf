exact_functionals <- function(value, size = abs(value)) {
  list(value = value, error = 0 * value, size = size)
}

# The `map` that turns the columns of `x` into an orthonormal basis of their span, and
# whether each of the `wanted` functionals is `estimable`: whether it vanishes on the
# combinations of columns that are 0. `noise` is the relative error of `x`, and
# `weakest` its least singular value that counts, over the greatest.
row_space <- function(x, wanted, noise = 1e-12) {
  sizes <- sqrt(colSums(x^2))
  seen <- sizes > 0
  slack <- 3 * wanted$error + 16 * noise * wanted$size
  estimable <- colSums(take_rows(abs(wanted$value) > slack, !seen)) == 0
  if (!any(seen)) {
    return(list(map = matrix(0, ncol(x), 0), estimable = estimable, weakest = 1))
  }
  sizes <- sizes[seen]
  parts <- svd(scale_columns(qr.R(qr(x[, seen, drop = FALSE], tol = 0)), 1 / sizes), nu = 0)
  # The rounding of the factorisation itself grows with the number of rows.
  floor <- (noise + .Machine$double.eps * sqrt(nrow(x))) * max(parts$d)
  kept <- parts$d > floor
  basis <- parts$v[, kept, drop = FALSE]
  scaled <- take_rows(wanted$value, seen) / sizes
  inside <- crossprod(basis, scaled)
  norms <- function(values) sqrt(colSums(values^2))
  # An estimator with large weights magnifies the error of each observation.
  allowed <- norms(take_rows(slack, seen) / sizes) + 4 * floor * norms(inside / parts$d[kept])
  map <- matrix(0, ncol(x), sum(kept))
  map[seen, ] <- scale_columns(basis / sizes, 1 / parts$d[kept])
  list(
    map = map, estimable = estimable & norms(scaled - basis %*% inside) <= allowed,
    weakest = min(parts$d[kept]) / max(parts$d), deficient = !all(kept)
  )
}
