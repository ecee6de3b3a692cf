# Polynomials in Newton's form, on nodes in the order of Leja (Reichel, 1990). They
# use only differences of points, so the origin and the units drop out, and they
# keep their relative accuracy however the points cluster.

# The `nodes` and `scales` that make each polynomial at most 1 on the values `x`.
# Once the nodes have used up the values, the polynomials are exactly 0 on them.
# Values within `slack` of each other differ by rounding.
newton_axis <- function(x, degree) {
  axis <- list(
    nodes = numeric(degree), scales = numeric(degree), slack = 4 * .Machine$double.eps * max(abs(x))
  )
  span <- diff(range(x))
  values <- rep(1, length(x))
  best <- which.min(x)
  for (k in seq_len(degree)) {
    axis$nodes[k] <- x[best]
    values <- values * newton_gaps(axis, x, k)
    best <- which.max(abs(values))
    axis$scales[k] <- if (values[best] != 0) values[best] else if (span > axis$slack) span else 1
    values <- values / axis$scales[k]
  }
  axis
}

newton_gaps <- function(axis, x, k) {
  gaps <- x - axis$nodes[k]
  gaps * (abs(gaps) > axis$slack)
}

# The polynomials of each degree from 0, differentiated `order` times, as columns.
newton_values <- function(axis, x, order = 0) {
  values <- matrix(0, length(x), length(axis$nodes) + 1)
  for (r in 0:order) {
    below <- values
    values[, 1] <- r == 0
    for (k in seq_along(axis$nodes)) {
      values[, k + 1] <- (newton_gaps(axis, x, k) * values[, k] + r * below[, k]) / axis$scales[k]
    }
  }
  values
}

# A product over the axes for each row of `powers`. These span the same functions as
# the monomials, provided that `powers` holds every lower power too.
newton_basis <- function(axes, powers, x, derivative = NULL) {
  basis <- matrix(1, nrow(x), nrow(powers))
  for (group in order_groups(derivative, nrow(x), ncol(x))) {
    for (j in which(colSums(powers) + group$order > 0)) {
      values <- newton_values(axes[[j]], x[group$rows, j], group$order[j])
      basis[group$rows, ] <- basis[group$rows, ] * values[, powers[, j] + 1]
    }
  }
  basis
}
