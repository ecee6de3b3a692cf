# A quicker way to the summit of a dense likelihood: the search runs on the nearest-neighbour
# likelihood, whose information then guides one climb of the exact one.

least_for_shortcut <- 800

# The best point of the exact likelihood that `evaluate` gives, or NULL.
search_exactly <- function(model, space, evaluate, estimated, restricted) {
  cheap <- if (is.null(space$start)) cheap_summit(model, space, estimated, restricted)
  if (!is.null(cheap)) {
    best <- finish_exactly(evaluate, cheap, space)
    if (isTRUE(best$converged)) {
      return(best)
    }
    space$start <- best$logs %||% cheap$logs
  }
  maximise_likelihood(evaluate, space, length(model$y))
}

# The summit of the nearest-neighbour likelihood, or NULL if it is no guide.
cheap_summit <- function(model, space, estimated, restricted) {
  n <- length(model$y)
  if (n < least_for_shortcut || !any(space$free) || !is.null(exact_structure(model)) ||
        !is.null(neighbour_obstacle(model))) {
    return(NULL)
  }
  best <- search_by_neighbours(neighbour_problem(model, estimated, restricted), space, 30)$best
  if (is.null(best)) {
    return(NULL)
  }
  if (estimated) model$noise[] <- best$noise
  # A few neighbours cannot average away much noise, and may rank a weak signal's summits wrongly.
  if (best$loglik > white_loglik(best$kernel, model, restricted) + 0.2 * n) best
}

# It has not `converged` at the wall where the covariance turns singular, along which only the
# general search can slide.
finish_exactly <- function(evaluate, cheap, space) {
  best <- score_likelihood(evaluate, cheap$logs, space, 1e-8, cheap$curvature)
  if (isTRUE(best$excess > -1)) best$converged <- FALSE
  best
}
