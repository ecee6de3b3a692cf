#' Integrated mean squared prediction error
#'
#' The mean over \eqn{\mu} of the kriging variance \eqn{\rho^2(x)} of a design.
#' With \eqn{s^2} the variance of Bayesian quadrature, Theorem 4.5 of the
#' reference gives
#' \deqn{s^2 \le IMSPE \le s^2 + \int K(x, x) \mu(dx) - E(\mu).}
#' In one dimension the integral is adaptive. For a product kernel on independent
#' marginals it factorises, at \eqn{O(n^3 d)}. Otherwise, or if that loses too
#' many digits, it is computed as by [integral()].
#'
#' @inheritParams bayes_quadrature
#' @param measure A measure (`kd_measure`), a design, or points. It is scaled to
#'   mass 1.
#' @return A number, whose attribute `bounds` holds the two bounds. The upper
#'   one is `Inf` for a trend beyond the constant. A numerical result also has
#'   the attributes `method` and `error`.
#' @template ref-bq
#' @family criteria
#' @export
#' @examples
#' imspe(c(0.1, 0.5, 0.9), kernel_matern(lengthscale = 0.4), measure_uniform())
imspe <- function(x, kernel, measure, trend = ~1, noise = NULL) {
  inputs <- align(list(measure = as_measure(measure, "measure"), x = as_table(x, "x")))
  measure <- normalise_target(inputs$measure, "measure")
  if (any(vapply(measure$terms, has_derivatives, TRUE))) {
    abort("{.arg measure} must not hold derivatives.", "unsupported")
  }
  fit <- linear_fit(inputs$x, NULL, kernel, trend, noise, NULL, "blue")
  mean_of <- function(f) estimate_sum(lapply(measure$terms, rough_integral, f, fit))
  total <- estimate_sum(lapply(measure$terms, function(term) {
    separable_imspe(fit, term) %||% rough_integral(
      term, function(x) predict_points(fit, x)$se^2, fit
    )
  }))
  least <- drop(solve_measures(fit, list(measure))$error)
  spread <- if (length(fit$trend$columns) > has_intercept(fit$trend)) {
    Inf
  } else {
    mean_of(function(x) paired(fit$kernel, x))$value - measure_energy(fit$kernel, measure)$value
  }
  structure(report(total), bounds = c(lower = least, upper = least + spread))
}

# On the line, the pieces end at the observations.
rough_integral <- function(term, f, fit) {
  if (is_atoms(term) || !is_line(term)) {
    return(term_integral(term, f)[c("value", "error", "method", "spread")])
  }
  line_integrals(term, function(x, i) f(x), t(unique(c(kernel_kinks(fit$kernel, fit$x[, 1])))))
}

# The integral over a product term by the trace formula (Remark 4.5), or NULL.
separable_imspe <- function(fit, term) {
  system <- fit$system
  x <- take_rows(fit$x, system$rows)
  factors <- if (ncol(x) > 1 && nrow(x) <= 1000) kernel_factors(fit$kernel, ncol(x))
  marginals <- if (!is.null(factors) && !is_atoms(term)) term_marginals(term)
  if (is.null(marginals) || any(vapply(marginals, is_atoms, TRUE)) ||
    !is.null(system$factor$shift)) {
    return(NULL)
  }
  moments <- trend_measures(fit$trend, new_measure(list(term), fit$coordinates))
  each <- function(f, rows) matrix(vapply(moments, function(m) f(m)$value, numeric(rows)), rows)
  crossed <- whiten(system$factor, each(function(m) measure_potential(fit$kernel, m, x), nrow(x)))
  squares <- each(function(m) trend_integrals(fit$trend, m), length(moments))
  basis <- system$whitened %*% system$root
  values <- vapply(c(8, 14), function(order) {
    lines <- Map(line_products, factors, marginals, asplit(x, 2), order)
    products <- Reduce(`*`, lapply(lines, `[[`, "products"))
    products <- whiten(system$factor, t(whiten(system$factor, products)))
    prod(vapply(lines, `[[`, 1, "diagonal")) - sum(diag(products)) +
      sum(system$root * (squares %*% system$root)) - 2 * sum(basis * (crossed %*% system$root)) +
      sum(basis * (products %*% basis))
  }, 1)
  rounding <- .Machine$double.eps * max(paired(fit$kernel, x))^2 *
    sum(precision_diagonal(system$factor))
  error <- abs(diff(values)) + rounding
  if (error < 1e-5 * values[2]) new_estimate(values[2], error, "quadrature")
}

# The integrals of K(x_i, t) K(x_j, t) and of K(t, t), by a Gauss rule on each
# piece between the kinks.
line_products <- function(kernel, term, x, order) {
  line <- part_line(term$parts[[1]])
  span <- range(line$breaks)
  kinks <- pmin(pmax(line$locate(c(kernel_kinks(kernel, c(x)))), span[1]), span[2])
  nodes <- composite_nodes(
    term, c(line$breaks, kinks, seq(span[1], span[2], length.out = 41)), order
  )
  values <- gram(kernel, nodes$x, matrix(x))
  list(
    products = crossprod(values, nodes$weights * values),
    diagonal = sum(nodes$weights * paired(kernel, nodes$x))
  )
}
