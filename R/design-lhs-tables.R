# What one input adds to the criterion of a Latin hypercube, for each two of its levels. `levels`
# gives the level of each stratum.

# The tables of a criterion on the scale of probability. `shared` gives, for each input, the first
# with the same `patterns` of levels and type, whose table serves it too.
rank_tables <- function(patterns, shared, make, ...) {
  tables <- lapply(patterns[unique(shared)], function(own) make(own$levels, own$categorical, ...))
  tables[match(shared, unique(shared))]
}

# The probability below the middle of each level.
level_positions <- function(levels) {
  counts <- tabulate(levels)
  (cumsum(counts) - counts / 2) / length(levels)
}

level_gaps <- function(levels, categorical) {
  u <- level_positions(levels)
  if (categorical) 1 - diag(length(u)) else abs(outer(u, u, "-"))
}

# Squared distances in this `unit`. Those of a category have the mean of a number's, 1/6.
distance_table <- function(levels, categorical, unit) {
  differing <- 1 - sum((tabulate(levels) / length(levels))^2)
  if (categorical && differing > 0) unit <- 6 * differing * unit
  level_gaps(levels, categorical)^2 / unit
}

projection_table <- function(levels, categorical) {
  gaps <- level_gaps(levels, categorical)
  if (anyDuplicated(levels)) gaps <- gaps + 1 / nrow(gaps) else diag(gaps) <- 1
  factor_table(1 / gaps^2)
}

# For the MMD, two more rows hold the kernel between a level and itself, and the potential.
mmd_table <- function(pairs, potential) {
  factor_table(rbind(pairs, diag(pairs), potential), mean(abs(diag(pairs))))
}

# Their weights in half of n^2 times the squared MMD. A constant would only hide the other terms.
mmd_weights <- function(tables, n) {
  varies <- function(table) diff(range(table[ncol(table) + 1, ])) > 0
  c(any(vapply(tables, varies, TRUE)) / 2, -n)
}

# Categories have no order, so they are alike or not, as the two halves of a line are.
discrepancy_table <- function(levels, categorical, kernel) {
  if (categorical) {
    halves <- gram(kernel, cbind(c(1, 3) / 4))
    pairs <- ifelse(level_gaps(levels, TRUE) > 0, halves[1, 2], mean(diag(halves)))
    return(mmd_table(pairs, drop(pairs %*% tabulate(levels)) / length(levels)))
  }
  u <- cbind(level_positions(levels))
  mmd_table(gram(kernel, u), measure_potential(kernel, measure_uniform(), u)$value)
}

# For a kernel with these `factors`, one for each encoded column.
kernel_tables <- function(factors, strata, marginals, positions) {
  Map(function(columns, own, marginal) {
    between <- function(x, y) {
      pairs <- 1
      for (k in seq_along(columns)) {
        pairs <- pairs * gram(factors[[columns[k]]], x[, k, drop = FALSE], y[, k, drop = FALSE])
      }
      pairs
    }
    potential <- if (length(columns) == 1) {
      measure_potential(factors[[columns]], marginal, own$x)$value
    } else {
      atoms <- bind_atoms(marginal$terms)
      drop(between(own$x, atoms$x) %*% atoms$weights)
    }
    mmd_table(between(own$x, own$x), potential)
  }, positions, strata, marginals)
}
