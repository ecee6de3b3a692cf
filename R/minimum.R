#' Measures of minimum energy
#'
#' Finds the measure \eqn{\mu} of mass 1 and least energy on a domain. By the
#' equivalence theorem, a probability measure is the one exactly if
#' \deqn{P_\mu(x) \ge E(\mu)}
#' throughout the domain, and a signed measure if equality holds throughout. The
#' signed one is the BLUE of a constant mean, and the capacity is \eqn{1/E}.
#'
#' `$gap` is \eqn{2 (E - \min P_\mu)}, which bounds how far the energy is from
#' the least. For a signed measure it is \eqn{2 \max |P_\mu - E|}. On a continuous
#' domain, it is taken over a fine set of probes.
#'
#' @section Methods:
#' | domain | kernel | `$method` |
#' | --- | --- | --- |
#' | points | finite | active sets; at most \eqn{O(n^3)} |
#' | interval | distance, Riesz, log, Markov, Matérn 3/2 | closed form |
#' | ball | distance, radial Riesz or log | closed form |
#' | sphere | radial | closed form |
#' | box | product | product of the intervals' results |
#' | box in up to 3 dimensions | other singular | about 1,000 uniform cells |
#' | any other | finite | about 1,000 to 2,000 points; if signed, a numerical limit |
#'
#' @param kernel A kernel (`kd_kernel`).
#' @param domain Points, or a measure (`kd_measure`) whose support is meant and is
#'   bounded.
#' @param signed A logical: whether weights may be negative.
#' @return A measure (`kd_measure`) with its `$energy`, `$gap`, `$capacity` and
#'   `$method`. On points, `weights()` gives a weight for each, zeros kept. A
#'   signed measure on a box also has the `$status` of [blue_continuous()].
#' @template ref-bq
#' @template ref-olse
#' @family energies
#' @export
#' @examples
#' kernel <- kernel_matern(lengthscale = 0.25)
#' best <- min_energy(kernel, measure_uniform())
#' best
#' plot(best)
#' min_energy(kernel, measure_uniform(), signed = TRUE)
#'
#' # The capacity of a ball is its radius
#' min_energy(kernel_riesz(1), measure_ball(3, radius = 2))$capacity
min_energy <- function(kernel, domain, signed = FALSE) {
  check_flag(signed, "signed")
  domain <- as_measure(domain, "domain")
  kernel <- bind_kernel(kernel, domain$coordinates)
  check_bounded(domain, "domain")
  best <- least_energy(kernel, domain, signed)
  measure <- relabel(best$measure, seq_along(domain$coordinates), domain$coordinates)
  best$measure <- best$potentials <- NULL
  structure(
    c(measure, best, list(capacity = 1 / best$energy)),
    class = c("kd_minimum", "kd_measure")
  )
}

