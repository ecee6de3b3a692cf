# What the nearest-neighbour approximation needs to know of observations: whether it can serve
# them, their distinct sites, and the order of those in the kernel's own metric.

most_neighbours <- 500

# This share of an observation's variance is the least noise that a small Cholesky factor can
# tell from rounding error.
neighbour_jitter <- 1e-12

# Why the approximation cannot serve the observations, and what can; or NULL.
neighbour_obstacle <- function(observations) {
  kernel <- observations$kernel
  x <- observations$x
  engine <- engine_kernel(kernel, x)
  if (!is.null(observations$derivative)) {
    c("observations of derivatives", "Leave them out")
  } else if (is.matrix(observations$noise)) {
    c("a matrix of {.arg noise}", "Give a variance for each point")
  } else if (kernel_traits(kernel, ncol(x))$conditional) {
    c(
      "a {.arg kernel} that is only conditionally positive definite",
      "Use {.fn kernel_exponential}, which is much the same when its lengthscale is long"
    )
  } else if (engine$serial) {
    c("a {.arg kernel} that calls an R function", "Use a built-in one, such as {.fn kernel_matern}")
  } else if (all(spec_metric(engine$spec, ncol(x))$squares == 0)) {
    c(
      "a {.arg kernel} that says nothing of which points are near",
      "Add {.fn kernel_matern} to it, move polynomials and features to the trend"
    )
  } else if (any(observations$noise == 0) && any(paired(kernel, x) + observations$noise <= 0)) {
    c("an observation whose variance is 0", "Give {.arg noise}")
  }
}

# The `size` of a kernel, and how fast its correlation falls along each of d coordinates, as
# `squares` of rates.
spec_metric <- function(spec, d) {
  if (is.null(spec$terms)) {
    squares <- numeric(d)
    if (spec$family != "polynomial" && isTRUE(spec$x_column < d)) {
      squares[spec$x_column + seq_along(spec$rates)] <- spec$rates^2
    }
    return(list(size = abs(spec$scale %||% 1), squares = squares))
  }
  parts <- lapply(spec$terms, spec_metric, d)
  sizes <- vapply(parts, `[[`, 1, "size")
  squares <- matrix(vapply(parts, `[[`, numeric(d), "squares"), d)
  if (spec$family == "sum") {
    list(size = sum(sizes), squares = drop(squares %*% (sizes / max(sum(sizes), 1e-300))))
  } else {
    list(size = prod(sizes), squares = rowSums(squares))
  }
}

# The factor on each coordinate for the search of neighbours. The widest coordinate gets width 1.
# Ratios are rounded, so that kernels that differ little have the very same neighbours.
neighbour_metric <- function(kernel, x, spans = column_spans(x)) {
  rates <- sqrt(pmin(spec_metric(engine_kernel(kernel, x)$spec, ncol(x))$squares, 1e300))
  widest <- which.max(rates * spans)
  if (rates[widest] * spans[widest] == 0) {
    return(0 * rates)
  }
  ratios <- 2^(round(4 * log2(rates / rates[widest])) / 4)
  unname(ifelse(spans > 0, ratios / spans[[widest]], 0))
}

in_metric <- function(x, metric) scale_columns(unpacked(x), metric)

maximin_order <- function(scaled) cpp_maximin_order(scaled, engine_settings("Ordering the points"))

# The sets of `count` earlier neighbours, for some `targets` among ordered points.
earlier_neighbours <- function(scaled, count, targets = seq_len(nrow(scaled))) {
  cpp_earlier_neighbours(
    scaled, targets, min(count, nrow(scaled) - 1), engine_settings("Finding neighbours")
  )
}

# Noisy observations at one place tell no more of the field than their weighted mean, and would
# crowd out all other neighbours. Returns the first `rows` of the distinct sites, and the `noise`
# of their means. Any `copies` give each observation's `site`, its `share` in the mean, and the
# `deviation` of its noise, which is 1 where it has none.
distinct_sites <- function(observations) {
  noise <- observations$noise
  first <- seq_along(noise)
  noisy <- which(noise > 0)
  if (length(noisy) > 1) first[noisy] <- noisy[first_copies(take_rows(observations$x, noisy))]
  rows <- which(first == seq_along(first))
  if (length(rows) == length(first)) {
    return(list(rows = rows, noise = noise))
  }
  site <- match(first, rows)
  variances <- replace(noise, noise == 0, 1)
  relative <- variances[first] / variances
  shares <- relative / as.vector(rowsum(relative, site))[site]
  list(
    rows = rows, noise = (noise * shares)[rows],
    copies = list(site = site, share = shares, deviation = sqrt(variances))
  )
}

site_means <- function(copies, values) {
  if (is.null(copies)) values else unname(rowsum(copies$share * values, copies$site))
}

# The transpose of site_means().
site_shares <- function(copies, values) {
  if (is.null(copies)) values else copies$share * values[copies$site, , drop = FALSE]
}

# The whitened departures of observations from the `means` of their sites.
site_departures <- function(copies, values, means) {
  (values - means[copies$site, , drop = FALSE]) / copies$deviation
}

# What the copies add to the log-determinant of the covariance of the sites' means.
copies_determinant <- function(copies) {
  if (is.null(copies)) {
    return(0)
  }
  first <- !duplicated(copies$site)
  2 * sum(log(copies$deviation[!first])) - sum(log(copies$share[first]))
}
