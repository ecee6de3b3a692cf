# A fit along one input: a curve with its data, or a slice for each of many inputs.

plot_fit_curve <- function(fit, view, canvas, type, level, ...) {
  column <- view$positions[[view$shown[1]]]
  ends <- list(...)$xlim %||% if (!is.null(canvas$region)) region_bounds(canvas$region)
  at <- canvas$points %||% curve_points(fit, view, ends)
  at <- at[order(at[, column]), , drop = FALSE]
  values <- plotted_values(fit, at, type, level)
  values$x <- at[, column]
  values$trend <- if (type != "se" && has_trend_line(fit)) trend_means(fit, at)
  curves <- split(values, curve_groups(fit, view, at))
  seen <- if (type != "se") curve_data(fit, view, is.null(canvas$points), list(...)$xlim)
  single <- length(view$shown) == 1
  colours <- stats::setNames(if (single) ink else series_colours(length(curves)), names(curves))
  sloped <- any(vapply(curves, function(curve) any(diff(curve$trend) != 0), TRUE))
  key <- curve_key(colours, single, if (type != "se") level, sloped, !is.null(seen))
  limits <- range(values$lwr, values$upr, seen$y, if (type == "se") 0)
  draw_frame(view$axes[[view$shown[1]]], c(values$x, seen$x[, column]), ..., .defaults = list(
    ylim = if (length(key) > 1) with_headroom(limits) else limits,
    ylab = if (is.null(seen)) plotted_label(fit, type) else response_label(fit)
  ))
  bands <- if (single) shade else grDevices::adjustcolor(colours, 0.2)
  Map(function(curve, colour) draw_band(curve$x, curve$lwr, curve$upr, colour), curves, bands)
  if (is.null(seen)) {
    mark_record(fit, column)
  } else {
    graphics::points(
      seen$x[, column], seen$y, pch = 20, cex = min(max(12 / sqrt(length(seen$y)), 0.25), 1),
      col = if (single) accent else colours[as.character(curve_groups(fit, view, seen$x))]
    )
  }
  Map(function(curve, colour) {
    if (sloped) {
      graphics::lines(curve$x, curve$trend, lty = 2, col = if (single) "grey20" else colour)
    }
    graphics::lines(curve$x, curve$fit, if (nrow(curve) > 1) "l" else "p", col = colour, lwd = 1.5)
  }, curves, colours)
  if (length(key) > 1) draw_legend(key)
  draw_note(c(held_note(fit, view, canvas$points), seen$note))
}

# The curve to which each row of `at` belongs, as a factor.
curve_groups <- function(fit, view, at) {
  if (length(view$shown) == 1) {
    return(factor(rep("prediction", nrow(at))))
  }
  j <- view$shown[2]
  x <- at[, view$positions[[j]], drop = FALSE]
  labels <- paste(view$axes[[j]]$name, "=", format_inputs(x, fit_inputs(fit)$coordinates[j])[[1]])
  factor(labels, unique(labels[level_order(x)]))
}

curve_key <- function(colours, single, level, sloped, observed) {
  key <- lapply(colours, function(colour) list(col = colour, lty = 1))
  if (!is.null(level)) {
    key[[paste(format_level(level), "confidence")]] <- swatch(if (single) shade else backdrop)
  }
  if (sloped) key$trend <- list(col = "grey20", lty = 2, lwd = 1)
  if (observed && single) key$data <- list(col = accent, pch = 20)
  key
}

# Where the fit has observations: a rug of points, or the bounds of a continuous record.
mark_record <- function(fit, column) {
  rows <- value_rows(fit)
  if (is.null(fit[["x"]])) {
    bounds <- unique(c(fit$lower, fit$upper, unlist(fit[["sets"]])))
    graphics::abline(v = bounds, lty = 3, col = accent)
  } else if (length(rows) %in% 1:500) {
    graphics::rug(fit_inputs(fit)$x[rows, column], col = "grey40", quiet = TRUE)
  }
}

