# A continuous record of the field: a function, or an array of its values on an
# equally spaced grid over the fit's box. With sites, the array has a last index for them.

as_record <- function(y, d, sites = NULL, arg = "y") {
  if (is.null(y) || is.function(y)) {
    return(y)
  }
  if (is.data.frame(y) && !is.null(sites)) y <- as.matrix(y)
  shape <- if (d == 1 && NCOL(y) == 1) c(NROW(y), if (!is.null(sites)) 1) else dim(y)
  fits <- length(shape) == d + length(sites) && all(shape[1:d] >= 5, shape[-(1:d)] == sites)
  if (!is.numeric(y) || !fits) {
    abort(paste0(
      "{.arg {arg}} must be a function, or a grid with at least 5 values in each of {d} ",
      "coordinate{?s}", if (!is.null(sites)) " and a last index for the {sites} site{?s}",
      ", not {describe_value(y)}."
    ))
  }
  array(as_response(c(y), length(y), arg), shape)
}

# The record as a function that is asked only about points of the box.
record_function <- function(fit) {
  f <- function(x) {
    colnames(x) <- names(fit$coordinates)
    if (is.function(fit$y)) call_user(fit$y, "y", nrow(x), x) else grid_values(fit, x, NULL)
  }
  structure(f, box = rbind(fit$lower, fit$upper))
}

record_values <- function(fit, x, derivative = NULL) {
  if (has_layout(fit)) {
    values <- if (is.null(fit$sets)) site_values else set_values
    return(values(fit, x, derivative))
  }
  if (!is.function(fit$y)) {
    return(grid_values(fit, x, derivative))
  }
  f <- record_function(fit)
  values <- numeric(nrow(x))
  for (group in order_groups(derivative, nrow(x), ncol(x))) {
    at <- take_rows(x, group$rows)
    values[group$rows] <- if (all(group$order == 0)) {
      f(at)
    } else {
      differentiate(f, at, group$order)$value
    }
  }
  values
}

# The integral of the record over a measure in the box.
observe <- function(measure, fit) {
  sum(vapply(measure$terms, function(term) {
    if (is_atoms(term)) {
      atoms <- bind_atoms(list(term))
      return(sum(atoms$weights * record_values(fit, atoms$x, atoms$derivative)))
    }
    if (!is.null(fit[["sites"]])) {
      return(observe_sites(term, fit))
    }
    marginals <- if (!is.function(fit$y)) term_marginals(term)
    plain <- all(vapply(term$parts, inherits, TRUE, c("kd_atoms", "kd_uniform")))
    if (is.null(marginals) || !plain) {
      return(term_integral(term, record_function(fit))$value)
    }
    contract(c(fit$y), Map(axis_weights, marginals, fit$lower, fit$upper, dim(fit$y)))
  }, 1))
}

# For each point of an axis of n values: the `first` of its five nearest nodes,
# and the `weights` that give this derivative of the quartic through them.
axis_stencil <- function(x, order, lower, upper, n) {
  step <- (upper - lower) / (n - 1)
  first <- pmin(pmax(round((x - lower) / step) - 2, 0), n - 5)
  offset <- (x - lower) / step - first - 2
  powers <- outer(-order + 0 * x, 0:4, "+")
  monomials <- (powers >= 0) * offset^pmax(powers, 0) *
    rep(factorial(0:4), each = length(x)) / factorial(pmax(powers, 0))
  list(first = first + 1, weights = monomials %*% solve(outer(-2:2, 0:4, "^")) / step^order)
}

grid_values <- function(fit, x, derivative) {
  stencils <- lapply(seq_len(ncol(x)), function(j) {
    axis_stencil(x[, j], derivative[, j] %||% 0, fit$lower[j], fit$upper[j], dim(fit$y)[j])
  })
  sum_over_orders(rep(4, ncol(x)), function(offsets) {
    cells <- do.call(cbind, Map(function(stencil, k) stencil$first + k, stencils, offsets))
    c(fit$y[cells]) * Reduce(
      `*`, Map(function(stencil, k) stencil$weights[, k + 1], stencils, offsets)
    )
  })
}

# The weights on the nodes of an axis that stand for a term in one dimension.
axis_weights <- function(term, lower, upper, n) {
  if (is_atoms(term)) {
    nodes <- bind_atoms(list(term))
  } else {
    # The stencil changes halfway between nodes.
    ends <- term_bounds(term)
    breaks <- lower + (upper - lower) * (seq_len(n - 1) - 0.5) / (n - 1)
    nodes <- composite_nodes(term, c(ends, breaks[breaks > ends[1] & breaks < ends[2]]), 4)
  }
  stencil <- axis_stencil(c(nodes$x), c(nodes$derivative %||% 0), lower, upper, n)
  cbind(sum_by(c(nodes$weights * stencil$weights), c(outer(stencil$first, 0:4, "+")), n))
}
