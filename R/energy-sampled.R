# Quasi-Monte Carlo, the route for whatever has no better one.

kernel_nodes <- function(kernel, term) {
  example <- term_nodes(term, 16, seed = 1)$x
  slow <- engine_kernel(kernel, example)$serial || has_derivatives(term)
  replicate_nodes(term, if (slow) node_count(2^12) else node_count())
}

sampled_potential <- function(kernel, term, at, derivative) {
  singular <- kernel_traits(kernel, ncol(at))$singular
  nodes <- kernel_nodes(kernel, term)
  total <- replicated_estimate(do.call(cbind, lapply(
    nodes, sampled_sums, kernel, at, derivative, singular
  )))
  weights <- unlist(lapply(nodes, function(set) set$parts[[1]]$weights)) / replicates
  total$error <- unresolved_mass(kernel, term, total$value, at, list(weights)) +
    if (is.null(derivative)) far_mass(kernel, term, nodes) else 0
  total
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

# A node that falls on a pole stands for a cell whose integral is finite.
sampled_sums <- function(nodes, kernel, at, derivative, singular) {
  atoms <- term_atoms(nodes)
  sums <- atoms_potential(kernel, atoms, at, derivative)$value
  poles <- singular & !is.finite(sums)
  if (any(poles)) {
    sums[poles] <- pair_sums(
      kernel, atoms$x, atoms$weights, take_rows(at, poles),
      finite = TRUE
    )
  }
  sums
}

# Pairs of different replicates give an unbiased estimate, whose errors cancel
# against those of the potentials, since both use the same nodes.
sampled_energy <- function(kernel, a, b) {
  left <- kernel_nodes(kernel, a)
  same <- identical(a, b)
  others <- if (same) left else kernel_nodes(kernel, b)
  right <- lapply(others, term_atoms)
  singular <- kernel_traits(kernel, term_dimension(a))$singular
  energies <- matrix(0, replicates, replicates)
  for (i in seq_len(replicates)) {
    for (j in setdiff(seq_len(if (same) i else replicates), i)) {
      if (length(right[[j]]$weights) == 0) next
      energies[i, j] <- sum(right[[j]]$weights * sampled_sums(
        left[[i]], kernel, right[[j]]$x, right[[j]]$derivative, singular
      ))
    }
  }
  if (same) energies <- energies + t(energies)
  value <- sum(energies) / (replicates * (replicates - 1))
  # The jackknife's pseudo-values.
  spread <- (rowSums(energies) + colSums(energies) -
               2 * (replicates - 1) * value) / (replicates - 2)
  weights <- lapply(list(lapply(left, term_atoms), right), function(sets) {
    unlist(lapply(sets, `[[`, "weights")) / replicates
  })
  unseen <- unresolved_mass(kernel, a, value, head_rows(left[[1]]$parts[[1]]$x, 1), weights)
  far <- c(far_mass(kernel, a, left), far_mass(kernel, b, others))
  unseen <- unseen + sum(scale_error(rev(vapply(weights, function(w) sum(abs(w)), 1)), far))
  new_estimate(value, unseen, "quasi-Monte Carlo", rbind(spread))
}
