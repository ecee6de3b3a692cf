# Whether the integral of l^2 / p is finite. No quadrature can tell, since a pole that
# diverges slowly looks like one that converges. So the poles are found, and their
# orders measured. A pole on a set of codimension m is a point in a slice of m
# dimensions, and diverges if its order there is at least m.

# For the integral of `ratio`(x) over a continuous term: the `strength` of its worst
# pole, as order over codimension, which is 0 if there is none; the `poles`, which
# also come as `centres` in the unit cube, with their `free` coordinates and `strengths`;
# and the `grain`, the share of the range below which points cannot be told apart.
ratio_poles <- function(term, ratio, grain) {
  inputs <- sum(vapply(term$parts, part_inputs, 1))
  height <- function(u) abs(cube_integrand(term, ratio, u)[, 1])
  safely <- infinite_if_refused(height)
  u <- sobol_points(4096, inputs, seed = 1)
  heights <- height(u)
  # The term may overhang the design by a sliver.
  rim <- take_rows(u, seq_len(8 * inputs))
  rim[cbind(seq_len(nrow(rim)), rep(seq_len(inputs), each = 8))] <- c(1e-6, 1 - 1e-6)
  if (sum(c(heights, safely(rim)) == Inf) > 1 || has_heavy_tail(term, ratio)) {
    return(list(strength = Inf))
  }
  bounds <- term_bounds(term)
  offsets <- apply(abs(bounds), 2, max) / diff(bounds)
  grain <- max(grain, .Machine$double.eps * c(4, offsets[is.finite(offsets)]))
  starts <- spread_peaks(u, heights, if (inputs == 1) 12 else 5)
  slices <- slice_masks(inputs)
  free <- take_rows(slices, rep(seq_len(nrow(slices)), nrow(starts)))
  starts <- take_rows(starts, rep(seq_len(nrow(starts)), each = nrow(slices)))
  peaks <- climb(safely, starts, free, grain)
  rows <- which(peaks$rising)
  strengths <- vapply(rows, function(i) {
    pole_strength(safely, peaks$u[i, ], free[i, ], grain, peaks$error[i])
  }, 1)
  found <- rows[strengths > 0.01]
  list(
    strength = max(0, strengths[strengths > 0.01]), grain = grain,
    poles = if (length(found) > 0) cube_points(term, take_rows(peaks$u, found))$x,
    centres = take_rows(peaks$u, found), free = take_rows(free, found),
    strengths = strengths[strengths > 0.01]
  )
}

cube_points <- function(term, u) {
  bare <- new_term(term$parts, term$labels, term$weight)
  draw_nodes(bare, nrow(u), function(rows, columns) u, vector("list", length(term$parts)))
}

# The matrix whose integral over the unit cube is that of `f` over a term without a region.
cube_integrand <- function(term, f, u) {
  nodes <- cube_points(term, u)
  weights <- nodes$weights * nrow(u) * density_values(term$densities, nodes$x)
  values <- weights * as.matrix(f(nodes$x))
  values[weights == 0, ] <- 0
  values
}

# A density is refused at a point where it is infinite, which a search may hit.
infinite_if_refused <- function(height) {
  safely <- function(u) {
    tryCatch(height(u), kerdesign_error = function(cause) {
      half <- seq_len(nrow(u) / 2)
      if (nrow(u) == 1) Inf else c(safely(take_rows(u, half)), safely(take_rows(u, -half)))
    })
  }
  safely
}

# The tails of a normal part lie beyond what the unit cube can reach.
has_heavy_tail <- function(term, ratio) {
  middle <- draw_nodes(new_term(term$parts, term$labels), 1, function(n, d) matrix(0.47, n, d))$x
  any(vapply(Filter(function(part) inherits(part, "kd_normal"), term$parts), function(part) {
    z <- c(-24, -25, 24, 25)
    x <- take_rows(middle, rep(1, 4))
    x[, part$columns] <- part$mean + part$sd * z
    values <- tryCatch(
      abs(ratio(x) * density_values(term$densities, x)) * stats::dnorm(z),
      kerdesign_error = function(cause) numeric(4)
    )
    any(values[c(2, 4)] > 0 & values[c(2, 4)] >= 0.99 * values[c(1, 3)], na.rm = TRUE)
  }, TRUE))
}

