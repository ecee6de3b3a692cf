# Judges a design against the random sample that it is meant to improve on.

# An estimate of the mean squared MMD of a random sample of the design's size, as
# random_mmd() draws it: (E K(X, X) - E K(X, Y)) / n. NULL unless the target is a
# distribution.
random_squared_mmd <- function(design) {
  target <- design$target
  # A Stein kernel aims at a density, from which its draws need be no random sample.
  if (any(vapply(target$terms, has_derivatives, TRUE)) || inherits(design$kernel, "kd_stein")) {
    return(NULL)
  }
  n <- length(weights(design))
  share <- 1 / n
  if (is_discrete(target)) {
    atoms <- bind_atoms(target$terms)
    size <- length(atoms$weights)
    if (size >= n && all(atoms$weights == atoms$weights[1])) {
      share <- share * (size - n) / max(size - 1, 1)
    }
    diagonals <- list(mean_diagonal(design$kernel, list(atoms)))
  } else {
    diagonals <- lapply(target$terms, term_diagonal, design$kernel)
  }
  if (any(vapply(diagonals, is.null, TRUE))) {
    return(NULL)
  }
  estimate_sum(list(estimate_sum(diagonals), design$integrals$energy), c(share, -share))
}

# The integral of K(x, x) over a term, or NULL if the term has negative mass anywhere.
term_diagonal <- function(term, kernel) {
  if (is_atoms(term)) {
    return(mean_diagonal(kernel, list(bind_atoms(list(term)))))
  }
  nodes <- term_nodes(term, 256, seed = 1)
  values <- paired(kernel, nodes$x)
  if (all(nodes$weights >= 0) && all(values == values[1])) {
    return(estimate_scale(term_mass(term), values[1]))
  }
  mean_diagonal(kernel, lapply(replicate_nodes(term, 2^13), function(set) bind_atoms(list(set))))
}

# From one set of weighted points, or from independent replicates.
mean_diagonal <- function(kernel, sets) {
  if (any(vapply(sets, function(set) any(set$weights < 0), TRUE))) {
    return(NULL)
  }
  sums <- vapply(sets, function(set) sum(set$weights * paired(kernel, set$x)), 1)
  if (length(sums) == 1) new_estimate(sums) else replicated_estimate(rbind(sums))
}

# The root mean square MMD of a random sample, if the design's is larger by more
# than rounding and quadrature can explain; otherwise NULL.
better_random_mmd <- function(design) {
  own <- utils::tail(design[["mmd"]], 1)
  random <- if (isTRUE(own > 0 && own < Inf)) random_squared_mmd(design)
  if (is.null(random)) {
    return(NULL)
  }
  rounding <- 1e-12 * integrals_size(design$integrals) * sum(abs(weights(design)))^2
  slack <- rounding + squared_mmd_error(design) + estimate_error(random)
  if (isTRUE(own^2 > random$value + slack)) sqrt(max(random$value, 0))
}

describe_random <- function(design) {
  random <- better_random_mmd(design)
  if (!is.null(random)) {
    paste("Worse than a random sample of this size, whose MMD is about", format_numbers(random))
  }
}

# For the functions whose aim is a small MMD. `advice` names a better method.
warn_if_worse_than_random <- function(design, problem, advice = NULL) {
  random <- better_random_mmd(design)
  if (!is.null(random)) {
    given <- c("candidates", "start")[!c(is.null(problem$candidates), is.null(problem$start))]
    warn(c(
      "The design is worse than a random sample of its size: its MMD is
       {format_numbers(utils::tail(design$mmd, 1))}, and a random sample's is about
       {format_numbers(random)}.",
      i = advice,
      i = if (length(given) > 0) "Check that {.arg {given}} can represent {.arg target}."
    ), "quality")
  }
  design
}
