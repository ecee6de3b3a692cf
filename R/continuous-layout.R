# The numerical limit where the observations are not a whole box: a box at several sites,
# or a set for each derivative. A layout is a grid on them, as its `x` and `derivative`.

has_layout <- function(fit) !is.null(fit[["sites"]]) || !is.null(fit[["sets"]])

layout_at <- function(fit, level) {
  if (!is.null(fit$sets)) {
    return(set_layout(fit, level))
  }
  axes <- lapply(special_axes(fit), refined_axis, 1, level)
  list(x = with_sites(tensor_grid(axes), fit$sites))
}

# Points that stand for all that is observed.
observed_example <- function(fit) {
  with_sites(measure_example(measure_uniform(fit$lower, fit$upper)), fit[["sites"]])
}

# The discrete fits on ever finer layouts: `all` of them, and those that are `fine` enough
# to extrapolate, if there are four.
layout_fits <- function(fit) {
  box <- enclosing_box(fit)
  d <- length(fit$lower)
  scales <- shortest_scales(fit$kernel, box$lower, box$upper)[seq_len(d)]
  spans <- fit$upper - fit$lower
  if (!is.null(fit$sets)) spans <- max(set_stretches(fit)$length)
  first <- max(ceiling(log2(spans / scales / 1.001)), 0)
  most <- largest_layout(fit)
  fits <- list()
  for (level in 0:max(first + 6, 10)) {
    layout <- layout_at(fit, level)
    if (nrow(layout$x) > most) break
    grid <- tryCatch(
      grid_fit(fit, layout$x, derivative = layout$derivative),
      kerdesign_error_input = function(cause) if (2^level > 64) rlang::cnd_signal(cause)
    )
    if (is.null(grid)) next
    fits <- c(fits, list(replace(with_exact_zeros(grid), "level", level)))
    if (!is_whole(grid)) break
  }
  if (length(fits) == 0) {
    abort("{.arg kernel} and {.arg trend} have no closed form here, and there are too many
           {if (is.null(fit$sets)) 'sites' else 'sets'} or terms for a grid.", "unsupported")
  }
  fine <- Filter(function(grid) grid$level >= first && is_whole(grid), fits)
  probes <- if (is.null(fit$sets)) observed_example(fit) else set_layout(fit, 12)$x
  resolved <- length(fine) >= 4 && follows_trend(fit, fine[[length(fine) - 2]]$x, probes)
  list(all = fits, fine = if (resolved) fine else list())
}

# Observations without variance give some coefficients exactly, but for rounding error.
with_exact_zeros <- function(grid) {
  if (!is.null(grid$system$factor$shift)) {
    exact <- which(diag(grid$vcov) <= 1e-11 * rowSums(grid$system$root^2))
    grid$vcov[exact, ] <- grid$vcov[, exact] <- 0
  }
  grid
}

# The most observations of a grid: many more where the solver needs no dense matrix.
largest_layout <- function(fit) {
  if (!is.null(fit$sets)) {
    return(if (is.null(markov_form(fit$kernel))) 1400 else 1e5)
  }
  product <- length(fit$trend$variables) == 2 && !is.null(kernel_factors(fit$kernel, 2))
  if (product) 600 * nrow(fit$sites) else 1400
}

layout_limit <- function(fit) {
  check_few_coordinates(fit)
  fit <- with_kinks(fit)
  known_limit(fit) %||% {
    fits <- layout_fits(fit)
    covariance <- if (length(fits$fine) > 0) along_fits(fits$fine, vcov)
    box <- enclosing_box(fit)
    fit$status <- limit_status(box, fits$fine, covariance, layout_kind(fit, fits$fine))
    settle_limit(fit, fits$fine, fits$all[length(fits$all)], covariance)
  }
}

layout_kind <- function(fit, fits) {
  derivatives <- has_boundary_derivatives(fit$kernel, 1)
  if (!is.null(fits[[1]]$derivative)) {
    "generalized"
  } else if (length(fit$lower) == 1 && !is.na(derivatives) && has_polynomial_trend(fit)) {
    if (derivatives) "generalized" else "measure"
  } else {
    estimator_kind(enclosing_box(fit), fits)
  }
}

# Whether the record shows each of these derivatives.
is_recorded <- function(fit, x, derivative) {
  if (!is.null(fit[["sets"]])) {
    return(!is.na(set_sources(fit$sets, c(x), c(derivative %||% 0))$order))
  }
  box <- seq_along(fit$lower)
  inside <- term_contains(measure_uniform(fit$lower, fit$upper)$terms[[1]], x[, box, drop = FALSE])
  if (is.null(fit[["sites"]])) {
    return(inside)
  }
  inside & !is.na(site_rows(fit, x[, -box, drop = FALSE], derivative[, -box, drop = FALSE]))
}

# As outside_limits(), for targets that are the rows of `at`. A rough field is predicted
# from the record right beside each target, so the grids must have nodes there.
layout_limits <- function(fit, whole, at) {
  line <- !is.null(fit$sites) && length(fit$lower) == 1 &&
    kernel_traits(fit$kernel, ncol(at))$smoothness[1] == 0
  places <- if (line) replace(at[, 1], at[, 1] <= fit$lower | at[, 1] >= fit$upper, NA)
  nodes <- sort(unique(places))
  # Places far apart share a ladder of grids.
  groups <- if (length(nodes) > 0) match(places, nodes, 1) %% ceiling(length(nodes) / 6) else 0
  parts <- lapply(split(seq_len(nrow(at)), groups), function(rows) {
    if (length(nodes) > 0) fit$kinks <- list(c(fit$kinks[[1]], stats::na.omit(places[rows])))
    fits <- layout_fits(fit)
    usable <- length(fits$fine) > 0 && !is_analytic(fit$kernel)
    limits <- along_fits(
      if (usable) fits$fine else fits$all[length(fits$all)], function(grid) whole(grid, rows)
    )
    cbind(rows, matrix(limits$value, ncol = 2), matrix(limits$error, ncol = 2))
  })
  parts <- do.call(rbind, parts)
  parts <- take_rows(parts, order(parts[, 1]))
  fit_and_mse(new_estimate(c(parts[, 2:3]), c(parts[, 4:5]), "extrapolation"))
}

layout_blup <- function(fit, target) {
  discrete <- vapply(target$terms, is_atoms, TRUE)
  atoms <- if (any(discrete)) bind_atoms(target$terms[discrete])
  seen <- if (any(discrete)) is_recorded(fit, atoms$x, atoms$derivative) else logical()
  side <- function(rows, terms = list()) {
    points <- if (any(rows)) list(do.call(atoms_term, take_nodes(atoms, rows)))
    new_measure(c(points, terms), target$coordinates)
  }
  inside <- side(seen)
  outside <- side(!seen, target$terms[!discrete])
  known <- if (is.null(fit$y)) NA_real_ else observe(inside, fit)
  if (length(outside$terms) == 0) {
    return(list(estimate = known, mse = 0, measure = inside))
  }
  latest <- new.env()
  limits <- layout_limits(fit, function(grid, rows) {
    result <- predict_measure(grid, outside)
    latest$measure <- result$measure
    cbind(result$estimate, result$mse)
  }, if (all(seen)) rbind(enclosing_box(fit)$lower) else take_rows(atoms$x, which(!seen)[1]))
  list(
    estimate = limits$fit + known, mse = limits$mse$value,
    accuracy = describe_accuracy(report(limits$mse)),
    measure = combine_measures(list(latest$measure, inside), c(1, 1))
  )
}
