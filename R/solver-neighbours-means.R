# Means over measures, with the nearest-neighbour factor. Its inverse is too rough to apply to a
# mean's covariances, so the weights are the mean of local predictions. Their error is then
# computed from the kernel itself.

# The pairs of sites that one mean may spend on exact sums.
pairs_for_means <- 2^34

#' @export
solve_targets.kd_neighbours <- function(system, covariances, trend, variance, measures = NULL) {
  factor <- system$factor
  simple <- if (!is.null(measures)) {
    own <- covariances[seq_along(factor$deviations), , drop = FALSE]
    mean_weights(factor, measures, own, variance)
  } else if (all(covariances == 0)) {
    list(weights = matrix(0, length(factor$deviations), nrow(trend)), error = variance)
  } else {
    abort(c(
      "This needs the exact weights of a fit, which nearest neighbours do not give.",
      i = "Refit with {.code neighbours = Inf}."
    ), "unsupported")
  }
  shares <- site_shares(factor$copies, simple$weights)
  loadings <- (trend - crossprod(shares, take_rows(system$trend, system$rows))) %*% system$root
  weights <- matrix(0, nrow(system$trend), nrow(trend))
  weights[system$rows, ] <- shares +
    whiten_transposed(factor, system$whitened %*% tcrossprod(system$root, loadings))
  list(weights = weights, error = simple$error + tcrossprod(loadings))
}

# The `weights` of simple kriging on the sites, a column for each measure, and their `error`.
mean_weights <- function(factor, measures, covariances, variance) {
  sites <- factor$sites
  nodes <- lapply(measures, function(measure) bind_atoms(lapply(measure$terms, mean_nodes)))
  weights <- matrix(vapply(nodes, local_weights, sites$noise, factor), length(sites$noise))
  discrete <- vapply(measures, function(measure) all(vapply(measure$terms, is_atoms, TRUE)), TRUE)
  steps <- min(floor(pairs_for_means / 4 / nrow(weights)^2), 30)
  for (k in which(!discrete & steps > 0)) {
    weights[, k] <- refine_weights(factor, weights[, k], covariances[, k], steps)
  }
  used <- which(rowSums(weights != 0) > 0)
  plain <- all(vapply(nodes, function(atoms) is.null(atoms$derivative), TRUE))
  if (length(used)^2 > pairs_for_means && plain) {
    return(list(weights = weights, error = node_errors(factor, measures, nodes)))
  }
  own <- weights[used, , drop = FALSE]
  mutual <- crossprod(weights, covariances)
  error <- variance - mutual - t(mutual) +
    crossprod(own, site_products(take_observations(sites, used), own))
  diag(error) <- pmax(diag(error), 4 * .Machine$double.eps * diag(variance))
  list(weights = weights, error = error)
}

mean_nodes <- function(term) {
  if (is_atoms(term)) {
    return(term)
  }
  nodes <- term_nodes(term, node_count(), seed = 1)
  nodes <- take_nodes(nodes, which(nodes$weights != 0))
  atoms_term(nodes$x, nodes$weights, nodes$derivative)
}

# The weights on the sites of the weighted sum of predictions at the atoms.
local_weights <- function(atoms, factor) {
  weights <- cbind(0 * factor$deviations)
  for (rows in prediction_blocks(factor, length(atoms$weights))) {
    sets <- local_kriging(factor, take_rows(atoms$x, rows), take_rows(atoms$derivative, rows))
    weights <- sparse_product(sets, weights, cbind(atoms$weights[rows]), TRUE)
  }
  drop(weights)
}

# The covariance of the sites times each column. Unlike covariance_times() it never thins the
# sites, as the error is a small difference of such sums.
site_products <- function(sites, values) {
  for (j in seq_len(ncol(values) * (nrow(values) > 0))) {
    values[, j] <- pair_sums(sites$kernel, sites$x, values[, j], sites$x) +
      sites$noise * values[, j]
  }
  values
}

# Conjugate gradients, preconditioned by the factor. Each step lowers the error, and the first
# is exact if every earlier site is a neighbour.
refine_weights <- function(factor, weights, covariances, steps) {
  factor$copies <- NULL
  residual <- covariances - site_products(factor$sites, cbind(weights))
  direction <- 0
  before <- Inf
  for (step in seq_len(steps)) {
    whitened <- whiten(factor, residual)
    size <- sum(whitened^2)
    if (size <= .Machine$double.eps^1.5 * abs(sum(weights * covariances))) break
    direction <- whiten_transposed(factor, whitened) + size / before * direction
    change <- site_products(factor$sites, direction)
    curvature <- sum(direction * change)
    if (curvature <= 0) break
    weights <- weights + size / curvature * drop(direction)
    residual <- residual - size / curvature * change
    before <- size
  }
  weights
}

# In linear time: the covariance of the sums of the errors that draw_errors() gives the nodes,
# and what the nodes miss of each measure.
node_errors <- function(factor, measures, nodes) {
  at <- stack_rows(lapply(nodes, `[[`, "x"))
  owner <- rep(seq_along(nodes), vapply(nodes, function(atoms) length(atoms$weights), 1))
  shares <- outer(owner, seq_along(nodes), `==`) * unlist(lapply(nodes, `[[`, "weights"))
  first <- first_copies(at)
  recursion <- error_recursion(factor, take_rows(at, unique(first)))
  shares <- unname(rowsum(shares, first))[recursion$order, , drop = FALSE]
  loadings <- recursion$deviations * sparse_product(recursion$sets, shares, transposed = TRUE)
  missed <- vapply(measures, function(measure) {
    smooth <- Filter(Negate(is_atoms), measure$terms)
    if (length(smooth) == 0) {
      return(0)
    }
    atoms <- bind_atoms(lapply(smooth, mean_nodes))
    measure$terms <- c(smooth, list(atoms_term(atoms$x, -atoms$weights)))
    squared <- measure_energy(factor$sites$kernel, measure)
    max(squared$value, 0) + estimate_error(squared)
  }, 1)
  crossprod(loadings) + diag(missed, length(missed))
}
