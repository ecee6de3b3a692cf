# The error of bayes_integrate(), from how well the model predicts values that it
# was not given.

# The quadrature `fit` with a variance that its residuals bear out, and a `check`
# that says how it came about. `signs` marks the random points.
checked_integral <- function(fit, signs, plan) {
  own <- mass_at(plan$masses, fit$x)
  fit$check <- list(signs = signs, signature = plan$signature, model = drop(fit$vcov))
  if (plan$finite && sum(own != 0) == length(plan$masses$weights)) {
    fit$weights[] <- own
    fit$coefficients[] <- sum(own * fit$y)
    fit$vcov[] <- 0
    fit$check$exact <- TRUE
    return(fit)
  }
  # A point's own mass is integrated without error.
  weights <- drop(fit$weights) - own
  unseen_mass <- max(sum(abs(plan$queue$weights)) - sum(abs(own)), 0)
  residuals <- held_out_residuals(fit)
  fit$check$doubt <- reason_for_doubt(fit$y, weights, residuals, sum(signs != 0))
  fit$check$empirical <- if (identical(fit$check$doubt, "constant")) {
    unseen_mass^2 * unseen_variance(fit$y)
  } else {
    jackknife_variance(weights * residuals) +
      squared_bias(unseen_mass * (signs * residuals)[signs != 0])
  }
  fit$vcov[] <- max(fit$check$model, fit$check$empirical)
  fit
}

# The mass at each row of `x`. Of several copies, the first takes it.
mass_at <- function(masses, x) {
  if (is.null(masses)) {
    return(numeric(nrow(x)))
  }
  rows <- first_copies(rbind(x, masses$x))[-seq_len(nrow(x))]
  seen <- rows <= nrow(x)
  replace(numeric(nrow(x)), rows[seen], masses$weights[seen])
}

# Each value less its prediction from the others; 0 where the trend needs it.
held_out_residuals <- function(fit) {
  residuals <- leave_one_out(fit)$residual
  unused <- setdiff(seq_along(residuals), fit$system$rows)
  if (length(unused) > 0) {
    residuals[unused] <- fit$y[unused] - predict_points(fit, take_rows(fit$x, unused))$fit
  }
  replace(residuals, is.na(residuals), 0)
}

# Leaving a point out changes the estimate by its weight times its residual. The
# fewer of these `changes` dominate, the less sure is their sum of squares, so
# Student's factor widens it, with Satterthwaite's degrees of freedom. Two are
# added, as a lone jump or kink spoils few predictions but hides nothing.
jackknife_variance <- function(changes) {
  freedom <- effective_count(changes^2) + 2
  sum(changes^2) * (stats::qt(0.975, freedom) / stats::qnorm(0.975))^2
}

# The mean residual at random points estimates what the model's integral misses.
# This is its square, less what chance explains at the 95% level.
squared_bias <- function(residuals) {
  count <- length(residuals)
  if (count < 2) {
    return(0)
  }
  max(mean(residuals)^2 - stats::qt(0.975, count - 1)^2 * stats::var(residuals) / count, 0)
}

# Equal values leave room for a feature on about 3 / n of the measure. Two standard
# errors allow for one as high as the values, or of height 1 if they are 0.
unseen_variance <- function(y) (1.5 * (if (y[1] == 0) 1 else y[1]) / length(y))^2

# Why the error is not to be believed, as a name of `integration_doubts`, or NULL.
# A "peak" is variation that rests on a few values which the others do not predict.
# The highest of them is then rarely the top.
reason_for_doubt <- function(y, weights, residuals, random_points) {
  departures <- y - stats::median(y)
  size <- max(abs(departures))
  squares <- (weights * departures / size)^2
  missed <- (weights * residuals / size)^2
  if (length(y) > 1 && size <= 1e-12 * max(abs(y))) {
    "constant"
  } else if (random_points < 6) {
    "few"
  } else if (effective_count(squares) < 5 && sum(missed) > sum(squares) / 4) {
    "peak"
  }
}

integration_doubts <- c(
  constant = "Every value was the same, so a narrow feature may have been missed.",
  few = "There were too few evaluations to check the standard error.",
  peak = "Very few values stand out from the rest, so most of a peak may have been missed."
)

#' @export
fit_header.kd_quadrature <- function(fit) {
  check <- fit[["check"]]
  c(
    NextMethod(),
    if (isTRUE(check$exact)) {
      "Exact: every point of the measure was evaluated."
    } else if (!is.null(check)) {
      paste(
        "Standard error: the larger of", format_numbers(sqrt(check$model), 2), "by the model and",
        format_numbers(sqrt(check$empirical), 2), "by the values"
      )
    },
    unname(integration_doubts[check$doubt])
  )
}
