# Adaptive quadrature of many one-dimensional integrals at once.

# Integral i is that of f(t, i) between the least and greatest of breaks[i, ],
# which include every place where the integrand may be rough or narrow. `f` is
# vectorised in both arguments, and values that are themselves inexact carry the
# attribute `error`. grain(t, side) is the least step from t, in that direction,
# that `f` can feel. Returns an estimate, whose error is Inf if it diverges.
quadrature <- function(f, breaks, grain = rounding_grain) {
  chunks <- in_chunks(seq_len(nrow(breaks)), max(4096 / ncol(breaks), 1))
  estimate_bind(lapply(chunks, function(rows) {
    pieces <- between_breaks(take_rows(breaks, rows))
    leaves <- piece_integrals(function(t, i) f(t, rows[i]), pieces, grain)
    total <- function(field) sum_by(leaves[, field], pieces$id[leaves[, "piece"]], length(rows))
    error <- total("error") + 16 * .Machine$double.eps * total("size")
    new_estimate(total("value"), error, "quadrature")
  }))
}

rounding_grain <- function(t, side = 1) .Machine$double.eps * abs(t)

# An estimate as values for quadrature(). One that diverged may lie where the
# outer integral has no weight, so it counts as merely useless.
inner_values <- function(estimate) {
  structure(estimate$value, error = pmin(estimate$error, 2 * abs(estimate$value)))
}

# The `lower` and `upper` ends of the pieces of each integral, and its `id`. Two
# breaks that differ by rounding are one, or a pole there would count twice.
between_breaks <- function(breaks) {
  breaks <- matrix(breaks[order(row(breaks), breaks)], nrow(breaks), byrow = TRUE)
  lower <- breaks[, -ncol(breaks), drop = FALSE]
  upper <- breaks[, -1, drop = FALSE]
  span <- breaks[, ncol(breaks)] - breaks[, 1]
  kept <- upper - lower > pmin(64 * rounding_grain(upper), 1e-12 * span)
  list(id = row(lower)[kept], lower = lower[kept], upper = upper[kept])
}

# A matrix with a row for each final panel: its `piece`, its `lower` and `upper`
# ends, its `level` of halving, and its integral's `value`, `error` and `size`.
# The approach to a pole is one row, of level 0. `...` goes to bisect_panels().
piece_integrals <- function(f, pieces, grain, ...) {
  count <- length(pieces$id)
  poles <- sharp_ends(f, pieces, grain)
  if (length(poles$piece) == 0) {
    return(bisect_panels(f, pieces, ...))
  }
  leaves <- bisect_panels(f, with_shells(pieces, poles), ...)
  plain <- leaves[, "piece"] <= count
  shell <- leaves[!plain, "piece"] - count
  shells <- rowsum(leaves[!plain, c("value", "error", "size"), drop = FALSE], shell)
  limits <- pole_integrals(shells, poles$shells)
  # Rounding noise can pass for a pole, but its last shell holds next to nothing.
  id <- pieces$id[poles$piece]
  sizes <- sum_by(leaves[plain, "size"], pieces$id[leaves[plain, "piece"]], max(pieces$id))
  faint <- limits[, "error"] == Inf & shells[cumsum(poles$shells), "size"] < 1e-10 * sizes[id]
  limits[faint, "error"] <- limits[faint, "size"]
  inner <- poles$at + poles$side * poles$reach
  rbind(leaves[plain, , drop = FALSE], cbind(
    piece = poles$piece, lower = pmin(poles$at, inner), upper = pmax(poles$at, inner), level = 0,
    limits
  ))
}

