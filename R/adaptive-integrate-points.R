# Where bayes_integrate() evaluates next.

# One point in so many is drawn from the measure, whatever the model says.
random_period <- 3

# What a run needs to know of its measure. A `finite` one is known once each of its
# `masses` is. The designs' `target` then has no copies, which would waste calls.
sampling_plan <- function(measure) {
  masses <- point_masses(measure)
  finite <- is_discrete(measure) && !is.null(masses)
  if (finite) measure <- table_measure(new_table(masses$x, measure$coordinates), masses$weights)
  list(
    masses = masses, finite = finite, target = measure, queue = random_queue(measure),
    signature = measure_signature(measure)
  )
}

# The distinct points `x` that carry mass of their own, and their `weights`. NULL
# if there are none, or if the measure asks for derivatives.
point_masses <- function(measure) {
  terms <- Filter(is_atoms, measure$terms)
  if (length(terms) == 0 || any(vapply(terms, has_derivatives, TRUE))) {
    return(NULL)
  }
  atoms <- bind_atoms(terms)
  weights <- sum_by(atoms$weights, first_copies(atoms$x), nrow(atoms$x))
  list(x = take_rows(atoms$x, weights != 0), weights = weights[weights != 0])
}

# Which rows of `x` are neither among the points `known` nor copies of earlier rows.
unseen_rows <- function(x, known) {
  rows <- NROW(known) + seq_len(nrow(x))
  which(first_copies(rbind(known, x))[rows] == rows)
}

# Weighted points `x` that stand for the measure, in an order in which each
# beginning is a random sample. Scrambled Sobol' points keep their own order,
# which spreads them more evenly.
random_queue <- function(measure) {
  nodes <- bind_atoms(lapply(measure$terms, function(term) {
    if (is_atoms(term)) {
      return(term)
    }
    nodes <- term_nodes(term, 2^14)
    atoms_term(nodes$x, nodes$weights)
  }))
  nodes <- take_nodes(nodes, nodes$weights != 0)
  even <- length(measure$terms) == 1 && !is_discrete(measure) &&
    all(nodes$weights == nodes$weights[1])
  if (even) {
    return(nodes)
  }
  # A fixed scramble keeps the result for a data set the same from call to call.
  u <- if (is_discrete(measure)) sobol_points(2^14, 1, seed = 1) else sobol_points(2^14, 1)
  sizes <- abs(nodes$weights)
  drawn <- findInterval(u * sum(sizes), cumsum(sizes)) + 1
  take_nodes(nodes, unique(c(drawn, order(-sizes))))
}

# Numbers that tell one measure from another, since points are random only for
# the measure that they were drawn from.
measure_signature <- function(measure) {
  unname(unlist(lapply(measure$terms, function(term) {
    nodes <- if (is_atoms(term)) bind_atoms(list(term)) else term_nodes(term, 64, seed = 1)
    c(sum(nodes$weights), crossprod(nodes$weights, cbind(nodes$x, nodes$x^2)))
  })))
}

# The points `x` that bring the ledger to `n`. `signs` is that of the measure at
# a random point, and 0 at one that the model chose.
next_points <- function(n, plan, ledger) {
  wanted <- n - length(ledger$y)
  free <- unseen_rows(plan$queue$x, ledger$x)
  count <- min(max(n %/% random_period - sum(ledger$signs != 0), 0), wanted, length(free))
  random <- take_nodes(plan$queue, free[seq_len(count)])
  x <- rbind(ledger$x, if (count > 0) random$x)
  if (count < wanted) {
    x <- as.matrix(quietly(
      design_herding(n, plan$target, ledger$kernel, method = "sbq", start = x)
    ))
  }
  list(
    x = take_rows(x, n - wanted + seq_len(wanted)),
    signs = c(sign(random$weights), numeric(wanted - count))
  )
}
