# The continuous BLUE on an interval too long for any grid to resolve a stationary
# kernel. With the trend squeezed onto an interval of length s, the information is s
# times a series in 1 / s: the bulk, then the ends, then the trend's slopes. A few short
# intervals fix that series.

# The `lengths` of the short intervals, as so many `counts` of the kernel's `reach`; or
# NULL if the interval is short itself, or the kernel does not allow it.
short_intervals <- function(fit) {
  if (length(fit$lower) > 1 || kernel_traits(fit$kernel, 1)$conditional) {
    return(NULL)
  }
  reach <- kernel_reach(fit$kernel, fit$lower, fit$upper)
  length <- fit$upper - fit$lower
  compact <- reach %in% kernel_traits(fit$kernel, 1)$reach
  if (length < reach * if (compact) 16 else 10) {
    return(NULL)
  }
  # Under a compact kernel, it matters how the last reach falls short of the end.
  counts <- if (compact) c(5, 7, 9, 12, 15) else c(3, 4, 5, 6, 8)
  rest <- if (compact) max(length / reach - floor(length / reach + 1e-6), 0) else 0
  list(reach = reach, counts = counts, lengths = reach * (counts + rest), compact = compact)
}

long_limit <- function(fit) {
  short <- short_intervals(fit)
  if (is.null(short) || !follows_trend(fit, cbind(seq(fit$lower, fit$upper, length.out = 33)))) {
    return(NULL)
  }
  length <- fit$upper - fit$lower
  levels <- 0:7
  ladders <- list()
  for (k in rev(seq_along(short$counts))) {
    part <- replace(fit, c("upper", "y"), list(fit$lower + short$lengths[k], NULL))
    place <- function(x) pmin(fit$lower + (x - fit$lower) * (length / short$lengths[k]), fit$upper)
    part$kinks <- list(fit$lower + (fit$kinks[[1]] - fit$lower) * (short$lengths[k] / length))
    fits <- grid_fits(part, short$counts[k], levels, place)
    part$trend <- constant_trend(fit$trend)
    ladders[[k]] <- resolving_fits(part, fits)
    levels <- vapply(ladders[[k]], `[[`, 1, "level")
    if (length(levels) == 0) {
      return(NULL)
    }
  }
  ladders <- lapply(ladders, Filter, f = function(grid) grid$level %in% levels)
  covariance <- stretch_covariance(ladders, short$lengths, length)
  fit$status <- limit_status(fit, ladders[[length(ladders)]], covariance)
  if (!fit$status %in% c("measure", "generalized")) {
    return(NULL)
  }
  p <- length(fit$trend$columns)
  fit$vcov <- matrix(covariance$value, p)
  fit$error <- matrix(covariance$error, p)
  longest <- ladders[[length(ladders)]]
  shape <- stretch_weights(fit, longest[[length(longest)]])
  fit$weights <- make_unbiased(trend_measures(fit$trend, shape), fit$trend)
  fit
}

is_constant <- function(trend) identical(lengths(unname(trend$columns)), 0L)

constant_trend <- function(trend) replace(trend, "columns", list(list("(Intercept)" = list())))

# For each short interval, a ladder of fits on the same spacings.
stretch_covariance <- function(ladders, lengths, length) {
  at_length <- function(used) {
    lagrange <- vapply(used, function(k) {
      others <- 1 / lengths[setdiff(used, k)]
      prod((1 / length - others) / (1 / lengths[k] - others)) * length / lengths[k]
    }, 1)
    along_fits(seq_along(ladders[[1]]), function(level) {
      parts <- lapply(ladders[used], function(fits) solve_scaled(vcov(fits[[level]])))
      solve_scaled(Reduce(`+`, Map(`*`, parts, lagrange)))
    })
  }
  # Higher degrees follow the trend better, but magnify what the series leaves out.
  count <- length(lengths)
  limits <- lapply(2:count, function(terms) at_length(count + 1 - seq_len(terms)))
  limits <- Map(function(limit, before) {
    limit$error <- limit$error + 2 * abs(limit$value - before$value) + 1e-7 * abs(limit$value)
    limit
  }, limits[-1], limits[-length(limits)])
  scales <- c(tcrossprod(sqrt(abs(diag(matrix(limits[[1]]$value, nrow(vcov(ladders[[1]][[1]]))))))))
  limits[[which.min(vapply(limits, function(limit) max(limit$error / scales), 1))]]
}

# The best weights for a constant on a short `grid`, cut in the middle and moved to the
# two ends, with the density that they have there in between.
stretch_weights <- function(fit, grid) {
  x <- c(grid$x)
  factor <- covariance_factor(grid)
  weights <- numeric(length(x))
  weights[factor$rows] <- whiten_transposed(factor, whiten(factor, cbind(1 + 0 * factor$rows)))
  edges <- c(x[1], (x[-1] + x[-length(x)]) / 2, x[length(x)])
  share <- (x - x[1]) / diff(range(x))
  middle <- range(which(abs(share - 0.5) < 0.17))
  left <- seq_len(middle[1] - 1)
  right <- length(x) + 1 - left
  gap <- c(edges[middle[1]], fit$upper - (x[length(x)] - edges[min(right)]))
  density <- sum(weights[-c(left, right)]) / (edges[min(right)] - edges[middle[1]])
  ends <- new_table(cbind(c(x[left], fit$upper - (x[length(x)] - x[right]))), fit$coordinates)
  bulk <- relabel(measure_uniform(gap[1], gap[2]), 1, fit$coordinates)
  add_measures(list(table_measure(ends, weights[c(left, right)]), bulk), c(1, density * diff(gap)))
}
