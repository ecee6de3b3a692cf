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
  # Small designs can afford many tries for each point and input. A try costs O(n).
  tries <- effort * max(min(max(1200, 6e5 / (n * d)), 40 * n^2, 4e9 / (n^2 * d)), 16)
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
    table <- pmin(gram(factor, x[, j, drop = FALSE]), 1e30)
    diag(table) <- min(table)
    factor_table(table)
  }, kernel_factors(kernel, ncol(x)), seq_len(ncol(x)))
  x[] <- x[cbind(c(anneal_levels(ranks, tables, effort, seed = seed)), c(col(x)))]
  x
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
