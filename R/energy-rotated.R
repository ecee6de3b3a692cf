# A kernel of the distance does not notice a rotation, and along their principal axes
# correlated normals are independent. There they have the closed forms of independent ones.

is_correlated <- function(part) inherits(part, "kd_correlated")

# The `kernel` and the `term` in those axes, and the matrix `map` that takes points there.
# NULL where this does not apply.
rotated_problem <- function(kernel, term) {
  d <- term_dimension(term)
  joint <- Filter(is_correlated, term$parts)
  if (length(joint) == 0 || length(term$densities) > 0 ||
        !(inherits(kernel, "kd_gaussian") || !is.null(radial_mixing(kernel, d)))) {
    return(NULL)
  }
  rates <- kernel_rates(kernel, d)
  map <- diag(d)
  term$parts <- Filter(Negate(is_correlated), term$parts)
  for (part in joint) {
    j <- part$columns
    axes <- principal_axes(part, rates[j])
    map[j, j] <- rates[j] * axes$rotation
    term$parts <- c(term$parts, normal_parts(j, drop(part$mean %*% map[j, j]), axes$sd))
    rates[j] <- 1
  }
  if (!is.null(kernel[["lengthscale"]])) kernel$lengthscale <- 1 / rates
  list(kernel = kernel, term = term, map = map)
}

rotated_potential <- function(kernel, term, at, derivative) {
  turned <- if (is.null(derivative)) rotated_problem(kernel, term)
  if (!is.null(turned)) term_potential(turned$kernel, turned$term, at %*% turned$map)
}

rotated_energy <- function(kernel, a, b) {
  if (!any(vapply(c(a$parts, b$parts), is_correlated, TRUE))) {
    return(NULL)
  }
  if (identical(a$parts, b$parts)) {
    turned <- lapply(list(a, b), rotated_problem, kernel = kernel)
    if (all(lengths(turned) > 0)) {
      term_energy(turned[[1]]$kernel, turned[[1]]$term, turned[[2]]$term)
    }
  } else {
    gap <- normal_difference(a, b)
    if (!is.null(gap)) rotated_potential(kernel, gap, matrix(0, 1, term_dimension(a)), NULL)
  }
}

# The term of X - Y, if both are normal in every coordinate. Otherwise NULL.
normal_difference <- function(a, b) {
  parts <- c(a$parts, b$parts)
  if (length(c(a$densities, b$densities)) > 0 ||
        !all(vapply(parts, inherits, TRUE, c("kd_normal", "kd_correlated")))) {
    return(NULL)
  }
  d <- term_dimension(a)
  centre <- numeric(d)
  covariance <- matrix(0, d, d)
  for (k in seq_along(parts)) {
    part <- parts[[k]]
    j <- part$columns
    centre[j] <- centre[j] + if (k <= length(a$parts)) part$mean else -part$mean
    covariance[j, j] <- covariance[j, j] + outer(part$sd, part$sd) * (part[["cor"]] %||% 1)
  }
  part <- new_part(
    "correlated", seq_len(d),
    mean = centre, sd = sqrt(diag(covariance)), cor = stats::cov2cor(covariance)
  )
  new_term(list(part), a$labels, a$weight * b$weight)
}

rotated_evaluator <- function(kernel, term, span, settings) {
  turned <- rotated_problem(kernel, term)
  if (is.null(turned)) {
    return(NULL)
  }
  reach <- outer(c(-1, 1) / 2, drop(diff(span) %*% abs(turned$map)))
  span <- shift_columns(reach, drop(colMeans(span) %*% turned$map))
  evaluate <- term_evaluator(turned$term, turned$kernel, span, settings)
  function(at) {
    sums <- evaluate(at %*% turned$map)
    list(value = sums$value, gradient = tcrossprod(sums$gradient, turned$map))
  }
}
