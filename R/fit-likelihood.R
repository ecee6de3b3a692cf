# The likelihood that fit_kernel() maximises.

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
  engine <- parametric_engine(model$kernel, model$x)
  lifted <- engine$lift(model$x)
  own <- seq_len(ncol(engine$powers))
  powers <- rbind(engine$powers, 0)
  if (estimated) powers <- cbind(powers, c(0 * engine$powers[, 1], 1))
  settings <- engine_settings(serial = engine$serial)
  settings$report <- function(done) NULL
  wall <- log(condition_limit)
  function(logs, slopes = TRUE, margin = NULL) {
    noise <- if (estimated) rep(exp(logs[-own]), n) else model$noise
    if (conditional || is.null(margin)) kernel <- set_parameters(model$kernel, exp(logs))
    # The penalty's gradient would miss how the shift moves.
    soft <- !is.null(margin) && !conditional
    point <- cpp_likelihood(
      engine$spec(logs[own]), lifted,
      if (conditional) shifted_noise(kernel, noise, model) else noise, columns,
      restricted, profiled, if (soft) wall - margin else Inf, n, slopes, settings
    )
    if (is.null(point) || (!soft && point$condition >= wall)) {
      return(NULL)
    }
    point$logs <- logs
    point$excess <- point$condition - wall
    if (slopes) point$gradient <- drop(point$gradient %*% powers)
    if (is.null(margin)) {
      point$kernel <- rescale_kernel(kernel, point$scale)
      point$noise <- point$scale * noise[1]
    }
    point
  }
}

# The noise matrix plus the shift that makes a conditional kernel definite. REML
# does not notice it.
shifted_noise <- function(kernel, noise, model) {
  shift <- dense_factor(list(kernel = kernel, x = model$x, noise = noise), model$trend)$shift
  outer_products(model$trend %*% shift) + if (is.matrix(noise)) noise else diag(noise)
}
