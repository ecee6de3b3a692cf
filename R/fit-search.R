# The search for the highest maximum of a likelihood(), in a search_space(). A
# search is an environment with the `summits` that it has climbed, and the
# evaluations that it has `spent` of its `budget`.

# The best point, as `evaluate` gives it, and whether it `converged`; or NULL.
maximise_likelihood <- function(evaluate, space, n) {
  search <- new_search(evaluate, space, n, progress_reporter("Fitting the kernel"))
  start <- space$start %||% if (!any(space$free)) space$low
  summit <- if (is.null(start)) {
    coarse_summit(search) %||% explore(search)
  } else {
    list(logs = start, excess = -Inf)
  }
  if (!is.null(summit)) settle_summit(search, summit)
}

new_search <- function(evaluate, space, n, report = function(done) NULL) {
  free <- sum(space$free)
  # Summands can swap roles, which adds false summits. More observations leave fewer.
  summands <- max(sum(!space$scales & !space$noise) - 1, 0)
  budget <- (80 + 45 * free + 120 * summands) *
    min(max((55 / n)^0.75, if (free > 2) 0.25 else 0.4), 1.3)
  search <- list2env(list(
    space = space, n = n, budget = budget, spent = 0, summits = list(),
    problem = attr(evaluate, "problem"), calls = 0, foreseen = list(),
    expected = if (is.null(space$start)) budget else 10
  ))
  search$evaluate <- function(logs, ...) {
    # Nobody knows how many steps are left, so the bar slows down.
    report(1 - exp(-1.5 * search$calls / search$expected))
    search$calls <- search$calls + 1
    known <- if (length(search$foreseen) > 0) search$foreseen[[evaluation_key(logs, ...)]]
    if (is.null(known)) evaluate(logs, ...) else known$point
  }
  search
}

# The highest of the summits that many rough climbs reach, or NULL.
explore <- function(search) {
  space <- search$space
  budget <- search$budget
  climb_from(search, likelihood_starts(space, ceiling(0.3 * budget)), 0.65 * budget)
  if (any(space$noise) && any(space$scales)) {
    # Correlation between neighbours alone has a narrow basin, beside white noise.
    climb_from(search, t(ifelse(space$scales, space$low, space$high - 4 * space$noise)), Inf)
  }
  if (length(search$summits) == 0) {
    return(NULL)
  }
  while (sum(space$free) > 1 && search$spent < budget) {
    best <- highest_summit(search)
    climb_from(search, neighbouring_starts(space, best$place), budget, best$value + 0.1)
    if (highest_summit(search)$value <= best$value + 0.1) break
  }
  highest_summit(search)
}

highest_summit <- function(search) {
  search$summits[[which.max(vapply(search$summits, `[[`, 1, "value"))]]
}

# Climbs roughly from the most likely `starts` that are far enough apart, until
# the search has spent `limit` or a summit is high `enough`.
climb_from <- function(search, starts, limit, enough = Inf) {
  workers <- search_workers(search)
  if (workers > 1) foresee(search, starts, score_starts, workers)
  values <- score_starts(search, starts)
  search$spent <- search$spent + nrow(starts) / 2
  queue <- distant_rows(starts, order(-values))
  for (turn in seq_along(queue)) {
    k <- queue[turn]
    if (length(search$summits) > 0 && (search$spent >= limit || values[k] == -Inf)) break
    if (workers > 1 && turn %% workers == 1) {
      batch <- queue[turn:min(turn + workers - 1, length(queue))]
      foresee(search, take_rows(starts, batch), climb_roughly, workers)
    }
    summit <- climb_roughly(search, starts[k, ])
    if (is.null(summit)) break
    search$summits <- c(search$summits, list(summit))
    if (summit$value > enough) break
  }
}

score_starts <- function(search, starts) {
  apply(starts, 1, function(logs) search$evaluate(logs, FALSE, 0)$value %||% -Inf)
}

climb_roughly <- function(search, start) climb_likelihood(search, c(start), 0.03)

# The `rows` that lie at least 1 from those kept before them.
distant_rows <- function(x, rows) {
  near <- as.matrix(stats::dist(x)) < 1
  kept <- integer()
  for (row in rows) if (!any(near[kept, row])) kept <- c(kept, row)
  kept
}

# The first usable point on the way to shorter lengthscales and more noise, which
# condition the covariance better; or NULL.
usable_point <- function(search, logs, step, ...) {
  space <- search$space
  for (attempt in 1:24) {
    point <- search$evaluate(logs, ...)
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
  first <- usable_point(search, logs, 1, TRUE, margin)
  if (!is.null(first)) climb_onwards(search, first, tolerance, margin, rivals)
}

# The same from a point that has been evaluated.
climb_onwards <- function(search, first, tolerance, margin, rivals = list()) {
  space <- search$space
  logs <- first$logs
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
  as_summit(state$best, space, run$converged)
}

as_summit <- function(point, space, converged) {
  point[c("place", "converged")] <- list(place_of(point, space), converged)
  point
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
    # Rounding error hides any smaller gain. It grows with the observations, and near the wall.
    tolerance <- if (summit$excess > -2) 1e-3 else 1e-10 * max(search$n, 100)
    summit <- climb_informed(search, summit$logs, tolerance, margin)
    if (is.null(summit)) {
      return(NULL)
    }
    if (summit$excess < 0) break
    beyond <- summit
    margin <- margin + 1.2 * summit$excess + 0.002
  }
  usable <- summit$excess < 0 && !is.null(beyond)
  logs <- if (usable) approach_wall(search, summit, beyond)$logs else summit$logs
  point <- usable_point(search, logs, 0.002, FALSE, NULL)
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
