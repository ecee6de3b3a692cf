# The route of likelihood() for a Markov field on the line, in linear time.

chain_likelihood <- function(model, estimated, restricted, profiled) {
  n <- length(model$y)
  rows <- order(model$x)
  columns <- ordered_columns(model, rows)
  form <- chain_form(model)
  form$variance <- 1
  if (!is.null(form$rate)) form$rate <- 1
  x <- model$x[rows]
  # A Brownian motion has no variance at 0, and REML with an intercept does not notice one.
  level <- restricted && ncol(columns) > 1 && all(columns[, 1] == 1)
  start <- if (level && x[1] == 0) x[n] / n else 0
  chain <- new_chain(form, x, integer(n), if (estimated) 1 else model$noise[rows], start)
  count <- max(parameter_groups(model)) + estimated
  # The variance, the rate, and the ratio of the noise to the variance are products of powers.
  log_factors <- function(logs) {
    form <- markov_form(kernel_at(model, logs))
    log(c(form$variance, form$rate %||% 1, exp(estimated * logs[count]) / form$variance))
  }
  base <- log_factors(numeric(count))
  powers <- round(apply(diag(count), 2, log_factors) - base)
  settings <- quiet_settings()
  at <- function(logs, slopes, limit, informed) {
    factors <- exp(base + drop(powers %*% logs))
    point <- cpp_chain_likelihood(
      chain, factors, columns, restricted, profiled, limit, n, slopes, settings
    )
    if (is.null(point)) {
      return(NULL)
    }
    point$gradient <- if (slopes) drop(point$gradient %*% powers)
    point$information <- if (informed) {
      information <- matrix(point$information, 3)
      if (profiled) information <- information - tcrossprod(information[, 1]) / information[1]
      crossprod(powers, information %*% powers)
    }
    point
  }
  # The filter bears far smaller innovations than a matrix does, and more points need them: a
  # Matern 5/2 innovation falls as the fifth power of the gap. Longer lengthscales than that
  # would only inflate the variance, and drown the error of an integral in its rounding.
  growth <- max(n / few_observations, 1)^5
  list(at = at, wall = log(min(condition_limit * growth, 0.1 / least_innovation)))
}