# A fine grid that passes through the observations, for each level of any second input.
curve_points <- function(fit, view, ends) {
  j <- view$shown[1]
  n <- NROW(fit[["x"]])
  x <- input_values(fit, view, j, if (n > 1000) 2001 else 401, ends)
  if (n %in% 1:1000) {
    own <- fit_inputs(fit)$x[, view$positions[[j]]]
    x <- cbind(unique(c(x, own[own > min(x) & own < max(x)])))
  }
  at <- vary_input(fit, view$base, j, x)
  for (group in view$shown[-1]) at <- vary_input(fit, at, group, input_values(fit, view, group))
  at
}

# The observations to draw with a curve, or NULL if the kernel sees more than the plot shows. If
# covariates are `held`, the trend's change on moving there is added to the responses.
curve_data <- function(fit, view, held, limits) {
  rows <- value_rows(fit)
  if (!is.null(limits) && length(rows) > 5000) {
    x <- fit_inputs(fit)$x[rows, view$positions[[view$shown[1]]]]
    rows <- rows[x >= min(as.double(limits)) & x <= max(as.double(limits))]
  }
  if (length(rows) == 0 || !all(unlist(kernel_inputs(fit)) %in% view$shown)) {
    return(NULL)
  }
  note <- if (length(rows) > 5000) paste("5,000 of", format_count(length(rows)), "observations")
  rows <- c(spaced_rows(cbind(rows), 5000))
  x <- unpacked(take_rows(fit_inputs(fit)$x, rows))
  y <- given_responses(fit)[rows]
  hidden <- unlist(view$positions[-view$shown])
  if (held && length(hidden) > 0) {
    moved <- x
    moved[, hidden] <- view$base[rep(1, nrow(x)), hidden]
    y <- y + trend_means(fit, moved) - trend_means(fit, x)
    note <- c("the data are adjusted to match", note)
  }
  list(x = x, y = y, note = note)
}

# A constant is no trend to draw, and a conditional kernel leaves the trend's level open.
has_trend_line <- function(fit) {
  !is.null(fit[["whitened"]]) && is.null(fit$system$factor$shift) &&
    length(c(fit$trend$columns, fit$trend$offset)) > has_intercept(fit$trend)
}

plot_slices <- function(fit, view, type, level, ...) {
  inputs <- fit_inputs(fit)
  points <- lapply(view$shown, function(j) input_values(fit, view, j, 81))
  at <- Map(vary_input, list(fit), list(view$base), view$shown, points)
  values <- plotted_values(fit, do.call(rbind, c(list(view$base), at)), type, level)
  slices <- Map(
    function(slice, x, j) data.frame(value = decode_points(x, inputs$coordinates[j])[[1]], slice),
    split(values[-1, ], rep(seq_along(at), vapply(at, nrow, 1L))), points, view$shown
  )
  spans <- vapply(slices, function(slice) diff(range(slice$fit)), 1)
  kept <- sort(utils::head(order(-spans), 16))
  shown <- view$shown[kept]
  held <- decode_points(view$base, inputs$coordinates)
  draw_effects(
    slices[kept], view$axes[shown], NULL, ...,
    .label = plotted_label(fit, type),
    .note = c(
      if (length(kept) < length(slices)) paste("the 16 steepest of", length(slices), "inputs"),
      if (length(view$axes) > 1) "each input varies while the others stay at the red point",
      held_note(fit, view),
      if (type != "se") paste(format_level(level), "confidence intervals")
    ),
    .extra = function(k) {
      j <- shown[k]
      listed <- view$axes[[j]]$listed
      if (!listed && !is.null(inputs$x)) mark_record(fit, view$positions[[j]])
      x <- if (listed) match(held[[j]], slices[[kept[k]]]$value) else as.double(held[[j]])
      graphics::points(x, values$fit[1], pch = 19, col = accent)
    }
  )
}
