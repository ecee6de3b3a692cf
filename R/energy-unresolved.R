# What the nodes of quasi-Monte Carlo miss of a kernel, at its pole and far away.

# Under a radial pole, the nodes of a density err at a point much as they would if the
# density were flat at its value there, and a flat one has an exact potential. So
# correction(k) takes that error from replicate k. The share of the pole that is `left` is
# the density's relative change over the spacing of the nodes.
pole_control <- function(kernel, term, at) {
  flat <- new_term(term$parts, term$labels, term$weight)
  usable <- kernel_traits(kernel, ncol(at))$singular && !is_focused(term) &&
    !any(vapply(term$densities, is_region, TRUE)) && all(is.finite(term_bounds(term)))
  exact <- if (usable && length(term$densities) > 0) mixture_potential(kernel, flat, at, NULL)
  if (is.null(exact) || !all(is.finite(exact$value))) {
    return(list(correction = function(k) 0, left = 1))
  }
  bounds <- term_bounds(term)
  # A density may be infinite on the faces of its box.
  inner <- bounds + c(1, -1) %o% (1e-9 * diff(bounds)[1, ])
  density <- function(x) {
    density_values(term$densities, t(pmin(pmax(t(x), inner[1, ]), inner[2, ])))
  }
  steps <- diag(diff(bounds)[1, ] * node_count()^(-1 / ncol(at)), ncol(at))
  around <- apply(rbind(steps, -steps), 1, function(step) density(shift_columns(at, step)))
  dim(around) <- c(nrow(at), 2 * ncol(at))
  here <- density(at)
  left <- apply(abs(around - here), 1, max) / pmax(rowMeans(abs(around)), 1e-300)
  here[left > 1 | !in_box(at, bounds)] <- 0
  sets <- kernel_nodes(kernel, flat)
  list(
    correction = function(k) here * (exact$value - sampled_sums(sets[[k]], kernel, at, NULL, TRUE)),
    left = ifelse(here == 0, 1, pmax(left, 1e-10))
  )
}

# The part of a potential that lies beyond the farthest `nodes`, for a kernel that grows
# with the distance and a term that may have heavy tails.
far_mass <- function(kernel, term, nodes) {
  traits <- kernel_traits(kernel, term_dimension(term))
  tailed <- any(vapply(term$parts, inherits, TRUE, "kd_quantile"))
  if (!tailed || !traits$conditional || traits$singular) {
    return(0)
  }
  nodes <- bind_atoms(nodes)
  values <- gram(kernel, nodes$x, t(apply(nodes$x, 2, stats::median)))
  unseen_tail(sort(abs(nodes$weights * values), decreasing = TRUE)) / replicates
}

# What replicates cannot show, since all of them miss it: the kernel's mass closer to
# its peak or pole than the nodes come. The terms of the sum have the products of
# these `weights`.
unresolved_mass <- function(kernel, term, value, at, weights) {
  d <- ncol(at)
  traits <- kernel_traits(kernel, d)
  count <- prod(vapply(weights, effective_count, 1))
  if (traits$singular) {
    radial <- is.finite(traits$total_smoothness)
    room <- if (radial) d - thin_dimensions(term) else 1
    share <- if (traits$pole < room && count > 1) count^(traits$pole / room - 1) else 0
    return(abs(value) * share / (1 - share) * if (radial) 1 else d)
  }
  mass <- prod(vapply(weights, function(w) sum(abs(w)), 1))
  one_node <- abs(paired(kernel, at)) * mass / max(count, 1)
  3 * one_node * (abs(value) < 30 * one_node)
}
