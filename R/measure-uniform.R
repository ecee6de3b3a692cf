#' Uniform measures, and densities on a box
#'
#' `measure_uniform()` is the uniform distribution on a box, or on the part of
#' it where `inside` is true. `measure_density()` is \eqn{f(x)\,dx} on a box: it
#' may be signed, and it is not normalised.
#'
#' A density is searched once for its jumps, kinks, poles and narrow peaks, and every
#' later integral or design uses what was found. Its support is where it is not 0:
#' designs and minimum-energy measures stay there.
#'
#' @section Small regions:
#' Where `inside` holds on over 0.4% of the box, points that fall outside are dropped. A smaller
#' region is sampled from within, once, which takes a few seconds. A search of up to 17 million
#' points finds it, and random walks then spread 32,768 points over it. Designs start from these,
#' and integrals average over them, with an error of about 2% of the integrand's standard
#' deviation. The result does not depend on [set.seed()].
#'
#' The search finds 99 times in 100 a region, or a separate piece of one, that fills 3e-7 of the
#' box. A smaller piece may be left out unnoticed. Walks follow thin bands and smoothly curved
#' shells, and a warning says if they did not spread evenly. [measure_simplex()] and
#' [polygons][measure_polygon] have none of these limits.
#'
#' @param lower,upper Numeric vectors: the bounds of each coordinate. A single
#'   number is recycled. Names of `lower` name the coordinates. They may also be
#'   dates, times or have units, and a list can mix these: see [measure_discrete()].
#' @param inside `NULL`, or a function that takes a matrix of points and returns
#'   `TRUE` or `FALSE` for each row.
#' @param f A function that takes a matrix of points and returns the density at
#'   each row.
#' @inheritParams integral
#' @return A measure (`kd_measure`).
#' @inheritSection integral What the search is sure to find
#' @inheritSection energy How integrals are computed
#' @template ref-bq
#' @family measures
#' @export
#' @examples
#' measure_uniform(c(speed = 10, load = 0), c(50, 1))
#'
#' triangle <- measure_uniform(c(0, 0), 1, inside = function(x) rowSums(x) < 1)
#' integral(triangle, function(x) x[, 1])
#'
#' integral(measure_density(sin, 0, pi), function(x) x)
measure_uniform <- function(lower = 0, upper = 1, inside = NULL) {
  measure <- box_measure(check_bounds(lower, upper))
  if (!is.null(inside)) {
    measure$terms[[1]] <- confine(measure$terms[[1]], check_function(inside, "inside"))
  }
  measure
}

box_measure <- function(box) {
  parts <- Map(
    function(j, lower, upper) {
      new_part("uniform", j, lower = lower, upper = upper)
    },
    seq_along(box$lower), unname(box$lower), unname(box$upper)
  )
  simple_measure(parts, names(box$lower), columns = attr(box, "columns"))
}

#' @rdname measure_uniform
#' @export
measure_density <- function(f, lower, upper, breaks = NULL) {
  check_function(f, "f")
  measure <- box_density(f, check_bounds(lower, upper), "f", breaks)
  if (measure$terms[[1]]$densities[[1]]$survey$empty) warn_all_zero()
  measure
}

box_density <- function(f, box, arg = "f", breaks = NULL) {
  measure <- box_measure(box)
  term <- measure$terms[[1]]
  term$weight <- prod(box$upper - box$lower)
  density <- new_density(f, seq_along(term$labels), term$labels, arg)
  density$survey <- survey_density(density, term, as_breaks(breaks, term$labels))
  term$densities <- list(density)
  new_measure(list(term), measure$coordinates)
}

#' @export
part_map.kd_uniform <- function(part, u) {
  list(x = part$lower + (part$upper - part$lower) * u)
}

#' @export
part_bounds.kd_uniform <- function(part) rbind(part$lower, part$upper)

#' @export
part_rule.kd_uniform <- function(part, order) {
  rule <- gauss_rule(order)
  list(x = part_map(part, cbind(rule$nodes))$x, weights = rule$weights)
}

#' @export
part_line.kd_uniform <- function(part) {
  list(
    breaks = c(part$lower, part$upper),
    density = function(t) 1 / (part$upper - part$lower),
    probability = function(t) (t - part$lower) / (part$upper - part$lower),
    position = identity, locate = identity, grain = rounding_grain
  )
}

#' @export
part_format.kd_uniform <- function(part) {
  paste0(
    "uniform[", format_numbers(part$lower), ", ", format_numbers(part$upper), "]"
  )
}
