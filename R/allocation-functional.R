#' Optimal designs for functionals of a response
#'
#' Finds the weights on the candidates that minimise the determinant (`"D"`) or the
#' trace (`"A"`) of the covariance \eqn{D} of [functional_cov()]. With one
#' functional, either minimises its variance. By Theorem 4.10 of the reference, the
#' level of the [sensitivity()] over its maximum is a lower bound on the
#' efficiency; it is the stopping rule.
#'
#' @section Methods:
#' For a kernel of finite rank this is classical optimal design, with singular
#' optima allowed. `"newton"` gathers a working set by one-point corrections
#' (Proposition 4.8), and solves on it by interior-point Newton steps. Each of a few
#' rounds costs \eqn{O(Nm^2)} for \eqn{N} candidates and \eqn{m} features.
#'
#' The other two methods are the paper's procedures, and are slower. `"one_point"` is
#' increasing (2.5): each step adds weight at one point. `"decreasing"` (2.6) starts from
#' equal weights on all candidates, and each step takes weight away, most of it where the
#' sensitivity is least.
#'
#' For any other kernel, each candidate stands for its Voronoi cell in the box
#' around the functionals, and its weight is spread evenly over it, except for what
#' a functional's atom there needs. The optimal density is proportional to
#' \eqn{\sqrt{l^\top D^{-1} l}}, or to \eqn{\|l\|} for A, where \eqn{l} holds the
#' functionals' densities.
#'
#' If the kernel lets points share their values (see [functional_cov()]), functionals
#' that are values are estimated from all the candidates that tell about them. For
#' integrals, give candidates on a grid. Each then stands for a cell only in the coordinates
#' that have a field, and keeps its place in the others, such as those of a polynomial. The
#' method is then always `"decreasing"`.
#'
#' With `subspaces`, the response is instead confined to growing subspaces, spanned
#' by the kernel at ever more of the candidates, as in procedure (2.7). The criterion
#' then rises towards that of the whole space.
#'
#' @inheritParams functional_cov
#' @param candidates Points at which to observe.
#' @param criterion A string: `"D"` or `"A"`.
#' @param method A string; see Methods.
#' @param subspaces `NULL`, or increasing whole numbers: the dimensions of the
#'   subspaces. The design is that for the last.
#' @param tolerance A number: stop when the efficiency is at least 1 less this.
#'   Stopping short gives a warning and the best design so far.
#' @param iterations A whole number: the most rounds or corrections.
#' @return A design (`kd_design`) with a weight for each candidate, zeros kept; see
#'   [kd_allocation]. It holds the `$covariance`, its determinant or trace as
#'   `$criterion`, and the certified `$efficiency`. `$subspaces` gives those two
#'   for each subspace. For the paper's procedures, `$steps` gives them for each design on
#'   the way, with the `share` of weight that the step to it added or took away.
#' @template ref-field
#' @family generalized designs
#' @export
#' @examples
#' # All four coefficients of a cubic
#' taylor <- lapply(0:3, function(order) measure_discrete(0, 1, derivative = order))
#' design_functionals(taylor, kernel_polynomial(3), seq(-1, 1, by = 0.001))
#'
#' # Two moments of a response that is only known to be continuous
#' moments <- list(measure_uniform(), measure_density(function(x) x, 0, 1))
#' plot(design_functionals(moments, kernel_exponential(), ppoints(50, 0.5)))
design_functionals <- function(functionals, kernel, candidates, criterion = "D", method = "newton",
                               subspaces = NULL, tolerance = 1e-7, iterations = 1000) {
  criterion <- check_choice(criterion, c("D", "A"), "criterion")
  control <- check_control(iterations, tolerance)
  control$method <- check_choice(method, c("newton", "one_point", "decreasing"), "method")
  table <- as_table(candidates, "candidates")
  functionals <- as_functionals(functionals, table$coordinates, "candidates")
  kernel <- bind_kernel(kernel, table$coordinates)
  x <- table$x
  blocks <- kernel_blocks(kernel, seq_len(ncol(x)), x, typical_points(functionals))
  result <- if (!is.null(subspaces)) {
    subspace_designs(x, functionals, kernel, subspaces, criterion, control)
  } else if (has_fields(blocks)) {
    cells_design(x, functionals, kernel, blocks, criterion, control)
  } else {
    space <- list(kernel = kernel, span = blocks_span(blocks, x))
    features_design(x, functionals, space, criterion, control)
  }
  efficiency <- min(result$efficiency, 1)
  if (efficiency < 1 - control$tolerance - 1e-12) {
    warn("Stopped short of {.arg tolerance}: the efficiency is at least
          {format_numbers(efficiency, 10)}.", "convergence")
  }
  dimnames(result$covariance) <- list(names(functionals), names(functionals))
  size <- covariance_size(result, criterion)
  problem <- list(
    kernel = kernel, target = with_origin(table_measure(table), NULL), origin = table$origin
  )
  new_allocation(
    table$x, result$weights, problem, "functionals",
    if (criterion == "D") "det D" else "trace D",
    criterion = size, efficiency = efficiency,
    covariance = result$covariance, sensitivities = result$sensitivities, level = result$level,
    model = result$model, cells = result$cells, subspaces = result$subspaces,
    steps = describe_steps(result$steps, size, criterion, length(functionals))
  )
}

covariance_size <- function(result, criterion) {
  if (criterion == "A") {
    return(sum(diag(result$covariance)))
  }
  result$determinant %||% det(result$covariance)
}

# `values` has a column for each functional.
check_distinct_functionals <- function(values, labels, criterion) {
  if (all(values == 0)) abort("{.arg functionals} are all zero for this kernel.")
  if (criterion == "D") {
    values <- scale_columns(values, 1 / pmax(apply(abs(values), 2, max), 1e-300))
    check_independent(values, labels, "under this kernel, so det D is 0", "functionals")
  }
}

# A space is a `kernel` of finite rank, with its `span` unless it is of an earlier
# release; or any kernel, with the points `x` that span a subspace and the `lower`
# factor of their matrix.
model_features <- function(space, at) {
  if (!is.null(space$span)) {
    span_basis(space$span, at)
  } else if (is.null(space$lower)) {
    kernel_basis(space$kernel, at)
  } else {
    t(forwardsolve(space$lower, gram(space$kernel, space$x, at)))
  }
}

features_design <- function(x, functionals, space, criterion, control) {
  if (is.null(space$lower)) {
    wanted <- span_functionals(functionals, space$span)
    basis <- measured_basis(space$span, x)
  } else {
    potentials <- lapply(functionals, measure_potential, kernel = space$kernel, at = space$x)
    wanted <- exact_functionals(forwardsolve(space$lower, estimate_columns(potentials)))
    basis <- list(values = model_features(space, x), noise = 1e-12)
  }
  result <- basis_design(basis$values, wanted, basis$noise, names(functionals), criterion, control)
  check_clear_rank(result$basis, space$span)
  result$model <- list(space = space, loadings = result$loadings)
  result
}

basis_design <- function(features, wanted, noise, labels, criterion, control) {
  # A sample of the rows gives as good a basis, if it has full rank.
  n <- nrow(features)
  sample <- unique(round(seq(1, n, length.out = max(1000, 20 * ncol(features)))))
  basis <- row_space(take_rows(features, sample), wanted, noise)
  if ((ncol(basis$map) < ncol(features) || basis$weakest < 1e-6) && length(sample) < n) {
    sample <- seq_len(n)
    basis <- row_space(features, wanted, noise)
  }
  check_estimable(
    stats::setNames(basis$estimable, labels), "No design on {.arg candidates} can estimate"
  )
  values <- wanted$value * (abs(wanted$value) > wanted$error + noise * wanted$size)
  check_distinct_functionals(values, labels, criterion)
  mixed <- if (criterion == "D") orthonormal_columns(wanted$value)
  basis$functionals <- crossprod(basis$map, mixed$basis %||% wanted$value)
  result <- optimal_weights_on(features, basis, sample, criterion, control)
  if (criterion == "D") {
    result$determinant <- exp(determinant(result$covariance)$modulus[1] + 2 * mixed$log_volume)
    result$covariance <- crossprod(mixed$factor, result$covariance %*% mixed$factor)
  }
  c(result, list(basis = basis))
}

# The D-optimum depends only on the span of the functionals, which may be nearly
# parallel, as the coefficients of a polynomial in years are. Returns `x` as an
# orthonormal `basis` times a `factor`. Sorting the rows keeps the small ones accurate.
orthonormal_columns <- function(x) {
  sizes <- apply(abs(x), 2, max)
  x <- scale_columns(x, 1 / sizes)
  sorted <- order(-apply(abs(x), 1, max))
  parts <- qr(take_rows(x, sorted), LAPACK = TRUE)
  list(
    basis = take_rows(qr.Q(parts), order(sorted)),
    factor = scale_columns(qr.R(parts)[, order(parts$pivot), drop = FALSE], sizes),
    log_volume = sum(log(abs(diag(qr.R(parts)))) + log(sizes))
  )
}

subspace_designs <- function(x, functionals, kernel, ranks, criterion, control) {
  ranks <- sort(unique(vapply(check_numbers(ranks, "subspaces"), check_count, 1L, "subspaces")))
  check_covariance(kernel, ncol(x))
  pool <- take_rows(x, unique(round(seq(1, nrow(x), length.out = max(2000, 2 * max(ranks))))))
  factor <- pivoted_cholesky(
    observation_covariance(list(kernel = kernel, x = pool, noise = 0)), 1e-10
  )
  if (max(ranks) > length(factor$rows)) {
    abort("{.arg subspaces} asks for dimension {max(ranks)}, but {.arg kernel} has rank
           {length(factor$rows)} on the candidates.")
  }
  results <- lapply(ranks, function(rank) {
    kept <- seq_len(rank)
    space <- list(
      kernel = kernel, x = take_rows(pool, factor$rows[kept]),
      lower = factor$lower[kept, kept, drop = FALSE]
    )
    features_design(x, functionals, space, criterion, control)
  })
  result <- results[[length(results)]]
  result$subspaces <- data.frame(
    dimension = ranks,
    criterion = vapply(results, covariance_size, 1, criterion),
    efficiency = vapply(results, `[[`, 1, "efficiency")
  )
  result
}
