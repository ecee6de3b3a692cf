# Functionals under a strictly positive definite kernel, where only a design's own
# atoms estimate atoms, and only its density estimates a density.

# A measure's `atoms` and its continuous `terms`. It is `regular` unless it has
# derivatives, or mass on a surface, which no design can estimate. The field is
# known where the kernel is 0, so atoms there cost nothing.
split_measure <- function(measure, kernel) {
  discrete <- vapply(measure$terms, is_atoms, TRUE)
  atoms <- if (any(discrete)) merge_copies(bind_atoms(measure$terms[discrete]))
  # A conditional kernel is 0 at every point, and yet knows none.
  conditional <- kernel_traits(kernel, term_dimension(measure$terms[[1]]))$conditional
  if (length(atoms$weights) > 0 && is.null(atoms$derivative) && !conditional) {
    atoms <- take_nodes(atoms, paired(kernel, atoms$x) != 0)
  }
  terms <- Filter(function(term) term$weight != 0, measure$terms[!discrete])
  thin <- any(vapply(terms, thin_dimensions, 1) > 0)
  list(atoms = atoms, terms = terms, thin = thin, regular = is.null(atoms$derivative) && !thin)
}

# A column for each split functional.
functional_densities <- function(parts, x) {
  matrix(vapply(parts, function(part) terms_density(part$terms, x), numeric(nrow(x))), nrow(x))
}

# The functionals' atoms on the points `x`, as a matrix with a column for each, and
# whether each functional is `covered` by them.
atoms_on <- function(parts, x) {
  columns <- lapply(parts, function(part) {
    count <- length(part$atoms$weights)
    rows <- if (count > 0 && NROW(x) > 0) {
      snapped <- snap_columns(rbind(part$atoms$x, x))
      match_rows(take_rows(snapped, seq_len(count)), take_rows(snapped, -seq_len(count)))
    } else {
      rep(NA, count)
    }
    found <- which(!is.na(rows))
    list(
      values = replace(numeric(NROW(x)), rows[found], part$atoms$weights[found]),
      covered = part$regular && length(found) == count
    )
  })
  list(
    values = matrix(unlist(lapply(columns, `[[`, "values")), NROW(x), length(parts)),
    covered = vapply(columns, `[[`, TRUE, "covered")
  )
}