# The highest points, each at some distance from the earlier ones.
spread_peaks <- function(u, heights, count) {
  chosen <- integer()
  for (k in seq_len(count)) {
    chosen[k] <- which.max(heights)
    gaps <- abs(shift_columns(u, -u[chosen[k], ]))
    heights[rowSums(gaps > if (ncol(u) == 1) 0.03 else 0.2) == 0] <- -1
  }
  take_rows(u, chosen)
}

# Which coordinates are free in each slice: all subsets, or else the small ones and the whole.
slice_masks <- function(d) {
  sizes <- which(cumsum(choose(d, seq_len(d))) <= max(d, 64))
  subsets <- do.call(c, lapply(union(sizes, d), function(m) utils::combn(d, m, simplify = FALSE)))
  do.call(rbind, lapply(subsets, function(subset) seq_len(d) %in% subset))
}

# Raises the `height` of each row of `u` along its `free` coordinates in turn, on ever
# finer grids. A row is `rising` unless its height has levelled off.
climb <- function(height, u, free, grain) {
  radius <- free * if (ncol(u) == 1) 0.01 else 0.25
  offsets <- c(0, -8:-1, 1:8) / 8
  best <- height(u)
  history <- list()
  rising <- rep(TRUE, nrow(u))
  for (sweep in 1:80) {
    active <- rising & best < Inf & apply(radius, 1, max) > 2 * grain
    if (!any(active)) break
    for (j in which(colSums(free & active) > 0)) {
      rows <- which(free[, j] & active)
      trials <- take_rows(u, rep(rows, length(offsets)))
      trials[, j] <- pmin(pmax(trials[, j] + outer(radius[rows, j], offsets), grain), 1 - grain)
      heights <- matrix(height(trials), length(rows))
      top <- seq_along(rows) + (max.col(heights, "first") - 1) * length(rows)
      radius[rows, j] <- pmin(pmax(2 * abs(trials[top, j] - u[rows, j]), radius[rows, j] / 6), 0.25)
      u[rows, j] <- trials[top, j]
      best[rows] <- heights[top]
    }
    history <- c(list(best), history)
    # A pole on the boundary is reached in one step, and can then rise no further.
    edge <- rowSums(free & (u <= grain | u >= 1 - grain)) > 0
    if (sweep > 5) rising <- rising & (edge | !active | best > 1.001 * history[[6]] | sweep > 8)
  }
  list(u = u, rising = rising, error = ifelse(best < Inf, apply(radius, 1, max), 0))
}

# Order over codimension, from the heights on one set of points at two scales.
pole_strength <- function(height, centre, free, grain, error) {
  m <- sum(free)
  around <- function(offsets) {
    u <- matrix(centre, nrow(offsets), length(centre), byrow = TRUE)
    moved <- u[, free, drop = FALSE] + offsets
    u[, free] <- ifelse(moved <= 0 | moved >= 1, moved - 2 * offsets, moved)
    height(u)
  }
  directions <- 2 * sobol_points(32, m, seed = 2) - 1
  directions <- sign(directions) * (1 + abs(directions)) / 2
  strength <- function(rates) {
    pair <- function(scale) {
      lapply(c(1, 16) * scale, function(size) around(scale_columns(directions, size^rates / 4)))
    }
    scale <- min(max(1e4 * grain, 1e3 * error), 1e-3)
    heights <- pair(scale)
    # A density may round to 0 near its zero, and is then measured from further off.
    while (any(heights[[1]] == Inf) && scale < 1e-3) {
      scale <- 10 * scale
      heights <- pair(scale)
      if (all(heights[[1]] < Inf)) heights <- pair(min(30 * scale, 1e-3))
    }
    if (mean(heights[[1]] == Inf) > 0.1) {
      return(Inf)
    }
    orders <- log(heights[[1]] / heights[[2]], 16)
    max(stats::median(orders[is.finite(orders)]) / sum(rates), 0, na.rm = TRUE)
  }
  # Where the order differs between the axes, each shrinks at its own rate.
  orders <- if (m > 1) log(around(diag(1e-3, m)) / around(diag(4e-3, m)), 4)
  uneven <- m > 1 && all(is.finite(orders) & orders > 0.1) && max(orders) > 1.05 * min(orders)
  max(strength(rep(1, m)), if (uneven) strength(min(orders) / orders))
}
