# What a picture of a design shows, for base graphics and ggplot2 alike. A view
# has a `kind`, the `points` and their `marks`, and whatever its kind needs: a
# `sample` of the target, a `curve`, or a `map`, and a reference `level`.

design_view <- function(design, type, columns) {
  type <- check_choice(type, c("points", "mmd", "potential"), "type")
  columns <- pick_columns(columns, design$coordinates)
  view <- list(
    points = plot_columns(as.matrix(design), design, columns),
    marks = design_marks(design),
    numbered = design$nested && length(weights(design)) <= 40
  )
  c(view, switch(type,
    points = points_view(design, columns),
    mmd = trace_view(design),
    potential = potential_view(design)
  ))
}

# Missing numbers are drawn apart, below all the others.
plot_columns <- function(x, design, columns) {
  coordinates <- design$coordinates
  points <- decode_points(x, coordinates)[columns]
  points[] <- lapply(names(points), function(name) {
    levels <- coordinates[[name]]$levels
    as.double(if (is.null(levels)) points[[name]] else match(points[[name]], levels))
  })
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
    } else {
      ink
    }
  )
}

points_view <- function(design, columns) {
  sample <- spaced_rows(measure_example(design$target, 1024), 2000)
  list(
    kind = c("stems", "scatter", "pairs")[min(length(columns), 3)],
    sample = plot_columns(sample, design, columns)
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
  grid <- plot_grid(rbind(measure_example(design$target), as.matrix(design)))
  gap <- add_measures(list(design, design$target), c(1, -1))
  field_view(
    grid, measure_potential(design$kernel, gap, grid)$value,
    "potential of design - target", 0
  )
}
