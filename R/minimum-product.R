# Minimum-energy measures of product kernels on boxes.

# Potentials multiply, so the product of the best measures is the best, provided
# that none of their potentials is negative.
product_minimum <- function(kernel, box, signed) {
  factors <- kernel_factors(kernel, length(box$lower))
  if (is.null(factors)) {
    return(NULL)
  }
  problems <- Map(list, unname(factors), unname(box$lower), unname(box$upper))
  distinct <- unique(problems)
  lines <- lapply(distinct, function(own) {
    least_energy(own[[1]], measure_uniform(own[[2]], own[[3]]), signed)
  })
  lines <- lapply(problems, function(own) lines[[which(vapply(distinct, identical, TRUE, own))]])
  potentials <- vapply(lines, `[[`, numeric(2), "potentials")
  if (any(potentials < -1e-12)) {
    return(NULL)
  }
  measure <- compact_product(lapply(lines, `[[`, "measure"))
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

# The product of measures on lines, in a form whose size does not explode with their number.
compact_product <- function(measures) {
  measures <- lapply(measures, function(measure) combine_measures(list(measure), 1))
  count <- function() prod(vapply(measures, function(measure) length(measure$terms), 1))
  # An energy takes the terms in pairs.
  if (count() > 64) measures <- lapply(measures, function(measure) as_one_law(measure) %||% measure)
  if (count() > 2^16) {
    abort(c(
      "This measure is a sum of {format_count(count())} products, which is too many to store.",
      i = "It is the product of the results on each interval of {.arg domain}, and its energy is
           the product of theirs."
    ), "memory")
  }
  coordinates <- numeric_coordinates(NULL, length(measures))
  if (all(vapply(measures, is_discrete, TRUE))) {
    parts <- Map(function(measure, j) {
      replace(measure$terms[[1]]$parts[[1]], "columns", j)
    }, measures, seq_along(measures))
    if (prod(vapply(parts, function(part) nrow(part$x), 1)) > 2^14) {
      return(new_measure(list(new_term(parts, names(coordinates))), coordinates))
    }
  }
  multiply_measures(measures, coordinates)
}

# A distribution of atoms and one density on a line, as the single term of its quantiles. NULL
# unless the density is uniform.
as_one_law <- function(measure) {
  discrete <- vapply(measure$terms, is_atoms, TRUE)
  if (sum(!discrete) != 1 || !any(discrete)) {
    return(NULL)
  }
  atoms <- bind_atoms(measure$terms[discrete])
  term <- measure$terms[!discrete][[1]]
  ends <- c(term_bounds(term))
  heights <- term_density(term, term_nodes(term, 256, seed = 1)$x)
  if (!is.null(atoms$derivative) || any(c(atoms$weights, heights) < 0) ||
        diff(range(heights)) > 1e-12 * max(heights)) {
    return(NULL)
  }
  x <- sort(unique(c(atoms$x, ends)))
  spread <- mean(heights) * (pmin(pmax(x, ends[1]), ends[2]) - ends[1])
  passed <- function(compare) spread + c(outer(x, c(atoms$x), compare) %*% atoms$weights)
  below <- c(rbind(passed(">"), passed(">=")))
  measure_quantile(self_contained(
    function(p) stats::approx(below, x, p, rule = 2, ties = "ordered")$y,
    below = below / max(below), x = rep(x, each = 2)
  ))
}
