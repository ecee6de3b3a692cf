# The variances of observations, as the solver takes them.

# A variance for each of n observations, or their covariance matrix.
as_noise <- function(noise, n, arg = "noise") {
  if (!is.matrix(noise) || min(dim(noise)) == 1) {
    noise <- unname(check_numbers(noise, arg, from = 0))
    return(if (length(noise) == 1) rep(noise, n) else check_length(noise, n, arg, "point"))
  }
  square <- function(x) is_numbers(x) && all(dim(x) == n)
  check_that(noise, square, paste0("variances, or a finite matrix of ", n, " x ", n), arg)
  size <- max(abs(noise))
  if (any(abs(noise - t(noise)) > 1e-8 * size) ||
        (size > 0 && is.null(cpp_cholesky(noise + diag(1e-9 * size, n), 0, engine_settings())))) {
    abort("{.arg {arg}} must be symmetric and positive semi-definite.")
  }
  unname(noise + t(noise)) / 2
}

noise_variances <- function(noise) if (is.matrix(noise)) diag(noise) else noise

# The variance of a run of length 1 at each point. A vector must be for `x`.
run_variances <- function(variance, x) {
  values <- if (is.function(variance)) {
    call_user(variance, "variance", nrow(x), x)
  } else {
    unname(check_numbers(variance, "variance"))
  }
  if (any(values <= 0)) {
    abort("{.arg variance} must be positive, but it is {min(values)}
           {if (length(values) > 1) paste('at', describe_rows(which(values <= 0), 'point'))}.")
  }
  if (length(values) == 1) {
    rep(values, nrow(x))
  } else {
    check_length(values, nrow(x), "variance", "point")
  }
}

# The points `x` of positive time, with their `rows` among all `count`, their `times`, and
# the `noise` variance of their results.
timed_runs <- function(times, variance, arg) {
  atoms <- bind_atoms(times$terms)
  if (any(atoms$weights < 0)) abort("{.arg {arg}} must not hold negative times.")
  rows <- which(atoms$weights > 0)
  list(
    x = take_rows(atoms$x, rows), rows = rows, count = nrow(atoms$x), times = atoms$weights[rows],
    noise = (run_variances(variance, atoms$x) / atoms$weights)[rows]
  )
}

correlated_noise <- function(runs, correlation) {
  if (is.null(correlation)) {
    return(runs$noise)
  }
  n <- length(runs$rows)
  if (!is.matrix(correlation)) {
    shared <- check_number(correlation, "correlation", from = -1, to = 1)
    correlation <- shared + diag(1 - shared, n)
  } else if (all(dim(correlation) == runs$count)) {
    correlation <- correlation[runs$rows, runs$rows, drop = FALSE]
  }
  correlation <- as_noise(correlation, n, "correlation")
  if (any(abs(noise_variances(correlation) - 1) > 1e-8)) {
    abort("{.arg correlation} must have 1 on its diagonal.")
  }
  correlation * tcrossprod(sqrt(runs$noise))
}
