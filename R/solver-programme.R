# The one quadratic programme behind minimum-energy measures and time
# allocation: minimise w'Kw / 2 + (costs'|w|)^2 / 2 - gains'w, over w >= 0 or,
# with `both_signs`, over all w. The kernel matrix is never stored.
kernel_programme <- function(kernel, x, costs, gains, both_signs = FALSE) {
  engine <- packed_engine(kernel, x)
  # The solver keeps one and a half squares of the support.
  most <- min(floor(sqrt(memory_limit() / 16)), .Machine$integer.max)
  parts <- cpp_kernel_programme(
    engine$spec, engine$lift(x), costs, gains, both_signs, 2e-15 * max(abs(gains)), most,
    engine_settings("Optimising the weights", engine$serial)
  )
  if (both_signs) parts[seq_along(gains)] - parts[-seq_along(gains)] else parts
}

# The probability weights of least energy. They are proportional to the
# minimiser for K + c and gains of 1, for any c that makes K + c definite.
least_energy_weights <- function(kernel, x) {
  ones <- rep(1, nrow(x))
  shift <- definite_shift(gram(kernel, x, head_rows(x, 1)), paired(kernel, x))
  prop.table(kernel_programme(kernel, x, sqrt(shift) * ones, ones))
}

# A c for which K + c is positive on probability measures, given the `first`
# column and the `diagonal` of K. Under a conditional kernel, the energy of
# such a measure is at least 2 min(first) - first[1].
definite_shift <- function(first, diagonal) {
  size <- max(abs(first), abs(diagonal))
  max(first[1] - 2 * min(first), 0) * 2 + if (size > 0) size / 8 else 1
}
