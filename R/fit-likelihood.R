# The likelihood that fit_kernel() maximises.

# "chain" or "grid" if the exact likelihood of a linear_model() or a
# likelihood_model() needs no matrix of all the observations, or else NULL.
exact_structure <- function(model) {
  if (!is.null(model$derivative)) {
    return(NULL)
  }
  if (!is.null(chain_form(model))) {
    return("chain")
  }
  if (!is.null(model$distinct)) model <- take_observations(model, model$distinct)
  if (!is.null(grid_form(model))) "grid"
}

# A function of the logarithms of the parameters, noise last. It returns the
# `loglik`, with `slopes` its `gradient`, and without a `margin` the `kernel` and
# the `noise`; or NULL where the covariance is too ill-conditioned for
# plain_cholesky(). Unless noise is given, the overall `scale` takes its best value.
#
# An optimiser cannot slide along that wall. Given a `margin`, the function goes
# on through it, by the logarithmic `excess`. From `margin` before the wall, the
# `value` is then `loglik` less a penalty, and `gradient` is that of the value.
likelihood <- function(model, estimated, restricted) {
  profiled <- estimated || all(model$noise == 0)
  n <- length(model$y)
  conditional <- kernel_traits(model$kernel, ncol(model$x))$conditional
  columns <- cbind(model$trend, model$y, probe_signs(n))
  engine <- model_engine(model)
  lifted <- engine$lift(model$x)
  own <- seq_len(ncol(engine$powers))
  powers <- rbind(engine$powers, 0)
  if (estimated) powers <- cbind(powers, c(0 * engine$powers[, 1], 1))
  settings <- engine_settings(serial = engine$serial)
  settings$report <- function(done) NULL
  wall <- log(condition_limit)
  function(logs, slopes = TRUE, margin = NULL) {
    noise <- if (estimated) rep(exp(logs[-own]), n) else model$noise
    # The penalty's gradient would miss how the shift moves.
    soft <- !is.null(margin) && !conditional
    at <- function(spec) {
      cpp_likelihood(
        spec, lifted, noise, columns, restricted, profiled, if (soft) wall - margin else Inf, n,
        slopes, settings
      )
    }
    spec <- engine$spec(logs[own])
    point <- if (conditional) with_shift(at, spec, lifted, settings) else at(spec)
    if (is.null(point) || (!soft && point$condition >= wall)) {
      return(NULL)
    }
    point$logs <- logs
    point$excess <- point$condition - wall
    if (slopes) point$gradient <- drop(point$gradient %*% powers)
    if (is.null(margin)) {
      point$kernel <- rescale_kernel(kernel_at(model, logs), point$scale)
      point$noise <- point$scale * noise[1]
    }
    point
  }
}

# at(spec), for a conditional kernel. A large enough constant makes it definite,
# and REML with an intercept does not notice the constant.
with_shift <- function(at, spec, lifted, settings) {
  size <- max(abs(range(cpp_kernel_matrix(spec, lifted, lifted, settings))))
  for (multiple in 4 * 16^(0:6)) {
    point <- at(node_spec("sum", list(constant_spec(multiple * size), spec)))
    if (!is.null(point)) {
      point$gradient <- point$gradient[-1]
      return(point)
    }
  }
}
