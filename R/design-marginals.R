# Takes a target apart into independent inputs, and finds their quantiles.

# A measure of mass one for each coordinate. Their product is the target.
target_marginals <- function(target) {
  terms <- Filter(function(term) term$weight != 0, target$terms)
  if (any(vapply(terms, has_derivatives, TRUE))) refuse_hypercube("holds derivatives", NULL)
  if (is_discrete(target)) {
    atoms <- bind_atoms(terms)
    terms <- list(atoms_term(atoms$x, atoms$weights))
  }
  inputs <- lapply(terms, term_inputs, column_positions(target$coordinates))
  masses <- if (length(terms) == 1) 1 else vapply(terms, function(term) term_mass(term)$value, 1)
  if (any(masses < 0)) refuse_hypercube("has negative mass", "design_mmd")
  # The product of mixtures is a sum, with a term for each choice of their components.
  choices <- lapply(seq_along(target$coordinates), function(j) {
    first_identical(lapply(inputs, `[[`, j))
  })
  if (!are_independent(choices, masses)) {
    refuse_hypercube("is a mixture whose inputs depend on each other")
  }
  lapply(seq_along(choices), function(j) {
    shares <- sum_by(masses, choices[[j]], length(terms))
    new_measure(lapply(which(shares > 0), function(k) {
      term <- inputs[[k]][[j]]
      term$weight <- shares[k] / term_mass(term)$value
      term
    }), target$coordinates[j])
  })
}

first_identical <- function(items) {
  vapply(items, function(item) Position(function(other) identical(other, item), items), 1L)
}

