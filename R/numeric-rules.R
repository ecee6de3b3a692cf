# Fixed quadrature rules.

gauss_rule <- function(order, distribution = "uniform") {
  name <- paste(distribution, order)
  machine$rules[[name]] <- machine$rules[[name]] %||%
    statmod::gauss.quad.prob(order, distribution)
}

composite_rule <- function(breaks, order) {
  breaks <- sort(unique(breaks))
  rule <- gauss_rule(order)
  list(
    nodes = c(breaks[-length(breaks)] + outer(diff(breaks), rule$nodes)),
    weights = c(outer(diff(breaks), rule$weights))
  )
}

# Unlike a Gauss rule, it sees a jump that lies next to the end of a panel.
lobatto_rule <- function(order) {
  inner <- statmod::gauss.quad.prob(order - 2, "beta", alpha = 2, beta = 2)
  end <- 1 / (order * (order - 1))
  list(
    nodes = c(0, inner$nodes, 1),
    weights = c(end, inner$weights / (6 * inner$nodes * (1 - inner$nodes)), end)
  )
}

# A map of [0, 1] onto itself whose first three derivatives vanish at the ends.
# It smooths integrable poles there, and finds narrow peaks.
smooth_step <- function(u) (u^2)^2 * (35 + u * (-84 + u * (70 - 20 * u)))
smooth_step_slope <- function(u) {
  bump <- u * (1 - u)
  140 * bump * bump * bump
}

# The ends of about `count` panels of [0, 1] that share no pattern with those of
# another `seed`. No panel is more than a fifth wider than the mean.
random_edges <- function(count, seed) {
  u <- c(sobol_points(count + 1, 1, seed = 7919 * seed))
  edges <- (seq_len(count) - 1 + u[count + 1] + (u[seq_len(count)] - 0.5) / 5) / count
  c(0, edges[edges > 0 & edges < 1], 1)
}
