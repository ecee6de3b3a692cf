# The variogram of a fit's residuals, and that of its model for the same pairs of points.

plot_variogram <- function(fit, ...) {
  variogram <- fit_variogram(fit, list(...)$xlim[2])
  classes <- variogram$classes
  colours <- c(ink, accent)[seq_along(classes)]
  seen <- unlist(lapply(classes, function(class) class$empirical$gamma))
  modelled <- unlist(lapply(classes, function(class) class$model$gamma))
  draw(graphics::plot, 0, 0, ..., .defaults = list(
    type = "n", xlim = c(0, variogram$cutoff), xlab = variogram$label,
    ylim = with_headroom(c(0, max(seen, min(max(modelled), 3 * max(seen))))),
    ylab = paste("semivariance of", if (has_trend_line(fit)) "residuals" else response_label(fit))
  ))
  most <- max(unlist(lapply(classes, function(class) class$empirical$pairs)))
  for (k in seq_along(classes)) {
    empirical <- classes[[k]]$empirical
    graphics::lines(classes[[k]]$model, col = colours[k], lwd = 1.5)
    graphics::points(
      empirical$distance, empirical$gamma, pch = c(19, 17)[k], col = colours[k],
      cex = 0.4 + 0.9 * sqrt(empirical$pairs / most)
    )
  }
  key <- if (length(classes) == 1) ink else "grey35"
  draw_legend(c(
    if (length(classes) > 1) {
      stats::setNames(Map(list, col = colours, pch = c(19, 17)), names(classes))
    },
    list("data (larger: more pairs)" = list(col = key, pch = 1 + 18 * (length(classes) == 1))),
    list(model = list(col = key, lty = 1))
  ))
  draw_note(variogram$note)
}