# `cause` may name the `labels` of some coordinates.
refuse_hypercube <- function(cause, others = c("design_mmd", "design_herding"), labels = NULL) {
  abort(c(
    paste0("A Latin hypercube needs independent inputs, each with its own distribution, but
            {.arg target} ", cause, "."),
    i = if (length(others) > 0) "{.fn {others}} serve{?s/} such a target.",
    i = "{.fn measure_product} joins independent inputs."
  ), "unsupported")
}

# A term for each input, given the encoded columns of each.
term_inputs <- function(term, positions) {
  if (any(vapply(term$densities, is_region, TRUE))) refuse_hypercube("is a region")
  if (any(lengths(lapply(term$densities, `[[`, "columns")) > 1)) {
    refuse_hypercube("has a joint density")
  }
  parts <- do.call(c, lapply(term$parts, function(part) {
    if (inherits(part, "kd_atoms")) {
      return(split_atoms(part, Filter(function(own) own[1] %in% part$columns, positions)))
    }
    if (length(part$columns) > 1) {
      refuse_hypercube(
        "ties {labels} together, by a region or a correlation", labels = term$labels[part$columns]
      )
    }
    list(part)
  }))
  lapply(positions, function(columns) {
    own <- function(item) item$columns[1] %in% columns
    input <- new_term(Filter(own, parts), term$labels, 1, Filter(own, term$densities))
    renumber_term(input, match(seq_along(term$labels), columns), term$labels[columns])
  })
}

# Weighted points as one part for each input, with its distinct values in order.
split_atoms <- function(part, positions) {
  if (any(part$weights < 0)) refuse_hypercube("has negative mass", "design_mmd")
  shares <- part$weights[part$weights > 0] / sum(part$weights)
  x <- take_rows(part$x, part$weights > 0)
  values <- lapply(positions, function(columns) x[, match(columns, part$columns), drop = FALSE])
  copies <- lapply(values, first_copies)
  if (!are_independent(copies, shares)) {
    refuse_hypercube(
      "holds a table whose rows are not every combination of its columns, in proportion",
      c("design_herding", "design_support")
    )
  }
  Map(function(columns, x, first) {
    rows <- unique(first)
    rows <- rows[order(x[rows, , drop = FALSE] %*% seq_along(columns))]
    weights <- sum_by(shares, first, length(first))
    new_part("atoms", columns, x = x[rows, , drop = FALSE], weights = weights[rows])
  }, positions, values, copies)
}

# Whether the `shares` of some cases are the products of those of their values. `choices` holds,
# for each variable, the first case that has the same value as each.
are_independent <- function(choices, shares) {
  share_of <- function(first) sum_by(shares / sum(shares), first, length(first))[first]
  joint <- share_of(first_copies(do.call(cbind, choices)))
  all(abs(joint - Reduce(`*`, lapply(choices, share_of))) <= 1e-7 * joint)
}

# The midpoints of n strata of equal probability: the distinct values `x` in order, and the
# `levels`, which say which of them each stratum has.
marginal_strata <- function(marginal, n) {
  p <- (seq_len(n) - 0.5) / n
  term <- marginal$terms[[1]]
  part <- term$parts[[1]]
  x <- if (length(marginal$terms) > 1 || length(term$densities) > 0 || part_inputs(part) > 1 ||
             inherits(part, "kd_sphere")) {
    mixed_quantiles(marginal, p)
  } else {
    # Rounding must not decide on which side of a jump a midpoint falls.
    part_map(part, cbind(p - if (is_atoms(term)) 1e-6 / n else 0))$x
  }
  first <- first_copies(x)
  list(x = take_rows(x, unique(first)), levels = match(first, unique(first)))
}

# The quantiles of any measure on one input, by bisection.
mixed_quantiles <- function(marginal, p) {
  discrete <- vapply(marginal$terms, is_atoms, TRUE)
  atoms <- if (any(discrete)) bind_atoms(marginal$terms[discrete])
  if (all(discrete)) {
    part <- atoms_term(atoms$x, atoms$weights)$parts[[1]]
    return(part_map(split_atoms(part, list(part$columns))[[1]], cbind(p - 1e-6 / length(p)))$x)
  }
  below <- lapply(marginal$terms, distribution_function)
  probability <- function(x) Reduce(`+`, lapply(below, function(f) f(x)))
  ends <- range(measure_example(marginal), Filter(is.finite, unlist(measure_bounds(marginal))))
  while (probability(ends[1]) >= p[1]) ends[1] <- ends[1] - diff(ends)
  while (probability(ends[2]) < p[length(p)]) ends[2] <- ends[2] + diff(ends)
  x <- bisect_boundary(
    function(x) probability(c(x)) >= p, cbind(ends[2] + 0 * p), cbind(ends[1] + 0 * p), 64
  )
  for (atom in atoms$x) x[abs(x - atom) <= 2^-60 * diff(ends)] <- atom
  x
}

# The mass of a term on one input up to each x, as a function.
distribution_function <- function(term) {
  part <- term$parts[[1]]
  if (is_atoms(term)) {
    totals <- term$weight * cumsum(c(0, part$weights))
    return(function(x) totals[findInterval(x, part$x) + 1])
  }
  if (inherits(part, "kd_sphere")) {
    return(function(x) term$weight * ((x >= -part$radius) + (x >= part$radius)) / 2)
  }
  line <- part_line(part)
  span <- range(line$breaks)
  locate <- function(x) pmin(pmax(line$locate(x), span[1]), span[2])
  if (length(term$densities) == 0) {
    return(function(x) term$weight * line$probability(locate(x)))
  }
  between <- function(lower, upper) {
    density <- function(t, i) line_points(term, line, t)$density
    masses <- numeric(length(lower))
    wide <- upper - lower > 1e-13 * diff(span)
    if (any(wide)) {
      masses[wide] <- quadrature(density, take_rows(cbind(lower, upper), wide), line$grain)$value
    }
    masses
  }
  breaks <- sort(unique(c(seq(span[1], span[2], length.out = 65), known_breaks(term, part))))
  masses <- between(breaks[-length(breaks)], breaks[-1])
  if (any(masses < -1e-9 * sum(masses))) refuse_hypercube("has negative mass", "design_mmd")
  totals <- cumsum(c(0, masses))
  function(x) {
    t <- locate(x)
    piece <- findInterval(t, breaks)
    totals[piece] + between(breaks[piece], t)
  }
}
