# The nearest-neighbour factor of Vecchia (1988), in maximin order (Guinness, 2018). Each site is
# whitened by its kriging error from the nearest earlier ones.
#
# The factor's `rows` start with one for each of its `sites`, in that order, and any `copies` are
# as in distinct_sites(). The `sets` hold each site's neighbours and their weights, and
# `deviations` the standard errors. `neighbours` is the count that was asked for.

neighbour_factor <- function(observations, count) {
  distinct <- distinct_sites(observations)
  x <- take_rows(observations$x, distinct$rows)
  metric <- neighbour_metric(observations$kernel, x)
  size <- min(count, nrow(x))
  check_memory(
    2 * size * as.double(nrow(x)),
    paste("The factor of", format_count(nrow(x)), "sites with", size, "neighbours"),
    "Use fewer {.arg neighbours}."
  )
  order <- maximin_order(in_metric(x, metric))
  sites <- list(
    kernel = observations$kernel, x = take_rows(x, order), noise = distinct$noise[order]
  )
  sets <- weigh_neighbours(sites, earlier_neighbours(in_metric(sites$x, metric), count), TRUE)
  check_pivots(sets, observations)
  deviations <- replace(sets$variances, sets$targets, sqrt(sets$variances))
  rows <- c(distinct$rows[order], seq_along(observations$noise)[-distinct$rows])
  copies <- distinct$copies
  if (!is.null(copies)) {
    copies <- lapply(copies, `[`, rows)
    copies$site <- order(order)[copies$site]
  }
  structure(
    list(
      rows = rows, sites = sites, copies = copies, metric = metric, neighbours = count,
      sets = sets[c("targets", "neighbours", "weights")], deviations = deviations,
      log_determinant = 2 * sum(log(deviations)) + copies_determinant(copies)
    ),
    class = "kd_neighbours"
  )
}

# The `sets` among rows of the `sites`, with the fields of NeighbourWeights in C++.
weigh_neighbours <- function(sites, sets, observed = FALSE, given = numeric()) {
  engine <- packed_engine(sites$kernel, sites$x)
  c(sets, cpp_neighbour_weights(
    engine$spec, engine$lift(sites$x), sites$noise, sets, neighbour_jitter, observed, given,
    engine_settings(if (observed) "Factorising" else "Predicting")
  ))
}

check_pivots <- function(sets, observations) {
  if (!all(is.finite(sets$variances) & sets$variances > 0)) {
    abort("{.arg kernel} overflows, or is not positive definite on these points.", "unsupported")
  }
  added <- jitter_variance(observations)
  if (any(sets$jittered > 0) && min(observations$noise) < added / 2) {
    warn(c(
      "The covariance is singular to rounding error: their neighbours determine
       {format_count(sum(sets$jittered))} of the observations.",
      i = "There, a noise variance of {format_numbers(added, 2)} is added.",
      i = "Give {.arg noise}, or a rougher kernel, to do without."
    ), "accuracy")
  }
}

jitter_variance <- function(observations) {
  neighbour_jitter * max(paired(observations$kernel, spaced_rows(observations$x, 200)))
}

# base + W values, for the sparse matrix W of weighted sets. Without `values`, the result stands
# for them as it grows, which solves a triangular system.
sparse_product <- function(sets, base, values = diag(0), transposed = FALSE) {
  cpp_neighbour_product(sets, base, values, transposed, engine_settings("Solving"))
}

#' @export
describe_factor.kd_neighbours <- function(factor) describe_neighbours(factor$neighbours)

describe_neighbours <- function(count) {
  paste0("nearest-neighbour (Vecchia) approximation, ", count, " neighbour", if (count > 1) "s")
}

# A site's whitened mean takes the one direction that its copies' departures leave free.
#' @export
whiten.kd_neighbours <- function(factor, values) {
  if (ncol(values) == 0) {
    return(values)
  }
  copies <- factor$copies
  means <- site_means(copies, values)
  whitened <- unname(sparse_product(factor$sets, means, -means)) / factor$deviations
  if (is.null(copies)) {
    return(whitened)
  }
  site_shares(copies, whitened) / sqrt(copies$share) + site_departures(copies, values, means)
}

#' @export
whiten_transposed.kd_neighbours <- function(factor, values) {
  if (ncol(values) == 0) {
    return(values)
  }
  copies <- factor$copies
  along <- if (is.null(copies)) values else site_means(copies, values / sqrt(copies$share))
  scaled <- along / factor$deviations
  solved <- site_shares(copies, sparse_product(factor$sets, scaled, -scaled, TRUE))
  if (is.null(copies)) {
    return(solved)
  }
  solved + (values - site_shares(copies, along) / sqrt(copies$share)) / copies$deviation
}

#' @export
precision_diagonal.kd_neighbours <- function(factor) {
  own <- cbind(factor$deviations^-2)
  squared <- factor$sets
  squared$weights <- squared$weights^2
  diagonal <- drop(sparse_product(squared, own, own, TRUE))
  copies <- factor$copies
  if (is.null(copies)) {
    return(diagonal)
  }
  copies$share^2 * diagonal[copies$site] + (1 - copies$share) / copies$deviation^2
}
