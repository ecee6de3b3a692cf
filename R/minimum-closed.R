# Minimum-energy measures that are known in closed form. Each function returns
# what least_energy() does, or NULL.

# The power p of a kernel that is a multiple of -r^p / p in d dimensions, with
# 0 for the logarithm; or NULL.
kernel_power <- function(kernel, d) {
  if (identical(kernel$form, "product") && d > 1 || length(unique(kernel$lengthscale)) > 1) {
    return(NULL)
  }
  switch(class(kernel)[1],
    kd_sum = if (length(kernel$terms) == 1) kernel_power(kernel$terms[[1]], d),
    kd_distance = kernel$s,
    kd_log = 0,
    kd_riesz = ,
    kd_multiquadric = if (kernel$epsilon == 0) -kernel$s
  )
}

interval_minimum <- function(kernel, lower, upper, signed) {
  ends <- unname(c(lower, upper))
  judged <- function(measure, energy = measure_energy(kernel, measure)$value, probes = 0:64 / 64) {
    potentials <- measure_potential(kernel, measure, cbind(ends[1] + diff(ends) * probes))$value
    best <- new_minimum(measure, energy, potentials, signed, "closed form")
    c(best, status = if (signed) "measure")
  }
  power <- kernel_power(kernel, 1)
  if (isTRUE(power < 1)) {
    # A symmetric beta law, whose energy is its potential at an end.
    shape <- (1 - power) / 2
    mean <- if (power == 0) 1 / 4 else (beta(shape + power, shape) / beta(shape, shape))^(1 / power)
    measure <- measure_quantile(beta_quantiles(shape, ends))
    return(judged(measure, paired(kernel, cbind(0), cbind(mean * diff(ends))), 1:15 / 16))
  }
  if (isTRUE(power == 1) || (isTRUE(power > 1) && !signed)) {
    return(judged(measure_discrete(ends)))
  }
  form <- markov_form(kernel)
  if (signed || is.null(form) || form$states == 3 || (isTRUE(form$brownian) && lower < 0)) {
    return(NULL)
  }
  if (form$states == 2) {
    return(judged(matern_minimum(kernel, form$rate, ends)))
  }
  fit <- blue_continuous(kernel, ends[1], ends[2])
  nodes <- lapply(weights(fit)$terms, function(term) term_nodes(term, 256, seed = 1)$weights)
  if (all(unlist(nodes) >= -1e-12)) judged(weights(fit), drop(fit$vcov))
}

beta_quantiles <- function(shape, ends) {
  self_contained(function(p) {
    near <- diff(ends) * stats::qbeta(pmin(p, 1 - p), shape, shape)
    ifelse(p < 0.5, ends[1] + near, ends[2] - near)
  }, shape = shape, ends = ends)
}

# Example 2 of Pronzato and Zhigljavsky (2023). A short interval has atoms at its
# ends and perhaps its middle. A long one has a uniform part, which starts with
# an atom at `inset` / rate from each end, where the potential is that at the end.
matern_minimum <- function(kernel, rate, ends) {
  inset <- stats::uniroot(function(inset) {
    diff(measure_potential(
      kernel_matern(lengthscale = sqrt(3)), inset_measure(inset, 1, c(0, 10)), cbind(c(0, inset))
    )$value)
  }, c(1.2, 2), tol = 1e-15)$root
  if (rate * diff(ends) > 2 * inset) {
    return(inset_measure(inset, rate, ends))
  }
  x <- cbind(c(ends[1], mean(ends), ends[2]))
  measure_discrete(x, least_energy_weights(kernel, x))
}

inset_measure <- function(inset, rate, ends) {
  inner <- ends + c(1, -1) * inset / rate
  masses <- c(exp(inset), inset - 1, inset - 1, exp(inset), inset * rate * diff(inner))
  masses <- masses / sum(masses)
  add_measures(
    list(
      measure_discrete(c(ends[1], inner, ends[2]), masses[1:4]), measure_uniform(inner[1], inner[2])
    ),
    c(1, masses[5])
  )
}

# Examples 3.4, 3.5 and 3.7 of Pronzato and Zhigljavsky (2020).
round_minimum <- function(kernel, domain, signed) {
  if (length(domain$terms) > 1 || !is_round(domain$terms[[1]])) {
    return(NULL)
  }
  part <- domain$terms[[1]]$parts[[1]]
  d <- length(part$columns)
  power <- kernel_power(kernel, d)
  judged <- function(measure, radii, own) {
    potentials <- measure_potential(
      kernel, measure, outer(part$radius * radii, seq_len(d) == 1)
    )$value
    new_minimum(measure, potentials[own], potentials, signed, "closed form")
  }
  sphere <- measure_sphere(d, part$radius)
  if (inherits(part, "kd_sphere")) {
    return(if (!is.null(power) || !is.null(round_profile(kernel, d))) judged(sphere, 1, 1))
  }
  if (is.null(power)) {
    return(NULL)
  }
  if (signed && power > 2 - d) {
    abort(c(
      "No signed measure has the least energy on a ball under this {.arg kernel}.",
      i = "The best probability measure lies on the surface, and its potential is higher inside.
           Negative mass just below the surface therefore lowers the energy, towards a limit
           that no measure reaches.",
      i = "Use {.code signed = FALSE}. On a ball in {d} dimensions, the two agree for
           {if (d > 2) paste('Riesz kernels with s of at least', d - 2) else
           'the logarithmic and Riesz kernels'}."
    ), "unsupported")
  }
  if (power >= 2 - d) {
    return(judged(sphere, 16:0 / 16, 1))
  }
  part$shape <- 1 - (d + power) / 2
  judged(simple_measure(list(part), NULL), 0:3 / 4, 1)
}
