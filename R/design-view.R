# What a picture of a design shows, for base graphics and ggplot2 alike. A view has a `kind`, the
# `points` and their `marks`, and whatever its kind needs: a `curve`, or a `map` and a reference
# `level`; or a `sample` of the target, its `outline`, the `earlier` runs, the `axes` and a `note`.

design_view <- function(design, type, columns) {
  type <- check_choice(type, c("points", "mmd", "potential"), "type")
  coordinates <- design$coordinates
  shown <- pick_columns(columns, coordinates)
  if (is.character(shown)) shown <- match(shown, names(coordinates))
  if (type == "potential") {
    shown <- seq_along(coordinates)
  } else if (type == "points" && is.null(columns)) {
    shown <- default_columns(design)
  }
  view <- list(
    points = plot_columns(as.matrix(design), design, shown),
    marks = design_marks(design), nested = design$nested,
    numbered = design$nested && length(weights(design)) <= 40
  )
  switch(type,
    points = points_view(view, design, shown),
    mmd = c(view, trace_view(design)),
    potential = c(view, potential_view(design))
  )
}

default_columns <- function(design) {
  columns <- which(!names(design$coordinates) %in% design[["previous"]]$covariates)
  if (length(columns) > 6) {
    inform(c(
      "The plot shows the first 6 of {length(design$coordinates)} columns.",
      i = "Choose others with {.arg columns}."
    ), "input")
  }
  utils::head(columns, 6)
}

# Missing numbers are drawn apart, below all the others.
plot_columns <- function(x, design, columns, source = design$coordinates) {
  coordinates <- design$coordinates
  points <- decode_points(x, source)
  points <- list2DF(lapply(stats::setNames(nm = names(coordinates[columns])), function(name) {
    values <- points[[name]] %||% rep(NA, nrow(x))
    levels <- if (name %in% names(points)) coordinates[[name]]$levels
    as.double(if (is.null(levels)) values else match(values, levels))
  }))
  for (k in which(has_absent(coordinates[columns]))) {
    j <- column_positions(coordinates)[[match(names(points)[k], names(coordinates))]][1]
    ends <- range(measure_example(design$target)[, j], as.matrix(design)[, j])
    margin <- if (ends[2] > ends[1]) 0.15 * diff(ends) else 1
    points[[k]][is.na(points[[k]])] <- ends[1] - margin
    names(points)[k] <- paste(names(points)[k], "(NA lowest)")
  }
  points
}

design_marks <- function(design) {
  weight <- weights(design)
  n <- length(weight)
  data.frame(
    order = seq_len(n), weight = weight,
    size = pmax(sqrt(abs(weight) / max(abs(weight), 1e-300)), 0.2) *
      (if (has_equal_weights(design)) 1 else 1.6) * min(1.2, (200 / n)^0.3),
    colour = if (design$nested) {
      grDevices::hcl.colors(n + n %/% 4 + 1)[seq_len(n)]
    } else if (is.null(design[["previous"]])) {
      ink
    } else {
      accent
    }
  )
}

points_view <- function(view, design, columns) {
  coordinates <- design$coordinates
  view$kind <- c("stems", "scatter", "pairs")[min(length(columns), 3)]
  sample <- measure_example(design$target, 1024)
  sample <- spaced_rows(sample, if (view$kind == "pairs") 1024 else 4096)
  view$sample <- plot_columns(sample, design, columns)
  previous <- design[["previous"]]
  if (!is.null(previous)) {
    view$earlier <- plot_columns(previous$x, design, columns, previous$coordinates)
    view$runs <- ifelse(previous$failed, "failed", "earlier")
  }
  view$note <- paste(collapse = " ", c(
    describe_left_out(names(coordinates)[-columns]),
    if (!has_equal_weights(design) && view$kind != "stems") "Area shows weight."
  ))
  all <- rbind(view$sample, view$points, view$earlier)
  if (is_composition(all, coordinates[columns])) {
    return(ternary_view(view, all))
  }
  logged <- on_log_scale(coordinates) | names(coordinates) %in% previous$logged
  view$axes <- Map(column_axis, all, coordinates[columns], logged[columns])
  c(view, map_view(design, columns, all))
}

