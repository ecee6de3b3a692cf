# Predictions without their standard errors, which are most of the cost.

has_exact_factor <- function(fit) {
  inherits(fit[["system"]]$factor, c("kd_dense", "kd_grid", "kd_chain"))
}

# The predictor is the trend, plus the kernel at each observation that is used times these.
kernel_coefficients <- function(fit) {
  drop(whiten_transposed(fit$system$factor, fit$whitened - fit$system$whitened %*% fit$beta))
}

trend_means <- function(fit, at) {
  drop(trend_values(fit$trend, at) %*% fit$beta) + known_mean(fit, at)
}

# The `fit` of predict_points().
predict_means <- function(fit, at, arg = "newdata") {
  if (!has_exact_factor(fit) || inherits(fit$system$factor, "kd_chain") ||
        !is.null(fit$derivative)) {
    return(predict_points(fit, at)$fit)
  }
  trend_means(fit, at) + pair_sums(
    fit$kernel, take_rows(fit$x, fit$system$rows), kernel_coefficients(fit),
    place_points(fit, at, arg)
  )
}
