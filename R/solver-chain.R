# The factor for a Markov field on the line, in linear time.

# A kernel in one dimension as a Markov field, or NULL: its `variance` and number
# of `states`, and the `rate` of a Matern kernel, or that it is `brownian`, or
# `columns(x)`, which gives the u(x) and v(x) of u(min) v(max).
markov_form <- function(kernel) {
  switch(class(kernel)[1],
    kd_tensor = markov_form(kernel$terms[[1]]),
    kd_sum = if (length(kernel$terms) == 1) {
      form <- markov_form(kernel$terms[[1]])
      if (!is.null(form)) form$variance <- form$variance * kernel$weights
      form
    },
    kd_matern = if (has_polynomial_form(kernel)) {
      list(
        variance = kernel$variance, states = kernel$nu + 0.5,
        rate = sqrt(2 * kernel$nu) / unname(kernel$lengthscale)
      )
    },
    kd_brownian = if (kernel$hurst == 0.5) list(variance = 1, states = 1, brownian = TRUE),
    kd_markov = list(
      variance = 1, states = 1, columns = function(x) markov_columns(kernel, x)[, 2:3, drop = FALSE]
    )
  )
}

# What cpp_filter() needs for sorted points, with the `scales` that turn its
# states into the field's derivatives. `start` is added to a Brownian variance.
new_chain <- function(form, x, orders, noises, start = 0) {
  scales <- sqrt(form$variance) * (form$rate %||% 1)^orders
  chain <- list(
    states = form$states, orders = as.integer(orders), noises = noises / scales^2, floor = 0,
    scales = scales
  )
  n <- length(x)
  if (!is.null(form$rate)) {
    chain$gaps <- c(Inf, form$rate * (x[-1] - x[-n]))
  } else if (isTRUE(form$brownian)) {
    # Before 0 the motion is a bridge that ends there, and after it starts afresh.
    before <- c(-Inf, x[-n])
    kept <- ifelse(before < 0, pmax(x / before, 0), 1)
    chain$drifts <- kept - 1
    chain$variances <- ifelse(before < 0, abs(x) * (1 - kept), x - before)
    chain$variances[1] <- chain$variances[1] + start
  } else {
    columns <- form$columns(x)
    v <- columns[, 2]
    kept <- c(0, ifelse(v[-n] > 0, v[-1] / v[-n], 0))
    variances <- columns[, 1] * v
    chain$drifts <- kept - 1
    chain$variances <- pmax(variances - kept^2 * c(0, variances[-n]), 0)
  }
  chain
}

# Innovations below this share of the variance are lost in the rounding error of the observations.
least_innovation <- 1e-22

# The markov_form() of observations that make a chain, or NULL.
chain_form <- function(observations) {
  if (ncol(observations$x) == 1 && !is.matrix(observations$noise)) markov_form(observations$kernel)
}

# The pass that finds the factor also gives the observations' `columns`, if any, as `whitened`.
chain_factor <- function(observations, trend, floor) {
  form <- chain_form(observations)
  if (is.null(form)) {
    return(NULL)
  }
  orders <- c(observations$derivative %||% integer(nrow(observations$x)))
  rows <- order(observations$x, orders)
  if (any(observations$noise == 0)) {
    rows <- rows[!is_near_copy(observations$x[rows], orders[rows], observations$noise[rows])]
  }
  x <- observations$x[rows]
  # Where the field is 0, an observation tells the trend exactly.
  exact <- is.null(form$rate) && !is.null(trend) &&
    any(paired(observations$kernel, cbind(x)) + observations$noise[rows] == 0)
  if (exact && !(isTRUE(form$brownian) && x[1] == 0 && colnames(trend)[1] == "(Intercept)")) {
    return(NULL)
  }
  start <- if (exact) c(x[-1], 1)[1] else 0
  chain <- new_chain(form, x, orders[rows], observations$noise[rows], start)
  chain$floor <- max(floor, least_innovation) * if (is.null(form$rate)) 0 else 1
  columns <- take_rows(observations$columns, rows) %||% matrix(0, length(x), 0)
  filtered <- cpp_filter(chain, columns / chain$scales, "whiten", engine_settings())
  deviations <- filtered$diagonal
  used <- deviations > 0
  if (!any(used)) {
    return(NULL)
  }
  log_determinant <- 2 * sum(log(deviations[used] * chain$scales[used]))
  if (!all(used)) {
    rows <- rows[used]
    chain <- new_chain(form, x[used], orders[rows], observations$noise[rows], start)
  }
  chain$floor <- 0
  factor <- structure(
    list(
      chain = chain, rows = rows, log_determinant = log_determinant, start = start,
      shift = if (exact) cbind(sqrt(start * form$variance) * (seq_len(ncol(trend)) == 1))
    ),
    class = "kd_chain"
  )
  if (!is.null(observations$columns)) factor$whitened <- filtered$values[used, , drop = FALSE]
  factor
}

