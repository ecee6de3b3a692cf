# Quasi-Monte Carlo, the route for whatever has no better one.

kernel_nodes <- function(kernel, term) {
  example <- term_nodes(term, 16, seed = 1)$x
  slow <- engine_kernel(kernel, example)$serial || has_derivatives(term)
  replicate_nodes(term, if (slow) node_count(2^12) else node_count())
}

sampled_potential <- function(kernel, term, at, derivative) {
  singular <- kernel_traits(kernel, ncol(at))$singular
  nodes <- kernel_nodes(kernel, term)
  control <- pole_control(kernel, term, at)
  total <- replicated_estimate(do.call(cbind, lapply(seq_along(nodes), function(k) {
    sampled_sums(nodes[[k]], kernel, at, derivative, singular) + control$correction(k)
  })))
  weights <- unlist(lapply(nodes, function(set) set$parts[[1]]$weights)) / replicates
  total$error <- control$left * unresolved_mass(kernel, term, total$value, at, list(weights)) +
    if (is.null(derivative)) far_mass(kernel, term, nodes) else 0
  total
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
  kept <- rep(1, replicates)
  for (j in which(lengths(lapply(right, `[[`, "weights")) > 0)) {
    control <- pole_control(kernel, a, right[[j]]$x)
    kept[j] <- mean(control$left)
    for (i in setdiff(seq(if (same) j else 1, replicates), j)) {
      sums <- sampled_sums(left[[i]], kernel, right[[j]]$x, right[[j]]$derivative, singular)
      energies[i, j] <- sum(right[[j]]$weights * (sums + control$correction(i)))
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
  far <- far_mass(kernel, a, left)
  far <- c(far, if (same) far else far_mass(kernel, b, others))
  masses <- vapply(weights, function(w) sum(abs(w)), 1)
  unseen <- mean(kept) * unseen + sum(scale_error(rev(masses), far))
  new_estimate(value, unseen, "quasi-Monte Carlo", rbind(spread))
}
