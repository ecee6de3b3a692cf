# The factor for observations without structure: a Cholesky factor, pivoted and
# cut short if the covariance is singular to rounding error.

observation_covariance <- function(observations) {
  n <- as.double(nrow(observations$x))
  check_memory(
    4 * n^2, paste("The covariance of", format_count(n), "observations"),
    "Give {.fn blue} or {.fn fit_kernel} a number of {.arg neighbours}, such as 30, or use
     fewer observations, such as the rows that {.fn design_herding} picks. One dimension
     with a Markov or Matern kernel, and grids with a product kernel, need no matrix."
  )
  orders <- observations$derivative
  covariance <- derivative_gram(observations$kernel, observations$x, observations$x, orders, orders)
  if (is.matrix(observations$noise)) {
    covariance <- covariance + observations$noise
  } else if (any(observations$noise > 0)) {
    diagonal <- seq(1, n^2, by = n + 1) # `diag<-` would copy the matrix
    covariance[diagonal] <- covariance[diagonal] + observations$noise
  }
  if (!all(is.finite(c(min(covariance), max(covariance))))) {
    abort("The covariance overflows. Rescale the points or {.arg kernel}.", "accuracy")
  }
  covariance
}

dense_factor <- function(observations, trend = NULL, floor = 0,
                         covariance = observation_covariance(observations)) {
  conditional <- kernel_traits(observations$kernel, ncol(observations$x))$conditional
  factor <- if (!conditional) plain_cholesky(covariance, floor)
  if (!is.null(factor)) {
    return(factor)
  }
  size <- max(-min(covariance), max(covariance))
  shift <- if (!is.null(trend)) inverse_root(trend) * sqrt(nrow(trend) * (size + (size == 0)))
  # A conditional kernel is definite once the shift is large enough.
  for (multiple in if (conditional) 2 * 4^(0:6) else 1) {
    shifted <- covariance
    if (!is.null(shift)) shifted <- covariance + outer_products(trend %*% (multiple * shift))
    factor <- (if (!is.null(shift)) plain_cholesky(shifted, floor)) %||%
      pivoted_cholesky(shifted, floor)
    if (!is.null(factor)) {
      factor$shift <- if (!is.null(shift)) multiple * shift
      return(factor)
    }
  }
  abort("{.arg kernel} is not positive definite on these points.", "unsupported")
}

new_dense <- function(lower, rows) {
  structure(
    list(lower = lower, rows = rows, log_determinant = 2 * sum(log(diag(lower)))),
    class = "kd_dense"
  )
}

# NULL if the matrix may be too ill-conditioned to do without pivoting.
plain_cholesky <- function(covariance, floor) {
  lower <- cpp_cholesky(covariance, max(floor, 1 / condition_limit), engine_settings("Factorising"))
  if (is.null(lower)) {
    return(NULL)
  }
  probe <- sqrt(diag(covariance)) * probe_signs(nrow(lower))
  if (mean(forwardsolve(lower, probe)^2) < condition_limit) new_dense(lower, seq_len(nrow(lower)))
}

condition_limit <- 1e11

# Large pivots can hide a tiny eigenvalue, which an irregular vector finds.
probe_signs <- function(n) sign(sinpi(sqrt(2) * seq_len(n)^2))

# NULL if the matrix is indefinite.
pivoted_cholesky <- function(covariance, floor) {
  floor <- max(floor, 1e-14, nrow(covariance) * .Machine$double.eps)
  factor <- cpp_pivoted_cholesky(covariance, floor, engine_settings("Factorising"))
  if (length(factor$rows) == 0 && factor$least_share == 0) {
    abort("{.arg kernel} has variance 0 at every observation.", "unsupported")
  }
  if (factor$least_share > -1e-8) new_dense(factor$lower, factor$rows)
}

#' @export
whiten.kd_dense <- function(factor, values) {
  if (ncol(values) == 0) {
    values
  } else if (ncol(values) < 16) {
    forwardsolve(factor$lower, values)
  } else {
    t(cpp_solve_rows(factor$lower, t(values), FALSE, diag(0), engine_settings("Solving")))
  }
}

#' @export
whiten_transposed.kd_dense <- function(factor, values) {
  if (ncol(values) == 0) values else forwardsolve(factor$lower, values, transpose = TRUE)
}

#' @export
precision_diagonal.kd_dense <- function(factor) {
  diag(cpp_precision(factor$lower, engine_settings("Solving")))
}

#' @export
krige.kd_dense <- function(factor, observations, values, whitened, at, derivative) {
  chunks <- in_chunks(seq_len(nrow(at)), max(2^22 / length(factor$rows), length(factor$rows)))
  sums <- do.call(rbind, lapply(chunks, function(rows) {
    covariances <- derivative_gram(
      observations$kernel, take_rows(at, rows), observations$x,
      take_rows(derivative, rows), observations$derivative
    )
    cpp_solve_rows(factor$lower, covariances, TRUE, whitened, engine_settings("Predicting"))
  }))
  list(
    means = sums[, -ncol(sums), drop = FALSE],
    variance = prior_variance(observations$kernel, at, derivative) - sums[, ncol(sums)]
  )
}

prior_variance <- function(kernel, at, derivative) {
  variance <- numeric(nrow(at))
  for (group in order_groups(derivative, nrow(at), ncol(at))) {
    x <- take_rows(at, group$rows)
    variance[group$rows] <- kernel_derivative(kernel, x, x, group$order, group$order)
  }
  variance
}
