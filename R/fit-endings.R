# Warns where the search of a likelihood ends on a value that is no estimate.

# `best` is the result of maximise_likelihood(), and `model` holds its noise.
warn_of_ending <- function(best, space, evaluate, model, restricted) {
  estimated <- any(space$noise)
  if ((estimated || any(space$scales & !space$relative)) &&
        best$loglik < white_loglik(best$kernel, model, restricted) + 1) {
    return(warn(c(
      "The fit ends on white noise: no {.field {c(space$name[space$scales], 'variance')[1]}}
       explains the response clearly better than independent errors do.",
      i = "Predictions will be little more than the trend. The points may be too few or too far
           apart, or the response may not depend on them."
    ), "boundary"))
  }
  ends <- vapply(seq_along(best$logs), bound_reached, "", best, space, evaluate)
  long <- space$name[ends == "upper"]
  short <- space$name[ends == "lower"]
  held <- if (!estimated && best$excess > -0.05) setdiff(space$name[space$scales], long)
  lines <- c(
    if (length(long) > 0) {
      c("{.field {long}} ran to the upper bound of the search.",
        i = "Either such an input has little effect, or the response drifts along it, which
             a trend can model. Predictions may be good, but the value is no estimate.")
    },
    if (length(short) > 0) {
      c("{.field {short}} ran to the lower bound of the search.",
        i = "Responses at different values of such an input are taken as independent.",
        i = if (!estimated) "If they are noisy, try {.code noise = NA}.")
    },
    if (length(held) > 0) {
      c("{.field {held}} stopped at the bound where the covariance is singular to rounding error.",
        i = "The response is very smooth, or some points nearly coincide. Try
             {.code noise = NA}, or a rougher kernel.")
    }
  )
  if (length(lines) > 0) warn(lines, "boundary")
}

# "lower", "upper" or "", for parameter j. The likelihood levels off towards a
# bound, so the optimiser may stop short of one that is as good. A parameter
# for which both are as good has no effect on the fit.
bound_reached <- function(j, best, space, evaluate) {
  at <- best$logs[j]
  if (!space$scales[j] || space$relative[j] || (at > space$low[j] && at < space$high[j])) {
    return("")
  }
  bounds <- c(lower = space$lower[j], upper = space$upper[j])
  reached <- vapply(bounds, function(bound) {
    abs(at - bound) < log(2) ||
      isTRUE(evaluate(replace(best$logs, j, bound), FALSE, 0)$loglik > best$loglik - 1e-3)
  }, TRUE)
  if (sum(reached) == 1) names(bounds)[reached] else ""
}

# The log-likelihood of independent errors, whose variances are a multiple of the fitted ones.
white_loglik <- function(kernel, model, restricted) {
  variances <- paired(kernel, model$x) + noise_variances(model$noise)
  if (any(variances <= 0)) {
    return(-Inf)
  }
  whitened <- model$trend / sqrt(variances)
  residuals <- model$y / sqrt(variances)
  if (ncol(whitened) > 0) residuals <- qr.resid(qr(whitened, tol = 0), residuals)
  count <- length(residuals) - restricted * ncol(whitened)
  system <- list(
    rows = seq_along(residuals), root = inverse_root(whitened),
    factor = list(log_determinant = sum(log(variances)))
  )
  log_likelihood(system, count, restricted) - count * log(sum(residuals^2) / count) / 2
}
