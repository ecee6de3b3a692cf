# The nearest-neighbour approximation to a likelihood(), with its Fisher information.

# What does not depend on the neighbours, for a likelihood_model(): the distinct sites `x`, their
# `noise`, and their means of the `columns`. Those span the trend and the responses, and are
# orthogonal, so that their products lose few digits. `within` is about the copies at the sites.
neighbour_problem <- function(model, estimated, restricted) {
  inverse <- inverse_root(model$trend)
  basis <- model$trend %*% inverse
  columns <- cbind(basis, model$y - basis %*% crossprod(basis, model$y))
  distinct <- distinct_sites(model)
  copies <- distinct$copies
  means <- site_means(copies, columns)
  engine <- model_engine(model)
  powers <- rbind(engine$powers, 0)
  x <- take_rows(model$x, distinct$rows)
  profiled <- estimated || all(model$noise == 0)
  list(
    model = model, estimated = estimated, restricted = restricted, engine = engine,
    profiled = profiled, along = if (profiled) c(scale_direction(model), if (estimated) 1),
    powers = if (estimated) cbind(powers, c(0 * engine$powers[, 1], 1)) else powers,
    x = x, spans = column_spans(x), noise = distinct$noise, columns = means,
    basis_determinant = -2 * sum(log(abs(diag(inverse)))),
    within = list(
      count = nrow(columns) - nrow(means), log_determinant = copies_determinant(copies),
      products = if (is.null(copies)) 0 else c(crossprod(site_departures(copies, columns, means)))
    )
  )
}

# How the logarithms of the kernel's parameters move with that of a factor on it.
scale_direction <- function(model) {
  values <- function(factor) {
    kernel_parameters(rescale_kernel(model$kernel, factor), rep(1, ncol(model$x)))$value
  }
  log2(values(2) / values(1))[!duplicated(parameter_groups(model))]
}

# The sites' `order` in a `metric`, and their `scaled` points in that order.
neighbour_layout <- function(problem, metric) {
  scaled <- in_metric(problem$x, metric)
  order <- maximin_order(scaled)
  list(metric = metric, order = order, scaled = scaled[order, , drop = FALSE])
}

# A function like likelihood()'s. With `slopes` it also gives the `information`, and the
# `curvature`, which is that with the scale profiled out. The approximation is a sum over sites.
# With more than `most` of them, it is cut to the first few and an even sample of the rest: these
# keep their neighbours among all sites, so every scale of distance is still seen.
neighbour_likelihood <- function(problem, layout, count, most = Inf) {
  n <- length(layout$order)
  targets <- if (n <= most) seq_len(n) else c(1:99, round(seq(100, n, length.out = most - 99)))
  sets <- earlier_neighbours(layout$scaled, count, targets)
  rows <- layout$order
  if (n > most) {
    used <- setdiff(c(sets$targets, sets$neighbours), 0L)
    sets <- lapply(sets, function(own) replace(own, TRUE, match(own, used, 0L)))
    rows <- rows[used]
    problem$within <- lapply(problem$within, `*`, length(targets) / n)
    problem$restricted <- FALSE
  }
  problem$x <- problem$engine$lift(take_rows(problem$x, rows))
  problem$noise <- problem$noise[rows]
  problem$columns <- problem$columns[rows, , drop = FALSE]
  problem$model$x <- spaced_rows(problem$model$x, 200)
  problem$model[c("y", "trend", "noise")] <- list(NULL, NULL, problem$model$noise[1])
  sets_likelihood(problem, sets, sampled = n > most)
}

sets_likelihood <- function(problem, sets, sampled) {
  force(sets)
  force(sampled)
  own <- seq_len(ncol(problem$engine$powers))
  function(logs, slopes = TRUE, margin = NULL) {
    noise <- if (problem$estimated) exp(logs[-own]) else 1
    sums <- cpp_neighbour_sums(
      problem$engine$spec(logs[own]), problem$x, noise * problem$noise, sets, neighbour_jitter,
      problem$columns, slopes, quiet_settings()
    )
    sums$count <- length(sets$targets)
    point <- summed_likelihood(with_copies(sums, problem$within, noise), problem, sampled)
    if (is.null(point)) {
      return(NULL)
    }
    point$logs <- logs
    if (is.null(margin)) {
      model <- problem$model
      point$kernel <- model$kernel <- rescale_kernel(kernel_at(model, logs), point$scale)
      point$noise <- point$scale * noise * model$noise + problem$estimated * jitter_variance(model)
    }
    point
  }
}

# The sums with the departures from the sites' means, which see only this multiple of the `noise`.
with_copies <- function(sums, within, noise) {
  sums$count <- sums$count + within$count
  sums$log_determinant <- sums$log_determinant + within$log_determinant + within$count * log(noise)
  sums$products <- sums$products + within$products / noise
  last <- length(sums$determinant_slopes)
  if (last > 0) {
    sums$determinant_slopes[last] <- sums$determinant_slopes[last] + within$count
    sums$information[last^2] <- sums$information[last^2] + within$count / 2
    sums$product_slopes <- matrix(sums$product_slopes, ncol = last)
    sums$product_slopes[, last] <- sums$product_slopes[, last] - within$products / noise
  }
  sums
}

# The likelihood at the best trend and scale, or NULL if rounding error has spoilt it.
summed_likelihood <- function(sums, problem, sampled) {
  width <- ncol(problem$columns)
  products <- matrix(sums$products, width)
  # A sample of the sites may miss a rare category of the trend.
  if (sampled) diag(products) <- diag(products) * (1 + 1e-10) + 1e-100 * (seq_len(width) < width)
  root <- if (is.finite(sum(products, sums$log_determinant))) {
    tryCatch(chol(products), error = function(cause) NULL)
  }
  if (is.null(root)) {
    return(NULL)
  }
  spent <- seq_len(problem$restricted * (width - 1))
  count <- sums$count - length(spent)
  squares <- root[width, width]^2
  scale <- if (problem$profiled) squares / count else 1
  deviance <- count * log(2 * pi * scale) + squares / scale + sums$log_determinant +
    2 * sum(log(diag(root)[spent])) + problem$restricted * problem$basis_determinant
  point <- list(loglik = -deviance / 2, value = -deviance / 2, scale = scale, excess = -Inf)
  if (length(sums$determinant_slopes) == 0) {
    return(point)
  }
  inverse <- backsolve(root, diag(width))
  pulls <- cbind(inverse[, spent, drop = FALSE], inverse[, width] * sqrt(squares / scale))
  powers <- problem$powers
  traces <- drop(sums$determinant_slopes %*% powers)
  point$gradient <- -(traces + drop(c(tcrossprod(pulls)) %*% sums$product_slopes %*% powers)) / 2
  point$information <- crossprod(powers, matrix(sums$information, nrow(powers)) %*% powers)
  point$curvature <- point$information
  if (problem$profiled) {
    # The profile is flat `along` the scale, where rounding error would steer the steps.
    point$curvature <- point$information - tcrossprod(traces) / (2 * sums$count) +
      sums$count * tcrossprod(problem$along)
  }
  if (is.finite(sum(point$gradient, point$curvature))) point
}
