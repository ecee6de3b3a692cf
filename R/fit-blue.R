#' Best linear unbiased and least-squares estimation
#'
#' Fits the model \eqn{y(x) = f(x)^\top \theta + Z(x) + \epsilon}, where \eqn{Z}
#' is a field with mean 0 and covariance `kernel`. With \eqn{\Sigma} the
#' covariance of the observations and \eqn{F} their trend functions, the BLUE is
#' \deqn{\hat\theta = (F^\top \Sigma^{-1} F)^{-1} F^\top \Sigma^{-1} y.}
#' `olse()` uses \eqn{(F^\top F)^{-1} F^\top y} instead, and its `vcov()` is its
#' true covariance under the kernel. [predict()][predict.kd_fit] and [blup()]
#' krige with either estimate plugged in. The kernel is taken as given; see
#' [fit_kernel()].
#'
#' A conditionally positive definite kernel, such as [kernel_distance()], needs
#' an intercept. It does not define the intercept's variance, which is `NA`.
#'
#' @section Trends:
#' A trend spans the columns that [lm()] gives for the same formula, with
#' interactions, `.`, [poly()], splines, [factor()], [cut()] and functions of dates.
#'
#' * A coordinate that is a category, even an ordered one, is compared with its
#'   first level, in coefficients such as `Species=virginica`. For other contrasts
#'   write `C(f, contr.sum)` or `ordered(f)`, which are coded and named as in `lm()`.
#'   The coefficient of a logical term is that of `TRUE`.
#' * Levels without observations are dropped. So are columns of categories that
#'   the points cannot tell from others, with a warning. Predictions that would
#'   need either are refused. Other collinear terms are an error.
#' * `offset()` is a known part of the mean. Predictions include it, and
#'   [weights()] apply to the responses less it.
#' * What a term takes from the data, such as the mean in `I(x - mean(x))`, is
#'   fixed at the fit, and so are the workspace variables that it uses. Where there
#'   is a measure in place of data, it is taken, unweighted, from the measure's
#'   atoms or from 256 points spread over it.
#' * A term that still depends on other rows, such as `rank(x)`, is fitted, but
#'   new points, derivatives and integrals are refused.
#' * Powers such as `x + I(x^2)` are centred for the computation, so years and
#'   seconds since 1970 need no shift. The coefficients are those of the formula.
#'
#' @section Cost:
#' The structure is found automatically, and `print()` names it.
#'
#' | observations | time | memory |
#' | --- | --- | --- |
#' | one dimension; Markov, Brownian, or Matérn 1/2, 3/2 or 5/2 | \eqn{n} | \eqn{n} |
#' | a full grid; product kernel; constant noise | \eqn{n \sum_j n_j} | \eqn{n + \sum_j n_j^2} |
#' | any other | \eqn{n^3} | \eqn{n^2} |
#'
#' @section Duplicates and ill-conditioning:
#' No nugget is ever added. An exact copy of an observation without noise is
#' ignored, and a copy with another response is an error. Observations that the
#' others determine to rounding error get weight 0, with a warning that names
#' them and says how closely the fit reproduces them.
#'
#' @inheritSection measure_discrete Columns
#' @inheritParams measure_discrete
#' @param y A numeric vector with a response for each point, or `NULL` for the
#'   weights and variances alone.
#' @param kernel A kernel (`kd_kernel`).
#' @param trend A one-sided formula in the names of the coordinates: `~0` for
#'   simple kriging with mean 0, `~1` for ordinary kriging, and others for
#'   universal kriging. In one dimension, `x` names the coordinate too.
#' @param noise The variance of \eqn{\epsilon}, or nugget: a number, a numeric
#'   vector with one for each point, or a covariance matrix. `NULL` is the noise
#'   that `kernel` has from [fit_kernel()], or else 0.
#' @return A fit (`kd_fit`); see [kd_fit] for its methods.
#' @template ref-blup
#' @template ref-olse
#' @family estimation
#' @export
#' @examples
#' years <- data.frame(year = time(LakeHuron))
#' kernel <- kernel_exponential(lengthscale = 4, variance = 1.3)
#' blue(years, LakeHuron, kernel, trend = ~year)
#' olse(years, LakeHuron, kernel, trend = ~year)
#'
#' # A value and a slope at each end
#' fit <- blue(c(0, 1, 0, 1), c(0, 0, 1, -2), kernel_matern(5 / 2), derivative = c(0, 0, 1, 1))
#' plot(fit)
blue <- function(x, y = NULL, kernel, trend = ~1, noise = NULL, derivative = NULL) {
  table <- as_table(x, "x")
  linear_fit(table, y, kernel, trend, noise, as_orders(derivative, table), "blue")
}