# Halves each panel until its halves agree with it. An integral has `most` open
# panels at a time, beyond two for each piece. Only panels at the ends of pieces
# go beyond the level `depth`.
bisect_panels <- function(f, pieces, most = 256, depth = 44, tolerance = 1e-12) {
  count <- max(pieces$id, 0)
  most <- most + 2 * tabulate(pieces$id, count)
  piece <- seq_along(pieces$id)
  from <- numeric(length(piece))
  coarse <- panel_integrals(f, pieces, piece, from, 1)
  settled <- numeric(count)
  before <- Inf
  leaves <- list()
  for (level in 1:45) {
    id <- pieces$id[piece]
    width <- 2^-level
    halves <- panel_integrals(f, pieces, c(piece, piece), c(from, from + width), width)
    fine <- lapply(halves, function(x) x[seq_along(id)] + x[length(id) + seq_along(id)])
    # Symmetric rules agree on any odd function, such as two equal steps, but not on its moment.
    moment <- fine$moment / 2 + (fine$value - 2 * halves$value[seq_along(id)]) / 4
    change <- pmax(abs(fine$value - coarse$value), abs(moment - coarse$moment))
    # Halving a panel does not shrink an error that is rounding noise.
    noise <- change <= fine$noise | (change <= 1e-9 * fine$size & change > before / 16)
    done <- change <= tolerance * (settled + sum_by(fine$size, id, count))[id] | noise |
      level == 45 | (tabulate(id, count) > most)[id] |
      (level >= depth & from > 0 & from + 2 * width < 1)
    settled <- settled + sum_by(fine$size[done], id[done], count)
    leaves[[level]] <- cbind(
      piece = piece, lower = panel_position(pieces, piece, from),
      upper = panel_position(pieces, piece, from + 2 * width), level = level + 0 * piece,
      value = fine$value, error = change + fine$noise, size = fine$size
    )[done, , drop = FALSE]
    if (all(done)) break
    piece <- rep(piece[!done], 2)
    from <- c(from[!done], from[!done] + width)
    coarse <- lapply(halves, `[`, !c(done, done))
    before <- rep(change[!done], 2)
  }
  do.call(rbind, leaves)
}

# The place at `u` in the variable of a piece, at least `margin` of its own size from
# the ends. That variable is smoothed, except in the `plain` pieces.
panel_position <- function(pieces, piece, u, margin = 0) {
  lower <- pieces$lower[piece]
  upper <- pieces$upper[piece]
  high <- u >= 0.5
  end <- lower * (!high) + upper * high
  near <- abs(high - u)
  shares <- smooth_step(near)
  if (any(pieces$plain)) shares[pieces$plain[piece]] <- near[pieces$plain[piece]]
  end + (1 - 2 * high) * pmax.int((upper - lower) * shares, margin * abs(end))
}

# A panel covers [from, from + width] of the variable of its piece. Returns its `value`,
# its `moment` about its middle, the integral of |f| as `size`, and the `noise` that comes
# from the errors of f and the rounding of the nodes.
panel_integrals <- function(f, pieces, piece, from, width) {
  rule <- machine$rules$lobatto <- machine$rules$lobatto %||% lobatto_rule(16)
  u <- outer(from, width * rule$nodes, "+")
  lower <- pieces$lower[piece]
  upper <- pieces$upper[piece]
  plain <- pieces$plain[piece] %||% FALSE
  # No smoothed node may round onto an end, where f may be infinite.
  t <- panel_position(pieces, piece, u, .Machine$double.eps * !plain)
  slopes <- smooth_step_slope(u)
  slopes[plain, ] <- 1
  inner <- which(plain | (t > lower & t < upper & slopes > 0))
  found <- if (length(inner) > 0) f(t[inner], rep(pieces$id[piece], 16)[inner]) else numeric()
  on_nodes <- function(x) replace(0 * u, inner, replace(x, !is.finite(x), 0))
  sums <- function(x, by = 1) (upper - lower) * width * drop((x * slopes) %*% (by * rule$weights))
  values <- on_nodes(found)
  variation <- rowSums(abs(values[, 3:15, drop = FALSE] - values[, 2:14, drop = FALSE]))
  noise <- variation * rounding_grain(pmax(abs(t[, 1]), abs(t[, 16]))) / 2
  if (!is.null(attr(found, "error"))) noise <- noise + sums(on_nodes(attr(found, "error")))
  list(
    value = sums(values), moment = sums(values, rule$nodes - 0.5), size = sums(abs(values)),
    noise = noise
  )
}
