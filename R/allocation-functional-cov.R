#' The covariance of estimated functionals
#'
#' The response is an unknown, fixed function in the reproducing kernel Hilbert
#' space of `kernel`, and an observation of weight \eqn{w} has independent noise of
#' variance \eqn{1/w}. `functional_cov()` gives the covariance \eqn{D} of the best
#' linear unbiased estimates of linear functionals, and `estimable()` says which of
#' them have such an estimate (Theorem 4.1 of the reference).
#'
#' For a kernel of finite rank ([kernel_polynomial()], [kernel_features()], and
#' their sums, products and reductions) with features \eqn{f}, a functional \eqn{g} is
#' estimable if \eqn{c = g(f)} lies in the range of \eqn{M = \sum_i w_i f_i f_i^\top}, and
#' then \eqn{D = c^\top M^- c}. The design may be singular. The cost is
#' \eqn{O(nm^2)} for \eqn{m} features. For polynomials the result does not depend on
#' the origin or the units, so years and seconds can be used as they are. The same
#' holds for features that are powers of the coordinates. Other features give a
#' warning if rounding error blurs their rank.
#'
#' Under a strictly positive definite kernel no estimate can borrow from neighbours.
#' A functional must then have a density \eqn{l} with respect to the design
#' \eqn{\xi}, and \eqn{D = \int l \, l^\top d\xi} must be finite. In particular, a
#' finite design estimates only values at its own points. Where the design's density
#' falls to 0, the order of the pole decides; one within 0.5% of diverging counts as
#' infinite.
#'
#' Between these lie kernels under which some points share their values: a
#' [kernel_tensor()] with a constant or a polynomial, a sum of those, or a [kernel_reduce()].
#' An estimate then borrows from the points that share. A [kernel_custom()] counts as
#' strictly positive definite, unless its matrix is plainly singular.
#'
#' Points are treated exactly. Densities on boxes, and their products with points, are
#' integrated on ever finer grids, which must stay within about 130,000 nodes. Other cases
#' give upper bounds, with a warning: a ball, a region, two different unbounded
#' distributions along a field, more than two or three coordinates with a field, or a kernel
#' reduced on a density that the design does not cover.
#'
#' @param design A design (`kd_design`), a measure (`kd_measure`) that is not
#'   negative, or points with equal weights. Weights are taken as given.
#' @param functionals A list of measures (`kd_measure`), or one. Each stands for
#'   the integral of the response over it; [measure_discrete()] gives values and
#'   derivatives.
#' @param kernel A kernel (`kd_kernel`).
#' @return `functional_cov()` returns a matrix, with the attributes `method` and
#'   `error` if it is numerical. `estimable()` returns a logical vector.
#' @template ref-field
#' @family generalized designs
#' @export
#' @examples
#' wanted <- list(mean = measure_uniform(-1, 1), slope = measure_discrete(0, derivative = 1))
#' estimable(c(-1, 1), wanted, kernel_polynomial(2))
#' functional_cov(c(-1, 0, 1), wanted, kernel_polynomial(2))
#'
#' functional_cov(measure_uniform(), measure_density(function(x) x, 0, 1), kernel_brownian())
functional_cov <- function(design, functionals, kernel) {
  result <- functional_estimates(design, functionals, kernel)
  check_estimable(result$estimable, "{.arg design} cannot estimate")
  labels <- names(result$estimable)
  shape <- function(values) matrix(values, length(labels), dimnames = list(labels, labels))
  value <- report(result$covariance)
  structure(
    shape(c(value)),
    method = attr(value, "method"),
    error = if (!is.null(attr(value, "error"))) shape(attr(value, "error"))
  )
}

#' @rdname functional_cov
#' @export
estimable <- function(design, functionals, kernel) {
  functional_estimates(design, functionals, kernel)$estimable
}

check_estimable <- function(estimable, lead, hint = NULL) {
  if (!all(estimable)) {
    abort(
      c(
        paste(lead, "{.val {names(estimable)[!estimable]}} of {.arg functionals} without bias."),
        i = hint
      ),
      "estimable"
    )
  }
}

as_functionals <- function(functionals, coordinates, reference, arg = "functionals") {
  if (!missing(functionals) && inherits(functionals, "kd_measure")) functionals <- list(functionals)
  listed <- function(x) is.list(x) && !is.object(x) && length(x) > 0
  check_that(functionals, listed, "a list of measures", arg)
  labels <- rlang::names2(functionals)
  labels[labels == ""] <- paste0("g", which(labels == ""))
  args <- paste0(arg, "[[", seq_along(labels), "]]")
  stats::setNames(Map(measure_in, functionals, list(coordinates), args, reference), labels)
}

# The `covariance`, as an estimate, and which functionals are `estimable`.
functional_estimates <- function(design, functionals, kernel) {
  cells <- if (!missing(design)) own_field(design, "cells")
  design <- as_measure(design, "design")
  functionals <- as_functionals(functionals, design$coordinates, "design")
  kernel <- bind_kernel(kernel, design$coordinates)
  nodes <- bind_atoms(discretise(design, 256)$terms)
  if (any(nodes$weights < 0) || any(vapply(design$terms, has_derivatives, TRUE))) {
    abort("{.arg design} must not hold negative weights or derivatives.")
  }
  result <- kernel_estimates(design, nodes, cells, functionals, kernel)
  names(result$estimable) <- names(functionals)
  result
}

kernel_estimates <- function(design, nodes, cells, functionals, kernel) {
  blocks <- kernel_blocks(kernel, seq_len(ncol(nodes$x)), nodes$x)
  if (!has_fields(blocks)) {
    return(finite_estimates(design, functionals, kernel))
  }
  if (!is.null(cells)) {
    return(strip_estimates(nodes, cells, functionals, kernel, blocks) %||% {
      flat <- field_measures(functionals, blocks) %||% bounding_measures(functionals)
      nodes$x <- flatten_points(nodes$x, flat$idle)
      cell_estimates(nodes, cells, flat$measures, kernel)
    })
  }
  measures <- c(list(design), functionals)
  flat <- field_measures(measures, blocks)
  exact <- if (is.null(flat)) {
    grid_estimates(design, functionals, kernel, blocks) %||%
      reduced_estimates(design, nodes, functionals, kernel)
  }
  exact %||% {
    flat <- (flat %||% bounding_measures(measures))$measures
    density_estimates(flat[[1]], flat[-1], kernel, separates_points(blocks))
  }
}

# The moments that a reduced kernel removes are known to be 0, so their estimates serve as
# control variates. NULL unless the design estimates them all, and the field has no ties.
reduced_estimates <- function(design, nodes, functionals, kernel) {
  if (!inherits(kernel, "kd_reduced") ||
        !separates_points(kernel_blocks(kernel$kernel, seq_len(ncol(nodes$x)), nodes$x))) {
    return(NULL)
  }
  own <- seq_along(functionals)
  # Where the field is 0, its reduced form is not.
  field <- kernel$kernel + 1
  result <- kernel_estimates(design, nodes, NULL, c(functionals, kernel$moments), field)
  if (all(result$estimable[-own])) {
    whole <- matrix(result$covariance$value, length(result$estimable))
    slopes <- solve_scaled(whole[-own, -own, drop = FALSE], whole[-own, own, drop = FALSE])
    map <- cbind(diag(length(own)), -t(slopes))
    covariance <- estimate_map(map %x% map, result$covariance)
    variances <- (own - 1) * length(own) + own
    covariance$value[variances] <- pmax(covariance$value[variances], 0)
    list(covariance = covariance, estimable = result$estimable[own])
  }
}
