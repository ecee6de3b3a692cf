# Whether the columns of a trend can be told apart.

# Stops unless the columns of `values`, which belong to `labels`, are linearly
# independent, beyond their relative `noise`.
check_independent <- function(values, labels, where, arg = "trend", noise = 0) {
  if (ncol(values) == 0 || (ncol(values) == 1 && isTRUE(max(abs(values)) > 0))) {
    return(invisible())
  }
  # Rows of equal size suit weighted observations, and columns of equal size any units.
  for (scaled in list(unit_columns(values), values)) {
    sizes <- Reduce(pmax, lapply(seq_len(ncol(scaled)), function(j) abs(scaled[, j])))
    scaled <- scaled / replace(sizes, sizes == 0, 1)
    decomposition <- rank_decomposition(scaled, max(noise, 1e-11))
    if (decomposition$rank == ncol(values)) {
      return(invisible())
    }
  }
  last <- decomposition$pivot[decomposition$rank + 1]
  shares <- abs(qr.coef(decomposition, scaled[, last])) * apply(abs(values), 2, max)
  others <- labels[which(shares > 1e-8 * max(abs(values[, last])))]
  cause <- if (length(others) > 0) "a combination of {.code {others}}." else "zero."
  abort(c(
    paste("{.arg {arg}} is collinear {where}: {.code {labels[last]}} is", cause),
    i = "Drop a term, or add points that tell the terms apart."
  ))
}

rank_decomposition <- function(values, tolerance) {
  decomposition <- qr(values, tol = tolerance)
  # A small column that is a difference of large ones keeps their rounding error.
  if (decomposition$rank == ncol(values)) {
    factor <- qr.R(decomposition)
    factor <- scale_columns(factor, 1 / apply(abs(factor), 2, max))
    if (max(abs(backsolve(factor, diag(ncol(factor))))) > 1e15) {
      decomposition <- qr(values, tol = 2 * min(abs(diag(factor))) * sqrt(ncol(factor)))
    }
  }
  decomposition
}

column_sizes <- function(values) {
  sizes <- apply(abs(column_ranges(values)), 2, max)
  replace(sizes, sizes == 0, 1)
}

unit_columns <- function(values) scale_columns(values, 1 / column_sizes(values))

# Which columns are `aliased`: combinations of earlier ones. Each gives a column of `null`,
# a combination that vanishes, in which the greatest term is about 1.
aliased_columns <- function(values) {
  scaled <- unit_columns(values)
  decomposition <- qr(scaled, tol = 1e-11)
  aliased <- !seq_len(ncol(values)) %in% decomposition$pivot[seq_len(decomposition$rank)]
  null <- qr.coef(decomposition, scaled[, aliased, drop = FALSE])
  null[aliased, ] <- -diag(sum(aliased))
  null[abs(null) < 1e-11] <- 0
  list(aliased = aliased, null = null / column_sizes(values))
}

# The trend for a fit at the points `x`: centred, and without the columns of categories that
# empty cells, nesting or missing main effects leave aliased. What they would have told apart
# is kept as `aliased`. Other collinear columns stay, for check_independent() to refuse.
estimable_trend <- function(trend, x, derivative = NULL) {
  centre <- function(trend) centre_trend(trend, x, written_monomials(trend, x))
  centred <- centre(trend)
  found <- if (!is.null(trend$droppable)) aliased_columns(trend_values(centred, x, derivative))
  labels <- names(trend$columns)[found$aliased]
  if (length(labels) == 0 || !all(labels %in% trend$droppable)) {
    return(centred)
  }
  warn("{.arg {trend$arg}} leaves out {.code {labels}}, which the points cannot tell from
        its other columns.", "input")
  trend$columns <- trend$columns[!found$aliased]
  trend$aliased <- list(columns = centred$columns, null = found$null, labels = labels)
  centre(trend)
}

check_unaliased <- function(trend, x) {
  aliased <- trend$aliased
  values <- trend_values(replace(trend, c("columns", "aliased"), list(aliased$columns, NULL)), x)
  wrong <- abs(values %*% aliased$null) > 1e-6 * (1 + abs(values) %*% abs(aliased$null))
  if (any(wrong)) {
    abort("At {describe_rows(which(rowSums(wrong) > 0), 'point')}, {.arg {trend$arg}} needs
           {.code {aliased$labels[colSums(wrong) > 0]}}, which the data could not estimate.",
          "estimable")
  }
}

# solve(), for a matrix whose rows and columns differ widely in scale.
solve_scaled <- function(a, b = diag(nrow(a))) {
  rows <- 1 / apply(abs(a), 1, max)
  columns <- 1 / apply(abs(a * rows), 2, max)
  columns * solve(scale_columns(a * rows, columns), rows * b, tol = 0)
}
