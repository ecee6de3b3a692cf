# Lowers a sum over pairs of points by letting them trade their levels of one input, so that
# every input keeps its values. Column j of `levels` numbers the rows of `tables[[j]]`, which
# holds that input's part in a pair for each two levels. An input whose levels all differ has
# them in order.

# With `maximin`, the tables add up to squared distances, whose least is raised. Otherwise they
# are factors of an energy, and their further rows are factors of terms that each point has
# alone, with these `own_weights`.
anneal_levels <- function(levels, tables, effort, maximin = FALSE, own_weights = numeric(),
                          seed = sample.int(.Machine$integer.max, 1)) {
  n <- nrow(levels)
  d <- ncol(levels)
  # Tries for each point and input. One costs O(n), and more once the pairs outgrow the cache.
  affordable <- max(4e9 / (n^2 * d * max(n / 500, 1)), 9)
  tries <- effort * min(max(1200, 6e5 / (n * d)), 40 * n^2, affordable)
  cpp_anneal_levels(
    levels, tables, maximin, own_weights, tries, seed, engine_settings("Swapping coordinates")
  )
}

# Points of lower energy over distinct pairs, under a product kernel, that have the same values
# in each coordinate.
anneal_points <- function(kernel, x, effort, seed) {
  ranks <- apply(x, 2, rank, ties.method = "first")
  x[] <- apply(x, 2, sort)
  tables <- Map(function(factor, j) {
    table <- gram(factor, x[, j, drop = FALSE])
    diag(table) <- min(table)
    factor_table(table)
  }, kernel_factors(kernel, ncol(x)), seq_len(ncol(x)))
  x[] <- x[cbind(c(anneal_levels(ranks, tables, effort, seed = seed)), c(col(x)))]
  x
}

# A table of factors that can be divided out again. In units of a `typical` one, their products
# stay in range.
factor_table <- function(table, typical = stats::median(table[, ceiling(ncol(table) / 2)])) {
  table <- table / max(typical, 1e-300)
  table[abs(table) < 1e-30] <- 1e-30
  pmin(table, 1e30)
}

# Whether `tables` of n by n numbers, and the search's own two, are within the `effort`.
affords_annealing <- function(n, tables, effort = 1) {
  numbers <- (tables + 2) * as.double(n)^2
  numbers <= 2^26 * max(effort, 1) && 8 * numbers <= memory_limit() / 2
}
