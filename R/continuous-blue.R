#' The BLUE from continuous observations
#'
#' The limit of [blue()] as the observations fill an interval or a box. The
#' estimator is \eqn{\hat\theta = \int y \, dG} for a measure \eqn{G}, which
#' `weights()` returns, and `vcov()` is its covariance \eqn{D}. It is best
#' because the potential of \eqn{G} equals \eqn{D f(s)} at every observed
#' \eqn{s}. [predict()][predict.kd_fit] and [blup()] work inside the box and
#' outside it.
#'
#' A closed form costs a few one-dimensional integrals for each pair of trend
#' terms, and a numerical limit one [blue()] for each grid.
#'
#' @section Closed forms:
#' For any smooth trend: [kernel_markov()], Brownian and integrated Brownian
#' motion, and the Matérn 1/2, 3/2, ..., 15/2. \eqn{G} has atoms at the ends, for
#' the field and each derivative that it has, and a density. So do products of
#' these on a box, if each term of the trend is a product over the coordinates;
#' \eqn{G} then has \eqn{2^d} terms. For a [kernel_reduce()] whose trend is part
#' of `trend`, the reducing measure estimates that part exactly. Powers in a
#' trend need no centring.
#'
#' @section Numerical limit:
#' Otherwise the discrete BLUE is extrapolated from grids of up to about 1,100
#' points, in at most three dimensions, and `$error` estimates the error of
#' `vcov()`. Only grids that are finer than the kernel's shortest lengthscale, and
#' that follow the trend, count. In one dimension, a true measure has its atoms
#' separated from its density; other results keep the weights of the finest grid.
#'
#' On an interval of many lengthscales, the precision under a stationary kernel
#' grows in step with the length, and is extrapolated from shorter intervals.
#' `weights()` is then unbiased and close to the best. A product kernel with one
#' trend term is solved for each coordinate in turn. For other Matérn kernels and
#' their sums, on hundreds of lengthscales, the mean is estimated by the plain
#' average, and `$error` covers what the boundary could add.
#'
#' Predictions outside the box are limits too. The attribute `error` is that of
#' their variance, and there is a warning if the grids do not settle it.
#'
#' @section Status:
#' | `$status` | meaning |
#' | --- | --- |
#' | `"measure"` | \eqn{G} is a signed measure |
#' | `"generalized"` | the variance has a limit, but \eqn{G} needs derivatives |
#' | `"none"` | the variance tends to 0, and no estimator reaches that |
#' | `"unknown"` | the numbers do not decide; the finest grid gives an upper bound |
#'
#' @inheritParams blue
#' @inheritParams measure_uniform
#' @param y `NULL`; a function of a matrix of points; or a numeric vector (in
#'   several dimensions, an array) of values on an equally spaced grid that
#'   includes the bounds, with at least 5 in each coordinate.
#' @return A fit (`kd_fit`) with a `$status`; see [kd_fit].
#' @template ref-blup
#' @template ref-olse
#' @family estimation
#' @export
#' @examples
#' fit <- blue_continuous(kernel_matern(lengthscale = sqrt(3) / 2), 0, 1, y = sin)
#' fit
#' weights(fit)
#' blup(fit, 2)
#' plot(fit, "weights")
#'
#' blue_continuous(kernel_exponential(2 / 3) + kernel_gaussian(sqrt(1 / 2)), 0, 1)
blue_continuous <- function(kernel, lower, upper, trend = ~1, y = NULL) {
  box <- check_bounds(lower, upper)
  domain <- measure_uniform(box$lower, box$upper)
  example <- measure_example(domain)
  fit <- list(
    kernel = bind_kernel(kernel, domain$coordinates), coordinates = domain$coordinates,
    lower = unname(box$lower), upper = unname(box$upper),
    trend = suppressWarnings(as_trend(trend, domain$coordinates, example)),
    y = as_record(y, length(box$lower))
  )
  check_field_kernel(fit$kernel, fit$trend, ncol(example))
  check_independent(
    trend_values(centre_trend(fit$trend, example), example), names(fit$trend$columns),
    "between the bounds"
  )
  continuous_fit(fit)
}

continuous_fit <- function(model) {
  fit <- new_fit("continuous", model)
  fit <- reduced_limit(fit) %||% centred_limit(fit) %||% closed_limit(fit) %||%
    level_limit(fit) %||% product_limit(fit) %||% numerical_limit(fit)
  labels <- names(fit$trend$columns)
  fit$vcov <- matrix(fit$vcov, length(labels), length(labels), dimnames = list(labels, labels))
  if (!is.null(fit[["weights"]])) names(fit$weights) <- labels
  estimates <- if (is.null(fit$y) || fit$status == "none") {
    rep(NA_real_, length(labels))
  } else {
    fit[["coefficients"]] %||% vapply(fit$weights, observe, 1, fit)
  }
  fit$coefficients <- stats::setNames(estimates, labels)
  fit
}

measure_status <- function(measures) {
  needs <- function(part) any(part$derivative[part$weights != 0, ] > 0)
  parts <- do.call(c, lapply(do.call(c, lapply(measures, `[[`, "terms")), `[[`, "parts"))
  if (any(vapply(Filter(function(part) !is.null(part$derivative), parts), needs, TRUE))) {
    "generalized"
  } else {
    "measure"
  }
}

