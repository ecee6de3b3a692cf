# Joint draws of the error of simple kriging at the points `at`, a column for each of `nsim`.
# They have mean 0 and the variance that krige() gives, and come from R's generator.

draw_errors <- function(factor, observations, at, nsim) UseMethod("draw_errors")

#' @export
draw_errors.default <- function(factor, observations, at, nsim) {
  check_joint(nrow(at), length(factor$rows))
  prior <- gram(observations$kernel, at)
  explained <- outer_products(t(whiten(factor, gram(observations$kernel, observations$x, at))))
  draw_normal(prior - explained, nsim, max(diag(prior)))
}

check_joint <- function(points, observations) {
  check_memory(
    points * (4 * as.double(points) + 3 * observations),
    paste("A joint draw at", format_count(points), "points"),
    "Use fewer rows of {.arg newdata}, or refit with a number of {.arg neighbours}."
  )
}

# Draws with a covariance that is the difference of terms of this `size`. It may be indefinite by
# their rounding error, so the least multiple of that which cures it is added.
draw_normal <- function(covariance, nsim, size) {
  m <- nrow(covariance)
  diagonal <- seq(1, as.double(m)^2, by = m + 1)
  variances <- pmax(covariance[diagonal], 0)
  for (rounding in max(size, 1e-300) * .Machine$double.eps * 8^(1:9)) {
    covariance[diagonal] <- variances + rounding
    lower <- cpp_cholesky(covariance, 0, engine_settings("Factorising"))
    if (!is.null(lower)) {
      return(lower %*% matrix(stats::rnorm(m * nsim), m))
    }
  }
  abort("The covariance of the errors at {.arg newdata} is not positive definite.", "accuracy")
}
