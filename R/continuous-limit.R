# The continuous BLUE as the limit of discrete ones, on grids that each halve the
# spacing of the last.

# The ends of the interval, and the places between where the trend's `kinks`, or those of
# a kernel on the line, can put atoms.
special_points <- function(kernel, lower, upper, kinks = NULL) {
  traits <- if (!is.null(kernel)) kernel_traits(kernel, 1)
  points <- c(lower, upper, traits$kinks, kinks)
  for (reach in traits$reach[traits$reach > (upper - lower) / 16]) {
    points <- c(points, outer(c(lower, upper, kinks), reach * c(-16:-1, 1:16), "+"))
  }
  slack <- 1e-6 * (upper - lower)
  inner <- sort(points[points > lower + slack & points < upper - slack])
  c(lower, inner[diff(c(lower, inner)) > slack], upper)
}

special_axes <- function(fit) {
  kernel <- if (length(fit$trend$variables) == 1) fit$kernel
  Map(special_points, list(kernel), fit$lower, fit$upper, fit[["kinks"]] %||% list(NULL))
}

# `cells` cells in all, about, at level 0.
refined_axis <- function(special, cells, level) {
  counts <- ceiling(cells * diff(special) / diff(range(special)) - 1e-9) * 2^level
  pieces <- Map(
    function(from, to, count) seq(from, to, length.out = count + 1)[-1],
    special[-length(special)], special[-1], counts
  )
  c(special[1], unlist(pieces))
}

