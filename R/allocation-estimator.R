#' The estimator of a simulation design, and its errors
#'
#' For a design that spends time \eqn{t_i} at \eqn{x_i}, the results have
#' covariance \eqn{S_{ij} = c_{ij} \sqrt{v_i v_j / (t_i t_j)}}, where \eqn{c} is
#' their correlation. With \eqn{\Gamma = K + S}:
#'
#' * `time_estimator()` is the fit \eqn{\hat f(x) = k(x)^\top \Gamma^{-1} y}. Use
#'   [predict()][predict.kd_fit] and [blup()] on it.
#' * `estimator_error()` gives, for a fixed true function \eqn{f}, the bias
#'   \eqn{f(x) - k^\top \Gamma^{-1} f} and the variance
#'   \eqn{k^\top \Gamma^{-1} S \Gamma^{-1} k} at each point.
#' * `time_criterion()` is \eqn{Q}: the mean squared error of the estimate of
#'   \eqn{\int f \, d\phi}, with \eqn{f} drawn from the kernel. It also serves
#'   designs with a density, through [kernel_posterior()].
#'
#' These are equations (2.4), (2.8), (2.9) and (4.1) of the reference. Each costs
#' one [blue()] on the points of positive time.
#'
#' @param design A design (`kd_design`) or a measure (`kd_measure`) whose weights
#'   are times.
#' @param y `NULL`, or a numeric vector with the result at each point of positive
#'   time, or at each point; those without time are then ignored.
#' @param kernel A kernel (`kd_kernel`), or `NULL` for that of `design`.
#' @param target As in [design_time()], or `NULL` for that of `design`.
#' @param variance As in [design_time()], with a vector for the points of `design`;
#'   or `NULL` for that of `design`, or else 1.
#' @param correlation `NULL` for independent runs; a number for the correlation of
#'   every two; or a matrix for the points of positive time, or for all.
#' @param trend A one-sided formula, as in [blue()]. The reference takes `~0`.
#' @param fit A fit (`kd_fit`) to finitely many values.
#' @param at Points.
#' @param f The true function, of a matrix of points.
#' @return `time_estimator()` returns a fit (`kd_fit`), `estimator_error()` a data
#'   frame with `bias`, `variance` and `mse`, and `time_criterion()` a number, with
#'   the attributes `method` and `error` if it is numerical.
#' @template ref-sim
#' @family generalized designs
#' @export
#' @examples
#' kernel <- kernel_gaussian(0.3)
#' design <- design_time(100, kernel, 0:20 / 20, measure_uniform())
#' equal <- measure_discrete(0:20 / 20, rep(100 / 21, 21))
#' c(design$criterion, time_criterion(equal, kernel, measure_uniform()))
#'
#' estimator_error(time_estimator(design), at = c(0.25, 0.5), f = sin)
time_estimator <- function(design, y = NULL, kernel = NULL, variance = NULL, correlation = NULL,
                           trend = ~0) {
  times <- as_discrete(design, "design")
  runs <- timed_runs(times, variance %||% own_field(design, "variance") %||% 1, "design")
  if (length(runs$rows) == 0) abort("{.arg design} spends no time.")
  if (is.data.frame(y) && ncol(y) == 1) y <- y[[1]]
  if (is.atomic(y) && NCOL(y) == 1 && length(y) == runs$count) y <- y[runs$rows]
  linear_fit(
    list(x = runs$x, coordinates = times$coordinates), y, kernel %||% own_field(design, "kernel"),
    trend, correlated_noise(runs, correlation), NULL, "blue"
  )
}

own_field <- function(design, name) if (inherits(design, "kd_design")) design[[name]]

#' @rdname time_estimator
#' @export
time_criterion <- function(design, kernel = NULL, target = NULL, variance = NULL,
                           correlation = NULL) {
  times <- as_measure(design, "design")
  kernel <- bind_kernel(kernel %||% own_field(design, "kernel"), times$coordinates)
  target <- as_time_target(
    target %||% own_field(design, "target"), list(x = do.call(rbind, measure_bounds(times)))
  )
  target <- measure_in(target, times$coordinates, "target", "design")
  variance <- variance %||% own_field(design, "variance") %||% 1
  if (!is.null(correlation) && !is_discrete(times)) {
    abort("{.arg correlation} needs a design of finitely many points.", "unsupported")
  }
  criterion <- measure_energy(
    posterior_kernel(kernel, times, variance, "design", correlation), target
  )
  criterion$value <- max(criterion$value, 0)
  report(criterion)
}

#' @rdname time_estimator
#' @export
estimator_error <- function(fit, at, f) {
  if (is.null(check_fit(fit)[["system"]]) || !is.null(fit$derivative)) {
    abort("{.arg fit} must be a fit to finitely many values, without derivatives.", "unsupported")
  }
  at <- as_points_in(at, fit$coordinates, "at", "fit")
  truth <- function(x) call_user(check_function(f, "f"), "f", nrow(x), x) - (fit$offset %||% 0)
  observed <- truth(fit$x)
  used <- take_rows(fit$x, fit$system$rows)
  do.call(rbind, lapply(in_chunks(seq_len(nrow(at)), min(2^22 / nrow(fit$x), 256)), function(rows) {
    x <- take_rows(at, rows)
    weights <- solve_targets(
      fit$system, gram(fit$kernel, used, x), trend_values(fit$trend, x), 0
    )$weights
    bias <- truth(x) - drop(observed %*% weights)
    variance <- colSums(
      weights * if (is.matrix(fit$noise)) fit$noise %*% weights else fit$noise * weights
    )
    data.frame(bias = bias, variance = variance, mse = bias^2 + variance)
  }))
}
