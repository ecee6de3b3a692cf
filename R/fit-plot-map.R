# A fit over two inputs.

plot_fit_map <- function(fit, view, canvas, type, ...) {
  layout <- map_layout(fit, view)
  columns <- unlist(view$positions[layout$shown])
  sites <- if (!is.null(fit[["x"]])) fit_inputs(fit)$x[, columns, drop = FALSE]
  at <- canvas$points
  if (is.null(at)) {
    grid <- map_grid(fit, layout, sites, canvas$region, list(...))
    at <- view$base[rep(1, sum(grid$inside)), , drop = FALSE]
    at[, columns] <- grid$x[grid$inside, ]
  } else {
    check_one_layer(at, columns)
    grid <- list(drawn = across_seam(at[, columns, drop = FALSE], layout), inside = TRUE)
  }
  values <- rep(NA_real_, nrow(grid$drawn))
  values[grid$inside] <- if (type == "se") predict_points(fit, at)$se else predict_means(fit, at)
  map <- data.frame(grid$drawn, values)
  names(map)[3] <- plotted_label(fit, type)
  limits <- draw_map(
    map, NULL, ..., .axes = layout$axes, .aspect = layout$aspect,
    .contours = is.null(canvas$points) && is_gentle(matrix(values, grid$size))
  )
  if (!is.null(fit[["sites"]])) {
    graphics::segments(fit$lower, fit$sites, x1 = fit$upper, col = accent)
  } else if (is.null(sites)) {
    graphics::rect(fit$lower[1], fit$lower[2], fit$upper[1], fit$upper[2], border = accent)
  } else if (is.null(canvas$points) || !is.null(grid_cells(map[1:2], layout$logs))) {
    mark_sites(across_seam(take_rows(sites, value_rows(fit)), layout), limits, list(...))
  }
  draw_note(held_note(fit, view, canvas$points))
}

# Many sites would hide the map.
mark_sites <- function(sites, limits, given) {
  sites <- take_rows(sites, in_box(sites, vapply(limits, sort, numeric(2))))
  if (nrow(sites) %in% 1:2000) {
    room <- 2.2 * min(graphics::par("pin")) / sqrt(nrow(sites))
    graphics::points(
      sites, pch = given[["pch"]] %||% 20, col = accent,
      cex = given[["cex"]] %||% min(max(room, 0.3), 1)
    )
  }
}

# Whether a surface is smooth enough for its contours to be read.
is_gentle <- function(z) {
  steps <- abs(c(diff(z), diff(t(z))))
  isTRUE(mean(steps, na.rm = TRUE) * nrow(z) < 2.5 * diff(range(z, na.rm = TRUE)))
}

# The `shown` inputs from left to right, their `axes`, and the `aspect` of a true map or NA.
# Longitudes are drawn from the meridian `west` on, if the data lie across their seam.
map_layout <- function(fit, view) {
  shown <- view$shown
  axes <- unname(view$axes[shown])
  names <- fold_case(names(view$axes)[shown])
  x <- (fit_inputs(fit)$x %||% fit_window(fit))[, unlist(view$positions[shown]), drop = FALSE]
  ranges <- column_ranges(x)
  globe <- if (all(vapply(axes, function(axis) isTRUE(axis$column$lonlat), TRUE))) {
    order(vapply(axes, function(axis) axis$column$axis, 1L))
  } else {
    c(grep("^(lon|long|lng|longitude)$", names)[1], grep("^(lat|latitude)$", names)[1])
  }
  if (!anyNA(globe) && all(abs(ranges[, globe]) <= rep(c(360, 90), each = 2))) {
    axes <- axes[globe]
    axes[[1]]$degrees <- c("W", "E")
    axes[[2]]$degrees <- c("S", "N")
    turned <- diff(range(x[, globe[1]] %% 360)) < diff(ranges[, globe[1]]) / 2
    return(list(
      shown = shown[globe], axes = axes, logs = c(FALSE, FALSE), west = if (turned) 0,
      aspect = 1 / max(cospi(mean(ranges[, globe[2]]) / 180), 0.1)
    ))
  }
  logs <- vapply(axes, `[[`, TRUE, "log")
  flat <- !any(logs) && is_flat_map(fit, fit_inputs(fit)$coordinates[shown], diff(ranges))
  list(shown = shown, axes = axes, logs = logs, aspect = if (flat) 1 else NA)
}