# Exact observations a millionth of the usual gap apart would fix a slope from
# their last digits.
is_near_copy <- function(x, orders, noise) {
  n <- length(x)
  if (n < 3) {
    return(logical(n))
  }
  gaps <- x[-1] - x[-n]
  exact <- noise == 0
  c(FALSE, gaps < 1e-6 * stats::median(gaps) & orders[-1] == orders[-n] & exact[-1] & exact[-n])
}

#' @export
whiten.kd_chain <- function(factor, values) {
  cpp_filter(factor$chain, values / factor$chain$scales, "whiten", engine_settings())$values
}

#' @export
whiten_transposed.kd_chain <- function(factor, values) {
  cpp_filter(factor$chain, values, "transposed", engine_settings())$values / factor$chain$scales
}

#' @export
precision_diagonal.kd_chain <- function(factor) {
  none <- matrix(0, length(factor$rows), 0)
  cpp_filter(factor$chain, none, "smooth", engine_settings())$diagonal / factor$chain$scales^2
}

# The chain through the observations and the points `at`, which have this `noise`. `sorted` is
# their order along it, and `places` are their positions in it.
joined_chain <- function(factor, observations, at, derivative, noise) {
  x <- c(observations$x, at)
  sorted <- order(x)
  chain <- new_chain(
    markov_form(observations$kernel), x[sorted],
    c(factor$chain$orders, derivative %||% integer(nrow(at)))[sorted],
    c(observations$noise, rep(noise, nrow(at)))[sorted]
  )
  c(chain, list(sorted = sorted, places = order(sorted)))
}

# The new points join the chain, unobserved.
#' @export
krige.kd_chain <- function(factor, observations, values, whitened, at, derivative) {
  if (factor$start > 0) {
    return(krige_by_whitening(factor, observations, whitened, at, derivative))
  }
  chain <- joined_chain(factor, observations, at, derivative, Inf)
  values <- rbind(values, matrix(0, nrow(at), ncol(values)))[chain$sorted, , drop = FALSE]
  smoothed <- cpp_filter(chain, values / chain$scales, "smooth", engine_settings())
  new <- chain$places[nrow(observations$x) + seq_len(nrow(at))]
  list(
    means = take_rows(smoothed$values, new) * chain$scales[new],
    variance = smoothed$diagonal[new] * chain$scales[new]^2
  )
}

# A draw of the field and of the observations together, less the kriging of one from the other.
#' @export
draw_errors.kd_chain <- function(factor, observations, at, nsim) {
  if (factor$start > 0) {
    return(NextMethod())
  }
  chain <- joined_chain(factor, observations, at, NULL, 0)
  count <- length(chain$sorted)
  check_memory(6 * as.double(count) * nsim, "A draw along the line", "Lower {.arg nsim}.")
  draws <- cpp_filter(chain, matrix(stats::rnorm(count * nsim), count), "colour", engine_settings())
  draws <- take_rows(draws$values * chain$scales, chain$places)
  observed <- seq_len(nrow(observations$x))
  draws[-observed, , drop = FALSE] -
    krige(factor, observations, take_rows(draws, observed), NULL, at, NULL)$means
}

# For any factor, at the cost of one whitening for each point.
krige_by_whitening <- function(factor, observations, whitened, at, derivative) {
  chunks <- in_chunks(seq_len(nrow(at)), 2^22 / nrow(whitened))
  sums <- do.call(rbind, lapply(chunks, function(rows) {
    simple <- whiten(factor, derivative_gram(
      observations$kernel, observations$x, take_rows(at, rows),
      observations$derivative, take_rows(derivative, rows)
    ))
    cbind(crossprod(simple, whitened), colSums(simple^2))
  }))
  list(
    means = sums[, -ncol(sums), drop = FALSE],
    variance = prior_variance(observations$kernel, at, derivative) - sums[, ncol(sums)]
  )
}