# The kernel is `separate` if each point has a value of its own.
density_estimates <- function(design, functionals, kernel, separate) {
  parts <- lapply(functionals, split_measure, kernel)
  own <- split_measure(design, kernel)
  if (!own$regular) {
    abort("Under a kernel of infinite rank, {.arg design} must consist of points and a
           density.", "unsupported")
  }
  atoms <- if (separate) {
    on <- atoms_on(parts, own$atoms$x)
    c(on, list(covariance = crossprod(on$values / sqrt(own$atoms$weights %||% 1))))
  } else {
    shared_estimates(own$atoms, parts, kernel)
  }
  r <- length(parts)
  covariance <- new_estimate(atoms$covariance)
  estimable <- atoms$covered
  for (k in which(estimable)) {
    for (term in parts[[k]]$terms) {
      row <- density_row(term, k, parts, own$terms, kernel)
      estimable[k] <- !is.null(row)
      if (!estimable[k]) break
      covariance <- estimate_sum(list(covariance, estimate_map(diag(r) %x% (seq_len(r) == k), row)))
    }
  }
  transposed <- estimate_rows(covariance, t(matrix(seq_len(r^2), r)))
  list(covariance = estimate_sum(list(covariance, transposed), c(0.5, 0.5)), estimable = estimable)
}

# Row k of the covariance integrates l / p over each term of functional k. NULL if
# that is infinite.
density_row <- function(term, k, parts, design, kernel) {
  conditional <- kernel_traits(kernel, term_dimension(term))$conditional
  ratios <- function(x, wanted = parts) {
    densities <- functional_densities(wanted, x)
    ratios <- ifelse(densities == 0, 0, densities / terms_density(design, x))
    if (!conditional) ratios[paired(kernel, x) == 0, ] <- 0
    ratios
  }
  # The density of a quantile function is a difference, which needs room.
  pieces <- do.call(c, lapply(c(design, parts[[k]]$terms), `[[`, "parts"))
  grain <- if (any(vapply(pieces, inherits, TRUE, "kd_quantile"))) 1e-8 else 0
  found <- ratio_poles(term, function(x) ratios(x, parts[k])[, 1], grain)
  if (found$strength >= 0.995) {
    return(NULL)
  }
  finite <- function(x) {
    values <- ratios(x)
    replace(values, !is.finite(values), 0)
  }
  if (found$strength == 0) {
    row <- term_integral(term, finite)
    return(if (is.finite(row$error[k])) row)
  }
  pole_integral(term, finite, k, found)
}

# The candidates' Voronoi cells in the box `bounds`, by quadrature. For each
# candidate, a row of `moments` holds the cell's volume times the integrals of the
# products of the functionals' densities over it. `inside` says whether each
# functional lies within the box.
cell_moments <- function(x, bounds, parts) {
  terms <- do.call(c, lapply(unname(parts), `[[`, "terms"))
  inside <- vapply(parts, function(part) {
    all(vapply(part$terms, function(term) {
      all(term_bounds(term)[1, ] >= bounds[1, ] & term_bounds(term)[2, ] <= bounds[2, ])
    }, TRUE))
  }, TRUE)
  box <- measure_uniform(bounds[1, ], bounds[2, ])$terms[[1]]
  box$weight <- prod(diff(bounds))
  nodes <- if (ncol(x) == 1) {
    sorted <- sort(x)
    breaks <- c(bounds, (sorted[-1] + sorted[-nrow(x)]) / 2, unlist(lapply(terms, term_bounds)))
    breaks <- c(breaks, seq(bounds[1], bounds[2], length.out = 65))
    composite_nodes(box, breaks[breaks >= bounds[1] & breaks <= bounds[2]], 8)
  } else {
    term_nodes(box, 2^ceiling(log2(max(node_count(), 64 * nrow(x)))), seed = 1)
  }
  owner <- nearest_rows(nodes$x, x, kernel_distance(lengthscale = c(diff(bounds))))
  densities <- functional_densities(parts, nodes$x)
  moments <- matrix(0, nrow(x), length(parts)^2)
  moments[sort(unique(owner)), ] <- rowsum(
    nodes$weights * row_products(densities, densities), owner
  )
  list(moments = moments * sum_by(nodes$weights, owner, nrow(x)), inside = inside)
}

# For a design whose weights are spread over cells, but for the `cells$atoms`.
cell_estimates <- function(nodes, cells, functionals, kernel) {
  parts <- lapply(functionals, split_measure, kernel)
  atoms <- atoms_on(parts, nodes$x)
  spread <- cell_moments(nodes$x, cells$bounds, parts)
  moments <- rbind(spread$moments, row_products(atoms$values, atoms$values))
  weights <- c(nodes$weights - cells$atoms, cells$atoms)
  unseen <- colSums(abs(take_rows(moments, weights <= 0)))
  list(
    covariance = new_estimate(colSums(take_rows(moments, weights > 0) / weights[weights > 0])),
    estimable = atoms$covered & spread$inside & diag(matrix(unseen, length(parts))) == 0
  )
}

# The optimal design over cells and atoms. D is the sum of moments / weight, so the
# A-optimum is explicit, and the D-optimum is its fixed point in the metric of D.
cells_design <- function(x, functionals, kernel, blocks, criterion, control) {
  flat <- field_measures(functionals, blocks)
  result <- if (is.null(flat)) strips_design(x, functionals, kernel, blocks, criterion, control)
  if (!is.null(result)) {
    return(result)
  }
  flat <- flat %||% bounding_measures(functionals)
  x <- flatten_points(x, flat$idle)
  parts <- lapply(flat$measures, split_measure, kernel)
  terms <- do.call(c, lapply(unname(parts), `[[`, "terms"))
  counts <- vapply(parts, function(part) length(part$atoms$weights), 1)
  if (length(terms) == 0 && any(counts > 0) && !separates_points(blocks)) {
    return(shared_design(x, parts, kernel, criterion, control))
  }
  atoms <- atoms_on(parts, x)
  check_estimable(
    atoms$covered, "No design on {.arg candidates} can estimate",
    "Under a kernel of infinite rank, a functional can hold values at candidates and a
     density, but no derivative."
  )
  bounds <- if (length(terms) > 0) {
    do.call(rbind, check_bounded(new_measure(terms, functionals[[1]]$coordinates), "functionals"))
  }
  r <- length(parts)
  spread <- if (is.null(bounds)) matrix(0, nrow(x), r^2) else cell_moments(x, bounds, parts)$moments
  moments <- rbind(spread, row_products(atoms$values, atoms$values))
  products <- matrix(colSums(moments), r)
  check_distinct_functionals(products, names(functionals), criterion)
  metric <- diag(r)
  for (iteration in seq_len(control$iterations)) {
    weights <- prop.table(sqrt(pmax(drop(moments %*% c(metric)), 0)))
    covariance <- matrix(colSums(moments / pmax(weights, 1e-300)), r)
    if (criterion == "D") metric <- solve_scaled(covariance)
    sensitivities <- drop(moments %*% c(metric)) / pmax(weights^2, 1e-300)
    level <- sum(metric * covariance)
    if (level >= (1 - control$tolerance) * max(sensitivities)) break
  }
  cell <- seq_len(nrow(x))
  list(
    weights = weights[cell] + weights[-cell], covariance = covariance, level = level,
    sensitivities = pmax(sensitivities[cell], sensitivities[-cell]),
    efficiency = level / max(sensitivities),
    cells = if (!is.null(bounds)) list(bounds = bounds, atoms = weights[-cell])
  )
}
