# A Markov field on an interval solves L f = noise, for a differential operator L
# of the order of its state. So its reproducing kernel norm is a term for the
# state at the lower end, plus the integral of (L f)^2 over the noise's
# intensity. Integrating by parts gives the measure whose potential is f.
#
# An operator has the `lower` and `upper` ends, the number of `states`, and the
# `kernel`. With constant coefficients it has their `polynomial` and the
# `intensity`; otherwise, Chebyshev series of `log_v` and of the `variance`.

line_operator <- function(kernel, lower, upper) {
  form <- markov_form(kernel) %||% higher_form(kernel)
  if (is.null(form)) {
    return(NULL)
  }
  operator <- list(kernel = kernel, lower = lower, upper = upper, states = form$states)
  if (!is.null(form$columns)) {
    return(c(operator, markov_series(form, lower, upper)))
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
# and v span many orders of magnitude.
markov_series <- function(form, lower, upper) {
  series <- list(
    log_v = chebyshev_series(function(x) log(form$columns(x)[, 2]), lower, upper),
    variance = chebyshev_series(
      function(x) form$variance * apply(form$columns(x), 1, prod), lower, upper
    )
  )
  usable <- all(lengths(series) > 0) &&
    all(markov_coefficients(series, seq(lower, upper, length.out = 257))$intensity > 0)
  if (!usable) {
    abort("On [{lower}, {upper}], {.arg u} and {.arg v} must be smooth, {.arg v}
           positive, and {.arg u} / {.arg v} strictly increasing.")
  }
  series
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
  exact <- all(covariance == 0)
  list(
    x = x, derivative = orders, exact = exact,
    precision = if (exact) covariance else solve_scaled(covariance)
  )
}

state_values <- function(operator, jet, end) {
  vapply(seq_len(operator$states) - 1, function(order) jet(end, order), 1)
}

# The reproducing kernel inner product of two functions.
operator_product <- function(operator, a, b) {
  states <- lapply(list(a, b), state_values, operator = operator, end = operator$lower)
  inside <- quadrature(function(x, i) {
    left <- apply_operator(operator, a, x)
    left$scaled(0) * left$intensity * apply_operator(operator, b, x)$scaled(0)
  }, cbind(operator$lower, operator$upper))
  sum(states[[1]] * end_state(operator, operator$lower)$precision %*% states[[2]]) + inside$value
}

# The measure whose potential on the interval is the function with this jet.
representer <- function(operator, jet) {
  m <- operator$states
  at_end <- function(end) {
    local <- apply_operator(operator, jet, end)
    vapply(seq_len(m), function(j) {
      sum(
        vapply(j:m, function(k) local$polynomial[[k + 1]] * (-1)^(k - j) * local$scaled(k - j), 1)
      )
    }, 1)
  }
  start <- end_state(operator, operator$lower)$precision %*%
    state_values(operator, jet, operator$lower)
  atoms <- atoms_term(
    cbind(rep(c(operator$lower, operator$upper), each = m)),
    c(start - at_end(operator$lower), at_end(operator$upper)),
    if (m > 1) cbind(rep(seq_len(m) - 1, 2))
  )
  density <- density_function(operator, jet)
  # Where f solves the field's own equation, the density is rounding error.
  least <- 1e-11 * max(abs(atoms$parts[[1]]$weights[c(1, m + 1)]))
  terms <- c(list(atoms), density_terms(density, operator$lower, operator$upper, least))
  new_measure(terms, numeric_coordinates(NULL, 1))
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
    measure_density(density, lower, upper)$terms
  }
}

# The jet of an expression in one variable of the trend, which must have `order`
# derivatives on the interval: symbolic where R can, and otherwise spectral.
expression_jet <- function(expression, trend, variable, operator, label) {
  order <- 2 * operator$states
  evaluate <- function(x) {
    as.double(suppressWarnings(evaluate_trend(trend, expression, cbind(x), variable)))
  }
  derivatives <- tryCatch(
    Reduce(stats::D, rep(variable, order), expression, accumulate = TRUE),
    error = function(cause) NULL
  )
  ends <- c(operator$lower, operator$upper)
  if (is.null(derivatives)) {
    series <- chebyshev_series(evaluate, ends[1], ends[2])
    values <- self_contained(chebyshev_values)
    jet <- if (!is.null(series)) {
      self_contained(function(x, k) values(series, x, k), series = series, values = values)
    }
  } else {
    functions <- lapply(as.list(derivatives), stored_function, trend = trend, variables = variable)
    jet <- self_contained(
      function(x, k) as.double(suppressWarnings(functions[[k + 1]](cbind(x)))),
      functions = functions
    )
  }
  if (is.null(jet) || !is_smooth_jet(jet, order, ends)) {
    # So many derivatives are too much to ask, and the numerical limit needs none.
    if (operator$states > 3) {
      return(NULL)
    }
    abort("Term {.code {label}} of {.arg trend} is too rough: this kernel needs it
           to have {order} derivatives on [{ends[1]}, {ends[2]}].", "unsupported")
  }
  jet
}

# A symbolic derivative misses a jump, which its integral then fails to match.
is_smooth_jet <- function(jet, order, ends) {
  all(vapply(seq_len(order), function(k) {
    values <- jet(seq(ends[1], ends[2], length.out = 65), k - 1)
    rise <- quadrature(function(x, i) jet(x, k), t(ends))
    size <- max(abs(values), abs(jet(ends[1] + diff(ends) * stats::ppoints(2003), k - 1)))
    slack <- 1e-6 * size + 1e-300
    gap <- abs(rise$value - (values[65] - values[1])) + rise$error
    is.finite(size) && isTRUE(gap <= slack)
  }, TRUE))
}
