#' Discrepancies
#'
#' `discrepancy()` is an L2 discrepancy: the MMD between the points, mapped from
#' their box to the unit cube, and the uniform measure, under
#' [kernel_discrepancy()]. It is the root, not the square, and costs
#' \eqn{O(n^2 d)}.
#'
#' `star_discrepancy()` is the largest gap between the weighted and the uniform
#' distribution functions on an interval,
#' \deqn{\sup_t |\sum_{x_i \le t} w_i - t|.}
#' No weights bring it below the covering radius, and the lengths of the points'
#' Voronoi cells reach that (Theorem 4.1 of the reference).
#'
#' @inheritParams covering_radius
#' @param x Points with equal weights, a discrete measure (`kd_measure`), or a
#'   design (`kd_design`), which brings its own weights and bounds.
#' @param type A string: `"centered"`, `"wraparound"`, `"mixture"`, `"star"`,
#'   `"symmetric"`, `"modified"` or `"extreme"`.
#' @param weights A string: `"given"` for those of `x`, or `"optimal"` for the
#'   lengths of the Voronoi cells.
#' @return A number. With optimal weights, they are its attribute `weights`.
#' @template ref-bq
#' @family criteria
#' @export
#' @examples
#' discrepancy((cbind(1:6, c(3, 6, 2, 5, 1, 4)) - 0.5) / 6)
#'
#' x <- c(0, 0.2, 0.7, 1)
#' star_discrepancy(x)
#' star_discrepancy(x, weights = "optimal")
#' covering_radius(x)
discrepancy <- function(x, type = "centered", lower = 0, upper = 1) {
  kernel <- kernel_discrepancy(type)
  layout <- points_in_box(x, lower, upper, c(!missing(lower), !missing(upper)))
  sites <- box_sites(layout, TRUE)$sites
  # One factor serves every coordinate.
  line <- measure_uniform()$terms[[1]]
  factors <- matrix(closed_potential(kernel, line, cbind(c(sites)), NULL)$value, nrow(sites))
  integrals <- list(
    potential = new_estimate(Reduce(`*`, asplit(factors, 2))),
    energy = new_estimate(closed_energy(kernel, line, line)$value^ncol(sites))
  )
  sqrt(max(design_squared_mmd(kernel, sites, layout$weights, integrals), 0))
}

#' @rdname discrepancy
#' @export
star_discrepancy <- function(x, weights = "given", lower = 0, upper = 1) {
  optimal <- check_choice(weights, c("given", "optimal"), "weights") == "optimal"
  layout <- points_in_box(x, lower, upper, c(!missing(lower), !missing(upper)))
  if (ncol(layout$x) > 1) {
    abort(c(
      "{.arg x} has {ncol(layout$x)} coordinates, but this discrepancy is for one.",
      i = "{.code discrepancy(x, \"star\")} gives its L2 form in any dimension."
    ), "unsupported")
  }
  sites <- drop(box_sites(layout, TRUE)$sites)
  sorted <- order(sites)
  sites <- sites[sorted]
  n <- length(sites)
  masses <- if (optimal) c((sites[-1] + sites[-n]) / 2, 1) else cumsum(layout$weights[sorted])
  last <- !duplicated(sites, fromLast = TRUE)
  steps <- c(0, masses[last])
  value <- max(abs(steps - c(0, sites[last])), abs(steps - c(sites[last], 1)))
  structure(value, weights = if (optimal) diff(c(0, masses))[order(sorted)])
}
