# Small operations on matrices of points.

scale_columns <- function(x, factors) x * rep(factors, each = nrow(x))

shift_columns <- function(x, shifts) x + rep(shifts, each = nrow(x))

# apply(x, 2, range), without its copies. A vector is one column.
column_ranges <- function(x) {
  ranges <- if (is_packed(x)) {
    by_column(x, rep(1, nrow(x)), range, function(counts) rbind(counts == nrow(x), counts > 0) + 0)
  } else {
    cpp_column_ranges(as.matrix(x))
  }
  `colnames<-`(ranges, colnames(x))
}

column_spans <- function(x) diff(column_ranges(x))[1, ]

# Rows of a matrix that may be NULL.
take_rows <- function(x, rows) {
  packing <- cpp_packing(x)
  if (!is.null(packing)) {
    packed_matrix(packing$values[rows, , drop = FALSE], packing$widths, colnames(x))
  } else if (!is.null(x)) {
    x[rows, , drop = FALSE]
  }
}

# All combinations, with the first axis varying fastest.
tensor_grid <- function(axes) {
  unname(as.matrix(expand.grid(axes, KEEP.OUT.ATTRS = FALSE)))
}

in_chunks <- function(indices, size) {
  size <- max(floor(size), 1)
  lapply(seq_len(ceiling(length(indices) / size)) - 1, function(k) {
    indices[seq(k * size + 1, min((k + 1) * size, length(indices)))]
  })
}

# For each row, the first row that equals it exactly.
first_copies <- function(x) {
  x <- cpp_packing(x)$values %||% x
  first <- match(x[, 1], x[, 1])
  for (j in seq_len(ncol(x))[-1]) {
    if (!anyDuplicated(first)) break
    key <- first * as.double(nrow(x)) + match(x[, j], x[, j])
    first <- match(key, key)
  }
  first
}

# Like match() for the rows of matrices. The k-th copy of a row takes the k-th
# copy in `table` if there is one, and otherwise the first.
match_rows <- function(x, table) {
  shared <- shared_packing(list(x, table))
  if (!is.null(shared)) {
    return(do.call(match_rows, shared$values))
  }
  near <- which(table[, 1] %in% x[, 1])
  first <- first_copies(rbind(table[near, , drop = FALSE], x))
  numbered <- function(id) paste(id, stats::ave(id, id, FUN = seq_along))
  known <- first[seq_along(near)]
  wanted <- first[length(near) + seq_len(nrow(x))]
  found <- match(numbered(wanted), numbered(known))
  near[ifelse(is.na(found), match(wanted, known), found)]
}

# sum(values[group == k]) for k = 1, ..., count.
sum_by <- function(values, group, count) {
  sums <- numeric(count)
  sums[sort(unique(group))] <- rowsum(values, group)
  sums
}

head_rows <- function(x, n) if (n >= nrow(x)) x else take_rows(x, seq_len(n))

# For each value, the least of those that differ from it by rounding. A point that is
# typed, and the same point from seq(), may do so.
snap_columns <- function(x) {
  for (j in seq_len(ncol(x))) {
    levels <- sort(unique(x[, j]))
    starts <- c(TRUE, diff(levels) > 8 * .Machine$double.eps * max(abs(levels)))
    x[, j] <- levels[starts][cumsum(starts)][match(x[, j], levels)]
  }
  x
}

spaced_rows <- function(x, count) {
  take_rows(x, unique(round(seq(1, nrow(x), length.out = count))))
}
