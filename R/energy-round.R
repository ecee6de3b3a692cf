# Isotropic kernels on balls and spheres: one integral over the distance.

is_round <- function(term) {
  length(term$parts) == 1 && length(term$densities) == 0 &&
    inherits(term$parts[[1]], c("kd_ball", "kd_sphere"))
}

# The kernel as a function of the distance, or NULL if it is not one.
round_profile <- function(kernel, d) {
  stationary <- !is.null(kernel$form) || !is.null(kernel$lengthscale)
  spec <- if (stationary) engine_kernel(kernel, matrix(0, 1, d))$spec
  if (!isTRUE(spec$radial) || any(spec$rates != spec$rates[1])) {
    return(NULL)
  }
  spec$rates <- spec$rates[1]
  function(r) cpp_kernel_paired(spec, cbind(r), cbind(0 * r), engine_settings())
}

# The potential of a sphere of each radius, at the matching distance from the
# centre.
shell_potential <- function(profile, d, radii, norms) {
  over_angle <- function(angle, i) {
    r <- sqrt((norms[i] - radii[i])^2 + 4 * norms[i] * radii[i] * sin(angle / 2)^2)
    profile(r) * sin(angle)^(d - 2) / beta(1 / 2, (d - 1) / 2)
  }
  quadrature(over_angle, outer(1 + 0 * norms, c(0, pi / 2, pi)))
}

# The potential at distances `norms` from the centre.
radial_potential <- function(profile, part, norms) {
  d <- length(part$columns)
  radius <- part$radius
  if (inherits(part, "kd_sphere")) {
    return(shell_potential(profile, d, radius + 0 * norms, norms))
  }
  if (!is.null(part$shape)) {
    own <- stats::pbeta((norms / radius)^2, d / 2, part$shape)
    return(quadrature(
      function(p, i) inner_values(shell_potential(profile, d, ball_radii(part, p), norms[i])),
      cbind(0, own, 1)
    ))
  }
  over_distance <- function(r, i) {
    # The share of the sphere of radius r around the point that is in the ball.
    cap <- (radius^2 - (norms[i] - r)^2) / (4 * norms[i] * r)
    share <- stats::pbeta(cap, (d - 1) / 2, (d - 1) / 2, log.p = TRUE)
    profile(r) * d / radius * exp((d - 1) * log(r / radius) + share)
  }
  quadrature(
    over_distance,
    cbind(pmax(norms - radius, 0), abs(norms - radius), norms + radius)
  )
}

round_potential <- function(kernel, term, at, derivative) {
  profile <- if (is_round(term) && is.null(derivative)) {
    round_profile(kernel, ncol(at))
  }
  if (is.null(profile)) {
    return(NULL)
  }
  norms <- sqrt(rowSums(at^2))
  # Points of the sphere miss it by rounding error, which a pole would magnify.
  norms[abs(norms / term$parts[[1]]$radius - 1) < 1e-15] <- term$parts[[1]]$radius
  distinct <- unique(norms)
  potentials <- radial_potential(profile, term$parts[[1]], distinct)
  estimate_scale(estimate_rows(potentials, match(norms, distinct)), term$weight)
}

round_energy <- function(kernel, a, b) {
  d <- term_dimension(a)
  profile <- if (is_round(a) && is_round(b)) round_profile(kernel, d)
  if (is.null(profile)) {
    return(NULL)
  }
  outer_part <- a$parts[[1]]
  inner <- function(norms) radial_potential(profile, b$parts[[1]], norms)
  radius <- outer_part$radius
  total <- if (inherits(outer_part, "kd_sphere")) {
    inner(radius)
  } else if (!is.null(outer_part$shape)) {
    # A triple integral must do with two fixed rules.
    values <- vapply(c(8, 14), function(order) {
      rule <- gauss_rule(order)
      sum(rule$weights * inner(ball_radii(outer_part, rule$nodes))$value)
    }, 1)
    new_estimate(values[2], abs(diff(values)), "quadrature")
  } else {
    breaks <- cbind(0, min(b$parts[[1]]$radius, radius), radius)
    nested_integral(function(g) {
      quadrature(g, breaks)
    }, function(r) estimate_product(new_estimate(d / radius * (r / radius)^(d - 1)), inner(r)))
  }
  estimate_scale(total, a$weight * b$weight)
}
