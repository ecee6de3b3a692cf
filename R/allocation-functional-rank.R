# Functionals on a space of finite dimension. Every decision is against the rounding
# error of a basis that suits the design, so none depends on the origin or the units.

typical_points <- function(measures) do.call(rbind, lapply(unname(measures), measure_example))

# The functionals of the span's basis, with a column for each: their `value`, the
# `error` of any integrals, and the `size` that they would have without cancellation.
span_functionals <- function(functionals, span) {
  parts <- lapply(functionals, function(functional) {
    terms <- lapply(functional$terms, function(term) {
      blocks <- lapply(span$blocks, block_functional, span$axes, term)
      c(estimate_bind(blocks), list(size = unlist(lapply(blocks, `[[`, "size"))))
    })
    c(estimate_sum(terms), list(size = Reduce(`+`, lapply(terms, `[[`, "size"))))
  })
  columns <- function(f) do.call(cbind, lapply(parts, f))
  list(
    value = estimate_columns(parts), error = columns(estimate_error),
    size = columns(function(part) part$size), method = unlist(lapply(parts, `[[`, "method"))
  )
}

block_functional <- function(block, axes, term) {
  nodes <- if (is_atoms(term)) bind_atoms(list(term)) else term_nodes(term, 256, seed = 1)
  exact <- length(block$features) == 0
  values <- block_basis(block, axes, nodes$x, if (exact) nodes$derivative)
  total <- if (is_atoms(term) && (exact || is.null(nodes$derivative))) {
    rounding <- if (exact) 0 else drop(abs(nodes$weights) %*% block_rounding(block, axes, nodes$x))
    new_estimate(nodes$weights %*% values, rounding)
  } else {
    term_integral(term, function(x) block_basis(block, axes, x))
  }
  sizes <- if (exact || is.null(nodes$derivative)) drop(abs(nodes$weights) %*% abs(values)) else 0
  c(total, list(size = pmax(sizes, abs(total$value))))
}

# Polynomials have a basis that shows their rank. A user's features may not.
check_clear_rank <- function(space, span) {
  given <- any(lengths(lapply(span$blocks, `[[`, "features")) > 0)
  if (space$weakest < if (given && isTRUE(space$deficient)) 1e-5 else 1e-10) {
    warn(c(
      "The features of {.arg kernel} are collinear on these points, nearly to rounding
       error, so the result may be wrong.",
      i = "Write the features in coordinates that are centred on the points."
    ), "accuracy")
  }
}

# row_space() for rows with positive `weights`, which do not enter the rank.
weighted_space <- function(x, weights, wanted, noise) {
  space <- row_space(x, wanted, noise)
  if (ncol(space$map) > 0) {
    # Heavy rows go first, which keeps what the light ones tell.
    sorted <- order(-weights)
    factor <- qr(sqrt(weights[sorted]) * (take_rows(x, sorted) %*% space$map), LAPACK = TRUE)
    inverse <- backsolve(qr.R(factor), diag(ncol(space$map)))
    space$map <- space$map[, factor$pivot, drop = FALSE] %*% inverse
  }
  space
}

finite_estimates <- function(design, functionals, kernel) {
  nodes <- bind_atoms(discretise(design, 4096)$terms)
  used <- nodes$weights > 0
  x <- take_rows(nodes$x, used | !any(used))
  span <- kernel_span(kernel, x, typical_points(functionals))
  wanted <- span_functionals(functionals, span)
  basis <- measured_basis(span, x)
  space <- weighted_space(basis$values * any(used), nodes$weights[used], wanted, basis$noise)
  check_clear_rank(space, span)
  m <- ncol(space$map)
  # The nodes have made the information the identity. A density corrects that a little.
  information <- if (is_discrete(design) || m == 0) {
    new_estimate(diag(m))
  } else {
    estimate_sum(lapply(design$terms, term_integral, function(at) {
      values <- span_basis(span, at) %*% space$map
      row_products(values, values)
    }))
  }
  loadings <- crossprod(space$map, wanted$value)
  solved <- if (m > 0) solve_scaled(matrix(information$value, m), loadings) else loadings
  moved <- crossprod(abs(space$map %*% solved), wanted$error)
  error <- moved + t(moved) +
    crossprod(abs(solved), matrix(estimate_error(information), m) %*% abs(solved))
  covariance <- crossprod(loadings, solved)
  list(
    covariance = new_estimate(
      (covariance + t(covariance)) / 2, c(error), unique(c(information$method, wanted$method))
    ),
    estimable = space$estimable
  )
}
