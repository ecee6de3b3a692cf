# The same trend in powers of the distance from the middle of the points `x`, which
# stay distinct on years or on seconds since 1970. It also holds the columns that were
# `given`, and the `map` that turns its coefficients into theirs. A trend that gains
# nothing is returned as it is.
centre_trend <- function(trend, x) {
  values <- function(at) trend_values(trend, at)
  family <- if (length(trend$columns) > 1) monomial_families(values, x)
  if (is.null(family)) {
    return(trend)
  }
  centre <- unname(colMeans(column_ranges(x)))
  trend$given <- trend$columns
  trend$map <- diag(length(trend$columns))
  for (k in which(rowSums(family$powers) > 0)) {
    powers <- family$powers[k, ]
    factors <- lapply(which(powers > 0), function(j) {
      bquote((.(as.name(trend$variables[j])) - .(centre[j]))^.(powers[j]))
    })
    trend$columns[[k]] <- c(trend$given[[family$base[k]]], factors)
    # The binomial theorem.
    for (i in which(family$base == family$base[k])) {
      lower <- family$powers[i, ]
      trend$map[i, k] <- prod(choose(powers, lower) * (-centre)^pmax(powers - lower, 0)) /
        family$factor[i]
    }
  }
  trend
}
