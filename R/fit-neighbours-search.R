# The search of the nearest-neighbour likelihood, for a neighbour_problem(). Neighbours depend on
# the lengthscales, so the two are found in turn. A `state` of the search holds the `logs` of the
# parameters and the `layout` in use, and after a climb its `best` point and how to `evaluate` it.

# The last state, whose `best` is NULL if no point is usable.
search_by_neighbours <- function(problem, space, count) {
  logs <- space$start %||% space$high
  state <- list(logs = logs, layout = neighbour_layout(problem, metric_at(problem, logs)))
  if (is.null(space$start)) state <- pilot_search(state, problem, space, ceiling(2 / 3 * count))
  n <- nrow(problem$x)
  if (n > 12000) state <- climb_in_turn(state, problem, space, count, 4000, 0.3, 5)
  climb_in_turn(state, problem, space, count, Inf, min(2e-6 * n, 0.05), if (n > 12000) 2 else 4)
}

metric_at <- function(problem, logs) {
  neighbour_metric(kernel_at(problem$model, logs), problem$x, problem$spans)
}

# By how much, as a logarithm, the layout's metric is wrong for the parameters. A coordinate that
# is very narrow in both does not matter.
metric_change <- function(state, problem) {
  widths <- cbind(state$layout$metric, metric_at(problem, state$logs)) * problem$spans + 0.01
  max(abs(log(widths[, 1] / widths[, 2])))
}

renew_layout <- function(state, problem) {
  if (metric_change(state, problem) > 0.3) {
    state$layout <- neighbour_layout(problem, metric_at(problem, state$logs))
  }
  state
}

# The many starts of maximise_likelihood() need only a sample of the sites. They are tried again
# if the first neighbours were far off.
pilot_search <- function(state, problem, space, count, most = 2000) {
  for (round in 1:2) {
    state <- renew_layout(state, problem)
    evaluate <- neighbour_likelihood(problem, state$layout, count, most)
    best <- maximise_likelihood(evaluate, space, min(nrow(problem$x), most))
    state$logs <- space$given <- best$logs %||% space$given
    if (metric_change(state, problem) < 1) break
  }
  state
}

climb_in_turn <- function(state, problem, space, count, most, tolerance, rounds) {
  for (round in seq_len(rounds)) {
    state$evaluate <- NULL # frees the old neighbours before the new ones are found
    state <- renew_layout(state, problem)
    state$evaluate <- neighbour_likelihood(problem, state$layout, count, most)
    state$best <- score_likelihood(state$evaluate, state$logs, space, tolerance)
    state$logs <- state$best$logs %||% state$logs
    if (metric_change(state, problem) < 0.45) break
  }
  state
}

# The state with the very neighbours that a fit with its best kernel will have, so that both report
# one likelihood.
settle_neighbours <- function(state, problem, count) {
  if (is.null(state$best) || metric_change(state, problem) == 0) {
    return(state)
  }
  state$evaluate <- NULL
  state$layout <- neighbour_layout(problem, metric_at(problem, state$logs))
  state$evaluate <- neighbour_likelihood(problem, state$layout, count)
  point <- state$evaluate(state$logs, FALSE)
  state$best[names(point)] <- point
  state
}
