# Fisher scoring: Newton's method on a likelihood, with the information for its curvature. The
# two differ where the model is wrong, so the latest changes of the gradient correct it.

# The point that `evaluate` gives at the summit near `logs`, or NULL if it gives no `point` there. A
# `curvature` serves points that have none of their own. The climb has `converged` once the next
# step promises less than `tolerance`, or than the `blur(point)` of rounding error.
score_likelihood <- function(evaluate, logs, space, tolerance, curvature = NULL,
                             point = evaluate(logs),
                             blur = function(point) 1e-3 * exp(point$excess)) {
  if (is.null(point)) {
    return(NULL)
  }
  report <- progress_reporter("Fitting the kernel")
  radius <- 1.5
  secants <- list()
  for (iteration in 1:100) {
    hessian <- Reduce(secant_update, secants, point$curvature %||% curvature)
    step <- bounded_step(hessian, point$gradient, point$logs, space, radius)
    promise <- sum(step * (point$gradient - drop(hessian %*% step) / 2))
    converged <- promise < max(tolerance, blur(point))
    if (converged) break
    report(iteration / (iteration + log(promise / tolerance) / 2 + 1))
    trial <- evaluate(point$logs + step)
    gain <- (trial$loglik %||% -Inf) - point$loglik
    size <- max(abs(step))
    if (gain < 0.1 * promise) radius <- size / 3
    if (gain > 0.6 * promise) radius <- min(max(radius, 2 * size), 4)
    if (size > 1 && is.null(curvature)) {
      secants <- list()
    } else if (!is.null(trial)) {
      latest <- list(step = step, change = point$gradient - trial$gradient)
      secants <- c(if (is.null(curvature)) utils::tail(secants, 3) else secants, list(latest))
    }
    if (gain > 0) point <- trial
  }
  c(point, list(converged = converged))
}

# The BFGS update, damped as by Powell (1978) so that it stays positive.
secant_update <- function(hessian, secant) {
  expected <- drop(hessian %*% secant$step)
  modelled <- sum(secant$step * expected)
  if (modelled <= 0) {
    return(hessian)
  }
  seen <- sum(secant$step * secant$change)
  share <- if (seen < 0.2 * modelled) 0.8 * modelled / (modelled - seen) else 1
  change <- share * secant$change + (1 - share) * expected
  hessian - tcrossprod(expected) / modelled + tcrossprod(change) / sum(secant$step * change)
}

# Newton's step, damped until no parameter moves by more than `radius`. One that would leave the
# space stops on its bound, and the others are solved for again.
bounded_step <- function(hessian, gradient, logs, space, radius) {
  step <- 0 * logs
  free <- ifelse(gradient > 0, logs < space$upper - 1e-9, logs > space$lower + 1e-9)
  while (any(free)) {
    parts <- eigen(hessian[free, free, drop = FALSE], symmetric = TRUE)
    pull <- crossprod(parts$vectors, (gradient - hessian %*% replace(step, free, 0))[free])
    values <- pmax(parts$values, 0)
    damping <- 1e-11 * values[1] + 1e-9
    repeat {
      step[free] <- parts$vectors %*% (pull / (values + damping))
      if (max(abs(step[free])) <= radius) break
      damping <- 1.5 * damping
    }
    reach <- (clamp_logs(logs + step, space$lower, space$upper) - logs) / step
    reach[!free | abs(step) < 1e-9] <- 1
    first <- which.min(reach)
    if (reach[first] > 1 - 1e-6) break
    step[first] <- reach[first] * step[first]
    free[first] <- FALSE
  }
  step
}
