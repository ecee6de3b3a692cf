# Kernels of infinite rank under which different points can see the same values, such
# as a tensor with a constant. On finitely many points, a block of kernel_span() allows
# its own polynomials and features at each place of its fields.

# Whether a field may be less than strictly positive definite where it is not 0.
is_opaque <- function(leaf) {
  inherits(leaf$kernel, c("kd_custom", "kd_discrepancy", "kd_markov", "kd_reduced")) ||
    identical(leaf$kernel$hurst, 1) ||
    (inherits(leaf$kernel, "kd_distance") && leaf$kernel$s == 2)
}

is_full <- function(block) length(leaf_columns(block$fields)) == ncol(block$powers)

# Whether a field has been reduced on a density, so that some of its integrals are 0.
is_constrained <- function(leaf) {
  inherits(leaf$kernel, "kd_reduced") && !is_discrete(leaf$kernel$moments[[1]])
}

has_constraints <- function(blocks) {
  any(vapply(do.call(c, lapply(blocks, `[[`, "fields")), is_constrained, TRUE))
}

# Whether some field is constrained, or is plainly of finite rank on a continuous measure,
# and no full block makes up for it.
has_singular_fields <- function(blocks, measure) {
  singular <- function(leaf) {
    if (!is_opaque(leaf) || is_constrained(leaf)) {
      return(is_constrained(leaf))
    }
    x <- spaced_rows(measure_example(measure), 256)
    place <- field_places(leaf, list(x = x, derivative = 0 * x))$place
    all(place == place[1]) && any(column_spans(x)[leaf$columns] > 0)
  }
  found <- vapply(blocks, function(block) any(vapply(block$fields, singular, TRUE)), TRUE)
  any(found) && !any(vapply(blocks[!found], is_full, TRUE))
}

# Whether every point at which the kernel is not 0 has a value of its own.
separates_points <- function(blocks) {
  own <- function(block) is_full(block) && !any(vapply(block$fields, is_opaque, TRUE))
  positive <- function(leaf) !is.null(leaf$kernel$lengthscale)
  everywhere <- function(block) {
    own(block) && length(block$features) == 0 && all(vapply(block$fields, positive, TRUE))
  }
  all(vapply(blocks, own, TRUE)) || any(vapply(blocks, everywhere, TRUE))
}

# What a field allows at some atoms: any multiple of the `values` at each `place`.
field_places <- function(leaf, atoms) {
  x <- atoms$x[, leaf$columns, drop = FALSE]
  orders <- atoms$derivative[, leaf$columns, drop = FALSE]
  place <- first_copies(cbind(snap_columns(x), orders))
  traits <- kernel_traits(leaf$kernel, ncol(x))
  plain <- rowSums(orders) == 0
  alive <- traits$conditional | !plain | paired(leaf$kernel, x) != 0
  result <- list(place = place, values = cbind(as.double(alive)))
  distinct <- unique(place[alive])
  if (!is_opaque(leaf) || !all(plain) || !length(distinct) %in% 2:3000) {
    return(result)
  }
  if (traits$conditional) {
    return(list(place = 0 * place, values = cbind(1, shift_columns(x, -colMeans(x)))))
  }
  covariance <- gram(leaf$kernel, take_rows(x, distinct))
  deviations <- sqrt(abs(diag(covariance)))
  correlation <- covariance / tcrossprod(deviations)
  own <- match(place[alive], distinct)
  twin <- max.col(abs(correlation) >= 1 - 4 * .Machine$double.eps, "first")
  result$place[alive] <- distinct[twin[own]]
  result$values[alive] <- (deviations / deviations[twin] *
    correlation[cbind(seq_along(twin), twin)])[own]
  # A smooth kernel loses rank by degrees, and one that is truly singular at a stroke.
  factor <- suppressWarnings(chol(correlation, pivot = TRUE, tol = 1e-14 * length(distinct)))
  rank <- attr(factor, "rank")
  if (rank < length(unique(twin)) && rank <= 300 && factor[rank, rank]^2 > 1e-5) {
    features <- t(factor[seq_len(rank), order(attr(factor, "pivot")), drop = FALSE]) * deviations
    result <- list(place = 0 * place, values = matrix(0, nrow(x), rank))
    result$values[alive, ] <- features[own, ]
  }
  result
}

