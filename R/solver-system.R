# The one solver behind the BLUE, the BLUP and Bayesian quadrature. It finds the
# weights w that bring observations closest to a target, subject to
# unbiasedness: F'w = f.
#
# Observations are a list of the `kernel`, the points `x`, their `derivative`
# orders, and the `noise` (a variance for each, or a matrix). A factor stands for
# a root L of the covariance of its `rows`, and answers the generics below.

whiten <- function(factor, values) UseMethod("whiten") # L^-1 values

whiten_transposed <- function(factor, values) UseMethod("whiten_transposed") # L^-T values

precision_diagonal <- function(factor) UseMethod("precision_diagonal")

# Simple kriging of the derivatives at `at`: the `means` for each column of
# `values`, which come also in `whitened` form, and the `variance`.
krige <- function(factor, observations, values, whitened, at, derivative) UseMethod("krige")

take_observations <- function(observations, rows) {
  noise <- observations$noise
  list(
    kernel = observations$kernel, x = take_rows(observations$x, rows),
    derivative = take_rows(observations$derivative, rows),
    noise = if (is.matrix(noise)) noise[rows, rows, drop = FALSE] else noise[rows]
  )
}

# The factor that suits the observations' structure. `floor` is the least share
# of its variance that an observation must have left to be used. With a `trend`,
# the factor may be that of K + F T T' F', and then holds T as its `shift`.
# Unbiased weights do not notice the shift, which makes a conditional or a
# singular covariance definite.
covariance_factor <- function(observations, trend = NULL, floor = 0) {
  chain_factor(observations, trend, floor) %||%
    grid_factor(observations) %||%
    dense_factor(observations, trend, floor)
}

# `rows` are the observations to use. With `ordinary`, the trend is estimated by
# ordinary least squares. `root` times its transpose is the covariance of that
# estimate, with any shift. A finite count of `neighbours` asks for their approximation.
# Any responses `y` come back whitened, as `responses`.
new_system <- function(observations, rows, trend, ordinary = FALSE, neighbours = Inf, y = NULL) {
  values <- take_rows(trend, rows)
  check_independent(values, colnames(trend), "at the observations")
  chosen <- take_observations(observations, rows)
  columns <- if (is.null(y)) values else cbind(values, y[rows])
  factor <- if (is.finite(neighbours)) {
    neighbour_factor(chosen, neighbours)
  } else {
    covariance_factor(c(chosen, list(columns = columns)), if (!ordinary && ncol(trend) > 0) values)
  }
  used <- rows[factor$rows]
  # A chain whitens in the pass that makes it.
  columns <- factor$whitened %||% whiten(factor, take_rows(columns, factor$rows))
  factor$whitened <- NULL
  whitened <- columns[, seq_len(ncol(trend)), drop = FALSE]
  system <- list(factor = factor, rows = used, trend = trend, whitened = whitened)
  if (!is.null(y)) system$responses <- cbind(columns[, ncol(columns)])
  if (ordinary) {
    inverse <- inverse_root(values)
    basis <- values %*% inverse
    system$ordinary <- matrix(0, nrow(trend), ncol(trend))
    system$ordinary[rows, ] <- tcrossprod(basis, inverse)
    system$root <- inverse %*% symmetric_root(crossprod(basis, covariance_times(chosen, basis)))
  } else {
    check_independent(whitened, colnames(trend), "at the observations that can be used")
    system$root <- inverse_root(whitened)
  }
  system
}

# The G for which x G has orthonormal columns.
inverse_root <- function(x) {
  if (ncol(x) == 0) {
    return(diag(0))
  }
  backsolve(qr.R(qr(x, tol = 0)), diag(ncol(x)))
}

symmetric_root <- function(x) {
  if (ncol(x) == 0) {
    return(x)
  }
  parts <- eigen((x + t(x)) / 2, symmetric = TRUE)
  scale_columns(parts$vectors, sqrt(pmax(parts$values, 0)))
}

covariance_times <- function(observations, values) {
  noise <- observations$noise
  products <- if (is.matrix(noise)) noise %*% values else noise * values
  for (j in seq_len(ncol(values))) {
    atoms <- c(observations[c("x", "derivative")], list(weights = values[, j]))
    products[, j] <- products[, j] +
      atoms_potential(observations$kernel, atoms, atoms$x, atoms$derivative)$value
  }
  products
}

# What the shift adds to the error of targets whose trends are the rows of `f`.
shift_loadings <- function(system, f) f %*% (system$factor$shift %||% matrix(0, ncol(f), 0))

# Targets have `covariances` with the observations used (a column for each), the
# `trend` values (a row for each), and their own `variance` matrix. Returns the
# `weights` on all observations, and the `error` covariance. The trend's own
# coefficients are targets of covariance 0. An approximate factor also needs the
# list of `measures` that other targets are.
solve_targets <- function(system, covariances, trend, variance, measures = NULL) {
  UseMethod("solve_targets", system$factor)
}

#' @export
solve_targets.default <- function(system, covariances, trend, variance, measures = NULL) {
  simple <- whiten(system$factor, covariances)
  missed <- trend - crossprod(simple, system$whitened)
  loadings <- missed %*% system$root
  weights <- matrix(0, nrow(system$trend), nrow(trend))
  correction <- if (is.null(system$ordinary)) {
    system$whitened %*% tcrossprod(system$root, loadings)
  } else {
    weights <- tcrossprod(system$ordinary, missed)
    0
  }
  weights[system$rows, ] <- weights[system$rows, ] +
    whiten_transposed(system$factor, simple + correction)
  error <- variance - crossprod(simple) + tcrossprod(loadings) -
    tcrossprod(shift_loadings(system, trend))
  list(weights = weights, error = error)
}
