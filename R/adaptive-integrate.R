#' Integrate an expensive function to a tolerance
#'
#' Alternates three steps: choose points, evaluate `f`, and refit the kernel. Two
#' points in three are chosen by sequential Bayesian quadrature. The third is
#' drawn at random from the measure, so unless that is discrete, the result
#' depends on [set.seed()]. It stops when the 95% interval of the integral is within
#' `tolerance` of the estimate in two rounds in a row, or when the budget is spent.
#' Each round adds about a quarter more points.
#'
#' No evaluation is lost. If `f` fails or you interrupt, a warning says so, and
#' the result holds every evaluation so far. Pass it as `start` to go on.
#'
#' Besides the calls of `f`, a round costs one [fit_kernel()] and one extension
#' of the design. A discrete measure needs at most one evaluation for each of its
#' distinct points, and the result is then exact.
#'
#' @section The standard error:
#' The estimate is that of [bayes_quadrature()] on all the points. The model's own
#' standard error is too small when the kernel does not suit `f`, as with kinks,
#' jumps and sharp peaks. So each value is also predicted from the others, as in
#' [leave_one_out()], which gives a second variance with two parts:
#'
#' * the sum of the squared changes in the estimate when one point is left out,
#'   widened by Student's factor if a few points dominate it;
#' * the squared mean of the residuals at the random points, less what chance
#'   explains. This catches a bias in the model or in its choice of points.
#'
#' `vcov()` and `confint()` use the larger variance, and `print()` shows both. For
#' a smooth `f`, the actual error is often ten times below the standard error.
#'
#' A run does not claim the tolerance before it has six random points, which takes
#' 18 evaluations. Nor does it while all its values are equal, or while a few
#' stand out that the others do not predict: it may have seen only the foot of a
#' peak. No method can allow for a feature that leaves no trace in any value, such
#' as a narrow spike on a smooth slope. If all `n` values are equal, the standard
#' error is only a guess: it allows for a feature as high as they are (1, if they
#' are 0) on a share `3 / n` of the measure.
#'
#' @inheritParams bayes_quadrature
#' @param f A function of a one-row matrix, which returns one number.
#' @param measure A measure (`kd_measure`) of positive mass.
#' @param kernel A kernel (`kd_kernel`), or `NULL` for a product Matérn 5/2 with
#'   a lengthscale for each coordinate.
#' @param tolerance A number: the half-width of the interval to reach.
#' @param budget A whole number: the most evaluations, those of `start` included.
#' @param start `NULL`, or an earlier result.
#' @param refit A logical: whether to fit the kernel's parameters by REML.
#' @return A fit (`kd_fit`) as from [bayes_quadrature()], with the points `$x`,
#'   the values `$y`, and a `$status`: `"tolerance"`, `"budget"`, `"error"` or
#'   `"interrupt"`. All but the first come with a warning, except `"budget"` when
#'   `tolerance` is 0 and the values give no cause for doubt.
#' @template ref-bq
#' @family estimation
#' @export
#' @examples
#' set.seed(1)
#' square <- measure_uniform(c(0, 0), c(1, 1))
#' bayes_integrate(function(x) exp(x[1] * x[2]), square, tolerance = 1e-3)
bayes_integrate <- function(f, measure, kernel = NULL, tolerance = 1e-3, budget = 200, trend = ~1,
                            start = NULL, refit = TRUE) {
  check_function(f, "f")
  measure <- as_measure(measure, "measure")
  normalise_target(measure, "measure")
  plan <- list(
    tolerance = check_number(tolerance, "tolerance", from = 0),
    budget = check_count(budget, "budget"), refit = check_flag(refit, "refit"), trend = trend
  )
  ledger <- new.env()
  kernel <- kernel %||% working_kernel(measure, function(measure) {
    kernel_matern(5 / 2, target_widths(measure) / 2)
  })
  ledger$kernel <- plan$kernel <- bind_kernel(kernel, measure$coordinates)
  terms <- as_trend(trend, measure$coordinates, measure_example(measure))
  check_field_kernel(ledger$kernel, terms, length(terms$variables))
  plan$first <- 4 * length(terms$variables) + 2 * length(terms$columns) + 2
  if (plan$budget < length(terms$columns)) {
    abort("{.arg budget} must be at least the {length(terms$columns)} terms of {.arg trend}.")
  }
  plan <- c(plan, sampling_plan(measure))
  if (!is.null(start)) {
    check_observed(check_unplaced(check_fit(start, "start"), "start"), "start")
    ledger$x <- as_points_in(start$x, measure$coordinates, "start", "measure")
    ledger$y <- given_responses(start)
    same <- isTRUE(all.equal(start[["check"]]$signature, plan$signature, tolerance = 1e-12))
    ledger$signs <- if (same) start$check$signs else numeric(length(ledger$y))
  }
  if (is_discrete(measure)) {
    unseen <- unseen_rows(bind_atoms(plan$target$terms)$x, ledger$x)
    plan$budget <- min(plan$budget, length(ledger$y) + length(unseen))
  }
  outcome <- tryCatch(
    integration_rounds(f, measure, plan, ledger),
    error = identity, interrupt = identity
  )
  finish_integration(outcome, measure, plan, ledger)
}

