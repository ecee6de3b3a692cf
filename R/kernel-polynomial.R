#' @rdname kernel_features
#' @export
kernel_polynomial <- function(degree) {
  new_kernel("polynomial", degree = check_count(degree, "degree", 0, 100))
}

#' @export
kernel_spec.kd_polynomial <- function(kernel, columns, layout) {
  leaf_spec("polynomial", columns, c(1, kernel$degree))
}

#' @export
kernel_traits.kd_polynomial <- function(kernel, d) new_traits(d, Inf)

# The exponents of the monomials in d coordinates, for a basis on n points.
polynomial_powers <- function(degree, d, n) {
  count <- choose(d + degree, d)
  check_memory(
    2 * count * (n + d), paste("A basis of", format_count(count), "monomials"), "Lower the degree."
  )
  powers <- matrix(0, 1, 0)
  for (j in seq_len(d)) {
    room <- degree - rowSums(powers) + 1
    powers <- cbind(
      powers[rep(seq_along(room), room), , drop = FALSE], sequence(room) - 1
    )
  }
  powers
}

# The monomials, scaled by the roots of the multinomial coefficients.
#' @export
kernel_basis.kd_polynomial <- function(kernel, x) {
  powers <- polynomial_powers(kernel$degree, ncol(x), nrow(x))
  count <- factorial(kernel$degree) /
    apply(factorial(cbind(powers, kernel$degree - rowSums(powers))), 1, prod)
  features <- matrix(0, nrow(x), length(count))
  for (k in seq_along(count)) features[, k] <- sqrt(count[k]) * monomial(x, powers[k, ])
  features
}

# Leibniz's rule: `shared` of the differentiations in x and y fall on x . y.
#' @export
kernel_derivative.kd_polynomial <- function(kernel, x, y, a, b) {
  base <- 1 + rowSums(x * y)
  sum_over_orders(pmin(a, b), function(shared) {
    order <- sum(a + b - shared)
    prod(choose(a, shared) * choose(b, shared) * factorial(shared)) *
      prod(kernel$degree - seq_len(order) + 1) *
      base^max(kernel$degree - order, 0) *
      monomial(y, a - shared) * monomial(x, b - shared)
  })
}
