# Under a Stein kernel, the whole set of its draws stands for the density that they came from.
# So a design that has them as its target is judged by its Stein discrepancy.

stands_for_density <- function(kernel, term) {
  if (!inherits(kernel, "kd_stein") || !is_atoms(term)) {
    return(FALSE)
  }
  atoms <- term$parts[[1]]
  is_same(atoms$x, kernel$x) && all(atoms$weights == atoms$weights[1])
}

#' @export
term_potential.kd_stein <- function(kernel, term, at, derivative = NULL) {
  if (stands_for_density(kernel, term)) new_estimate(numeric(nrow(at))) else NextMethod()
}
