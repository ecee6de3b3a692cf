#' One-shot designs of least MMD, and support points
#'
#' Minimises the squared MMD from the target \eqn{\mu} over all `n` points at
#' once:
#' \deqn{\sum_{i,j} w_i w_j K(x_i, x_j) - 2 \sum_i w_i P_\mu(x_i) + E(\mu).}
#' The result is a local minimum, inside the target's region or, for a data
#' set, within the range of each column. `design_support()` uses the energy
#' distance, and so gives the support points of Mak and Joseph (2018), but with
#' the exact potential of a box or a normal in place of a sample.
#'
#' @section Methods:
#' * `"lbfgs"` is bounded L-BFGS. In a region that is not a box, it gives way to
#'   projected gradient steps.
#' * `"mm"` is majorisation-minimisation, for [kernel_distance()] with `s = 1`
#'   and the Matérn 3/2. Each step minimises a separable quadratic that is
#'   checked to lie above the objective. It needs more iterations.
#' * With `candidates`, either method chooses rows greedily, and then exchanges
#'   one at a time until no exchange helps. This serves any finite kernel, and
#'   is what happens for a data set with factors or missing values.
#'
#' An iteration costs \eqn{O(n^2 d)}, plus \eqn{O(nNd)} for a data set of
#' \eqn{N} rows and \eqn{O(n^3)} for optimal weights. Gradients are analytic,
#' except that R functions inside a kernel, and potentials that need quadrature,
#' are differenced.
#'
#' @inheritSection design_herding Defaults
#' @inheritSection design_herding Missing values
#' @inheritParams design_herding
#' @param n A whole number: the size of the design.
#' @param kernel A kernel (`kd_kernel`), which acts on the coordinates as given,
#'   or `NULL` for the default. For `design_support()` the default is
#'   [kernel_distance()], with each coordinate over its width or, in a data set,
#'   its standard deviation.
#' @param weights A string: `"equal"`, or `"optimal"` for the best weights that
#'   sum to 1, which may be negative.
#' @param start `NULL`, or up to `n` points or a design to start from. Herding
#'   supplies the rest. All of them may move.
#' @param candidates `NULL`, or points of which the design is to be a subset.
#' @param restarts A whole number: how many starts to try. Those after the first
#'   herd from a random point and, for free points, each also buys two shakes of
#'   the best design.
#' @param method A string; see Methods.
#' @param iterations A whole number: the most iterations, or passes of
#'   exchanges, for each start.
#' @param tolerance A number: stop when an iteration lowers the squared MMD by
#'   less than this share of its value at the start. Support points stop
#'   sooner by default, a few per cent above their least energy distance.
#' @param ... Further arguments of `design_mmd()`.
#' @return A design (`kd_design`), with its `$mmd`, whether it `$converged`,
#'   and with `candidates`, the `$index` of its rows. Running out of iterations
#'   gives a warning, and so does a design that is worse than a random sample; see
#'   [random_mmd()].
#' @template ref-bq
#' @references Mak, S. and Joseph, V. R. (2018). Support points. *The Annals of
#'   Statistics* 46(6A), 2562-2592.
#' @family designs
#' @export
#' @examples
#' set.seed(1)
#' square <- measure_uniform(c(0, 0), c(1, 1))
#' design_mmd(20, square, weights = "optimal")
#' plot(design_support(40, measure_normal(c(0, 0))))
#'
#' # The best 20 rows, rather than free points
#' design_support(20, quakes, candidates = quakes)
design_mmd <- function(n, target, kernel = NULL, weights = "equal", start = NULL,
                       candidates = NULL, restarts = 1, method = "lbfgs",
                       iterations = 2000, tolerance = 1e-6, na = "fail") {
  n <- check_count(n, "n")
  optimal <- check_choice(weights, c("equal", "optimal"), "weights") == "optimal"
  restarts <- check_count(restarts, "restarts", to = 1e6)
  method <- check_choice(method, c("lbfgs", "mm"), "method")
  control <- check_control(iterations, tolerance)
  problem <- design_problem(n, target, kernel, candidates, start, na = check_na(na))
  check_finite_kernel(problem)
  check_memory(
    40 * n * restarts * length(packed_widths(problem$target$coordinates)) + optimal * 4 * n^2,
    paste("A design of", format_count(n), "points"), "Use fewer points, or equal weights."
  )
  design <- if (is.null(candidates) && !any(is_categorical(problem$target$coordinates))) {
    work <- working_problem(problem)
    restore_design(free_design(n, work, optimal, restarts, method, control), problem)
  } else {
    subset_design(n, problem, optimal, restarts, control)
  }
  warn_if_worse_than_random(warn_unless_converged(design, control), problem)
}