# The BLUE for a product of Markov fields, or NULL.
closed_limit <- function(fit) {
  d <- length(fit$lower)
  kernels <- if (d == 1) list(fit$kernel) else kernel_factors(fit$kernel, d)
  operators <- Map(
    line_operator, kernels, fit$lower[seq_along(kernels)], fit$upper[seq_along(kernels)]
  )
  jets <- if (length(operators) > 0 && all(lengths(operators) > 0)) trend_jets(fit$trend, operators)
  # A grid of values has no derivative beyond the fourth.
  unseen <- is.numeric(fit$y) && any(unlist(lapply(operators, `[[`, "states")) > 5)
  if (is.null(jets) || unseen || any(lengths(do.call(c, unname(jets))) == 0)) {
    return(NULL)
  }
  p <- length(jets)
  check_memory(2^d * p^2 * d * 200, "The estimator's measure", "Use fewer coordinates.")
  information <- matrix(0, p, p)
  for (k in seq_len(p)) {
    for (l in seq_len(k)) {
      products <- unlist(Map(operator_product, operators, jets[[k]], jets[[l]]))
      information[k, l] <- information[l, k] <- prod(products)
    }
  }
  representers <- lapply(jets, function(jet) {
    multiply_measures(Map(representer, operators, jet), fit$coordinates)
  })

  # What the pinned faces tell exactly, the rest of the box need not estimate.
  exact <- exact_observations(fit, operators)
  fit$vcov <- exact$free %*% if (ncol(exact$free) > 0) {
    solve_scaled(crossprod(exact$free, information %*% exact$free), t(exact$free))
  } else {
    t(exact$free)
  }
  corrections <- (diag(p) - fit$vcov %*% information) %*% exact$inverse
  fit$weights <- lapply(seq_len(p), function(k) {
    combine_measures(c(representers, exact$measures), c(fit$vcov[k, ], corrections[k, ]))
  })
  fit$operators <- operators
  fit$status <- measure_status(fit$weights)
  fit
}

# For each trend function, the jet of its factor in each coordinate; or NULL if
# one is not such a product.
trend_jets <- function(trend, operators) {
  uses <- function(expression) which(trend$variables %in% all.vars(expression))
  if (any(lengths(lapply(do.call(c, unname(trend$columns)), uses)) > 1)) {
    return(NULL)
  }
  Map(function(factors, label) {
    owners <- vapply(factors, function(factor) c(uses(factor), 1L)[1], 1L)
    lapply(seq_along(operators), function(j) {
      expression <- column_expression(factors[owners == j])
      expression_jet(expression, trend, trend$variables[j], operators[[j]], label)
    })
  }, trend$columns, names(trend$columns))
}

# On a face where the field is pinned at 0, the trend itself is seen. Returns as
# few `measures` there as tell all that such faces can, the `inverse` of their
# trend values, and a basis of the coefficients that remain `free`.
exact_observations <- function(fit, operators) {
  p <- length(fit$trend$columns)
  d <- length(operators)
  probes <- rbind(fit$lower, measure_example(measure_uniform(fit$lower, fit$upper), 8 * p + 8))
  faces <- lapply(seq_len(d), function(j) {
    if (!end_state(operators[[j]], fit$lower[j])$exact) {
      return(NULL)
    }
    lapply(seq_len(operators[[j]]$states) - 1, function(order) {
      atoms_term(
        replace(probes, col(probes) == j, fit$lower[j]), rep(1, nrow(probes)),
        order * (col(probes) == j)
      )
    })
  })
  none <- list(measures = list(), inverse = matrix(0, p, 0), free = diag(p))
  if (all(lengths(faces) == 0) || p == 0) {
    return(none)
  }
  atoms <- bind_atoms(do.call(c, faces))
  values <- trend_values(fit$trend, atoms$x, atoms$derivative)
  decomposition <- qr(t(values), tol = 1e-10)
  rows <- decomposition$pivot[seq_len(decomposition$rank)]
  if (length(rows) == 0) {
    return(none)
  }
  basis <- qr.Q(decomposition, complete = TRUE)
  known <- basis[, seq_along(rows), drop = FALSE]
  list(
    measures = lapply(rows, function(i) {
      orders <- take_rows(atoms$derivative, i)
      table_measure(new_table(atoms$x[i, ], fit$coordinates), 1, if (any(orders > 0)) orders)
    }),
    inverse = known %*% solve(take_rows(values, rows) %*% known),
    free = basis[, -seq_along(rows), drop = FALSE]
  )
}

#' @export
fit_header.kd_continuous <- function(fit) {
  meanings <- c(
    measure = "the estimator is a signed measure", generalized = "the estimator needs derivatives",
    none = "the variance tends to 0, and no estimator reaches that",
    unknown = "the numbers do not decide; this is the finest grid"
  )
  c(
    paste0(
      "<fit> Continuous BLUE on ", paste0("[", fit$lower, ", ", fit$upper, "]", collapse = " x ")
    ),
    describe_model(fit),
    paste0("Status: ", fit$status, " (", meanings[[fit$status]], ")"),
    if (length(fit$error) > 0) {
      paste("Numerical limit, with variances to about", format(max(fit$error), digits = 2))
    }
  )
}
