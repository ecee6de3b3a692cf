#' Sobol' and lattice sequences
#'
#' Two classical nested designs to compare against, mapped from the unit cube to
#' the target. `design_sobol()` is the Sobol' sequence, by default with Owen's
#' scrambling, seeded by [set.seed()]. `design_lattice()` is the extensible lattice whose
#' point \eqn{k} is the fractional part of \eqn{k g}, with
#' \eqn{g_j = \varphi^{-j}} and \eqn{\varphi} the positive root of
#' \eqn{x^{d+1} = x + 1}. The points cost \eqn{O(nd)}, and their MMD
#' \eqn{O(n^2 d)}.
#'
#' @param n A whole number: the size of the design.
#' @param target A continuous measure (`kd_measure`) that is not a sum and has no
#'   density. In a region, points that fall outside are skipped.
#' @param kernel A kernel (`kd_kernel`) for `$mmd`, or `NULL` for the default of
#'   [design_herding()].
#' @param scramble A logical. `FALSE` gives the plain sequence, which is the same in every
#'   session: it has the direction numbers of Joe and Kuo (2008), and the natural order.
#'   Software that follows the Gray code has the same first \eqn{2^m} points in another order.
#'   The first is the lower corner, which is skipped if `target` is unbounded, a ball, a
#'   sphere or a polygon.
#' @return A nested design (`kd_design`).
#' @template ref-bq
#' @references Joe, S. and Kuo, F. Y. (2008). Constructing Sobol sequences with better
#'   two-dimensional projections. *SIAM Journal on Scientific Computing* 30(5), 2635-2654.
#' @family designs
#' @export
#' @examples
#' square <- measure_uniform(c(0, 0), c(1, 1))
#' plot(design_lattice(50, square))
#' design_sobol(8, measure_normal(c(0, 0)))
#' design_sobol(4, square, scramble = FALSE)
design_sobol <- function(n, target, kernel = NULL, scramble = TRUE) {
  if (!check_flag(scramble, "scramble")) {
    target <- as_measure(target, "target")
    parts <- target$terms[[1]]$parts
    round <- any(vapply(parts, inherits, TRUE, c("kd_ball", "kd_sphere", "kd_polygon")))
    skipped <- round || !all(is.finite(unlist(measure_bounds(target))))
    return(sequence_design(n, target, kernel, "sobol", function(rows, d) {
      take_rows(plain_sobol_points(rows + skipped, d), seq_len(rows) + skipped)
    }))
  }
  seed <- sample.int(.Machine$integer.max, 1)
  sequence_design(n, target, kernel, "sobol", function(rows, d) sobol_points(rows, d, seed))
}

#' @rdname design_sobol
#' @export
design_lattice <- function(n, target, kernel = NULL) {
  sequence_design(n, target, kernel, "lattice", function(rows, d) {
    root <- 2
    for (iteration in 1:80) root <- (1 + root)^(1 / (d + 1))
    outer(seq_len(rows), root^-seq_len(d)) %% 1
  })
}

sequence_design <- function(n, target, kernel, method, draw) {
  n <- check_count(n, "n")
  problem <- design_problem(n, target, kernel)
  term <- problem$target$terms[[1]]
  if (length(problem$target$terms) > 1 || is_atoms(term) ||
        !all(vapply(term$densities, is_region, TRUE))) {
    abort(c(
      "{.arg target} must be one continuous distribution without a density.",
      i = "{.fn design_herding} serves any target."
    ), "unsupported")
  }
  check_memory(
    20 * n * term_dimension(term), paste("A design of", format_count(n), "points"),
    "Use fewer points."
  )
  pools <- lapply(Filter(is_pooled, term$densities), function(region) nrow(region$pool$u))
  if (any(n > unlist(pools))) {
    abort("The region of {.arg target} is so small that it is known by {format_count(pools[[1]])}
           points, and {.arg n} cannot be more.", "unsupported")
  }
  count <- n
  repeat {
    x <- draw_nodes(term, count, draw)$x
    # The centre of the cube has no direction on a sphere.
    x <- take_rows(x, is.finite(rowSums(x)))
    if (nrow(x) >= n) break
    count <- 2 * count
  }
  x <- head_rows(x, n)
  pool <- new_pool(x, start = seq_len(n))
  integrals <- target_integrals(problem$kernel, problem$target, x)
  design <- nested_design(n, "herding", problem, pool, integrals)
  design$method <- method
  design
}