check_few_coordinates <- function(fit) {
  d <- length(fit$lower)
  if (d > 3) {
    abort("{.arg kernel} and {.arg trend} have no closed form, and the numerical
           limit serves at most 3 coordinates, not {d}.", "unsupported")
  }
}

# The discrete fits, up to the first that rounding error cuts short. The trend is read
# at `place`(x), and the first grid has about so many `cells`.
grid_fits <- function(fit, cells = 1, levels = 0:10, place = identity) {
  special <- special_axes(fit)
  fits <- list()
  for (level in levels) {
    x <- tensor_grid(lapply(special, refined_axis, cells, level))
    if (nrow(x) > 1400) break
    if (nrow(x) <= 2 * length(fit$trend$columns)) next
    next_fit <- tryCatch(
      grid_fit(fit, x, place),
      kerdesign_error_input = function(cause) if (nrow(x) > 100) rlang::cnd_signal(cause)
    )
    if (is.null(next_fit)) next
    next_fit$level <- level
    fits <- c(fits, list(next_fit))
    if (!is_whole(next_fit)) break
  }
  fits
}

grid_fit <- function(fit, x, place = identity, derivative = NULL) {
  values <- trend_values(fit$trend, place(x), derivative)
  model <- list(
    kernel = fit$kernel, x = new_table(x, fit$coordinates)$x, noise = numeric(nrow(x)),
    y = if (!is.null(fit$y)) record_values(fit, x, derivative), trend = fit$trend,
    coordinates = fit$coordinates, derivative = derivative, distinct = seq_len(nrow(x)),
    values = without_rounding(values, values, paired(fit$kernel, x) == 0)
  )
  quietly(solve_model(model, "blue"))
}

# A point where the field and the trend are both 0 tells nothing, and is not missed.
is_whole <- function(fit) {
  left <- -fit$system$rows
  length(left) == nrow(fit$x) ||
    all(paired(fit$kernel, take_rows(fit$x, left)) == 0, take_rows(fit$system$trend, left) == 0)
}

# The fits whose sequence can be extrapolated, or none. Grids that step over the
# kernel's shortest scale see white noise, and tend steadily to a false limit.
resolving_fits <- function(fit, fits) {
  scales <- shortest_scales(fit$kernel, fit$lower, fit$upper)
  fine <- function(grid) {
    steps <- apply(grid$x, 2, function(x) max(diff(sort(unique(x)))))
    is_whole(grid) && all(steps <= 1.001 * scales)
  }
  fits <- Filter(fine, fits)
  if (length(fits) >= 4 && follows_trend(fit, fits[[length(fits) - 2]]$x)) fits else list()
}

# Whether the trend changes little within each cell of a grid.
follows_trend <- function(fit, grid, probes = NULL) {
  probes <- probes %||% measure_example(measure_uniform(fit$lower, fit$upper), 4096)
  nearest <- probes
  for (j in seq_len(ncol(grid))) {
    axis <- sort(unique(grid[, j]))
    nearest[, j] <- axis[nearest_rows(probes[, j], cbind(axis))]
  }
  values <- trend_values(fit$trend, probes)
  gaps <- abs(values - trend_values(fit$trend, nearest))
  all(apply(gaps, 2, max) <= 0.4 * column_spans(values))
}

# The limit of each row of a matrix of sequences, by Aitken's process, repeated
# while it helps. Returns an estimate.
extrapolate <- function(sequences) {
  limits <- apply(sequences, 1, function(values) {
    # The last two values may agree by chance, so the step before them counts too.
    last <- function(x) {
      steps <- c(rev(abs(diff(x))), if (length(x) == 1) Inf else 0)
      c(x[length(x)], max(steps[1], steps[2] / 16, na.rm = length(x) == 1))
    }
    best <- last(values) * c(1, 3)
    step <- best[2]
    while (length(values) >= 4 && !anyNA(values)) {
      steps <- diff(values)
      ratio <- steps[-1] / steps[-length(steps)]
      values <- values[-(1:2)] + ifelse(
        abs(ratio) < 0.97 & !is.na(ratio), steps[-1] * ratio / (1 - ratio), 0
      )
      next_best <- last(values) * c(1, 3)
      if (length(values) == 2) next_best[2] <- 2 * next_best[2] + best[2] / 30
      if (next_best[2] < best[2]) best <- next_best
    }
    # Fine grids are ill-conditioned.
    best + c(0, 1e-5 * step + 1e-11 * abs(best[1]))
  })
  new_estimate(limits[1, ], limits[2, ], "extrapolation")
}

along_fits <- function(fits, f) extrapolate(do.call(cbind, lapply(fits, function(fit) c(f(fit)))))

numerical_limit <- function(fit) {
  check_few_coordinates(fit)
  fit <- with_kinks(fit)
  known_limit(fit) %||% rough_limit(fit) %||% triangular_limit(fit) %||% long_limit(fit) %||%
    bulk_limit(fit) %||% grid_limit(fit)
}

# The limit if a term of the trend is too rough for the kernel, or NULL.
rough_limit <- function(fit) {
  flaws <- trend_flaws(fit)
  if (length(flaws) == 0) {
    return(NULL)
  }
  if (length(fit$trend$columns) == 1) {
    return(`[<-`(fit, c("status", "vcov"), list("none", 0)))
  }
  warn(c(
    "Term {.code {names(flaws)[1]}} of {.arg trend} is too rough for this kernel: {flaws[[1]]}.",
    i = "Its variance tends to 0. The result is that of the finest grid, an upper bound."
  ), "accuracy")
  fit$status <- "unknown"
  settle_limit(fit, list(), utils::tail(grid_fits(fit), 1), NULL)
}

with_kinks <- function(fit) {
  kinks <- trend_kinks(fit$trend, fit$lower, fit$upper)
  if (any(lengths(kinks) > 0)) fit$kinks <- kinks
  fit
}

# The limits that need no grid, or NULL.
known_limit <- function(fit) {
  if (length(fit$trend$columns) == 0) {
    `[<-`(fit, c("status", "vcov", "weights"), list("measure", numeric(), list()))
  } else if (is_analytic(fit$kernel) && has_polynomial_trend(fit)) {
    `[<-`(fit, c("status", "vcov"), list("none", 0))
  }
}

grid_limit <- function(fit) {
  all_fits <- grid_fits(fit)
  if (length(all_fits) == 0) abort("{.arg trend} has too many terms for a grid.", "unsupported")
  fits <- all_fits[length(all_fits)]
  if (has_finite_rank(fit$kernel)) {
    doubt <- rank_doubt(fit, fits[[1]])
    covariance <- new_estimate(vcov(fits[[1]]), abs(vcov(fits[[1]])) * doubt)
    fit$status <- if (doubt < 1e-2) "measure" else "unknown"
  } else {
    fits <- resolving_fits(fit, all_fits)
    covariance <- if (length(fits) > 0) along_fits(fits, vcov)
    fit$status <- limit_status(fit, fits, covariance)
  }
  settle_limit(fit, fits, all_fits[length(all_fits)], covariance)
}

# The fit, whose status is known, with the limits of the `fits` or else the `finest` one.
settle_limit <- function(fit, fits, finest, covariance) {
  p <- length(fit$trend$columns)
  if (fit$status == "none") {
    fit$vcov <- 0
    return(fit)
  }
  if (fit$status == "unknown") {
    fits <- finest
    sizes <- tcrossprod(sqrt(diag(vcov(fits[[1]]))))
    covariance <- new_estimate(vcov(fits[[1]]), pmax(abs(vcov(fits[[1]])), sizes))
  }
  fit$vcov <- matrix(covariance$value, p)
  diag(fit$vcov) <- pmax(diag(fit$vcov), 0)
  fit$error <- matrix(covariance$error, p)
  fit$coefficients <- if (!is.null(fit$y)) along_fits(fits, coef)$value
  separate <- fit$status == "measure" && length(fit$lower) == 1 && length(fits) > 1 &&
    !has_layout(fit)
  fit$weights <- lapply(seq_len(p), function(k) {
    if (separate) separate_atoms(fit, fits, k) else estimator_measure(fits[[length(fits)]], k)
  })
  if (separate) fit$weights <- make_unbiased(fit$weights, fit$trend)
  fit
}
