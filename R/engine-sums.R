# sum_i weights[i] K(x_i, at_j), exact to rounding error, by the quickest route.
# With `finite`, infinite terms are left out. Without `diagonal`, `at` is `x`
# and the terms i = j are left out.
pair_sums <- function(kernel, x, weights, at, diagonal = TRUE, finite = FALSE) {
  engine <- packed_engine(kernel, x, at)
  if (finite) engine$spec <- node_spec("finite", list(engine$spec))
  shortcut <- if (diagonal) exact_shortcut(engine, x, at)
  if (!is.null(shortcut)) {
    shortcut(engine$spec, engine$lift(x), weights, engine$lift(at))
  } else if (is_same(x, at)) {
    symmetric_sums(engine, engine$lift(x), weights, diagonal)
  } else {
    direct_sums(engine, engine$lift(x), weights, engine$lift(at))
  }
}

# Less work than this, in pairs, is done before it could reach a worker.
pairs_for_workers <- 2^30

# The sum at one point does not depend on the others, so `at` splits freely.
direct_sums <- function(engine, x, weights, at) {
  large <- as.double(nrow(x)) * nrow(at) >= pairs_for_workers && !engine$serial
  if (!large || worker_count() == 1) {
    return(cpp_potential(engine$spec, x, weights, at, engine_settings(serial = engine$serial)))
  }
  chunks <- in_chunks(seq_len(nrow(at)), ceiling(nrow(at) / worker_count()))
  unlist(across_workers(
    lapply(chunks, take_rows, x = at), sums_at, "Summing the kernel",
    spec = engine$spec, points = x, weights = weights
  ))
}

sums_at <- function(at, spec, points, weights) {
  cpp_potential(spec, points, weights, at, engine_settings())
}

# Visits each pair once. The blocks depend on the number of points alone, so the
# order of every sum is the same with and without workers.
symmetric_sums <- function(engine, x, weights, diagonal) {
  n <- nrow(x)
  if (as.double(n)^2 < pairs_for_workers || engine$serial) {
    settings <- engine_settings(serial = engine$serial)
    return(cpp_self_potential(engine$spec, x, weights, diagonal, settings))
  }
  blocks <- in_chunks(seq_len(n), 1024 * max(16, ceiling(n / 16 / 1024)))
  pairs <- which(upper.tri(diag(length(blocks)), diag = TRUE), arr.ind = TRUE)
  parts <- across_workers(
    lapply(seq_len(nrow(pairs)), function(k) blocks[unique(pairs[k, ])]), sums_between,
    "Summing the kernel",
    spec = engine$spec, points = x, weights = weights, diagonal = diagonal
  )
  sums <- numeric(n)
  for (k in seq_along(parts)) {
    rows <- unlist(blocks[unique(pairs[k, ])])
    sums[rows] <- sums[rows] + parts[[k]]
  }
  sums
}

# The sums at one block of rows from itself, or at two from each other.
sums_between <- function(blocks, spec, points, weights, diagonal) {
  x <- lapply(blocks, take_rows, x = points)
  w <- lapply(blocks, function(rows) weights[rows])
  if (length(blocks) == 1) {
    return(cpp_self_potential(spec, x[[1]], w[[1]], diagonal, engine_settings()))
  }
  sums <- cpp_mutual_potentials(spec, x[[2]], w[[2]], x[[1]], w[[1]], engine_settings())
  c(sums$at_y, sums$at_x)
}

# tcrossprod(x), on the vector engine, which answers Ctrl-C where R's BLAS does not.
outer_products <- function(x) {
  cpp_kernel_matrix(leaf_spec("polynomial", seq_len(ncol(x)), c(0, 1)), x, x, engine_settings())
}

# rowSums((x %*% y)^2), on the vector engine.
row_squares <- function(x, y) {
  spec <- leaf_spec("polynomial", seq_len(ncol(x)), c(0, 2))
  cpp_potential(spec, t(y), rep(1, ncol(y)), x, engine_settings())
}
