# The continuous BLUE for a product of Markov fields on a box, times any kernel on a
# finite set of sites. Inner products multiply over the coordinates, and so do the
# measures whose potentials are the terms of the trend (Dette et al., 2023, section 2.5).

# NULL if there is no such closed form.
closed_limit <- function(fit) {
  d <- length(fit$lower)
  width <- length(fit$trend$variables)
  kernels <- if (width == 1) list(fit$kernel) else kernel_factors(fit$kernel, width)
  if (is.null(kernels)) {
    return(NULL)
  }
  operators <- Map(line_operator, kernels[seq_len(d)], fit$lower, fit$upper)
  pieces <- if (all(lengths(operators) > 0)) trend_pieces(fit$trend, operators)
  # A grid of values has no derivative beyond the fourth.
  unseen <- is.numeric(fit$y) && any(unlist(lapply(operators, `[[`, "states")) > 5)
  if (is.null(pieces) || unseen || any(lengths(do.call(c, unname(pieces))) == 0)) {
    return(NULL)
  }
  p <- length(pieces)
  check_memory(2^d * p^2 * d * 200, "The estimator's measure", "Use fewer coordinates.")
  information <- matrix(0, p, p)
  for (k in seq_len(p)) {
    for (l in seq_len(k)) {
      products <- unlist(Map(operator_product, operators, pieces[[k]], pieces[[l]]))
      information[k, l] <- information[l, k] <- prod(products)
    }
  }
  factors <- lapply(pieces, function(term) Map(representer, operators, term))
  if (width > d) {
    fit$across <- site_operator(fit, kernels[-seq_len(d)])
    if (is.null(fit$across)) {
      return(NULL)
    }
    shares <- site_representers(fit)
    information <- information * shares$information
    factors <- Map(function(lines, share) c(lines, list(share)), factors, shares$measures)
  }
  faces <- do.call(rbind, Map(pinned_faces, operators, seq_len(d)))
  fit <- best_combination(
    fit, information, lapply(factors, multiply_measures, fit$coordinates), faces
  )
  fit$operators <- operators
  fit$status <- measure_status(fit$weights)
  fit
}

measure_status <- function(measures) {
  needs <- function(part) any(part$derivative[part$weights != 0, ] > 0)
  parts <- do.call(c, lapply(do.call(c, lapply(measures, `[[`, "terms")), `[[`, "parts"))
  if (any(vapply(Filter(function(part) !is.null(part$derivative), parts), needs, TRUE))) {
    "generalized"
  } else {
    "measure"
  }
}

# For each factor of a term, the coordinate of the box that it uses; d + 1 for those of
# the sites; or NA if it joins two of these.
factor_owners <- function(factors, trend, d) {
  vapply(factors, function(factor) {
    used <- unique(pmin(which(trend$variables %in% all.vars(factor)), d + 1))
    if (length(used) > 1) NA_real_ else c(used, 1)[1]
  }, 1)
}

# For each trend function, the pieces of its factor in each coordinate; or NULL if
# one is not such a product.
trend_pieces <- function(trend, operators) {
  owners <- lapply(trend$columns, factor_owners, trend, length(operators))
  if (anyNA(unlist(owners))) {
    return(NULL)
  }
  Map(function(factors, owners, label) {
    lapply(seq_along(operators), function(j) {
      expression <- column_expression(factors[owners == j])
      expression_pieces(expression, trend, trend$variables[j], operators[[j]], label)
    })
  }, trend$columns, owners, names(trend$columns))
}

# The fit with its `vcov` and `weights`, from the `representers` of the trend's terms and
# their inner products. What the pinned `faces` tell exactly, the rest need not estimate.
best_combination <- function(fit, information, representers, faces) {
  p <- length(representers)
  exact <- exact_observations(fit, faces)
  fit$vcov <- exact$free %*% if (ncol(exact$free) > 0) {
    solve_scaled(crossprod(exact$free, information %*% exact$free), t(exact$free))
  } else {
    t(exact$free)
  }
  corrections <- (diag(p) - fit$vcov %*% information) %*% exact$inverse
  fit$weights <- lapply(seq_len(p), function(k) {
    combine_measures(c(representers, exact$measures), c(fit$vcov[k, ], corrections[k, ]))
  })
  fit
}

# A row for each derivative that is pinned at 0 at an end, in this column.
pinned_faces <- function(operator, column) {
  ends <- Filter(function(end) end_state(operator, end)$exact, c(operator$lower, operator$upper))
  expand.grid(order = seq_len(operator$states) - 1, at = ends, column = column)
}

# On a face where the field is pinned at 0, the trend itself is seen. Returns as
# few `measures` there as tell all that such faces can, the `inverse` of their
# trend values, and a basis of the coefficients that remain `free`.
exact_observations <- function(fit, faces) {
  p <- length(fit$trend$columns)
  none <- list(measures = list(), inverse = matrix(0, p, 0), free = diag(p))
  if (nrow(faces) == 0 || p == 0) {
    return(none)
  }
  box <- measure_uniform(fit$lower, fit$upper)
  probes <- with_sites(rbind(fit$lower, measure_example(box, 8 * p + 8)), fit$sites)
  atoms <- bind_atoms(Map(function(order, at, j) {
    atoms_term(
      replace(probes, col(probes) == j, at), rep(1, nrow(probes)), order * (col(probes) == j)
    )
  }, faces$order, faces$at, faces$column))
  values <- without_rounding(
    trend_values(fit$trend, atoms$x, atoms$derivative), trend_values(fit$trend, probes),
    rowSums(atoms$derivative) == 0
  )
  decomposition <- qr(t(values), tol = 1e-10)
  rows <- decomposition$pivot[seq_len(decomposition$rank)]
  if (length(rows) == 0) {
    return(none)
  }
  basis <- qr.Q(decomposition, complete = TRUE)
  known <- basis[, seq_along(rows), drop = FALSE]
  list(
    measures = lapply(rows, function(i) {
      orders <- take_rows(atoms$derivative, i)
      table_measure(new_table(atoms$x[i, ], fit$coordinates), 1, if (any(orders > 0)) orders)
    }),
    inverse = known %*% solve(take_rows(values, rows) %*% known),
    free = basis[, -seq_along(rows), drop = FALSE]
  )
}

# The trend's `values`, with 0 in these `rows` for what is rounding error beside its
# `typical` ones. Where the field is 0, sin(pi) would else give a coefficient exactly.
without_rounding <- function(values, typical, rows) {
  sizes <- vapply(seq_len(ncol(values)), function(k) stats::median(abs(typical[, k])), 1)
  replace(values, rows & abs(values) < 1e-13 * sizes[col(values)], 0)
}
