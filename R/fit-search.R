# The search for the highest maximum of a likelihood(), in a search_space(). A
# search is an environment with the `summits` that it has climbed, and the
# evaluations that it has `spent` of its `budget`.

# The best point, as `evaluate` gives it, and whether it `converged`; or NULL.
maximise_likelihood <- function(evaluate, space, n) {
  free <- sum(space$free)
  # Summands can swap roles, which adds false summits. More observations leave fewer.
  summands <- max(sum(!space$scales & !space$noise) - 1, 0)
  budget <- (80 + 45 * free + 120 * summands) *
    min(max((55 / n)^0.75, if (free > 2) 0.25 else 0.4), 1.3)
  search <- list2env(list(
    evaluate = evaluate, space = space, budget = budget, spent = 0, summits = list(),
    report = progress_reporter("Fitting the kernel")
  ))
  if (free == 0 || !is.null(space$start)) {
    return(settle_summit(search, list(logs = space$start %||% space$low, excess = -Inf)))
  }
  climb_from(search, likelihood_starts(space, ceiling(0.3 * budget)), 0.65 * budget)
  if (any(space$noise) && any(space$scales)) {
    # Correlation between neighbours alone has a narrow basin, beside white noise.
    climb_from(search, t(ifelse(space$scales, space$low, space$high - 4 * space$noise)), Inf)
  }
  if (length(search$summits) == 0) {
    return(NULL)
  }
  while (free > 1 && search$spent < budget) {
    best <- highest_summit(search)
    climb_from(search, neighbouring_starts(space, best$place), budget, best$value + 0.1)
    if (highest_summit(search)$value <= best$value + 0.1) break
  }
  settle_summit(search, highest_summit(search))
}

highest_summit <- function(search) {
  search$summits[[which.max(vapply(search$summits, `[[`, 1, "value"))]]
}

# Climbs roughly from the most likely `starts` that are far enough apart, until
# the search has spent `limit` or a summit is high `enough`.
climb_from <- function(search, starts, limit, enough = Inf) {
  values <- apply(starts, 1, function(logs) search$evaluate(logs, FALSE, 0)$value %||% -Inf)
  search$spent <- search$spent + nrow(starts) / 2
  tried <- NULL
  for (k in order(-values)) {
    if (length(search$summits) > 0 && (search$spent >= limit || values[k] == -Inf)) break
    if (!is.null(tried) && min(colSums((tried - starts[k, ])^2)) < 1) next
    tried <- cbind(tried, starts[k, ])
    search$report(min(search$spent / search$budget, 1))
    summit <- climb_likelihood(search, starts[k, ], 0.03)
    if (is.null(summit)) break
    search$summits <- c(search$summits, list(summit))
    if (summit$value > enough) break
  }
}

# The first usable point on the way to shorter lengthscales and more noise, which
# condition the covariance better; or NULL.
usable_point <- function(search, logs, margin, step) {
  space <- search$space
  for (attempt in 1:24) {
    point <- search$evaluate(logs, TRUE, margin)
    search$spent <- search$spent + 1
    if (!is.null(point)) {
      return(point)
    }
    logs <- clamp_logs(logs + step * (space$noise - space$scales), space$lower, space$upper)
    step <- min(2 * step, 1)
  }
}

# The point that L-BFGS reaches from `logs`, or NULL. It stops once an iteration
# gains less than `tolerance`, or below and near one of the `rivals`.
climb_likelihood <- function(search, logs, tolerance, margin = 0, rivals = search$summits) {
  space <- search$space
  first <- usable_point(search, logs, margin, 1)
  if (is.null(first)) {
    return(NULL)
  }
  state <- list2env(list(best = first))
  places <- matrix(vapply(rivals, `[[`, logs, "place"), length(logs))
  heights <- vapply(rivals, `[[`, 1, "value")
  # An offset of 1e4 makes the optimiser's relative tolerance an absolute one.
  objective <- function(logs) {
    logs <- c(logs)
    point <- if (max(abs(logs - first$logs)) < 1e-12) first else search$evaluate(logs, TRUE, margin)
    if (is.null(point)) {
      # The optimiser backs away from a plateau above its start.
      return(list(value = 10 - 1e4, gradient = 0 * logs))
    }
    done <- FALSE
    if (point$value > state$best$value) {
      state$best <- point
      squares <- .colSums((places - place_of(point, space))^2, length(logs), length(heights))
      done <- any(heights > point$value & squares < 0.6)
    }
    list(value = first$value - point$value - 1e4, gradient = -point$gradient, done = done)
  }
  # The first step has the length of the gradient, unless it is scaled.
  space$spacing <- rep(sum(1, first$gradient^2)^-0.25, length(logs))
  run <- minimise_in_box(
    objective, t(first$logs), space, list(iterations = 500, tolerance = tolerance / 1e4)
  )
  search$spent <- search$spent + run$evaluations - 1
  c(state$best, list(place = place_of(state$best, space), converged = run$converged))
}

# The parameters with their best scale, and no farther out than makes a difference.
place_of <- function(point, space) {
  variances <- !space$scales
  clamp_logs(
    point$logs + log(point$scale) * variances, space$low - 4, space$high + 2 + 30 * variances
  )
}

# The summit to full accuracy, and on the usable side of the wall; or NULL.
settle_summit <- function(search, summit) {
  margin <- 0
  beyond <- NULL
  for (round in 1:4) {
    # Near the wall, rounding error hides any smaller gain.
    tolerance <- if (summit$excess > -2) 1e-3 else 1e-8
    summit <- climb_likelihood(search, summit$logs, tolerance, margin, list())
    if (is.null(summit)) {
      return(NULL)
    }
    if (summit$excess < 0) break
    beyond <- summit
    margin <- margin + 1.2 * summit$excess + 0.002
  }
  usable <- summit$excess < 0 && !is.null(beyond)
  logs <- if (usable) approach_wall(search, summit, beyond)$logs else summit$logs
  point <- usable_point(search, logs, NULL, 0.002)
  if (!is.null(point)) c(point, list(converged = summit$converged))
}

# The best point on this side of the wall, on the way to one `beyond` it.
approach_wall <- function(search, summit, beyond) {
  for (round in 1:4) {
    share <- 0.98 * summit$excess / (summit$excess - beyond$excess)
    point <- search$evaluate(summit$logs + share * (beyond$logs - summit$logs), FALSE, 0)
    if (is.null(point)) break
    if (point$excess >= 0) beyond <- point else if (point$loglik > summit$loglik) summit <- point
  }
  summit
}
