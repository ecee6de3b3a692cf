#' The BLUE against the OLSE of a constant mean
#'
#' `compare_estimators()` follows both variances as a design grows towards the
#' measure \eqn{\mu}. The OLSE's tends to the energy of \eqn{\mu}, and need not
#' fall on the way, which is Smit's paradox. The BLUE's tends to the limit of
#' [blue_continuous()].
#'
#' `olse_efficiency()` judges one design, with kernel matrix \eqn{K}:
#'
#' | element | value |
#' | --- | --- |
#' | `efficiency` | var(BLUE) / var(OLSE) |
#' | `kantorovich` | its lower bound \eqn{4\lambda_1\lambda_n / (\lambda_1 + \lambda_n)^2} |
#' | `nonnegative` | the same ratio for the best non-negative weights |
#' | `potential_bound` | its lower bound \eqn{2 \min_i P(x_i) / E - 1} |
#'
#' The last is Theorem 4.1 of the reference, with the potential and energy of
#' equal weights. It does not bound the BLUE, whose weights may be negative. The
#' cost is \eqn{O(n^3)}.
#'
#' @param kernel A kernel (`kd_kernel`) that is positive definite. The field is
#'   observed exactly, even if the kernel was fitted with noise.
#' @param measure A probability measure (`kd_measure`) on a bounded interval.
#' @param sizes Whole numbers, from 2: the sizes of the designs.
#' @param families A character vector of ways to build a design of \eqn{n} points:
#'   `"greedy"` adds the point that most lowers the MMD; `"nested"` takes the
#'   quantiles at the golden-ratio sequence; `"midpoints"` those at
#'   \eqn{(j - 1/2)/n}; and `"endpoints"` those at \eqn{(j - 1)/(n - 1)}.
#' @param x For `olse_efficiency()`, points or a design. For `plot()`, the result
#'   of `compare_estimators()`.
#' @param ... Graphical parameters, such as `main`.
#' @return `compare_estimators()` returns a data frame of class `kd_variances`
#'   with the `family`, `n`, and the variances `blue` and `olse`. Its attribute
#'   `limits` holds both limits; that of the BLUE is `NA` if it is unknown.
#'   `olse_efficiency()` returns a named numeric vector.
#' @template ref-olse
#' @family estimation
#' @export
#' @examples
#' variances <- compare_estimators(kernel_exponential(0.2), sizes = 2:30)
#' plot(variances)
#' attr(variances, "limits")
#'
#' olse_efficiency(0:4 / 4, kernel_gaussian(sqrt(1 / 2)))
compare_estimators <- function(kernel, measure = measure_uniform(), sizes = 2:50,
                               families = c("greedy", "nested", "midpoints", "endpoints")) {
  measure <- normalise_target(as_measure(measure, "measure"), "measure")
  box <- check_bounded(measure, "measure")
  if (length(box$lower) > 1 || is_discrete(measure)) {
    abort("{.arg measure} must be continuous, and in one dimension.", "unsupported")
  }
  kernel <- check_covariance(bind_kernel(kernel, measure$coordinates), 1)
  sizes <- sort(unique(vapply(check_numbers(sizes, "sizes"), check_count, 1L, "sizes", 2, 1e6)))
  check_that(
    families, function(x) is.character(x) && length(x) > 0, "a character vector", "families"
  )
  quantile <- measure_quantiles(measure)
  table <- do.call(rbind, lapply(unique(families), function(family) {
    points <- design_family(family, kernel, measure, quantile, max(sizes))
    variances <- vapply(sizes, function(n) {
      x <- points(n)
      c(vcov(quietly(blue(x, NULL, kernel, noise = 0))), energy(x, kernel))
    }, numeric(2))
    data.frame(family = family, n = sizes, blue = variances[1, ], olse = variances[2, ])
  }))
  limit <- blue_continuous(kernel, box$lower, box$upper)
  limits <- c(
    blue = if (limit$status == "unknown") NA else drop(limit$vcov),
    olse = measure_energy(kernel, measure)$value
  )
  structure(
    table, limits = limits, version = format_version, class = c("kd_variances", "data.frame")
  )
}

measure_quantiles <- function(measure) {
  term <- measure$terms[[1]]
  if (length(measure$terms) == 1 && length(term$densities) == 0) {
    return(function(p) c(part_map(term$parts[[1]], cbind(p))$x))
  }
  atoms <- bind_atoms(lapply(measure$terms, function(term) {
    if (is_atoms(term)) term else do.call(atoms_term, term_nodes(term, 2^16, seed = 1))
  }))
  if (any(atoms$weights < 0)) abort("{.arg measure} must not be negative anywhere.")
  sorted <- order(atoms$x)
  levels <- cumsum(atoms$weights[sorted]) / sum(atoms$weights)
  function(p) atoms$x[sorted][pmin(findInterval(p, levels, left.open = TRUE) + 1, length(sorted))]
}

# A function that gives the family's design of each size up to `most`.
design_family <- function(family, kernel, measure, quantile, most) {
  switch(check_choice(family, c("greedy", "nested", "midpoints", "endpoints"), "families"),
    greedy = {
      candidates <- unique(quantile(seq(0, 1, length.out = 2^12 + 8 * most + 1)))
      x <- as.matrix(design_herding(most, measure, kernel, candidates, "greedy", distinct = FALSE))
      function(n) x[seq_len(n)]
    },
    nested = function(n) quantile((seq_len(n) * (sqrt(5) - 1) / 2) %% 1),
    midpoints = function(n) quantile((seq_len(n) - 0.5) / n),
    endpoints = function(n) quantile((seq_len(n) - 1) / (n - 1))
  )
}

#' @rdname compare_estimators
#' @export
olse_efficiency <- function(x, kernel) {
  table <- as_table(x, "x")
  kernel <- check_covariance(bind_kernel(kernel, table$coordinates), ncol(table$x))
  x <- take_rows(table$x, unique(first_copies(table$x)))
  covariance <- observation_covariance(list(kernel = kernel, x = x, noise = 0))
  extremes <- pmax(range(eigen(covariance, symmetric = TRUE, only.values = TRUE)$values), 0)
  best <- least_energy_weights(kernel, x)
  ordinary <- mean(covariance)
  c(
    efficiency = drop(vcov(blue(x, NULL, kernel, noise = 0))) / ordinary,
    kantorovich = 4 * prod(extremes) / sum(extremes)^2,
    nonnegative = sum(best * covariance %*% best) / ordinary,
    potential_bound = 2 * min(rowMeans(covariance)) / ordinary - 1
  )
}

#' @rdname compare_estimators
#' @export
plot.kd_variances <- function(x, ...) {
  check_version(x, "x")
  limits <- attr(x, "limits")
  families <- unique(x$family)
  colours <- series_colours(length(families))
  span <- range(x$blue, x$olse, limits, na.rm = TRUE)
  draw(
    graphics::plot, range(x$n), span, ...,
    .defaults = list(type = "n", xlab = "points", ylab = "variance")
  )
  graphics::abline(h = limits, lty = 2:1, col = "grey60")
  for (k in seq_along(families)) {
    rows <- x$family == families[k]
    graphics::matlines(
      x$n[rows], cbind(x$olse[rows], x$blue[rows]), lty = 1:2, col = colours[k], lwd = 1.5
    )
  }
  graphics::legend(
    "topright", c(families, "OLSE and its limit", "BLUE and its limit"),
    col = c(colours, "grey40", "grey40"), lty = c(rep(1, length(families)), 1:2), lwd = 1.5,
    bty = "n"
  )
  invisible(x)
}
