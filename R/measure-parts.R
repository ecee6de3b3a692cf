# What each kind of part answers.

# Maps rows of the unit cube to a list of points `x` that follow the part, with
# `weights` and `derivative` orders if it has any.
part_map <- function(part, u) UseMethod("part_map")

# How many columns of the unit cube part_map() takes.
part_inputs <- function(part) UseMethod("part_inputs")

#' @export
part_inputs.default <- function(part) length(part$columns)

# A matrix with the lower and the upper bounds of the support as its rows.
part_bounds <- function(part) UseMethod("part_bounds")

# Whether points within the bounds are in the support.
part_contains <- function(part, x) UseMethod("part_contains")

#' @export
part_contains.default <- function(part, x) rep(TRUE, nrow(x))

# A product rule of this order for each input: points `x` and `weights`. NULL
# if the part has none.
part_rule <- function(part, order) UseMethod("part_rule")

#' @export
part_rule.default <- function(part, order) NULL

# For a part in one dimension, the variable t of its integrals: the `breaks`
# that span it, the `density` of t and the `probability` below it, the `position`
# x(t), and its inverse, `locate`. An `open` variable goes on beyond its breaks, and
# `grain` is as for quadrature().
part_line <- function(part) UseMethod("part_line")

# The points of the support that are nearest to `x`, in units of `widths`. NULL if the part
# has no rule for them.
part_project <- function(part, x, widths) UseMethod("part_project")

#' @export
part_project.default <- function(part, x, widths) NULL

# How wide the part counts in each coordinate, or NULL if its bounds say so.
part_widths <- function(part) UseMethod("part_widths")

#' @export
part_widths.default <- function(part) NULL

part_format <- function(part) UseMethod("part_format")

# The density at `x` of a term that has one.
term_density <- function(term, x) {
  values <- as.double(term_contains(term, x))
  inside <- take_rows(x, values > 0)
  if (nrow(inside) == 0) {
    return(values)
  }
  parts <- lapply(
    term$parts, function(part) part_density(part, inside[, part$columns, drop = FALSE])
  )
  regions <- Filter(is_region, term$densities)
  # The share that a region fills is known only by counting.
  fraction <- if (has_pool(term)) {
    prod(vapply(regions, `[[`, 1, "fraction"))
  } else if (length(regions) > 0) {
    mean(density_values(regions, term_nodes(new_term(term$parts, term$labels), 2^15, seed = 1)$x))
  }
  values[values > 0] <- term$weight * Reduce(`*`, parts) * density_values(term$densities, inside) /
    (fraction %||% 1)
  values
}

part_density <- function(part, x) UseMethod("part_density")

#' @export
part_density.kd_ball <- function(part, x) {
  d <- ncol(x)
  shape <- part$shape %||% 1
  rest <- pmax(1 - rowSums(x^2) / part$radius^2, 0)
  exp(lgamma(d / 2 + shape) - lgamma(shape) - d * log(sqrt(pi) * part$radius)) * rest^(shape - 1)
}

#' @export
part_density.default <- function(part, x) {
  line <- part_line(part)
  if (!inherits(part, "kd_quantile")) {
    return(line$density(c(x)))
  }
  p <- line$locate(c(x))
  half <- 1e-5 * pmax(pmin(p, 1 - p), 1e-10)
  ends <- cbind(pmax(p - half, 1e-300), pmin(p + half, 1 - 1e-16))
  (ends[, 2] - ends[, 1]) / pmax(line$position(ends[, 2]) - line$position(ends[, 1]), 1e-300)
}

is_line_part <- function(part) length(part$columns) == 1 && !inherits(part, "kd_atoms")

# The term's continuous part in column j alone, or NULL.
line_part <- function(j, term) {
  Find(function(part) is_line_part(part) && part$columns == j, term$parts)
}

terms_density <- function(terms, x) Reduce(`+`, lapply(terms, term_density, x), numeric(nrow(x)))
