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
#' | any, with \eqn{m} `neighbours` | \eqn{n m^3} | \eqn{n m} |
#'
#' @section Large data:
#' Beyond a few thousand scattered observations, the exact solver is slow. The
#' nearest-neighbour (Vecchia) approximation serves a million. It puts the points in an
#' order that runs from coarse to fine, and lets each depend only on its nearest earlier
#' ones. Nearness is measured in lengthscales, so inputs that matter little count little.
#'
#' * `neighbours = Inf` is exact.
#' * A number sets how many neighbours each observation has, up to 500. To check that it
#'   is enough, double it and see whether your conclusions change.
#' * `NULL` is exact for up to 2,000 observations, and on lines and grids that need no
#'   matrix. Otherwise it takes 30 neighbours, and says so in a message. With more than three
#'   inputs these numbers are 4,000 and 60.
#'
#' `print()` shows the approximation, and the fit is used like any other.
#'
#' * A prediction uses three times as many neighbours: mostly the nearest, and some
#'   farther off, which helps between tracks and clusters. Its standard error is that of
#'   the prediction made. A map of predictions can have small steps where the neighbours
#'   change. Many predictions are shared among the workers of your `future::plan()`.
#' * Repeated observations at one site count as one neighbour, and nothing is lost by that.
#' * [blup()] averages predictions over a measure, and improves on that for up to 65,000
#'   sites. Its error is exact if it rests on up to 130,000 sites, and approximate beyond.
#' * The likelihood, [leave_one_out()], simulation and the standard errors of the trend are
#'   approximate. With much noise, that of the intercept can be a sixth too small. Compare
#'   likelihoods only between fits with the same number of neighbours.
#' * Where neighbours determine an observation to rounding error, `1e-12` of its variance is
#'   added as noise. An estimated noise includes that; otherwise there is a warning.
#'
#' The approximation is best for rough fields with few inputs that matter. It loses more
#' where the noise is large, the field is very smooth, or many inputs matter: an emulator
#' from a few thousand runs can be several times more accurate with `Inf`. It refuses
#' observed derivatives, a matrix of noise, [kernel_custom()], conditionally positive definite
#' kernels, and kernels that are only polynomials or features. See Vecchia (1988), Guinness
#' (2018, 2021), and Katzfuss, Guinness and Lawrence (2022).
#'
#' @section Duplicates and ill-conditioning:
#' The exact solver never adds a nugget. An exact copy of an observation without noise is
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
#' @param neighbours `Inf` for the exact solver, a whole number for the nearest-neighbour
#'   approximation, or `NULL` to choose by size. See "Large data".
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
#'
#' # Each observation depends on 20 neighbours
#' blue(quakes[c("long", "lat")], quakes$depth, kernel_exponential(5, 4e4, "radial"),
#'   noise = 2000, neighbours = 20
#' )
blue <- function(x, y = NULL, kernel, trend = ~1, noise = NULL, derivative = NULL,
                 neighbours = Inf) {
  table <- as_table(x, "x")
  model <- linear_model(table, y, kernel, trend, noise, as_orders(derivative, table))
  model$neighbours <- choose_neighbours(neighbours, model)
  solve_model(model, "blue")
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
  system <- new_system(
    model, model$distinct, model$values, method == "olse", neighbour_count(model), model$y
  )
  responses <- system$responses
  system$responses <- NULL
  labels <- names(model$trend$columns)
  map <- model$map %||% diag(length(labels))
  covariance <- tcrossprod(map %*% system$root) - tcrossprod(shift_loadings(system, map))
  diag(covariance) <- pmax(diag(covariance), 0)
  if (conditional) covariance[1, ] <- covariance[, 1] <- NA
  spent <- c("values", "distinct", if (neighbour_count(model) == Inf) "neighbours")
  fit <- new_fit(
    method, model[setdiff(names(model), spent)],
    system = system, vcov = array(covariance, dim(covariance), list(labels, labels))
  )
  fit$beta <- rep(NA_real_, length(labels))
  if (!is.null(model$y)) {
    fit$whitened <- responses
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
