# The distances over which a kernel changes, on a box.

# For each coordinate, the shortest scale of any part of the kernel.
shortest_scales <- function(kernel, lower, upper) {
  d <- length(lower)
  if (inherits(kernel, "kd_tensor")) {
    unlist(Map(shortest_scales, kernel$terms, lower, upper), use.names = FALSE)
  } else if (is_composite(kernel)) {
    Reduce(pmin, lapply(kernel$terms, shortest_scales, lower, upper))
  } else if (inherits(kernel, c("kd_reduced", "kd_posterior"))) {
    shortest_scales(kernel$kernel, lower, upper)
  } else if (inherits(kernel, c("kd_distance", "kd_brownian")) || has_finite_rank(kernel)) {
    rep(Inf, d)
  } else if (!is.null(kernel$lengthscale)) {
    1 / kernel_rates(kernel, d)
  } else {
    vapply(seq_len(d), variogram_scale, 1, kernel, lower, upper)
  }
}

# Up to its shortest scale, the variogram grows like one power of the lag. Returns a
# third of the first lag at which that power has halved.
variogram_scale <- function(j, kernel, lower, upper) {
  min(vapply(c(0.07, 0.41, 0.73), function(share) {
    slopes <- variogram_powers(kernel, lower, upper, j, share)
    min(slopes$lags[slopes$powers < max(slopes$powers[1] / 2, 0.02)], Inf) / 3
  }, 1))
}

# The variogram's local `powers` at doubling `lags` in coordinate j, from the point at
# this `share` of the box. Lags that rounding error blurs are left out.
variogram_powers <- function(kernel, lower, upper, j, share) {
  lags <- (upper[j] - lower[j]) * 2^-(40:2)
  x <- y <- matrix(lower + share * (upper - lower), length(lags), length(lower), byrow = TRUE)
  y[, j] <- y[, j] + lags
  sizes <- paired(kernel, x) + paired(kernel, y)
  variogram <- sizes - 2 * paired(kernel, x, y)
  clear <- which(variogram > 1e-11 * abs(sizes) & lags > 1e-11 * abs(x[, j]))
  list(lags = lags[clear[-1]], powers = diff(log2(variogram[clear])))
}

# For a stationary kernel on an interval: the lag beyond which its correlation stays
# under 0.001. Inf for any other, or if that is beyond the interval.
kernel_reach <- function(kernel, lower, upper) {
  lags <- (upper - lower) * 2^(-(320:8) / 8)
  starts <- lower + (upper - lower) * c(0, 0.137, 0.318, 0.5)
  curves <- vapply(starts, function(start) {
    c(gram(kernel, cbind(start), cbind(start + c(0, lags))))
  }, c(0, lags))
  curve <- curves[-1, 1] / curves[1, 1]
  if (!isTRUE(all(abs(curves - curves[, 1]) <= 1e-6 * curves[1, 1]) && curves[1, 1] > 0)) {
    return(Inf)
  }
  beyond <- function(large) c(lags, Inf)[max(which(large), 0) + 1]
  # A faint correlation adds up if it is long.
  area <- abs(curve) * lags
  reach <- max(beyond(abs(curve) > 1e-3), beyond(area > 1e-5 * max(area)) / 2)
  compact <- kernel_traits(kernel, 1)$reach
  if (length(compact) > 0 && reach < 1.1 * max(compact)) {
    return(max(compact))
  }
  # A compact kernel that does not name its reach has kinks that the grids would miss.
  if (all(curve[lags > 1.2 * reach] == 0)) Inf else reach
}