# Whether two coordinates are lengths on one map, by their origin, their names or the kernel.
is_flat_map <- function(fit, coordinates, spans) {
  if (all(is_axis(coordinates))) {
    return(TRUE)
  }
  units <- lapply(coordinates, column_unit)
  names <- fold_case(names(coordinates))
  named <- all(grepl("(^|[._]|utm)[xy]($|[._]|coord|km)|^(east|north)(ing)?($|[._])", names))
  shared <- ncol(fit$x) == 2 && (is_isotropic(fit$kernel) || !is.null(fit[["place"]]$angle))
  (named || shared) && identical(units[[1]], units[[2]]) && max(spans) < 10 * min(spans)
}

across_seam <- function(x, layout) {
  if (!is.null(layout$west)) x[, 1] <- x[, 1] %% 360
  x
}

# A grid `x` of this `size` in each direction, where it is `drawn`, and which of it is `inside`
# the region or the hull of the sites.
map_grid <- function(fit, layout, sites, region, given) {
  size <- if (is.null(sites)) 81 else if (nrow(sites) <= 2000) 160 else 120
  if (is.null(region)) {
    bounds <- column_ranges(across_seam(sites %||% fit_window(fit), layout))
  } else {
    order <- match(names(fit_inputs(fit)$coordinates)[layout$shown], names(region$coordinates))
    bounds <- region_bounds(region)[, order]
    if (!is.null(layout$west)) {
      bounds[, 1] <- grDevices::extendrange(measure_example(region, 4096)[, order[1]] %% 360)
    }
  }
  lines <- lapply(1:2, function(side) {
    ends <- range(as.double(given[[c("xlim", "ylim")[side]]] %||% bounds[, side]))
    even_steps(ends + if (diff(ends) == 0) 0:1 else 0, size, layout$logs[side])
  })
  drawn <- x <- tensor_grid(lines)
  if (!is.null(layout$west)) x[, 1] <- (x[, 1] + 180) %% 360 - 180
  in_steps <- function(x) {
    do.call(cbind, lapply(1:2, function(side) {
      scaled <- if (layout$logs[side]) log else identity
      scaled(x[, side]) / diff(scaled(lines[[side]][1:2]))
    }))
  }
  inside <- if (!is.null(region)) {
    measure_contains(region, x[, order(order)])
  } else if (is.null(sites) || is.null(fit$y)) {
    rep(TRUE, nrow(x))
  } else {
    near_hull(in_steps(drawn), in_steps(across_seam(sites, layout)), 2)
  }
  if (!any(inside)) abort("{.arg xlim} and {.arg ylim} leave out all of the map.")
  list(x = x, drawn = drawn, inside = inside, size = size)
}

# Whether each point is within about this `margin` of the convex hull of the sites. Sites on one
# line have no hull to speak of.
near_hull <- function(x, sites, margin) {
  corners <- sites[grDevices::chull(sites), , drop = FALSE]
  sides <- corners[c(seq_len(nrow(corners))[-1], 1), , drop = FALSE] - corners
  area <- abs(sum((corners[, 1] - corners[1, 1] + sides[, 1] / 2) * sides[, 2]))
  inside <- rep(TRUE, nrow(x))
  for (k in if (area > 0.02 * prod(column_spans(corners))) seq_len(nrow(corners))) {
    outward <- c(-sides[k, 2], sides[k, 1]) / max(sqrt(sum(sides[k, ]^2)), 1e-300)
    inside <- inside & drop(x %*% outward) <= sum(corners[k, ] * outward) + margin
  }
  inside
}

# A map has one value at each place.
check_one_layer <- function(at, columns) {
  first <- first_copies(at[, columns, drop = FALSE])
  differs <- at != at[first, , drop = FALSE]
  row <- which(rowSums(differs) > 0)[1]
  if (!is.na(row)) {
    abort(c(
      "{.arg newdata} has the same place in {describe_rows(c(first[row], row))}, with different
       values of {.var {unique(sub('=.*', '', colnames(at)[differs[row, ]]))}}.",
      i = "A map shows one value at each place. Take one set of rows, or fix inputs in {.arg at}."
    ))
  }
}
