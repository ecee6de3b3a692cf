# A Markov field on an interval solves L f = noise, for a differential operator L
# of the order of its state. So its reproducing kernel norm is a term for the
# state at the lower end, plus the integral of (L f)^2 over the noise's
# intensity. Integrating by parts gives the measure whose potential is f.
#
# An operator has the `lower` and `upper` ends, the number of `states`, and the
# `kernel`. With constant coefficients it has their `polynomial` and the
# `intensity`; otherwise, Chebyshev series of `log_v` and of the `variance`. If the
# field is `pinned` at the upper end, these are of a free field that it is a bridge of.

line_operator <- function(kernel, lower, upper) {
  form <- markov_form(kernel) %||% higher_form(kernel)
  if (is.null(form)) {
    return(NULL)
  }
  operator <- list(kernel = kernel, lower = lower, upper = upper, states = form$states)
  if (isTRUE(form$brownian) && upper <= 0) form$columns <- function(x) cbind(1, -x)
  if (!is.null(form$columns)) {
    series <- markov_series(form, lower, upper)
    return(if (!is.null(series)) c(operator, series))
  }
  if (is.null(form$rate) && lower < 0) {
    abort("{.arg kernel} is a Brownian motion, which starts at 0, but {.arg lower}
           is {lower}.")
  }
  m <- form$states
  rate <- form$rate %||% 0
  spectrum <- 2 * sqrt(pi) * gamma(m) / gamma(m - 0.5) * rate^(2 * m - 1)
  c(operator, list(
    polynomial = choose(m, 0:m) * rate^(m:0),
    intensity = form$variance * if (rate == 0) 1 else spectrum
  ))
}

# The Markov fields that blue() has no filter for. Beyond eight states, the covariance
# of the state is too ill-conditioned.
higher_form <- function(kernel) {
  single <- inherits(kernel, c("kd_sum", "kd_tensor")) && length(kernel$terms) == 1
  form <- if (single) {
    higher_form(kernel$terms[[1]])
  } else if (inherits(kernel, "kd_integrated_brownian")) {
    list(variance = 1, states = 2)
  } else if (inherits(kernel, "kd_matern") && kernel$nu %in% (3:7 + 0.5)) {
    list(
      variance = kernel$variance, states = kernel$nu + 0.5,
      rate = sqrt(2 * kernel$nu) / unname(kernel$lengthscale)
    )
  }
  if (!is.null(form)) form$variance <- form$variance * (kernel[["weights"]] %||% 1)
  form
}

# For u(min) v(max), L is D - v'/v. These two functions stay tame even where u
# and v span many orders of magnitude. NULL if they are not smooth, or if the noise
# dies out somewhere.
markov_series <- function(form, lower, upper) {
  x <- seq(lower, upper, length.out = 257)
  columns <- form$columns(x)
  inner <- log(columns[2:256, ])
  if (!all(is.finite(inner)) || inner[255, 1] - inner[255, 2] <= inner[1, 1] - inner[1, 2]) {
    abort("Between {lower} and {upper}, {.arg u} and {.arg v} must be positive, and
           {.arg u} / {.arg v} strictly increasing.")
  }
  # With v + c u in place of v, the field is free at the upper end. The functions that
  # vanish there keep their norms and their representers.
  pinned <- columns[257, 2] <= 1e-12 * columns[256, 2]
  release <- if (pinned) max(columns[, 1] * columns[, 2]) / columns[257, 1]^2 else 0
  free <- function(x) form$columns(x) %*% rbind(c(1, release), c(0, 1))
  series <- list(
    log_v = chebyshev_series(function(x) log(free(x)[, 2]), lower, upper),
    variance = chebyshev_series(function(x) form$variance * apply(free(x), 1, prod), lower, upper)
  )
  if (any(lengths(series) == 0)) {
    return(NULL)
  }
  intensity <- markov_coefficients(series, x)$intensity
  if (all(intensity > 0) && all(intensity[c(1, 257)] > 1e-6 * intensity[c(2, 256)])) {
    c(series, if (pinned) list(pinned = TRUE))
  }
}

markov_coefficients <- function(series, x) {
  drift <- lapply(1:2, function(order) chebyshev_values(series$log_v, x, order))
  variance <- lapply(0:2, function(order) chebyshev_values(series$variance, x, order))
  list(
    drift = drift[[1]], drift_slope = drift[[2]],
    intensity = variance[[2]] - 2 * variance[[1]] * drift[[1]],
    intensity_slope = variance[[3]] - 2 * (variance[[2]] * drift[[1]] + variance[[1]] * drift[[2]])
  )
}

# The operator at `x`, for a `jet`: a function of points and an order that
# returns that derivative of f. Returns the `polynomial` (a list of L's
# coefficients), the `intensity`, and `scaled`(k), the k-th derivative of
# L f / intensity. Stored fits call this function by name; see docs/development.md.
apply_operator <- function(operator, jet, x) {
  if (!is.null(operator$polynomial)) {
    scaled <- function(k) {
      terms <- Map(function(c, j) c * jet(x, j + k), operator$polynomial, 0:operator$states)
      Reduce(`+`, terms) / operator$intensity
    }
    return(
      list(
        polynomial = as.list(operator$polynomial), intensity = operator$intensity, scaled = scaled
      )
    )
  }
  local <- markov_coefficients(operator, x)
  first <- (jet(x, 1) - local$drift * jet(x, 0)) / local$intensity
  scaled <- function(k) {
    if (k == 0) {
      return(first)
    }
    (jet(x, 2) - local$drift * jet(x, 1) - local$drift_slope * jet(x, 0) -
      first * local$intensity_slope) / local$intensity
  }
  list(polynomial = list(-local$drift, 1), intensity = local$intensity, scaled = scaled)
}

# The field and its derivatives at one end, as atoms, with their `precision`.
# That is 0 where the field is pinned at 0, which makes the end `exact`.
end_state <- function(operator, end) {
  orders <- cbind(seq_len(operator$states) - 1)
  x <- end + 0 * orders
  covariance <- derivative_gram(operator$kernel, x, x, orders, orders)
  exact <- all(covariance == 0) || (isTRUE(operator$pinned) && end == operator$upper)
  list(
    x = x, derivative = orders, exact = exact,
    precision = if (exact) 0 * covariance else solve_scaled(covariance)
  )
}

# The weights on the state at the lower end whose potential matches the jet's state there.
start_weights <- function(operator, jet) {
  start <- end_state(operator, operator$lower)
  if (isTRUE(operator$pinned) && !start$exact) {
    start$precision <- 1 / chebyshev_values(operator$variance, operator$lower)
  }
  drop(start$precision %*% start_values(operator, jet))
}

start_values <- function(operator, jet) {
  vapply(seq_len(operator$states) - 1, function(order) jet(operator$lower, order), 1)
}

# The reproducing kernel inner product of two functions, each in pieces.
operator_product <- function(operator, a, b) {
  jets <- lapply(list(a, b), joined_jet)
  inside <- quadrature(function(x, i) {
    left <- apply_operator(operator, jets[[1]], x)
    left$scaled(0) * left$intensity * apply_operator(operator, jets[[2]], x)$scaled(0)
  }, t(union(a$edges, b$edges)))
  sum(start_weights(operator, jets[[1]]) * start_values(operator, jets[[2]])) + inside$value
}

# The measure whose potential on the interval is the function with these pieces. Each
# piece leaves atoms at its ends, which cancel those of its neighbour but for a kink.
representer <- function(operator, pieces) {
  m <- operator$states
  at_end <- function(jet, end) {
    local <- apply_operator(operator, jet, end)
    vapply(seq_len(m), function(j) {
      sum(
        vapply(j:m, function(k) local$polynomial[[k + 1]] * (-1)^(k - j) * local$scaled(k - j), 1)
      )
    }, 1)
  }
  edges <- pieces$edges
  from <- edges[-length(edges)]
  start <- start_weights(operator, pieces$jets[[1]])
  before <- c(start, unlist(Map(at_end, pieces$jets, edges[-1])))
  after <- c(unlist(Map(at_end, pieces$jets, from)), numeric(m))
  x <- rep(edges, each = m)
  orders <- rep(seq_len(m) - 1, length(edges))
  weights <- before - after
  kept <- x %in% range(edges) | abs(weights) > 1e-9 * (abs(before) + abs(after))
  atoms <- atoms_term(cbind(x[kept]), weights[kept], if (m > 1) cbind(orders[kept]))
  # Where f solves the field's own equation, the density is rounding error.
  least <- 1e-11 * max(abs(weights[orders == 0]))
  densities <- Map(function(jet, lower, upper) {
    density_terms(density_function(operator, jet), lower, upper, least)
  }, pieces$jets, from, edges[-1])
  new_measure(c(list(atoms), do.call(c, densities)), numeric_coordinates(NULL, 1))
}

# The representer's density, with copies of all that it calls, so that it can be stored.
density_function <- function(operator, jet) {
  coefficients <- self_contained(
    markov_coefficients, chebyshev_values = self_contained(chebyshev_values)
  )
  apply_here <- self_contained(apply_operator, markov_coefficients = coefficients)
  operator$kernel <- NULL
  self_contained(function(x) {
    local <- apply_here(operator, jet, c(x))
    terms <- lapply(0:operator$states, function(k) {
      local$polynomial[[k + 1]] * (-1)^k * local$scaled(k)
    })
    Reduce(`+`, terms)
  }, apply_here = apply_here, operator = operator, jet = jet)
}

# A density on an interval as a list of terms: none if its mass is below
# `least`, and a uniform one, which has closed forms, if it is constant.
density_terms <- function(density, lower, upper, least) {
  probes <- cbind(lower + (upper - lower) * stats::ppoints(2003))
  values <- density(probes)
  if (mean(abs(values)) * (upper - lower) <= least) {
    list()
  } else if (diff(range(values)) <= 1e-14 * max(abs(values))) {
    scale_measure(measure_uniform(lower, upper), mean(values) * (upper - lower))$terms
  } else {
    # A series is quick, but loses the small values of a density of wide range.
    series <- chebyshev_series(function(x) density(cbind(x)), lower, upper, 1e-14)
    slack <- 1e-10 * pmax(abs(values), sort(abs(values))[200])
    if (!is.null(series) && all(abs(chebyshev_values(series, c(probes)) - values) <= slack)) {
      density <- series_function(series)
    }
    box_density(density, check_bounds(lower, upper))$terms
  }
}
