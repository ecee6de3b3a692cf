# The last climb of a search. Near a summit, Fisher's information gives from the start the
# curvature that L-BFGS would spend most of its steps learning.

# As climb_likelihood(), without rivals. L-BFGS takes over where scoring fails.
climb_informed <- function(search, logs, tolerance, margin = 0) {
  if (is.null(search$problem)) {
    return(climb_likelihood(search, logs, tolerance, margin, list()))
  }
  best <- usable_point(search, logs, 1, TRUE, margin, TRUE)
  if (is.null(best)) {
    return(NULL)
  }
  if (!is.null(best$information) && all(is.finite(best$information))) {
    first <- best
    penalised <- function(logs) {
      point <- if (identical(logs, first$logs)) first else search$evaluate(logs, TRUE, margin)
      if (!is.null(point)) {
        c(point[c("logs", "gradient", "excess")], list(loglik = point$value, whole = point))
      }
    }
    scored <- score_likelihood(
      penalised, first$logs, search$space, tolerance / 10, first$information
    )
    best <- scored$whole
    if (scored$converged) {
      return(as_summit(best, search$space, TRUE))
    }
  }
  climb_onwards(search, best, tolerance, margin)
}
