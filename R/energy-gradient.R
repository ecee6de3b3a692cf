# Potentials with their gradients, for optimisers. An evaluator is a function of
# points that returns a list of the `value` at each and the `gradient`, a matrix
# like the points. It chooses its route once, for points in the box `span`.

# A function of (x, weights, at, diagonal) for sums over the points x.
pair_evaluator <- function(kernel, example, settings) {
  engine <- engine_kernel(kernel, example)
  steps <- 1e-6 * pmax(apply(abs(example), 2, max), 1e-6)
  function(x, weights, at = x, diagonal = TRUE) {
    sums <- cpp_potential_gradient(
      engine$spec, engine$lift(x), weights, engine$lift(at), diagonal, settings
    )
    if (engine$native) {
      return(sums)
    }
    # The chain rule, through the columns that R functions compute.
    own <- seq_len(ncol(at))
    extra <- sums$gradient[, -own, drop = FALSE]
    sums$gradient <- sums$gradient[, own, drop = FALSE] + central_differences(
      function(at) rowSums(engine$lift(at)[, -own, drop = FALSE] * extra), at, steps
    )
    sums
  }
}

# The slopes in each coordinate of a function with a value for each point. At
# the edge of its domain, the difference is one-sided.
central_differences <- function(f, at, steps) {
  shifted <- function(j, step) {
    at[, j] <- at[, j] + step
    tryCatch(f(at), kerdesign_error = function(cause) NULL)
  }
  slopes <- vapply(seq_len(ncol(at)), function(j) {
    ends <- list(shifted(j, steps[j]), shifted(j, -steps[j]))
    ((ends[[1]] %||% f(at)) - (ends[[2]] %||% f(at))) / (steps[j] * max(sum(lengths(ends) > 0), 1))
  }, numeric(nrow(at)))
  matrix(slopes, nrow(at))
}

potential_evaluator <- function(kernel, measure, span, settings) {
  add_evaluators(lapply(measure$terms, term_evaluator, kernel, span, settings))
}

add_evaluators <- function(evaluators, weights = rep(1, length(evaluators))) {
  if (identical(weights, 1)) {
    return(evaluators[[1]])
  }
  function(at) {
    parts <- lapply(evaluators, function(evaluate) evaluate(at))
    total <- function(name) Reduce(`+`, Map(`*`, lapply(parts, `[[`, name), weights))
    list(value = total("value"), gradient = total("gradient"))
  }
}

term_evaluator <- function(term, kernel, span, settings) {
  if (is_atoms(term) && !has_derivatives(term)) {
    atoms <- bind_atoms(list(term))
    sums <- pair_evaluator(kernel, atoms$x, settings)
    return(function(at) sums(atoms$x, atoms$weights, at))
  }
  if (inherits(kernel, "kd_sum")) {
    parts <- lapply(kernel$terms, function(part) term_evaluator(term, part, span, settings))
    return(add_evaluators(parts, kernel$weights))
  }
  mixture <- function() {
    evaluate <- mixture_evaluator(kernel, term, span)
    if (!is.null(evaluate)) function(at) evaluate(at, TRUE, settings)
  }
  separable_evaluator(kernel, term, span, settings) %||%
    closed_evaluator(kernel, term, span, settings) %||%
    mixture() %||%
    rotated_evaluator(kernel, term, span, settings) %||%
    numerical_evaluator(kernel, term, span, settings)
}

separable_evaluator <- function(kernel, term, span, settings) {
  factors <- proper_factors(kernel, ncol(span))
  marginals <- if (!is.null(factors)) term_marginals(term)
  if (is.null(marginals)) {
    return(NULL)
  }
  evaluators <- lapply(seq_along(factors), function(j) {
    term_evaluator(marginals[[j]], factors[[j]], span[, j, drop = FALSE], settings)
  })
  function(at) {
    values <- gradient <- at
    before <- after <- 1
    for (j in seq_along(evaluators)) {
      factor <- evaluators[[j]](at[, j, drop = FALSE])
      values[, j] <- factor$value
      gradient[, j] <- before * factor$gradient
      before <- before * factor$value
    }
    for (j in rev(seq_along(evaluators))) {
      gradient[, j] <- gradient[, j] * after
      after <- after * values[, j]
    }
    list(value = before, gradient = gradient)
  }
}

closed_evaluator <- function(kernel, term, span, settings) {
  if (is.null(closed_potential(kernel, term, span, NULL))) {
    return(NULL)
  }
  spec <- line_spec(kernel, span)
  marginals <- plain_marginals(term)
  function(at) {
    list(
      value = term$weight * cpp_line_potential(spec, marginals, at, FALSE, settings),
      gradient = cbind(term$weight * cpp_line_potential(spec, marginals, at, TRUE, settings))
    )
  }
}

numerical_evaluator <- function(kernel, term, span, settings) {
  probe <- term_potential(kernel, term, term_nodes(term, 8, seed = 1)$x)
  if (!is.null(probe$spread) && !has_derivatives(term)) {
    nodes <- bind_atoms(kernel_nodes(kernel, term))
    return(term_evaluator(atoms_term(nodes$x, nodes$weights / replicates), kernel, span, settings))
  }
  value <- function(at) term_potential(kernel, term, at)$value
  if (inherits(kernel, c("kd_features", "kd_polynomial"))) {
    means <- feature_means(kernel, term)$value
    value <- function(at) drop(kernel_basis(kernel, at) %*% means)
  }
  steps <- 1e-6 * pmax(span[2, ] - span[1, ], 1e-6)
  function(at) list(value = value(at), gradient = central_differences(value, at, steps))
}
