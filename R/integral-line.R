# Integrals over a continuous term in one dimension.

is_line <- function(term) {
  term_dimension(term) == 1 && !is.null(term_marginals(term))
}

# Where, in the variable of a part in one dimension, the part itself or a density of
# the term is known to be rough or narrow.
known_breaks <- function(term, part) {
  places <- unlist(lapply(term$densities, function(density) {
    density$survey$breaks[density$columns == part$columns]
  }))
  line <- part_line(part)
  breaks <- c(part$breaks, if (length(places) > 0) line$locate(places))
  breaks[breaks > min(line$breaks) & breaks < max(line$breaks)]
}

# The integrals of a function about which nothing is known. One scan serves all its
# columns, through a combination in which none hides another.
scanned_integral <- function(term, f) {
  line <- part_line(term$parts[[1]])
  integrand <- function(t) {
    points <- line_points(term, line, t)
    points$density * as.matrix(f(points$x))
  }
  breaks <- known_breaks(term, term$parts[[1]])
  scales <- 1
  if (ncol(integrand(mean(range(line$breaks)) + diff(range(line$breaks)) * c(-1, 1) / 97)) > 1) {
    cells <- seq(min(line$breaks), max(line$breaks), length.out = 1025)
    scales <- colMeans(abs(integrand(composite_rule(c(cells, breaks), 2)$nodes)))
    scales <- replace(scales, scales == 0, 1) * sqrt(1 + seq_along(scales) / length(scales))
  }
  scan <- scan_line(
    function(t) drop(integrand(t) %*% (1 / scales)), line$breaks, breaks, line$grain
  )
  term$parts[[1]]$breaks <- scan$breaks
  inner <- range(line$breaks) + c(1, -1) * scan$margin
  limits <- if (scan$margin > 0) line$position(inner) else c(-Inf, Inf)
  total <- line_integrals(term, function(x, i) {
    x[] <- pmin(pmax(x, limits[1]), limits[2])
    first <- first_copies(x)
    distinct <- which(first == seq_along(first))
    as.matrix(f(take_rows(x, distinct)))[cbind(match(first, distinct), i)]
  }, matrix(0, length(scales), 0))
  unseen <- if (scan$margin > 0) scan$margin * unname(colSums(abs(integrand(inner)))) else 0
  total$error <- total$error + scan$doubt * scales + unseen
  total
}

# Integral i is that of g(x, i) over the term, where `x` is a matrix of one column.
# Row i of `kinks` says where g may be rough. If cross(x, rows) can give g for all
# pairs at once, it serves the pieces that are far from the kinks.
line_integrals <- function(term, g, kinks, cross = NULL) {
  term <- surveyed(term)
  line <- part_line(term$parts[[1]])
  breaks <- sort(unique(c(line$breaks, known_breaks(term, term$parts[[1]]))))
  if (length(kinks) > 0) kinks[] <- line$locate(c(kinks))
  integrand <- function(t, i) {
    points <- line_points(term, line, t)
    values <- g(points$x, i)
    structure(
      points$density * as.vector(values),
      error = if (!is.null(attr(values, "error"))) abs(points$density) * attr(values, "error")
    )
  }
  # Integral ids[k] between the least and greatest of spans[k, ].
  adaptive <- function(ids, spans) {
    inside <- pmin(pmax(take_rows(kinks, ids), spans[, 1]), spans[, ncol(spans)])
    quadrature(function(t, k) integrand(t, ids[k]), cbind(spans, inside), line$grain)
  }
  ids <- seq_len(nrow(kinks))
  total <- if (is.null(cross) || length(breaks) < 16) {
    adaptive(ids, matrix(breaks, length(ids), length(breaks), TRUE))
  } else {
    estimate_bind(lapply(in_chunks(ids, 2^17 / length(breaks)), function(rows) {
      shared_nodes_integrals(term, breaks, function(x) cross(x, rows), rows, kinks, adaptive)
    }))
  }
  doubt <- sum(unlist(lapply(term$densities, function(density) density$survey$doubt)))
  total$error <- total$error + scale_error(total$value, doubt + 0 * ids) +
    if (isTRUE(line$open)) mass_beyond(integrand, ids, range(breaks)) else 0
  total
}

# Tries two small rules on every piece, and leaves to adaptive() the pieces where they
# differ, or that are within their own length of a kink.
shared_nodes_integrals <- function(term, breaks, cross, rows, kinks, adaptive) {
  lower <- breaks[-length(breaks)]
  upper <- breaks[-1]
  sums <- lapply(c(4, 7), function(order) {
    nodes <- composite_nodes(term, breaks, order)
    values <- cross(nodes$x)
    structure(
      rowsum(nodes$weights * values, rep(seq_along(lower), order)),
      inherited = sum(abs(nodes$weights) * attr(values, "error"))
    )
  })
  open <- !is.finite(sums[[1]] + sums[[2]])
  for (k in seq_len(ncol(kinks))) {
    open <- open | abs(outer((lower + upper) / 2, kinks[rows, k], "-")) < 1.5 * (upper - lower)
  }
  values <- replace(sums[[2]], open, 0)
  size <- colSums(abs(values))
  change <- abs(sums[[1]] - values)
  open <- open | change > rep(1e-13 * size, each = length(lower))
  total <- new_estimate(
    colSums(replace(values, open, 0)),
    colSums(replace(change, open, 0)) + attr(sums[[2]], "inherited") + 16 * rounding_grain(size),
    "quadrature"
  )
  pairs <- which(open, arr.ind = TRUE)
  if (nrow(pairs) > 0) {
    rest <- adaptive(rows[pairs[, 2]], cbind(lower[pairs[, 1]], upper[pairs[, 1]]))
    total$value <- total$value + sum_by(rest$value, pairs[, 2], length(rows))
    total$error <- total$error + sum_by(rest$error, pairs[, 2], length(rows))
  }
  total
}

# What lies beyond the `ends` of an unbounded variable, if the integrand goes on
# falling as it does there. Inf if it does not fall.
mass_beyond <- function(integrand, ids, ends) {
  step <- diff(ends) / 40
  t <- c(ends + c(1, -1) * step / 1000, ends + c(1, -1) * step)
  values <- matrix(abs(integrand(rep(t, length(ids)), rep(ids, each = 4))), 4)
  values[!is.finite(values)] <- 0
  outermost <- values[1:2, , drop = FALSE]
  rates <- log(values[3:4, , drop = FALSE] / outermost) / step
  # An integrand that is still rising, but from almost nothing, has merely moved.
  masses <- ifelse(outermost * step < 1e-60, outermost * step, 2 * outermost / pmax(rates, 0))
  colSums(masses)
}
