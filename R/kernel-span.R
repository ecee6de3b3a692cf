# The functions that a kernel allows, without their norm. They are a sum of `blocks`.
# A block is a product of the monomials with some `powers`, of the user's `features`,
# and of `fields`: kernels of infinite rank. A feature or a field has its `kernel`
# and its `columns` of the points.

# The blocks, with `axes` of polynomials that suit the points `x`. They are to hold
# at the points `others` too.
kernel_span <- function(kernel, x, others = NULL) {
  blocks_span(kernel_blocks(kernel, seq_len(ncol(x)), x, others), x)
}

blocks_span <- function(blocks, x) {
  degrees <- apply(do.call(rbind, lapply(blocks, `[[`, "powers")), 2, max)
  axes <- lapply(seq_len(ncol(x)), function(j) {
    newton_axis(if (degrees[j] > 0) x[, j] else 0, degrees[j])
  })
  list(blocks = blocks, axes = axes)
}

kernel_blocks <- function(kernel, columns, x, others = NULL) {
  block <- function(powers = t(0 * columns), features = list(), fields = list()) {
    wide <- matrix(0, nrow(powers), ncol(x))
    wide[, columns] <- powers
    list(powers = wide, features = features, fields = fields)
  }
  inner <- function(term, own = columns) kernel_blocks(term, own, x, others)
  leaf <- list(kernel = kernel, columns = columns)
  switch(class(kernel)[1],
    kd_constant = list(block()),
    kd_polynomial = list(block(polynomial_powers(kernel$degree, length(columns), nrow(x)))),
    kd_sum = if (all(kernel$weights == 0)) {
      list(block(features = list(leaf)))
    } else {
      merge_blocks(do.call(c, lapply(kernel$terms, inner)))
    },
    kd_product = Reduce(multiply_blocks, lapply(kernel$terms, inner)),
    kd_tensor = Reduce(multiply_blocks, Map(inner, unname(kernel$terms), columns)),
    # Noisy runs change the norm, but rule out no function.
    kd_posterior = inner(kernel$kernel),
    kd_reduced = if (has_fields(inner(kernel$kernel))) {
      list(block(fields = list(leaf)))
    } else {
      leaf$kernel <- spanning_features(kernel, rbind(x, others)[, columns, drop = FALSE])
      list(block(features = list(leaf)))
    },
    kd_features = lapply(feature_families(leaf, x, others), function(part) do.call(block, part)),
    list(if (has_finite_rank(kernel)) block(features = list(leaf)) else block(fields = list(leaf)))
  )
}

# For a derived kernel of finite rank: an object whose kernel_basis() spans its functions,
# and is well conditioned around the points `x`.
spanning_features <- function(kernel, x) UseMethod("spanning_features")

# The `powers` and `features` of the blocks that a user's features fall into.
feature_families <- function(leaf, x, others) {
  f <- function(at) kernel_basis(leaf$kernel, at)
  own <- function(at) if (length(leaf$columns) == ncol(x)) at else at[, leaf$columns, drop = FALSE]
  family <- monomial_families(f, own(x), own(rbind(x, others)))
  if (is.null(family)) {
    return(list(list(features = list(leaf))))
  }
  values <- f(own(rbind(x, others)))
  lapply(unique(family$base), function(base) {
    constant <- values[1, base] != 0 && all(values[, base] == values[1, base])
    powers <- unique(take_rows(family$powers, family$base == base))
    list(powers = powers, features = if (constant) list() else list(c(leaf, kept = base)))
  })
}

merge_blocks <- function(blocks) {
  merged <- list()
  for (block in blocks) {
    twin <- Position(function(other) identical(other[-1], block[-1]), merged)
    if (is.na(twin)) {
      merged <- c(merged, list(block))
    } else {
      merged[[twin]]$powers <- unique(rbind(merged[[twin]]$powers, block$powers))
    }
  }
  merged
}

multiply_blocks <- function(left, right) {
  merge_blocks(Map(function(a, b) {
    count <- as.double(nrow(a$powers)) * nrow(b$powers)
    check_memory(4 * count * ncol(a$powers), "This product of polynomials", "Lower the degrees.")
    pairs <- tensor_grid(list(seq_len(nrow(a$powers)), seq_len(nrow(b$powers))))
    powers <- take_rows(a$powers, pairs[, 1]) + take_rows(b$powers, pairs[, 2])
    list(
      powers = take_rows(powers, unique(first_copies(powers))),
      features = c(a$features, b$features), fields = c(a$fields, b$fields)
    )
  }, rep(left, length(right)), rep(right, each = length(left))))
}

has_fields <- function(blocks) any(lengths(lapply(blocks, `[[`, "fields")) > 0)

leaf_columns <- function(leaves) unique(unlist(lapply(leaves, `[[`, "columns")))

# The functions of a block, but for its fields. Only polynomials take a `derivative`.
block_basis <- function(block, axes, x, derivative = NULL) {
  features <- lapply(block$features, function(leaf) {
    values <- kernel_basis(leaf$kernel, x[, leaf$columns, drop = FALSE])
    if (is.null(leaf$kept)) values else values[, leaf$kept, drop = FALSE]
  })
  bare <- length(features) > 0 && nrow(block$powers) == 1 && !any(derivative > 0)
  polynomials <- if (!bare) list(newton_basis(axes, block$powers, x, derivative))
  Reduce(row_products, c(polynomials, features))
}

span_basis <- function(span, x) Reduce(cbind, lapply(span$blocks, block_basis, span$axes, x))

# The relative error of the polynomials on the points `x`, from the rounding of those.
span_noise <- function(span, x) {
  spans <- column_spans(x)
  shares <- vapply(seq_along(spans), function(j) {
    axis <- span$axes[[j]]
    if (spans[j] > axis$slack) length(axis$nodes) * axis$slack / spans[j] else 0
  }, 1)
  16 * .Machine$double.eps + max(shares) / 4
}

# How far the rounding of the points moves a block's features, such as sin(pi * x) at
# whole numbers. A step, or the end of the domain, shows on one side only.
block_rounding <- function(block, axes, x) {
  values <- block_basis(block, axes, x)
  if (length(block$features) == 0) {
    return(0 * values)
  }
  moves <- lapply(1 + c(-2, 2) * .Machine$double.eps, function(factor) {
    moved <- unless_failing(block_basis(block, axes, x * factor)) %||% values
    abs(moved - values)
  })
  pmin(moves[[1]], moves[[2]])
}

# The basis on the points, as `values` in which a column of rounding error is 0, and
# the relative `noise` of the others.
measured_basis <- function(span, x) {
  values <- span_basis(span, x)
  rounding <- do.call(cbind, lapply(span$blocks, block_rounding, span$axes, spaced_rows(x, 500)))
  sizes <- apply(abs(column_ranges(values)), 2, max)
  shares <- apply(rounding, 2, max) / pmax(sizes, 1e-300)
  if (any(shares > 0.1)) values[, shares > 0.1] <- 0
  list(values = values, noise = max(span_noise(span, x), shares[shares <= 0.1]))
}
