# Potentials and energies under sums of kernels, and under kernels of finite rank.

#' @export
term_potential.kd_sum <- function(kernel, term, at, derivative = NULL) {
  estimate_sum(
    lapply(kernel$terms, term_potential, term, at, derivative), kernel$weights
  )
}

#' @export
term_energy.kd_sum <- function(kernel, a, b) {
  estimate_sum(lapply(kernel$terms, term_energy, a, b), kernel$weights)
}

#' @export
term_potential.kd_constant <- function(kernel, term, at, derivative = NULL) {
  ones <- if (is.null(derivative)) rep(1, nrow(at)) else rowSums(derivative) == 0
  estimate_map(cbind(ones), term_mass(term))
}

#' @export
term_energy.kd_constant <- function(kernel, a, b) {
  estimate_product(term_mass(a), term_mass(b))
}

# Under a kernel of finite rank, a measure is the integral of the features.
feature_means <- function(kernel, term) {
  term_integral(term, function(x) kernel_basis(kernel, x))
}

#' @export
term_potential.kd_features <- function(kernel, term, at, derivative = NULL) {
  if (is_atoms(term) || !is.null(derivative)) {
    return(NextMethod())
  }
  estimate_map(kernel_basis(kernel, at), feature_means(kernel, term))
}

#' @export
term_energy.kd_features <- function(kernel, a, b) {
  estimate_dot(feature_means(kernel, a), feature_means(kernel, b))
}

has_few_monomials <- function(kernel, d) choose(d + kernel$degree, d) <= 500

#' @export
term_potential.kd_polynomial <- function(kernel, term, at, derivative = NULL) {
  if (is_atoms(term) || !is.null(derivative) ||
        !has_few_monomials(kernel, ncol(at))) {
    return(NextMethod())
  }
  term_potential.kd_features(kernel, term, at)
}

#' @export
term_energy.kd_polynomial <- function(kernel, a, b) {
  if (!has_few_monomials(kernel, term_dimension(a))) {
    return(NextMethod())
  }
  term_energy.kd_features(kernel, a, b)
}

# On the logarithms, a log-uniform input is uniform, and has its closed forms.
#' @export
term_potential.kd_logged <- function(kernel, term, at, derivative = NULL) {
  columns <- which(kernel$logged)
  if (!is.null(derivative) || !has_logs(term, columns)) {
    return(NextMethod())
  }
  term_potential(unlogged(kernel), log_term(term, columns), take_logs(at, columns))
}

#' @export
term_energy.kd_logged <- function(kernel, a, b) {
  columns <- which(kernel$logged)
  if (!has_logs(a, columns) || !has_logs(b, columns)) {
    return(NextMethod())
  }
  term_energy(unlogged(kernel), log_term(a, columns), log_term(b, columns))
}
