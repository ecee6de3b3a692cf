# Trend functions against measures.

# For each trend function h, the measure h(x) measure(dx).
trend_measures <- function(trend, measure) {
  check_covers(trend, measure)
  lapply(seq_along(trend$columns), function(k) {
    terms <- lapply(measure$terms, weigh_term, trend, k)
    new_measure(terms, measure$coordinates)
  })
}

check_covers <- function(trend, measure) {
  if (!is.null(trend$categories) || !is.null(trend$aliased)) {
    check_reach(trend, measure_example(measure, 4096))
  }
}

weigh_term <- function(term, trend, k) {
  factors <- trend$columns[[k]]
  if (length(factors) == 0) {
    return(term)
  }
  if (has_derivatives(term)) {
    abort("A measure with derivatives can be weighted only by the constant
           trend {.code ~1}.", "unsupported")
  }
  if (is_atoms(term)) {
    atoms <- term$parts[[1]]
    term$parts[[1]]$weights <- atoms$weights * trend_values(one_column(trend, k), atoms$x)[, 1]
    return(term)
  }
  for (expression in factors) {
    columns <- which(trend$variables %in% all.vars(expression))
    if (length(columns) == 0) columns <- 1L
    labels <- trend$variables[columns]
    term$densities <- c(term$densities, list(new_density(
      stored_function(trend, expression, labels), columns, labels, trend$arg
    )))
  }
  surveyed(term)
}

one_column <- function(trend, k) {
  replace(trend, c("columns", "categories", "aliased"), list(trend$columns[k], NULL, NULL))
}

# The integral of each trend function.
trend_integrals <- function(trend, measure) {
  if (length(trend$columns) == 0) {
    return(new_estimate(numeric()))
  }
  check_covers(trend, measure)
  over_term <- function(term) {
    if (is_atoms(term)) {
      atoms <- term$parts[[1]]
      values <- trend_values(trend, atoms$x, atoms$derivative)
      return(new_estimate(drop(crossprod(values, term$weight * atoms$weights))))
    }
    estimate_bind(lapply(seq_along(trend$columns), function(k) {
      if (has_derivatives(term)) {
        term_integral(term, trend_derivative(trend, k, 0 * seq_along(trend$variables)))
      } else {
        term_mass(weigh_term(term, trend, k))
      }
    }))
  }
  estimate_sum(lapply(measure$terms, over_term))
}
