# Derivatives of kernels, which are the covariances of a field's derivatives.

# For each row, K(x, y) differentiated a[j] times in x_j and b[j] times in y_j.
kernel_derivative <- function(kernel, x, y, a, b) {
  if (all(a == 0) && all(b == 0)) {
    return(paired(kernel, x, y))
  }
  UseMethod("kernel_derivative")
}

#' @export
kernel_derivative.kd_kernel <- function(kernel, x, y, a, b) {
  if (ncol(x) > 1 && identical(kernel$form, "product")) {
    return(factor_derivative(kernel_factors(kernel, ncol(x)), x, y, a, b))
  }
  rates <- kernel_rates(kernel, ncol(x))
  gap <- scale_columns(x - y, rates)
  u <- rowSums(gap^2) / 2
  order <- a + b
  # Faa di Bruno for f(|h|^2 / 2): `pairs` of the differentiations in each
  # coordinate fall on h itself.
  total <- sum_over_orders(order %/% 2, function(pairs) {
    powers <- order - 2 * pairs
    count <- factorial(order) / (factorial(pairs) * 2^pairs * factorial(powers))
    term <- prod(count) * monomial(gap, powers) *
      kernel_profile(kernel, u, sum(order - pairs))
    # Within the kernel's smoothness, h vanishes faster than the profile grows.
    if (any(powers > 0)) term[u == 0] <- 0
    term
  })
  (-1)^sum(b) * prod(rates^order) * total
}

factor_derivative <- function(factors, x, y, a, b) {
  Reduce(`*`, lapply(seq_along(factors), function(j) {
    kernel_derivative(
      factors[[j]], x[, j, drop = FALSE], y[, j, drop = FALSE], a[j], b[j]
    )
  }))
}

# The sum of f(k) over the integer vectors k from 0 to `highest`.
sum_over_orders <- function(highest, f) {
  orders <- tensor_grid(lapply(highest, seq, from = 0))
  Reduce(`+`, lapply(seq_len(nrow(orders)), function(i) f(orders[i, ])))
}

check_smoothness <- function(kernel, derivative) {
  if (is.null(derivative)) {
    return(invisible())
  }
  traits <- kernel_traits(kernel, ncol(derivative))
  highest <- apply(derivative, 2, max)
  j <- which(highest > traits$smoothness)[1]
  total <- max(rowSums(derivative))
  if (!is.na(j)) {
    abort("{.arg derivative} has order {highest[j]} in coordinate {j}, but
           {.arg kernel} is too rough: it allows order {traits$smoothness[j]}.",
          "unsupported")
  }
  if (total > traits$total_smoothness) {
    abort("{.arg derivative} has total order {total}, but {.arg kernel} is too
           rough: it allows order {traits$total_smoothness}.", "unsupported")
  }
}

# The covariances of the derivatives `a` at `x` with the derivatives `b` at `y`.
derivative_gram <- function(kernel, x, y, a, b) {
  if (is.null(a) && is.null(b)) {
    return(gram(kernel, x, y))
  }
  values <- matrix(0, nrow(x), nrow(y))
  for (left in order_groups(a, nrow(x), ncol(x))) {
    for (right in order_groups(b, nrow(y), ncol(y))) {
      for (rows in in_chunks(right$rows, 2^18 / length(left$rows))) {
        values[left$rows, rows] <- kernel_derivative(
          kernel, x[rep(left$rows, length(rows)), , drop = FALSE],
          y[rep(rows, each = length(left$rows)), , drop = FALSE],
          left$order, right$order
        )
      }
    }
  }
  values
}