describe_left_out <- function(names) {
  if (length(names) > 3) names <- c(names[1:2], paste(length(names) - 2, "more columns"))
  if (length(names) > 0) paste0("Not shown: ", sub(", ([^,]*)$", " and \\1", toString(names)), ".")
}

# The `limits` of an axis, whether it is on a `log` scale, and its ticks `at` some values. They
# are `special` if plain numbers would not do for them.
column_axis <- function(values, column, logged) {
  limits <- range(values, na.rm = TRUE)
  axis <- list(limits = limits, log = logged && limits[1] > 0 && limits[1] < limits[2])
  levels <- if (column$type == "logical") c("FALSE", "TRUE") else column$levels
  if (!is.null(levels)) {
    at <- seq_along(levels) - (column$type == "logical")
    axis$limits <- range(limits, at)
    return(c(axis, list(at = at, labels = replace(levels, is.na(levels), "NA"), special = TRUE)))
  }
  dated <- column$type %in% c("date", "time")
  at <- if (axis$log) {
    grDevices::axisTicks(log10(limits) + c(-1, 1) * 0.04 * diff(log10(limits)), TRUE, nint = 3)
  } else {
    pretty(if (dated) decode_numbers(limits, column) else limits, 4)
  }
  whole <- column$type == "integer" && diff(limits) < 8 && all(limits %% 1 == 0)
  if (whole) at <- seq(limits[1], limits[2])
  labels <- attr(at, "labels") %||% vapply(at, format, "", scientific = 2)
  c(axis, list(at = as.double(at), labels = labels, special = dated || whole || axis$log))
}

# For the two axes of a map: the `aspect` that keeps its shapes, and the `outline` of a polygon.
map_view <- function(design, columns, points) {
  axes <- design$coordinates[columns]
  if (!identical(unname(lapply(axes, `[[`, "axis")), list(1L, 2L))) {
    return(NULL)
  }
  own <- unlist(column_positions(design$coordinates)[columns])
  parts <- do.call(c, lapply(design$target$terms, `[[`, "parts"))
  polygons <- Filter(function(part) inherits(part, "kd_polygon") && all(part$columns == own), parts)
  edges <- do.call(rbind, lapply(polygons, function(part) {
    place <- if (part$lonlat) from_equal_area else identity
    cbind(place(part$edges[, 1:2]), place(part$edges[, 3:4]))
  }))
  list(
    aspect = if (isTRUE(axes[[1]]$lonlat)) 1 / cospi(mean(range(points[[2]])) / 180) else 1,
    outline = if (!is.null(edges)) as_segments(edges)
  )
}

as_segments <- function(ends) stats::setNames(data.frame(ends), c("x", "y", "xend", "yend"))

# How the runs of a design that extends a study are told apart.
run_styles <- function() {
  data.frame(
    pch = c(19, 1, 4), colour = c(accent, ink, "black"), row.names = c("new", "earlier", "failed")
  )
}

trace_view <- function(design) {
  shown <- which(design$mmd > 0 & design$mmd < Inf)
  if (length(shown) == 0) {
    abort("{.arg type} {.val mmd} needs a design with a finite, positive MMD.",
          "unsupported")
  }
  steps <- length(weights(design)) - length(design$mmd) + shown
  list(kind = "trace", curve = data.frame(points = steps, MMD = design$mmd[shown]))
}

potential_view <- function(design) {
  flat <- ncol(as.matrix(design)) <= 2 && !any(has_absent(design$coordinates))
  if (is.null(design$kernel) || !flat) {
    abort("{.arg type} {.val potential} needs a design that has a kernel and at
           most two coordinates, without missing values.", "unsupported")
  }
  points <- rbind(measure_example(design$target), as.matrix(design))
  grid <- from_working(plot_grid(to_working(points, design$coordinates)), design$coordinates)
  gap <- add_measures(list(design, design$target), c(1, -1))
  values <- measure_potential(design$kernel, gap, grid)$value
  c(
    field_view(grid, values, "potential of design - target", 0),
    list(axes = lapply(on_log_scale(design$coordinates), function(log) list(log = log)))
  )
}
