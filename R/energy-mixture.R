# Radial kernels on uniform and normal marginals. Such a kernel is a scale
# mixture of Gaussians, each of which factorises over the coordinates, so a
# potential is one integral over the scale, at a cost linear in d.

# The mixing of a kernel that is a function of the distance in d dimensions.
radial_mixing <- function(kernel, d) {
  if (d == 1 || !identical(kernel$form, "product")) kernel_mixing(kernel)
}

scale_marginals <- function(marginals, rates) marginals * cbind(1, rates, rates)

marginal_moments <- function(marginals) {
  normal <- marginals[, 1] == 1
  width <- ifelse(
    normal, sqrt(2 * pi) * marginals[, 3], marginals[, 3] - marginals[, 2]
  )
  list(
    mean = marginals[, 2] + ifelse(normal, 0, width / 2),
    variance = width^2 / ifelse(normal, 2 * pi, 12),
    width = width # one over the greatest density
  )
}

# The trapezoid rule in v, with doubly exponential tails. `reach` bounds the
# mean squared distance, and `widths` are those of the marginals. Returns the
# `rates` sqrt(t), their `weights`, how many are `centred` by subtracting 1, and
# the `constant` to add; or NULL if the tails do not settle.
mixture_nodes <- function(mixing, reach, widths) {
  widest <- log(1e-18 / reach)
  if (mixing$quadratic) {
    return(list(
      rates = exp(widest / 2), weights = exp(-widest), centred = 1, constant = 0
    ))
  }
  # The log of a bound on each Gaussian's mean or, if centred, its complement.
  log_bound <- function(v) {
    bound <- rowSums(pmin(outer((log(pi) - v) / 2, log(widths), "-"), 0))
    if (is.null(mixing$anchor)) bound else pmin(bound, v + log(reach))
  }
  low <- min(-log(reach) - 3, mixing$features - 6)
  scan <- seq(low, max(-2 * log(widths), mixing$features) + 70, by = 0.25)
  sizes <- mixing$log_density(scan) + log_bound(scan)
  high <- max(scan[sizes > max(sizes) - 22] + 1, mixing$features + 6)
  # The rule's error is the Fourier transform of the peak at 2 pi / step.
  step <- 2 * pi / (22 + 8 * sqrt(mixing$shape))
  u <- seq(low - 14, high + 14, by = step)
  v <- u + exp(u - high) - exp(low - u)
  log_weights <- mixing$log_density(v) +
    log(step * (1 + exp(u - high) + exp(low - u)))
  sizes <- log_weights + log_bound(v)
  # Far from the measure the potential is small, and it should still be right.
  least <- if (is.null(mixing$anchor)) max(log_weights - exp(v) * reach) else Inf
  kept <- sizes > max(min(least, max(sizes)), max(sizes) - 80) - 38
  if (kept[1] || kept[length(kept)] ||
        max(log_weights[kept & v > widest], v[kept]) > 650) {
    return(NULL)
  }
  if (is.null(mixing$anchor)) {
    return(list(
      rates = exp(v[kept] / 2), weights = exp(log_weights[kept]),
      centred = 0, constant = 0
    ))
  }
  centre_nodes(v, log_weights, kept, mixing$anchor, reach, widest)
}

centre_nodes <- function(v, log_weights, kept, anchor, reach, widest) {
  centred <- v + log(reach) < 0
  offset <- exp(v + log(anchor))
  constant <- sum(exp(log_weights + log(-expm1(-offset)))[centred]) -
    sum(exp(log_weights - offset)[!centred])
  # Below `widest`, a centred Gaussian is linear in t, so one node serves.
  linear <- v <= widest
  kept <- kept & !linear
  list(
    rates = exp(c(widest, v[kept]) / 2),
    weights = c(
      sum(exp(log_weights + v - widest)[linear]), exp(log_weights[kept])
    ),
    centred = 1 + sum(centred & kept), constant = constant
  )
}