# A list with the `measure`, its `energy`, `gap` and `method`, and the range of
# its `potentials` on the domain.
least_energy <- function(kernel, domain, signed) {
  singular <- kernel_traits(kernel, term_dimension(domain$terms[[1]]))$singular
  if (singular &&
    (is_discrete(domain) || any(vapply(domain$terms, is_divergent, TRUE, kernel = kernel)))) {
    abort("Every measure on {.arg domain} has infinite energy under {.arg kernel}.
           For the best n points, see {.fn design_energy}.", "singular")
  }
  if (signed && inherits(kernel, "kd_distance") && kernel$s == 2) {
    abort("Under {.code kernel_distance(2)}, signed measures have no least energy.", "unsupported")
  }
  if (is_discrete(domain)) {
    return(points_minimum(kernel, bind_atoms(domain$terms)$x, domain$coordinates, signed))
  }
  round_minimum(kernel, domain, signed) %||% if (is_box(domain)) {
    box_minimum(kernel, domain, signed, singular)
  } else {
    sampled_minimum(kernel, domain, signed, singular)
  }
}

is_box <- function(domain) {
  !has_region(domain, tight = TRUE) && length(domain$terms) == 1 && !is_discrete(domain)
}

new_minimum <- function(measure, energy, potentials, signed, method) {
  potentials <- range(potentials)
  gap <- 2 * max(energy - potentials[1], if (signed) potentials[2] - energy, 0)
  list(measure = measure, energy = energy, gap = gap, method = method, potentials = potentials)
}

# The best weights on `x`, judged also at the `probes`.
points_minimum <- function(kernel, x, coordinates, signed, probes = NULL) {
  table <- new_table(x, coordinates)
  weights <- if (signed) {
    weights(linear_fit(table, NULL, kernel, ~1, 0, NULL, "blue"))
  } else {
    least_energy_weights(kernel, table$x)
  }
  measure <- table_measure(table, weights)
  potentials <- measure_potential(kernel, measure, rbind(table$x, probes))$value
  method <- if (is.null(probes)) "exact weights" else paste(format_count(nrow(x)), "points")
  new_minimum(measure, sum(weights * potentials[seq_along(weights)]), potentials, signed, method)
}

sampled_minimum <- function(kernel, domain, signed, singular) {
  if (singular || signed) {
    abort("On this {.arg domain}, only the probability measure of a finite kernel can
           be found. Boxes, balls and spheres allow more.", "unsupported")
  }
  # Such measures favour the boundary, which a sample of the inside misses.
  sample <- function(n) {
    x <- measure_example(domain, n)
    far <- shift_columns(4 * shift_columns(x, -colMeans(x)), colMeans(x))
    ends <- if (ncol(x) == 1) cbind(measure_ends(domain))
    rbind(
      x, retract_to(domain, x, far, target_widths(domain)),
      take_rows(ends, measure_contains(domain, ends))
    )
  }
  points_minimum(kernel, sample(1024), domain$coordinates, FALSE, sample(8192))
}

box_minimum <- function(kernel, domain, signed, singular) {
  box <- measure_bounds(domain, tight = TRUE)
  d <- length(box$lower)
  best <- if (d == 1) {
    interval_minimum(kernel, box$lower, box$upper, signed)
  } else {
    product_minimum(kernel, box, signed)
  }
  if (!is.null(best)) {
    best
  } else if (singular) {
    cells_minimum(kernel, box, signed)
  } else if (signed) {
    signed_minimum(kernel, box)
  } else {
    points_minimum(
      kernel, box_points(kernel, box, 0), domain$coordinates, FALSE, box_points(kernel, box, 3)
    )
  }
}

# About 1,000 points that include the corners, or 2^level times as many.
box_points <- function(kernel, box, level) {
  d <- length(box$lower)
  x <- if (d == 1) {
    cbind(refined_axis(special_points(kernel, box$lower, box$upper), 1024, level))
  } else if (d <= 3) {
    tensor_grid(
      Map(seq, box$lower, box$upper, length.out = c(0, 40, 12)[d] * 2^ceiling(level / d) + 1)
    )
  } else {
    corners <- if (d <= 10) tensor_grid(Map(c, box$lower, box$upper))
    rbind(
      corners,
      shift_columns(hole_starts(1024 * 2^level, box$upper - box$lower, seed = 1), box$lower)
    )
  }
  `colnames<-`(x, names(box$lower))
}

signed_minimum <- function(kernel, box) {
  fit <- blue_continuous(kernel, box$lower, box$upper)
  if (fit$status == "none") {
    abort("Signed measures come as close to energy 0 as one likes under
           {.arg kernel}, but none reaches it.", "unsupported")
  }
  measure <- weights(fit)
  probes <- rbind(box$lower, box$upper, measure_example(measure_uniform(box$lower, box$upper), 64))
  potentials <- measure_potential(kernel, measure, probes)$value
  energy <- if (is.na(fit$vcov)) measure_energy(kernel, measure)$value else drop(fit$vcov)
  method <- if (is.null(fit$error)) "closed form" else "numerical limit"
  c(new_minimum(measure, energy, potentials, TRUE, method), status = fit$status)
}

# Potentials multiply, so the product of the best measures is the best, provided
# that none of their potentials is negative.
product_minimum <- function(kernel, box, signed) {
  factors <- kernel_factors(kernel, length(box$lower))
  if (is.null(factors)) {
    return(NULL)
  }
  lines <- Map(
    function(factor, lower, upper) least_energy(factor, measure_uniform(lower, upper), signed),
    factors, unname(box$lower), unname(box$upper)
  )
  potentials <- vapply(lines, `[[`, numeric(2), "potentials")
  if (any(potentials < -1e-12)) {
    return(NULL)
  }
  measure <- multiply_measures(
    lapply(lines, `[[`, "measure"), numeric_coordinates(NULL, length(lines))
  )
  best <- new_minimum(
    measure, prod(vapply(lines, `[[`, 1, "energy")), apply(potentials, 1, prod), signed,
    paste("product of", paste(unique(vapply(lines, `[[`, "", "method")), collapse = " and "))
  )
  statuses <- unlist(lapply(lines, `[[`, "status"))
  c(
    best,
    status = if (length(statuses)) intersect(c("unknown", "generalized", "measure"), statuses)[1]
  )
}

#' @export
print.kd_minimum <- function(x, ...) {
  check_version(x, "x")
  NextMethod()
  cat(
    "Energy ", format_numbers(x$energy, 8), ", capacity ", format_numbers(x$capacity, 8), ", gap ",
    format_numbers(x$gap, 2), " (", toString(c(x$method, x$status)), ")\n",
    sep = ""
  )
  invisible(x)
}