block_places <- function(block, axes, atoms) {
  fields <- lapply(block$fields, field_places, atoms)
  orders <- atoms$derivative
  orders[, leaf_columns(block$fields)] <- 0
  values <- block_basis(block, axes, atoms$x, orders)
  for (i in which(rowSums(orders) > 0 & length(block$features) > 0)) {
    slope <- atoms_term(take_rows(atoms$x, i), 1, take_rows(orders, i))
    values[i, ] <- block_functional(block, axes, slope)$value
  }
  list(
    place = first_copies(do.call(cbind, c(list(numeric(nrow(orders))), lapply(fields, `[[`, 1)))),
    values = Reduce(row_products, lapply(fields, `[[`, "values"), values)
  )
}

# The space on the points `x` and the atoms of the split functionals, as independent
# pieces that the functionals touch. Each has its `rows` of `x`, the `features`
# there, the functionals that are `wanted`, and its `noise`.
shared_pieces <- function(kernel, x, parts) {
  lists <- c(list(list(x = x, weights = numeric(nrow(x)))), lapply(unname(parts), `[[`, "atoms"))
  counts <- vapply(lists, function(atoms) length(atoms$weights), 1)
  atoms <- bind_atoms(lapply(lists[counts > 0], function(atoms) do.call(atoms_term, atoms)))
  atoms$derivative <- atoms$derivative %||% (0 * atoms$x)
  owner <- rep(seq_along(lists) - 1, counts)
  span <- kernel_span(kernel, atoms$x)
  noise <- max(span_noise(span, atoms$x), 1e-12)
  blocks <- lapply(span$blocks, block_places, span$axes, atoms)
  piece <- seq_along(owner)
  repeat {
    before <- piece
    for (block in blocks) piece <- stats::ave(piece, block$place, FUN = min)
    if (identical(piece, before)) break
  }
  lapply(split(seq_along(piece), piece)[as.character(unique(piece[owner > 0]))], function(rows) {
    basis <- do.call(cbind, lapply(blocks, function(block) {
      places <- unique(block$place[rows])
      check_memory(
        4 * as.double(length(rows)) * length(places) * ncol(block$values),
        "The space of this kernel on these points", "Use fewer points."
      )
      row_products(outer(block$place[rows], places, "=="), take_rows(block$values, rows))
    }))
    weights <- atoms$weights[rows] * outer(owner[rows], seq_along(parts), "==")
    list(
      rows = rows[owner[rows] == 0], features = take_rows(basis, owner[rows] == 0), noise = noise,
      wanted = exact_functionals(crossprod(basis, weights), crossprod(abs(basis), abs(weights)))
    )
  })
}

# The `covariance` of the functionals' atoms under the design's, and whether each is
# `covered` by them.
shared_estimates <- function(atoms, parts, kernel) {
  r <- length(parts)
  result <- list(covariance = matrix(0, r, r), covered = !vapply(parts, `[[`, TRUE, "thin"))
  x <- do.call(rbind, lapply(unname(parts), function(part) part$atoms$x))
  if (NROW(x) == 0) {
    return(result)
  }
  for (piece in shared_pieces(kernel, atoms$x %||% take_rows(x, 0), parts)) {
    space <- weighted_space(piece$features, atoms$weights[piece$rows], piece$wanted, piece$noise)
    result$covariance <- result$covariance + crossprod(crossprod(space$map, piece$wanted$value))
    result$covered <- result$covered & space$estimable
  }
  result
}

# The optimal design for functionals that are atoms.
shared_design <- function(x, parts, kernel, criterion, control) {
  pieces <- shared_pieces(kernel, x, parts)
  widths <- vapply(pieces, function(piece) ncol(piece$features), 1)
  check_memory(2 * nrow(x) * sum(widths), "The space of this kernel", "Use fewer candidates.")
  features <- matrix(0, nrow(x), sum(widths))
  for (k in seq_along(pieces)) {
    features[pieces[[k]]$rows, sum(widths[seq_len(k - 1)]) + seq_len(widths[k])] <-
      pieces[[k]]$features
  }
  wanted <- do.call(Map, c(list(rbind), lapply(unname(pieces), `[[`, "wanted")))
  basis_design(features, wanted, pieces[[1]]$noise, names(parts), criterion, control)
}
