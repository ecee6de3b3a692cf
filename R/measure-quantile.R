#' @rdname measure_normal
#' @export
measure_quantile <- function(q) {
  part <- new_part("quantile", 1L, q = check_function(q, "q"))
  p <- stats::ppoints(99)
  falls <- which(diff(quantiles(part, p)) < 0)
  if (length(falls) > 0) {
    abort("{.arg q} must not decrease, but it does after
           {format_numbers(p[falls[1]])}.")
  }
  part$breaks <- quantile_breaks(part)
  simple_measure(list(part), NULL)
}

quantiles <- function(part, p) call_user(part$q, "q", length(p), as.vector(p))

#' @export
part_map.kd_quantile <- function(part, u) list(x = cbind(quantiles(part, u)))

#' @export
part_bounds.kd_quantile <- function(part) {
  ends <- tryCatch(suppressWarnings(part$q(0:1)), error = function(cause) NA)
  cbind(ifelse(is.na(rep_len(ends, 2)), c(-Inf, Inf), ends))
}

# The smoothing map tames the poles that q may have at 0 and 1.
#' @export
part_rule.kd_quantile <- function(part, order) {
  rule <- gauss_rule(max(order, 4))
  p <- pmin(smooth_step(rule$nodes), 1 - .Machine$double.eps)
  list(
    x = cbind(quantiles(part, p)),
    weights = rule$weights * smooth_step_slope(rule$nodes)
  )
}

#' @export
part_line.kd_quantile <- function(part) {
  locate <- function(x) {
    p <- rep(0.5, length(x))
    for (step in 2^-(2:52)) p <- p + step * sign(x - quantiles(part, p))
    ifelse(pmin(p, 1 - p) <= 2^-51, round(p), p)
  }
  list(
    breaks = 0:1, density = function(t) 1, probability = identity,
    position = function(t) quantiles(part, t), locate = locate,
    grain = function(t, side) quantile_grain(part, t, side)
  )
}

# The least step in p that moves the quantile by more than its rounding error. It is
# read off a step that is large enough to be free of that error.
quantile_grain <- function(part, p, side) {
  step <- side * pmin(2^-20, ifelse(side > 0, 1 - p, p) / 4)
  x <- matrix(quantiles(part, pmin(pmax(c(p + step, p + 2 * step), 1e-300), 1 - 2^-53)), ncol = 2)
  felt <- abs(step) * rounding_grain(x[, 1]) / pmax(abs(x[, 2] - x[, 1]), 1e-300)
  # At 0 and 1 an unbounded quantile, or one that tends to 0, keeps all its digits.
  free <- (p == 0 | p == 1) & abs(x[, 2] - x[, 1]) > 1e-3 * abs(x[, 1])
  pmax(rounding_grain(p), ifelse(free, 0, pmin(felt, 2^-30)))
}

# Where q jumps or bends sharply. The logarithmic scale keeps heavy tails in proportion.
quantile_breaks <- function(part) {
  middle <- quantiles(part, c(0.1, 0.5, 0.9))
  scale <- if (middle[3] > middle[1]) middle[3] - middle[1] else max(abs(middle[2]), 1)
  breaks <- unless_failing(scan_line(function(p) {
    asinh((quantiles(part, p) - middle[2]) / scale)
  }, 0:1, grain = part_line(part)$grain)$breaks)
  if (length(breaks) > 0) breaks
}

#' @export
part_format.kd_quantile <- function(part) {
  quartiles <- zapsmall(quantiles(part, 1:3 / 4), 14)
  paste0("quantile(median ", format_numbers(quartiles[2]), ")")
}
