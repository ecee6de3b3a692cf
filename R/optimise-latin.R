# Lowers a sum over pairs of points by letting them trade their levels of one input, so that
# every input keeps its values. Column j of `levels` numbers the rows of `tables[[j]]`, which
# holds that input's part in a pair for each two levels. An input whose levels all differ has
# them in order.

# The tables are factors of an energy. Further rows of a table are the input's factors in terms
# that each point has alone, with these `own_weights`.
anneal_product <- function(levels, tables, effort, own_weights = numeric()) {
  anneal_levels(levels, tables, effort, FALSE, own_weights)
}

# The tables add up to squared distances in the unit cube, and the least of these is raised.
anneal_maximin <- function(levels, tables, effort) anneal_levels(levels, tables, effort, TRUE)

anneal_levels <- function(levels, tables, effort, maximin, own_weights = numeric()) {
  n <- nrow(levels)
  d <- ncol(levels)
  # Small designs can afford many tries for each point and input. A try costs O(n).
  tries <- effort * max(min(max(1200, 6e5 / (n * d)), 40 * n^2, 4e9 / (n^2 * d)), 16)
  cpp_anneal_levels(
    levels, tables, maximin, own_weights, tries, sample.int(.Machine$integer.max, 1),
    engine_settings("Swapping coordinates")
  )
}

# A table of factors that can be divided out again, and whose products stay in range.
factor_table <- function(table) {
  table <- table / max(stats::median(abs(table[, ceiling(ncol(table) / 2)])), max(table) * 1e-12)
  table[!(abs(table) > 1e-30)] <- 1e-30
  table
}

# Whether `tables` of n by n numbers, and the search's own two, are within the `effort`.
affords_annealing <- function(n, tables, effort = 1) {
  numbers <- (tables + 2) * as.double(n)^2
  numbers <= 2^26 * max(effort, 1) && 8 * numbers <= memory_limit() / 2
}
