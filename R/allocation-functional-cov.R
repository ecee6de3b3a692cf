#' The covariance of estimated functionals
#'
#' The response is an unknown, fixed function in the reproducing kernel Hilbert
#' space of `kernel`, and an observation of weight \eqn{w} has independent noise of
#' variance \eqn{1/w}. `functional_cov()` gives the covariance \eqn{D} of the best
#' linear unbiased estimates of linear functionals, and `estimable()` says which of
#' them have such an estimate (Theorem 4.1 of the reference).
#'
#' For a kernel of finite rank ([kernel_polynomial()], [kernel_features()], and
#' their sums and products) with features \eqn{f}, a functional \eqn{g} is estimable
#' if \eqn{c = g(f)} lies in the range of \eqn{M = \sum_i w_i f_i f_i^\top}, and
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
#' Between these lie kernels under which some points share their values, such as a
#' [kernel_tensor()] with a constant or a polynomial, or a sum of those. Points are
#' then treated exactly, and so are densities if the kernel just ignores some
#' coordinates. Other densities give upper bounds, with a warning. A
#' [kernel_custom()] counts as strictly positive definite, unless its matrix on the
#' points is plainly singular.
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
  blocks <- kernel_blocks(kernel, seq_len(ncol(nodes$x)), nodes$x)
  result <- if (!has_fields(blocks)) {
    finite_estimates(design, functionals, kernel)
  } else if (!is.null(cells)) {
    flat <- field_measures(functionals, blocks)
    nodes$x <- flatten_points(nodes$x, flat$idle)
    cell_estimates(nodes, cells, flat$measures, kernel)
  } else {
    flat <- field_measures(c(list(design), functionals), blocks)$measures
    density_estimates(flat[[1]], flat[-1], kernel, separates_points(blocks))
  }
  names(result$estimable) <- names(functionals)
  result
}
