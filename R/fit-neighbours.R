# When a model uses nearest neighbours, and the search of their likelihood.

usual_neighbours <- 30

# The most observations without structure that are fitted exactly unless the user says otherwise.
most_exact <- 2000

# The count of neighbours for a linear_model(), or Inf for the exact solver.
choose_neighbours <- function(neighbours, model) {
  valid <- function(x) {
    is.null(x) || (is.numeric(x) && length(x) == 1 && x >= 1 && x == round(x))
  }
  check_that(neighbours, valid, "NULL, Inf or a whole number from 1", "neighbours")
  n <- length(model$distinct)
  if (is.null(neighbours)) {
    return(automatic_neighbours(model, n))
  }
  count <- as.double(neighbours)
  # With every other observation for a neighbour, nothing is approximated.
  if (count > most_neighbours && count >= n - 1) {
    return(Inf)
  }
  if (count > most_neighbours) {
    abort("{.arg neighbours} must be at most {most_neighbours}, not {format_count(count)}.
           {.code Inf} is exact.")
  }
  obstacle <- neighbour_obstacle(model)
  if (!is.null(obstacle)) {
    abort(c(
      paste0("Nearest {.arg neighbours} cannot serve ", obstacle[1], "."),
      i = paste0(obstacle[2], ", or solve exactly with {.code neighbours = Inf}.")
    ), "unsupported")
  }
  count
}

automatic_neighbours <- function(model, n) {
  if (n <= most_exact || !is.null(exact_structure(model))) {
    return(Inf)
  }
  obstacle <- neighbour_obstacle(model)
  if (!is.null(obstacle)) {
    inform(c(
      paste0(
        "Solving exactly for {format_count(n)} observations, which is slow: nearest neighbours
         cannot serve ", obstacle[1], "."
      ),
      i = paste0(obstacle[2], ", or say {.code neighbours = Inf}.")
    ), "neighbours")
    return(Inf)
  }
  inform(c(
    "Using the nearest-neighbour (Vecchia) approximation with {usual_neighbours} neighbours, as
     there are {format_count(n)} observations.",
    i = "Set {.arg neighbours} to another number, or to {.code Inf} for the exact solver."
  ), "neighbours")
  usual_neighbours
}

neighbour_count <- function(model) model[["neighbours"]] %||% Inf

# The `best` point of the likelihood with this `count` of neighbours, or NULL, and the function to
# `evaluate` it. Neighbours depend on the lengthscales, so the two are found in turn. The many
# starts of the search need only a `sample` of the sites, with fewer neighbours.
search_by_neighbours <- function(problem, space, count, tolerance, sample = 1500) {
  metric_at <- function(logs) {
    neighbour_metric(kernel_at(problem$model, logs), problem$x, problem$spans)
  }
  moved <- function(layout, logs) {
    widths <- cbind(layout$metric, metric_at(logs)) * problem$spans
    max(abs(log((widths[, 1] + 0.01) / (widths[, 2] + 0.01))))
  }
  logs <- space$start %||% space$high
  layout <- neighbour_layout(problem, metric_at(logs))
  for (round in seq_len(3 * is.null(space$start))) {
    evaluate <- neighbour_likelihood(problem, layout, min(count, 20), sample)
    pilot <- maximise_likelihood(evaluate, space, sample)
    if (is.null(pilot)) {
      return(NULL)
    }
    logs <- space$given <- pilot$logs
    change <- moved(layout, logs)
    if (change > 0.25) layout <- neighbour_layout(problem, metric_at(logs))
    if (change < 1) break
    if (round == 2) space$start <- logs
  }
  for (round in 1:3) {
    evaluate <- NULL # frees the old neighbours before the new ones are found
    evaluate <- neighbour_likelihood(problem, layout, count)
    best <- score_likelihood(evaluate, logs, space, tolerance)
    if (is.null(best) || round == 3 || moved(layout, best$logs) < 0.4) break
    logs <- best$logs
    layout <- neighbour_layout(problem, metric_at(logs))
  }
  list(best = best, evaluate = evaluate)
}

# From this many observations without structure, the exact search starts on the cheap likelihood.
least_for_shortcut <- 800

# The best point of the exact likelihood that `evaluate` gives, or NULL.
search_exactly <- function(model, space, evaluate, estimated, restricted) {
  n <- length(model$y)
  cheap <- if (n >= least_for_shortcut && any(space$free) && is.null(exact_structure(model)) &&
                 is.null(neighbour_obstacle(model))) {
    problem <- neighbour_problem(model, estimated, restricted)
    search_by_neighbours(problem, space, usual_neighbours, 0.01, most_exact)$best
  }
  if (is.null(cheap)) {
    return(maximise_likelihood(evaluate, space, n))
  }
  best <- score_likelihood(evaluate, cheap$logs, space, 1e-6, cheap$curvature, 40)
  if (isTRUE(best$converged) && (!best$blocked || best$excess < -1)) {
    return(best)
  }
  # Only the general search can slide along the wall where the covariance turns singular.
  space$start <- best$logs %||% cheap$logs
  maximise_likelihood(evaluate, space, n)
}
