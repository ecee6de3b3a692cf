# A product kernel on a measure with a category. The category's indicators depend on each other,
# so the term is no product of marginals, but it is one of the category and the rest.

# The columns of the first part that is points in several columns, and of all others; or NULL.
# Each column takes a kernel of its own, so very many are left to sampling.
category_split <- function(term) {
  wide <- function(part) inherits(part, "kd_atoms") && length(part$columns) > 1
  columns <- Find(wide, term$parts)$columns
  if (!is.null(columns) && length(term$parts) > 1 && length(columns) <= 64) {
    list(columns, setdiff(seq_along(term$labels), columns))
  }
}

# The term as a product of one term for each of these `groups` of columns, or NULL. The first
# has its weight.
split_term <- function(term, groups) {
  owner <- function(item) Position(function(group) all(item$columns %in% group), groups)
  owners <- lapply(term[c("parts", "densities")], vapply, owner, 1L)
  if (anyNA(unlist(owners))) {
    return(NULL)
  }
  lapply(seq_along(groups), function(k) {
    piece <- new_term(
      term$parts[owners$parts == k], NULL, if (k == 1) term$weight else 1,
      term$densities[owners$densities == k]
    )
    columns <- groups[[k]]
    piece <- renumber_term(piece, match(seq_along(term$labels), columns), term$labels[columns])
    if (is_atoms(piece)) merge_atoms(piece) else piece
  })
}

blockwise_potential <- function(kernel, term, at, derivative) {
  groups <- if (is.null(derivative)) category_split(term)
  factors <- if (!is.null(groups)) kernel_factors(kernel, ncol(at))
  pieces <- if (!is.null(factors)) split_term(term, groups)
  if (!is.null(pieces)) {
    Reduce(estimate_product, Map(function(piece, columns) {
      term_potential(joint_kernel(factors[columns]), piece, at[, columns, drop = FALSE])
    }, pieces, groups))
  }
}

blockwise_energy <- function(kernel, a, b) {
  groups <- category_split(a)
  factors <- if (!is.null(groups)) kernel_factors(kernel, term_dimension(a))
  pieces <- if (!is.null(factors)) lapply(list(a, b), split_term, groups)
  if (length(pieces) > 0 && all(lengths(pieces) > 0)) {
    kernels <- lapply(groups, function(columns) joint_kernel(factors[columns]))
    Reduce(estimate_product, Map(pair_energy, kernels, pieces[[1]], pieces[[2]]))
  }
}