# A function of points in the box `span` (lower and upper bounds as rows) that
# returns the potential's `value` and, if asked, its `gradient`. Or NULL.
mixture_evaluator <- function(kernel, term, span) {
  d <- term_dimension(term)
  marginals <- plain_marginals(term)
  mixing <- if (!is.null(marginals)) radial_mixing(kernel, d)
  if (is.null(mixing)) {
    return(NULL)
  }
  rates <- kernel_rates(kernel, d)
  marginals <- scale_marginals(marginals, rates)
  moments <- marginal_moments(marginals)
  gaps <- abs(shift_columns(scale_columns(span, rates), -moments$mean))
  reach <- sum(pmax(gaps[1, ], gaps[2, ])^2 + moments$variance)
  nodes <- mixture_nodes(mixing, reach, moments$width)
  if (is.null(nodes)) {
    return(NULL)
  }
  function(at, gradient = FALSE, settings = engine_settings()) {
    sums <- cpp_mixture_potential(
      nodes, marginals, scale_columns(at, rates), gradient, settings
    )
    list(
      value = term$weight * (sums$value + nodes$constant),
      gradient = scale_columns(sums$gradient, term$weight * rates)
    )
  }
}

mixture_potential <- function(kernel, term, at, derivative) {
  if (!is.null(derivative) && any(rowSums(derivative) > 1)) {
    return(NULL)
  }
  evaluate <- mixture_evaluator(kernel, term, column_ranges(at))
  if (is.null(evaluate)) {
    return(NULL)
  }
  sums <- evaluate(at, gradient = !is.null(derivative))
  slopes <- which(derivative == 1)
  if (length(slopes) > 0) sums$value[row(at)[slopes]] <- sums$gradient[slopes]
  new_estimate(sums$value)
}

mixture_energy <- function(kernel, a, b) {
  d <- term_dimension(a)
  marginals <- list(plain_marginals(a), plain_marginals(b))
  mixing <- if (all(lengths(marginals) > 0)) radial_mixing(kernel, d)
  if (is.null(mixing)) {
    return(NULL)
  }
  marginals <- lapply(marginals, scale_marginals, kernel_rates(kernel, d))
  left <- marginal_moments(marginals[[1]])
  right <- marginal_moments(marginals[[2]])
  reach <- sum((left$mean - right$mean)^2 + left$variance + right$variance)
  nodes <- mixture_nodes(mixing, reach, pmax(left$width, right$width))
  if (is.null(nodes)) {
    return(NULL)
  }
  centred <- seq_along(nodes$rates) <= nodes$centred
  copies <- tabulate(first_copies(do.call(cbind, marginals)), d)
  logs <- Reduce(`+`, lapply(which(copies > 0), function(j) {
    gap <- gap_distribution(marginals[[1]][j, ], marginals[[2]][j, ])
    copies[j] * log_gaussian_means(gap, nodes$rates, centred)
  }))
  means <- ifelse(centred, expm1(logs), exp(logs))
  new_estimate(a$weight * b$weight * (sum(nodes$weights * means) + nodes$constant))
}

# The distribution of X - Y, up to its sign: the `mean` and `variance` if it is
# normal, and otherwise its `density` and the `breaks` that span it.
gap_distribution <- function(x, y) {
  if (x[1] == 1 && y[1] == 1) {
    return(list(mean = x[2] - y[2], variance = x[3]^2 + y[3]^2))
  }
  if (x[1] == 1) {
    return(gap_distribution(y, x))
  }
  if (y[1] == 0) {
    corners <- c(outer(x[2:3], y[2:3], "-"))
    density <- function(h) {
      pmin(h - min(corners), max(corners) - h, x[3] - x[2], y[3] - y[2]) /
        ((x[3] - x[2]) * (y[3] - y[2]))
    }
    return(list(breaks = corners, density = density))
  }
  half <- (x[3] - x[2]) / 2
  density <- function(h) {
    z <- -abs(h - (x[2] + half - y[2]))
    (stats::pnorm((z + half) / y[3]) - stats::pnorm((z - half) / y[3])) / (2 * half)
  }
  list(breaks = c(outer(x[2:3] - y[2], c(-12, 0, 12) * y[3], "+")), density = density)
}

# log E exp(-(rate H)^2), through the complement for `centred` rates.
log_gaussian_means <- function(gap, rates, centred) {
  if (is.null(gap$density)) {
    spread <- 2 * rates^2 * gap$variance
    return(-log1p(spread) / 2 - (rates * gap$mean)^2 / (1 + spread))
  }
  span <- range(gap$breaks)
  breaks <- cbind(
    matrix(gap$breaks, length(rates), length(gap$breaks), byrow = TRUE),
    pmin(pmax(outer(1 / pmax(rates, 1e-300), c(-6, 0, 6)), span[1]), span[2])
  )
  means <- quadrature(function(h, i) {
    power <- -(rates[i] * h)^2
    gap$density(h) * ifelse(centred[i], -expm1(power), exp(power))
  }, breaks)$value
  means[centred] <- log1p(-means[centred])
  means[!centred] <- log(means[!centred])
  means
}