# `ledger` is an environment with the `x` and `y` paid for, the `signs` that mark
# its random points, and the `kernel`.
integration_rounds <- function(f, measure, plan, ledger) {
  settled <- FALSE
  repeat {
    known <- length(ledger$y)
    if (known < plan$budget) {
      n <- min(max(plan$first, known + 2, ceiling(1.25 * known)), plan$budget)
      evaluate_points(f, next_points(n, plan, ledger), ledger)
    }
    spent <- length(ledger$y) >= plan$budget
    fit <- ledger_fit(ledger, measure, plan)
    within <- plan$tolerance > 0 && stats::qnorm(0.975) * sqrt(vcov(fit)) <= plan$tolerance
    # One narrow interval may be luck, and stopping on it would favour luck.
    if (within && (settled || spent) && is.null(fit$check$doubt)) {
      return("tolerance")
    }
    if (spent) {
      return("budget")
    }
    settled <- within && all(fit$check$doubt == "few")
  }
}

evaluate_points <- function(f, points, ledger) {
  for (i in seq_along(points$signs)) {
    point <- take_rows(points$x, i)
    value <- as_response(call_user(f, "f", 1, point), 1, "f")
    suspendInterrupts({
      ledger$x <- rbind(ledger$x, point)
      ledger$y <- c(ledger$y, value)
      ledger$signs <- c(ledger$signs, points$signs[i])
    })
  }
}

ledger_fit <- function(ledger, measure, plan) {
  if (plan$refit && !identical(ledger$fitted, length(ledger$y))) {
    # Far from a peak, values can be so small that their variance underflows.
    kernel <- if (diff(range(ledger$y)) > 1e-100) {
      tryCatch(
        quietly(fit_kernel(ledger$x, ledger$y, ledger$kernel, plan$trend)),
        kerdesign_error = function(cause) NULL
      )
    }
    ledger$kernel <- kernel %||% `[[<-`(ledger$kernel, "fit", NULL)
    ledger$fitted <- length(ledger$y)
  }
  fit <- quietly(bayes_quadrature(ledger$x, ledger$y, ledger$kernel, measure, plan$trend))
  checked_integral(fit, ledger$signs, plan)
}

finish_integration <- function(outcome, measure, plan, ledger) {
  count <- length(ledger$y)
  if (count == 0) rlang::cnd_signal(outcome)
  fit <- tryCatch(ledger_fit(ledger, measure, plan), error = function(cause) {
    # Points that defeat the trend or the fitted kernel still fit a constant.
    ledger$kernel <- plan$kernel
    ledger_fit(ledger, measure, replace(plan, c("refit", "trend"), list(FALSE, ~1)))
  })
  fit$status <- if (is.character(outcome)) {
    outcome
  } else {
    intersect(class(outcome), c("error", "interrupt"))
  }
  doubt <- unname(integration_doubts[fit$check$doubt])
  if (fit$status != "tolerance" && (fit$status != "budget" || plan$tolerance > 0)) {
    warn(c(
      "Stopped by {switch(fit$status, budget = 'the', 'an')} {fit$status} after
       {count} evaluation{?s}, short of {.arg tolerance}.",
      x = if (fit$status == "error") "{conditionMessage(outcome$parent %||% outcome)}",
      i = doubt,
      i = if (plan$refit && is.null(fit$kernel$fit)) "The kernel could not be fitted.",
      i = "The result holds them all. Pass it as {.arg start} to go on."
    ), "convergence")
  } else if (any(fit$check$doubt != "few")) {
    warn(c("The standard error may be far too small.", i = doubt), "convergence")
  }
  fit
}
