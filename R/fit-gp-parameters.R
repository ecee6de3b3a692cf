# The estimated parameters of a fit by fit_gp(), and how well the data fix them.

# A data frame with each parameter's `term` and `estimate`, and for a lengthscale the `span` of
# its inputs. Those of the likelihood come first, in its order.
gp_parameters <- function(state, extras) {
  found <- state$found
  best <- found$best
  own <- kernel_parameters(best$kernel, column_spans(state$model$x))
  groups <- parameter_groups(found$model)
  table <- data.frame(
    term = found$space$name,
    estimate = c(own$value[!duplicated(groups)], if (state$model$estimated) best$noise),
    span = c(tapply(own$width, groups, max), if (state$model$estimated) NA), row.names = NULL
  )
  more <- c(
    smoothness = if (any(c("order", "smoothness") %in% extras)) smoothnesses(best$kernel)[1],
    direction = if ("anisotropy" %in% extras) bearing(state$model$place$angle) %% 180
  )
  rbind(table, list(term = names(more), estimate = unname(more), span = unname(more) * NA))
}

# Degrees clockwise from the second axis, as from north on a map.
bearing <- function(angle) 90 - angle * 180 / pi

# The `information` in the logarithms of the parameters that are `free`, by differences of the
# likelihood's gradient, and the `slopes` of the logarithm of its best scale. Where that scale
# is `profiled`, the first variance stays fixed.
likelihood_curvature <- function(found) {
  space <- found$space
  logs <- found$best$logs
  profiled <- any(space$noise) || all(found$model$noise == 0)
  free <- setdiff(seq_along(logs), if (profiled) which(!space$scales)[1])
  step <- 0.02
  columns <- vapply(free, function(j) {
    # The search's penalty near a singular covariance is no part of the likelihood.
    ends <- lapply(c(-1, 1), function(side) {
      point <- found$evaluate(replace(logs, j, logs[j] + side * step), TRUE, -8)
      if (!is.null(point)) c(-point$gradient[free], log(point$scale))
    })
    if (any(lengths(ends) == 0)) numeric(length(free) + 1) else (ends[[2]] - ends[[1]]) / (2 * step)
  }, numeric(length(free) + 1))
  columns <- matrix(columns, length(free) + 1)
  information <- columns[seq_along(free), , drop = FALSE]
  list(
    free = free, profiled = profiled, information = (information + t(information)) / 2,
    slopes = columns[length(free) + 1, ]
  )
}

# A column for each principal direction of the estimates' errors, one standard deviation long,
# but no longer than `limit`.
error_axes <- function(curvature, limit) {
  axes <- curvature$information
  if (length(axes) == 0) {
    return(axes)
  }
  parts <- eigen(axes, symmetric = TRUE)
  scale_columns(parts$vectors, 1 / sqrt(pmax(parts$values, 0) + 1 / limit^2))
}

# The state of a finished fit, from which its likelihood can be explored.
restore_state <- function(fit) {
  model <- c(
    unclass(fit)[intersect(names(fit), c("kernel", "x", "y", "noise", "inputs", "place"))],
    list(
      values = fit$system$trend, distinct = distinct_rows(fit), ties = fit$ties,
      pooled = fit[["pooled"]],
      neighbours = fit[["neighbours"]], estimated = is_estimated(fit$settings$noise)
    )
  )
  count <- max(parameter_groups(model)) + model$estimated
  quietly(climb_gp(model, is_restricted(fit), log(fit$parameters$estimate[seq_len(count)])))
}

is_restricted <- function(fit) fit$settings$method == "reml"

# The standard errors of the parameters' logarithms, and of the direction itself, from the
# curvature of the likelihood. Inf where it is flat, and NA for a smoothness that was picked
# from a list.
parameter_errors <- function(fit) {
  state <- restore_state(fit)
  found <- state$found
  curvature <- likelihood_curvature(found)
  logs_at <- function(state) log(gp_parameters(state, NULL)$estimate)
  # How each logarithm moves with the overall scale.
  doubled <- state
  doubled$found$best$kernel <- rescale_kernel(found$best$kernel, exp(1))
  doubled$found$best$noise <- exp(1) * found$best$noise
  scaling <- (logs_at(doubled) - logs_at(state)) * curvature$profiled
  axes <- error_axes(curvature, 1e3)
  moves <- outer(scaling, drop(curvature$slopes %*% axes))
  moves[curvature$free, ] <- moves[curvature$free, ] + axes
  count <- length(found$model$y) - is_restricted(fit) * ncol(found$model$trend)
  variances <- rowSums(moves^2) + scaling^2 * 2 / count
  errors <- c(smoothness = NA, direction = NA)
  for (extra in intersect(c("smoothness", "anisotropy"), fit$settings$estimate)) {
    turning <- extra == "anisotropy"
    centre <- if (turning) fit$place$angle else log(smoothnesses(fit$kernel)[1])
    ends <- lapply(centre + c(-0.05, 0.05), function(value) {
      model <- (if (turning) with_angle else with_smoothness)(state$model, value)
      quietly(climb_gp(model, is_restricted(fit), found$best$logs))
    })
    fall <- 2 * state_loglik(state) - sum(vapply(ends, state_loglik, 1))
    error <- 0.05 / sqrt(max(fall, 1e-9))
    moved <- (logs_at(ends[[2]]) - logs_at(ends[[1]])) / 0.1
    variances <- variances + (moved * min(error, 1))^2
    errors[1 + turning] <- if (turning) min(error * 180 / pi, 90) else error
  }
  errors <- c(sqrt(variances), errors[intersect(names(errors), fit$parameters$term)])
  flat <- errors > 10 & fit$parameters$term != "direction"
  unname(replace(errors, which(flat), Inf))
}

# A matrix of the limits for these rows of the parameters.
parameter_limits <- function(fit, level) {
  table <- fit$parameters
  reach <- outer(parameter_errors(fit), stats::qnorm((1 + c(-level, level)) / 2))
  limits <- table$estimate * exp(reach)
  turning <- table$term == "direction"
  limits[turning, ] <- table$estimate[turning] + pmin(pmax(reach[turning, ], -90), 90)
  `rownames<-`(limits, table$term)
}