# For each of the `classes` of direction, data frames of the `empirical` and the `model` variogram.
fit_variogram <- function(fit, cutoff = NULL, budget = 2e6) {
  rows <- value_rows(fit)
  if (length(rows) < 3 || all(is_categorical(fit$coordinates)) || is.matrix(fit$noise)) {
    abort("For a variogram, {.arg x} needs observations at three points or more, a numeric input,
           and independent noise.", "unsupported")
  }
  space <- variogram_space(fit)
  x <- take_rows(space$x, rows)
  cutoff <- cutoff %||% default_cutoff(x, space$range)
  cutoff <- check_number(as.double(cutoff), "xlim[2]", above = 0)
  pairs <- near_pairs(x, cutoff, budget)
  if (space$globe) {
    pairs$distance <- 2 * earth_radius * asin(pmin(pairs$distance / earth_radius / 2, 1))
  }
  along <- if (!is.null(space$directions)) abs(x[pairs$from, 1] - x[pairs$to, 1])
  pairs[c("from", "to")] <- list(rows[pairs$from], rows[pairs$to])
  kept <- pairs$distance <= cutoff & space$groups[pairs$from] == space$groups[pairs$to]
  classes <- if (is.null(along)) {
    list(kept)
  } else {
    stats::setNames(list(
      kept & along >= cospi(1 / 8) * pairs$distance, kept & along <= sinpi(1 / 8) * pairs$distance
    ), space$directions)
  }
  classes <- Filter(function(kept) any(pairs$distance[kept] > 0), classes)
  if (length(classes) == 0) {
    abort("No two observations are within {format_numbers(cutoff)}. Widen {.arg xlim}.")
  }
  trend <- trend_values(fit$trend, fit_inputs(fit)$x, fit$derivative)
  residuals <- fit$y - drop(trend %*% fit$beta)
  list(
    classes = lapply(classes, function(kept) {
      own <- lapply(pairs[c("from", "to", "distance")], `[`, kept)
      list(
        empirical = empirical_variogram(residuals, own, cutoff),
        model = model_variogram(fit, own, space$globe)
      )
    }),
    cutoff = cutoff, label = space$label, note = c(
      if (any(space$groups != 1)) "pairs in the same category",
      if (pairs$share < 1) paste("from a sample of", format_count(sum(kept)), "pairs")
    )
  )
}

# In many dimensions, few pairs are close.
default_cutoff <- function(x, range) {
  diagonal <- sqrt(sum(column_spans(x)^2))
  spacing <- diagonal / nrow(x)^(1 / ncol(x))
  min(diagonal / if (ncol(x) > 3) 2 else 3, max(10 * range, 15 * spacing))
}

empirical_variogram <- function(values, pairs, cutoff) {
  sums <- rowsum(
    cbind(1, pairs$distance, (values[pairs$from] - values[pairs$to])^2 / 2),
    pmin(pmax(ceiling(15 * pairs$distance / cutoff - 1e-9), 1), 15)
  )
  data.frame(pairs = sums[, 1], distance = sums[, 2] / sums[, 1], gamma = sums[, 3] / sums[, 1])
}

# The points `x` between which distance is measured, with its `label` and the kernel's `range` in
# it, the `groups` within which pairs count, and the names of any two `directions`.
variogram_space <- function(fit) {
  own <- fit$coordinates[!is_categorical(fit$coordinates)]
  numeric <- !rep(is_categorical(fit$coordinates), column_widths(fit$coordinates))
  x <- fit$x[, numeric, drop = FALSE]
  scales <- longest_scales(fit$kernel, length(numeric))[numeric]
  place <- fit[["place"]]
  globe <- !is.null(place$sphere) && ncol(x) == 3
  unit <- column_unit(if (is.null(place$angle)) own[[1]] else place$coordinates[[1]])
  name <- if (ncol(x) == 1) paste("lag in", names(own)) else "distance"
  plain <- ncol(x) == 1 || globe || !all(is.finite(scales)) || is_isotropic(fit$kernel, numeric)
  space <- list(
    x = x, range = max(scales), globe = globe,
    label = with_unit(name, if (globe) "km" else unit),
    groups = if (all(numeric)) rep(1L, nrow(x)) else first_copies(fit$x[, !numeric, drop = FALSE])
  )
  if (ncol(x) == 2 && !is.null(place$angle)) {
    bearings <- round(90 - place$angle * 180 / pi + c(0, 90)) %% 180
    space$directions <- paste0("bearing ", bearings, "\u00b0")
  } else if (plain) {
    return(space)
  } else if (ncol(x) == 2 && is_flat_map(fit, own, column_spans(x))) {
    space$directions <- paste("along", names(own))
  } else {
    space$x <- scale_columns(x, 1 / scales)
    space[c("range", "label")] <- list(1, "distance (lengthscales)")
  }
  space
}

# For each of d columns, the longest lengthscale of any part of the kernel, or Inf.
longest_scales <- function(kernel, d) {
  if (inherits(kernel, "kd_tensor")) {
    return(vapply(kernel$terms, longest_scales, 1, 1))
  }
  if (!is_composite(kernel)) {
    return(rep_len(unname(kernel[["lengthscale"]] %||% Inf), d))
  }
  finite <- Filter(function(scales) all(is.finite(scales)), lapply(kernel$terms, longest_scales, d))
  if (length(finite) > 0) do.call(pmax, finite) else rep(Inf, d)
}

# Whether the kernel treats all directions in these columns alike.
is_isotropic <- function(kernel, columns = TRUE) {
  if (is_composite(kernel)) {
    return(!inherits(kernel, "kd_tensor") && all(vapply(kernel$terms, is_isotropic, TRUE, columns)))
  }
  scales <- kernel[["lengthscale"]]
  alike <- length(scales) <= 1 || all(diff(scales[columns]) == 0)
  alike && !identical(kernel[["form"]], "product")
}

# Pairs of rows, `from` and `to`, that are within `reach` in the widest column, and their
# `distance`. If they are more than `budget`, an evenly spread `share` of them.
near_pairs <- function(x, reach, budget) {
  widest <- x[, which.max(column_spans(x))]
  order <- order(widest)
  ends <- cumsum(as.double(findInterval(widest[order] + reach, widest[order]) - seq_along(order)))
  total <- ends[length(ends)]
  picks <- seq_len(min(total, budget)) - 1
  if (total > budget) picks <- floor((picks + (picks * (sqrt(5) - 1) / 2) %% 1) * (total / budget))
  first <- findInterval(picks, ends) + 1
  from <- order[first]
  to <- order[first + 1 + picks - c(0, ends)[first]]
  squares <- 0
  for (j in seq_len(ncol(x))) squares <- squares + (x[from, j] - x[to, j])^2
  list(from = from, to = to, distance = sqrt(squares), share = min(budget / total, 1))
}

# The model's semivariance, averaged over the directions of some distant pairs as each is drawn
# together. This serves any kernel, even one that is not stationary.
model_variogram <- function(fit, pairs, globe) {
  far <- c(spaced_rows(cbind(which(pairs$distance >= 0.97 * max(pairs$distance))), 100))
  steps <- min(pairs$distance[far]) * seq(0, 1, length.out = 81)^1.5
  straight <- function(distance) if (globe) sin(distance / earth_radius / 2) else distance
  shares <- c(outer(1 / straight(pairs$distance[far]), straight(steps)))
  points <- function(rows) unpacked(take_rows(fit$x, rep(rows[far], length(steps))))
  start <- points(pairs$from)
  end <- start + shares * (points(pairs$to) - start)
  variances <- (paired(fit$kernel, start) + paired(fit$kernel, end)) / 2
  gamma <- variances - paired(fit$kernel, start, end) + mean(fit$noise)
  data.frame(distance = steps, gamma = colMeans(matrix(gamma, length(far))))
}
