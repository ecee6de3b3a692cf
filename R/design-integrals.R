# The integrals of a design's target.

# Estimates of the target's `potential` at the points `at`, and of its `energy`.
# A large data set is `thinned`, to no fewer than `least` rows.
target_integrals <- function(kernel, target, at, least = 0) {
  singular <- kernel_traits(kernel, ncol(at))$singular
  atoms <- if (is_discrete(target)) bind_atoms(target$terms)
  thinned <- if (!is.null(atoms)) {
    thin_atoms(kernel, atoms, atoms$x, thinning_tolerance(design_tolerance), least)
  }
  rlang::local_options(kerdesign.tolerance = 0)
  rough <- !is.null(thinned) && nrow(at) > 8192
  potential <- if (singular) {
    finite_potential(kernel, target, at)
  } else if (rough) {
    thinned_potential(kernel, thinned, at)
  } else {
    measure_potential(kernel, target, at)
  }
  if (!all(is.finite(potential$value))) {
    abort(c(
      "The potential of {.arg target} under {.arg kernel} is not finite.",
      i = if (singular) "Use a weaker pole, or a positive {.arg epsilon}."
    ), "singular")
  }
  own_rows <- is.null(atoms$derivative) &&
    is_same(atoms$x, head_rows(at, length(atoms$weights)))
  energy <- if (singular) {
    # Points have infinite energy, so the target's cannot change the MMD.
    new_estimate(Inf)
  } else if (!is.null(thinned)) {
    thinned_energy(kernel, thinned, atoms, if (own_rows) potential$value[seq_along(atoms$weights)])
  } else if (own_rows) {
    estimate_total(estimate_rows(potential, seq_along(atoms$weights)), atoms$weights)
  } else {
    measure_energy(kernel, target)
  }
  c(list(potential = potential, energy = energy), if (rough) list(thinned = thinned))
}

# The potential at a design's own few points needs no thinning.
exact_integrals <- function(problem, integrals, x) {
  rlang::local_options(kerdesign.tolerance = 0)
  list(potential = measure_potential(problem$kernel, problem$target, x), energy = integrals$energy)
}

integrals_at <- function(integrals, rows) {
  integrals$potential <- estimate_rows(integrals$potential, rows)
  integrals
}

# A row of a data set feels the other rows, and not its own pole.
finite_potential <- function(kernel, target, at) {
  estimate_sum(lapply(target$terms, function(term) {
    if (!is_atoms(term)) {
      return(term_potential(kernel, term, at))
    }
    atoms <- bind_atoms(list(term))
    new_estimate(pair_sums(kernel, atoms$x, atoms$weights, at, finite = TRUE))
  }))
}