#' @rdname blue
#' @export
olse <- function(x, y = NULL, kernel, trend = ~1, noise = NULL, derivative = NULL) {
  table <- as_table(x, "x")
  linear_fit(table, y, kernel, trend, noise, as_orders(derivative, table), "olse")
}

linear_fit <- function(table, y, kernel, trend, noise, derivative, method) {
  solve_model(linear_model(table, y, kernel, trend, noise, derivative), method)
}

solve_model <- function(model, method) {
  conditional <- kernel_traits(model$kernel, ncol(model$x))$conditional
  if (conditional && method == "olse") {
    abort("{.arg kernel} is only conditionally positive definite, so the OLSE has
           no variance. {.fn blue} serves it.", "unsupported")
  }
  system <- new_system(model, model$distinct, model$values, method == "olse")
  labels <- names(model$trend$columns)
  map <- model$map %||% diag(length(labels))
  covariance <- tcrossprod(map %*% system$root) - tcrossprod(shift_loadings(system, map))
  diag(covariance) <- pmax(diag(covariance), 0)
  if (conditional) covariance[1, ] <- covariance[, 1] <- NA
  fit <- new_fit(
    method, model[setdiff(names(model), c("values", "distinct"))],
    system = system, vcov = array(covariance, dim(covariance), list(labels, labels))
  )
  fit$beta <- rep(NA_real_, length(labels))
  if (!is.null(model$y)) {
    fit$whitened <- whiten(system$factor, cbind(model$y[system$rows]))
    fit$beta <- if (method == "olse") {
      crossprod(system$ordinary, model$y)
    } else {
      system$root %*% crossprod(system$whitened %*% system$root, fit$whitened)
    }
  }
  fit$coefficients <- stats::setNames(as.vector(map %*% fit$beta), labels)
  used <- tabulate(system$rows, nrow(model$x)) > 0
  warn_if_left_out(fit, model$distinct[!used[model$distinct]])
  fit
}

new_fit <- function(method, model, ...) {
  structure(
    c(model, list(method = method, ..., version = format_version)),
    class = c(paste0("kd_", method), "kd_fit")
  )
}

# A fit stores its responses less any known mean.
given_responses <- function(fit) fit$y + known_mean(fit, fit_inputs(fit)$x, fit$derivative)

warn_if_left_out <- function(fit, rows) {
  if (length(rows) == 0) {
    return(invisible())
  }
  miss <- if (!is.null(fit$y)) {
    at <- if (is.null(fit$trend$tied)) rows else seq_len(nrow(fit$x))
    predicted <- predict_points(
      fit, take_rows(fit_inputs(fit)$x, at), take_rows(fit$derivative, at)
    )
    format_numbers(max(abs(predicted$fit[match(rows, at)] - given_responses(fit)[rows])), 2)
  }
  warn(c(
    "The covariance is singular to rounding error: the other observations
     determine {describe_rows(sort(rows))}, which kriging leaves out.",
    i = if (!is.null(miss)) "The fit misses what was left out by at most {miss}.",
    i = "Give {.arg noise}, or a rougher kernel, to use every observation."
  ), "accuracy")
}
