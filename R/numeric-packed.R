# Packed matrices. A category has one indicator column for each level. Where those
# are many, the matrix is held as a packing: `values`, with one column for each number
# or category, and the `widths` that these take in full. A column of width over 1 holds
# the position of each row's 1.
#
# To all other code, and to users, a packed matrix is the full matrix
# (src/bind_packed.cpp). So code that does not know of packing is right, but pays for
# every level. take_rows(), column_ranges(), match_rows() and the functions here do not.

packed_matrix <- function(values, widths, labels) {
  packing <- list(values = unname(values), widths = as.integer(widths))
  cpp_packed_matrix(packing, c(nrow(values), sum(packing$widths)), list(NULL, labels))
}

is_packed <- function(x) !is.null(cpp_packing(x))

# How many columns of the full matrix come before each packed one.
packed_offsets <- function(widths) cumsum(widths) - widths

# The packed values of any matrix, or NULL if its columns are not such indicators.
packed_values <- function(x, widths) {
  packing <- cpp_packing(x)
  if (identical(packing$widths, widths)) {
    return(packing$values)
  }
  offsets <- packed_offsets(widths)
  values <- unname(x[, offsets + 1, drop = FALSE])
  for (j in which(widths > 1)) {
    block <- x[, offsets[j] + seq_len(widths[j]), drop = FALSE]
    values[, j] <- max.col(block, "first")
    if (sum(block != 0) != nrow(x) || any(block[cbind(seq_len(nrow(x)), values[, j])] != 1)) {
      return(NULL)
    }
  }
  values
}

# If one of a list of matrices is packed and the others can be: the `widths`, and
# the `values` of each.
shared_packing <- function(matrices) {
  widths <- NULL
  for (x in matrices) widths <- widths %||% cpp_packing(x)$widths
  values <- if (!is.null(widths)) lapply(matrices, packed_values, widths)
  if (!is.null(widths) && !any(vapply(values, is.null, TRUE))) {
    list(values = values, widths = widths)
  }
}

# An ordinary matrix.
unpacked <- function(x) {
  if (!is_packed(x)) {
    return(x)
  }
  check_memory(
    2 * as.double(length(x)), "A column for each level of the categories",
    "Merge rare levels, or use a kernel that compares levels; see {.code ?kerdesign_scale}."
  )
  packing <- cpp_packing(x)
  full_matrix(packing$values, packing$widths, colnames(x))
}

full_matrix <- function(values, widths, labels) {
  offsets <- packed_offsets(widths)
  x <- matrix(0, nrow(values), sum(widths), dimnames = list(NULL, labels))
  x[, offsets[widths == 1] + 1] <- values[, widths == 1]
  for (j in which(widths > 1)) x[cbind(seq_len(nrow(x)), offsets[j] + values[, j])] <- 1
  x
}

# The rows of a list of matrices, some of which may be NULL.
stack_rows <- function(matrices) {
  matrices <- matrices[!vapply(matrices, is.null, TRUE)]
  if (length(matrices) == 1) {
    return(matrices[[1]])
  }
  shared <- shared_packing(matrices)
  if (is.null(shared)) {
    return(do.call(rbind, matrices))
  }
  packed_matrix(do.call(rbind, shared$values), shared$widths, colnames(Find(is_packed, matrices)))
}

# `x` with f(x[, j]) in column j, which is not an indicator.
map_column <- function(x, j, f) {
  packing <- cpp_packing(x)
  if (is.null(packing)) {
    x[, j] <- f(x[, j])
    return(x)
  }
  own <- match(j, cumsum(packing$widths))
  packed_matrix(map_column(packing$values, own, f), packing$widths, colnames(x))
}

# identical(), which would expand the packed matrices in `a` and `b`.
is_same <- function(a, b) {
  identical(folded(a), folded(b))
}

folded <- function(x) {
  if (is.list(x)) {
    rapply(x, folded, "matrix", how = "replace")
  } else if (is_packed(x)) {
    list(cpp_packing(x), colnames(x))
  } else {
    x
  }
}

# For each column of the full matrix, its part of number(values) or, for a category,
# of category(totals), where `totals` sums the weights in each level. Both return a
# matrix with the same rows.
by_column <- function(x, weights, number, category) {
  packing <- cpp_packing(x) %||% list(values = x, widths = rep(1L, ncol(x)))
  do.call(cbind, lapply(seq_along(packing$widths), function(j) {
    values <- packing$values[, j]
    width <- packing$widths[j]
    if (width == 1) number(values) else category(sum_by(weights, values, width))
  }))
}

# The weighted sum of each column, and below it that of the squares about that sum.
column_moments <- function(x, weights) {
  by_column(
    x, weights,
    function(values) {
      first <- sum(weights * values)
      rbind(first, sum(weights * (values - first)^2), deparse.level = 0)
    },
    function(totals) {
      rbind(totals, totals * (1 - totals)^2 + (sum(totals) - totals) * totals^2, deparse.level = 0)
    }
  )
}