#' @rdname design_mmd
#' @export
design_support <- function(n, target, ..., kernel = NULL, tolerance = 3e-4, na = "fail") {
  known <- names(formals(design_mmd))
  unknown <- Filter(function(name) name != "" && is.na(pmatch(name, known)), names(list(...)))
  if (length(unknown) > 0) {
    abort("{.arg {unknown}} {?is/are} not among the arguments of {.fn design_mmd}.")
  }
  target <- as_measure(target, "target", check_na(na))
  if (is.null(kernel) && !is_discrete(target)) {
    warn_if_distorted(target)
    kernel <- working_kernel(target, function(target) {
      kernel_distance(lengthscale = unname(target_widths(target)))
    })
  }
  design_mmd(n, target, kernel = kernel, tolerance = tolerance, na = na, ...)
}

check_finite_kernel <- function(problem) {
  if (problem_traits(problem)$singular) {
    abort(c(
      "{.arg kernel} is singular, so every design has infinite MMD.",
      i = "{.fn design_energy} serves singular kernels, and so does
           {.fn design_herding} with the methods {.val herding} and {.val frank_wolfe}."
    ), "unsupported")
  }
}

warn_unless_converged <- function(design, control) {
  if (!design$converged) {
    warn(c(
      "The design had not converged after {control$iterations} iteration{?s}.",
      i = "Raise {.arg iterations}, or pass the design as {.arg start}."
    ), "convergence")
  }
  design
}

# The positions in the pool of one herded design for each restart.
herded_starts <- function(n, method, restarts, kernel, pool, integrals) {
  lapply(seq_len(restarts), function(restart) {
    if (restart > 1) pool$start <- sample.int(pool$selectable, 1)
    steps <- if (uses_kriging(method)) kriging_steps else herding_steps
    steps(n, method, kernel, pool, integrals)$index
  })
}

# The weights of the points, given the target's `potential` at them.
best_weights <- function(kernel, x, potential, optimal) {
  n <- nrow(x)
  if (!optimal) {
    return(rep(1 / n, n))
  }
  pool <- new_pool(x, start = seq_len(n))
  integrals <- list(potential = new_estimate(potential), energy = new_estimate(0))
  kriging_steps(n, "min_norm", kernel, pool, integrals)$weights
}

subset_design <- function(n, problem, optimal, restarts, control) {
  pool <- candidate_pool(n, problem)
  rows <- which(pool$start > pool$selectable | duplicated(pool$start))
  if (length(rows) > 0) {
    abort("{.arg start} must hold distinct rows of {.arg candidates}, and fails
           at {describe_rows(rows)}.")
  }
  method <- if (optimal) "sbq" else "greedy"
  check_herding_memory(n, method, pool)
  kernel <- problem$kernel
  integrals <- target_integrals(kernel, problem$target, pool$points, 4 * n)
  best <- best_of(
    herded_starts(n, method, restarts, kernel, pool, integrals),
    exchanger(kernel, pool, integrals, optimal, control), "Exchanging rows", is_portable(kernel)
  )
  x <- take_rows(pool$points, best$index)
  if (is.null(integrals$thinned)) {
    integrals <- integrals_at(integrals, best$index)
  } else {
    integrals <- exact_integrals(problem, integrals, x)
  }
  weighed_design(
    x, problem, integrals, optimal, "exchanges", index = pool$rows[best$index],
    converged = best$converged
  )
}

# The design of the points `x`, given the target's integrals at them.
weighed_design <- function(x, problem, integrals, optimal, method, ...) {
  weights <- best_weights(problem$kernel, x, integrals$potential$value, optimal)
  new_design(
    x, weights, problem, method,
    squared_mmd = design_squared_mmd(problem$kernel, x, weights, integrals),
    integrals = integrals, ...
  )
}

# A function that improves a subset. Optimal weights alternate with exchanges.
exchanger <- function(kernel, pool, integrals, optimal, control) {
  engine <- packed_engine(kernel, pool$points)
  x <- pool$points
  pool$points <- engine$lift(x)
  potential <- integrals$potential$value
  force(optimal)
  force(control)
  function(index) {
    weigh <- function() best_weights(kernel, take_rows(x, index), potential[index], optimal)
    for (round in seq_len(if (optimal) control$iterations else 1)) {
      pool$start <- index
      result <- cpp_exchange(
        engine$spec, pool, weigh(), potential, if (optimal) 1L else control$iterations,
        engine_settings("Exchanging rows", engine$serial)
      )
      index <- result$index
      if (identical(index, pool$start)) break
    }
    result$value <- design_squared_mmd(
      kernel, take_rows(x, index), weigh(), integrals_at(integrals, index)
    )
    result$converged <- result$converged && (!optimal || identical(index, pool$start))
    result
  }
}
