# The last climb of a search. Near a summit, Fisher's information tells L-BFGS from the start the
# curvature that it would otherwise spend most of its steps learning.

# As climb_likelihood(), without rivals.
climb_informed <- function(search, logs, tolerance, margin = 0) {
  if (is.null(search$problem)) {
    return(climb_likelihood(search, logs, tolerance, margin, list()))
  }
  point <- usable_point(search, logs, 1, TRUE, margin, TRUE)
  if (is.null(point)) {
    return(NULL)
  }
  if (!is.null(point$information) && all(is.finite(point$information))) {
    point <- climb_whitened(search, point, tolerance, margin)
  }
  if (isTRUE(point$converged)) point else climb_onwards(search, point, tolerance, margin)
}

# Whether a bound stops each parameter from following the gradient.
is_held <- function(point, space) {
  ifelse(point$gradient > 0, point$logs >= space$upper, point$logs <= space$lower)
}

# Climbs in coordinates where the information is the identity. The bounds are no box in
# those, so the climb has not `converged` if the parameters that they hold have changed.
climb_whitened <- function(search, first, tolerance, margin) {
  space <- search$space
  held <- is_held(first, space)
  if (all(held)) {
    return(first)
  }
  parts <- eigen(first$information[!held, !held], symmetric = TRUE)
  # No direction takes a first step longer than 1, however flat it is.
  curvatures <- pmax(parts$values, abs(drop(first$gradient[!held] %*% parts$vectors)), 0.01)
  basis <- matrix(0, length(held), sum(!held))
  basis[!held, ] <- scale_columns(parts$vectors, curvatures^-0.5)
  state <- list2env(list(best = first))
  objective <- function(place) {
    wanted <- first$logs + drop(basis %*% c(place))
    logs <- clamp_logs(wanted, space$lower, space$upper)
    point <- if (all(place == 0)) first else search$evaluate(logs, TRUE, margin)
    if (is.null(point)) {
      return(list(value = 10 - 1e4, gradient = 0 * place))
    }
    gradient <- drop((point$gradient * (logs == wanted)) %*% basis)
    gain <- point$value - state$best$value
    if (gain > 0) state$best <- point
    # The gradient says how much is left, unless the climb has reached a flatter part.
    done <- gain >= 0 && gain < 1e4 * tolerance && sum(gradient^2) / 2 < min(tolerance, 1e-3)
    moved <- gain > 0 && any(is_held(point, space) & !held)
    list(value = first$value - point$value - 1e4, gradient = -gradient, done = done || moved)
  }
  # In a box, the optimiser's first step is the gradient itself.
  ones <- rep(1, ncol(basis))
  box <- list(lower = -1e9 * ones, upper = 1e9 * ones, spacing = ones)
  run <- minimise_in_box(
    objective, t(0 * ones), box, list(iterations = 50, tolerance = tolerance / 1e4)
  )
  search$spent <- search$spent + run$evaluations - 1
  as_summit(state$best, space, run$converged && all(is_held(state$best, space) == held))
}
