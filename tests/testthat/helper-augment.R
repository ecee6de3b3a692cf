# Universal kriging by the textbook's bordered matrix: the covariance of the errors at `at`.
error_covariance <- function(x, at, kernel, trend = function(x) cbind(rep(1, nrow(x))), noise = 0) {
  f <- trend(x)
  bordered <- rbind(
    cbind(kernel_matrix(kernel, x) + diag(noise, nrow(x)), f), cbind(t(f), diag(0, ncol(f)))
  )
  right <- rbind(kernel_matrix(kernel, x, at), t(trend(at)))
  kernel_matrix(kernel, at) - crossprod(right, solve(bordered, right))
}

# The mean variance after `n` observations, each the best given those before.
greedy_variance <- function(n, covariance, noise) {
  for (step in seq_len(n)) {
    variance <- diag(covariance) + noise
    best <- which.max(colSums(covariance^2) / variance)
    covariance <- covariance - tcrossprod(covariance[, best]) / variance[best]
  }
  mean(diag(covariance))
}

meuse_data <- function(name) {
  testthat::skip_if_not_installed("sp")
  get(utils::data(list = name, package = "sp", envir = environment()))
}

least_distance <- function(a, b) {
  sqrt(min(apply(as.matrix(a), 1, function(row) colSums((t(as.matrix(b)) - row)^2))))
}
