# Uniform points among the vectors that sum to 1, and have each element between 0 and its
# `cap`. Each element is drawn given those before it, so no point is ever rejected.

# Whether no cap can bind.
is_uncapped <- function(caps) all(caps >= 1 - 1e-12)

# Maps a matrix `u` of the unit cube, with one column fewer than there are `caps`. These rise,
# and sum to at least 2, so that every probability comes from a lower tail.
share_points <- function(caps, u) {
  d <- length(caps)
  tables <- if (!is_uncapped(caps)) sum_tables(caps)
  shares <- matrix(0, nrow(u), d)
  left <- rep(1, nrow(u))
  for (j in seq_len(d - 1)) {
    least <- pmax(left - sum(caps[-seq_len(j)]), 0)
    most <- pmin(left, caps[j])
    share <- if (is.null(tables)) {
      -left * expm1(log1p(-u[, j]) / (d - j))
    } else if (caps[j] < 1e-8) {
      least + u[, j] * (most - least)
    } else {
      # What this element leaves follows the sum of the later ones, between two limits.
      above <- read_table(tables[[j]], left - least)
      below <- read_table(tables[[j]], left - most)
      left - invert_table(tables[[j]], above - u[, j] * (above - below))
    }
    shares[, j] <- pmin(pmax(share, least), most)
    left <- left - shares[, j]
  }
  shares[, d] <- left
  shares
}

# For each element but the last, a multiple of the distribution function of the sum of the
# later ones, were they independent and uniform. It is on an even grid from 0 to 1.
sum_tables <- function(caps) {
  d <- length(caps)
  cells <- min(2^16, 2^floor(log2(2^21 / d)))
  grid <- 0:cells / cells
  tables <- vector("list", d - 1)
  table <- pmin(grid, caps[d])
  for (j in rev(seq_len(d - 1))) {
    tables[[j]] <- table
    if (j > 1 && caps[j] >= 1e-8) {
      density <- pmax(table - read_table(table, grid - caps[j]), 0)
      table <- c(0, cumsum(density[-1] + density[-(cells + 1)]))
      table <- table / table[cells + 1]
    }
  }
  tables
}

read_table <- function(table, x) {
  place <- pmin(pmax(x, 0), 1) * (length(table) - 1)
  cell <- pmin(floor(place), length(table) - 2)
  table[cell + 1] + (place - cell) * (table[cell + 2] - table[cell + 1])
}

invert_table <- function(table, values) {
  cell <- findInterval(values, table, left.open = TRUE, all.inside = TRUE)
  within <- (values - table[cell]) / pmax(table[cell + 1] - table[cell], 1e-300)
  (cell - 1 + pmin(within, 1)) / (length(table) - 1)
}

# A Gauss rule of this order for each element in turn, or NULL if it would be too large.
share_rule <- function(caps, order) {
  d <- length(caps)
  free <- is_uncapped(caps)
  shares <- matrix(0, 1, 0)
  left <- weights <- 1
  for (j in seq_len(d - 1)) {
    later <- caps[-seq_len(j)]
    if (length(left) * order * (if (free) 1 else 2^(d - j - 2)) > 2^19 || (!free && d > 6)) {
      return(NULL)
    }
    if (free) {
      rule <- statmod::gauss.quad.prob(order, "beta", alpha = 1, beta = d - j)
      pieces <- list(row = seq_along(left), from = 0 * left, span = left, mass = 1)
    } else {
      rule <- gauss_rule(order)
      pieces <- smooth_pieces(left, caps[j], later)
    }
    rows <- rep(pieces$row, order)
    share <- c(pieces$from + outer(pieces$span, rule$nodes))
    weights <- c(outer(weights[pieces$row] * pieces$mass, rule$weights))
    shares <- cbind(take_rows(shares, rows), share)
    left <- left[rows] - share
  }
  list(x = unname(cbind(shares, left)), weights = weights / sum(weights))
}

# An element's range, for each sum that is `left`, cut where the `later` ones reach their caps.
smooth_pieces <- function(left, cap, later) {
  sums <- sort(unique(Reduce(function(sums, cap) c(sums, sums + cap), later, 0)), decreasing = TRUE)
  ends <- pmin(pmax(outer(left, sums, "-"), 0), cap)
  from <- ends[, -ncol(ends), drop = FALSE]
  span <- ends[, -1, drop = FALSE] - from
  kept <- span > 0
  list(row = row(span)[kept], from = from[kept], span = span[kept], mass = span[kept])
}

# The rows that are nearest to those of `x`, in units of `widths`, among those that sum to 1
# and keep within the bounds.
nearest_shares <- function(x, lower, upper, widths) {
  moved <- function(by) t(pmin(pmax(t(x - outer(by, widths^2)), lower), upper))
  low <- apply(scale_columns(shift_columns(x, -upper), widths^-2), 1, min)
  high <- apply(scale_columns(shift_columns(x, -lower), widths^-2), 1, max)
  # The sum is piecewise linear in the step, so a secant makes it exact after the halvings.
  for (halving in 1:60) {
    middle <- (low + high) / 2
    over <- rowSums(moved(middle)) > 1
    low[over] <- middle[over]
    high[!over] <- middle[!over]
  }
  ends <- list(moved(low), moved(high))
  excess <- rowSums(ends[[1]]) - 1
  share <- pmin(pmax(excess / pmax(rowSums(ends[[1]] - ends[[2]]), 1e-300), 0), 1)
  t(pmin(pmax(t(ends[[1]] + share * (ends[[2]] - ends[[1]])), lower), upper))
}
