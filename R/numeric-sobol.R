# Sobol' points, scrambled or plain.

# The independent scrambles behind each quasi-Monte Carlo estimate.
replicates <- 8L

# Points strictly inside the unit cube. Without a `seed`, R's generator gives
# one.
sobol_points <- function(n, d, seed = sample.int(.Machine$integer.max, 1)) {
  check_sobol_size(n, d)
  u <- spacefillr::generate_sobol_owen_set(n, d, seed)
  # They come in single precision, and may round to 0 or 1.
  pmin(pmax(u, 2^-32), 1 - 2^-25)
}

# The plain sequence, from the origin on. The library
# shuffles its first 2^m points and flips fixed digits of each coordinate. Ranks give those m
# digits free of rounding, and the first point tells which were flipped.
plain_sobol_points <- function(n, d) {
  m <- max(ceiling(log2(n)), 1)
  if (m > 23 || d > 1024) {
    abort("With {.code scramble = FALSE}, there can be at most 1,024 coordinates and
           {format_count(2^23)} points, including any that fall outside a region.", "unsupported")
  }
  check_sobol_size(2^m, d)
  digits <- apply(spacefillr::generate_sobol_set(2^m, d, 0), 2, function(u) {
    cells <- order(order(u)) - 1L
    bitwXor(cells, cells[1])
  })
  # The first coordinate of a point is its index in binary, read backwards.
  first <- 0L
  for (digit in seq_len(m)) first <- c(first, first + 2^(m - digit))
  take_rows(digits, order(digits[, 1])[first[seq_len(n)] + 1]) / 2^m
}

check_sobol_size <- function(n, d) {
  if (d > 21201) {
    abort("Sobol' points exist for at most 21,201 coordinates, not {d}.",
          "unsupported")
  }
  check_memory(
    10 * n * d, paste("Drawing", format_count(n), "Sobol' points"),
    "Ask for fewer points."
  )
}

node_count <- function(default = 2^15) {
  nodes <- getOption("kerdesign.nodes", default)
  check_count(nodes, "options(kerdesign.nodes)", from = 8 * replicates)
}
