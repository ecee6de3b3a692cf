# ggplot2 is optional, so these methods register when it loads.

#' @rdname plot.kd_design
#' @exportS3Method ggplot2::autoplot
autoplot.kd_design <- function(object, type = "points", columns = NULL, ...) {
  view <- design_view(object, type, columns)
  picture <- switch(view$kind,
    stems = gg_stems(view),
    scatter = gg_points(view, gg_data) + gg_plane(view) +
      ggplot2::labs(x = names(view$points)[1], y = names(view$points)[2]),
    ternary = gg_ternary(view),
    pairs = gg_pairs(view),
    trace = gg_frame(view$curve) + ggplot2::geom_line(colour = ink) +
      ggplot2::geom_point(colour = ink, size = 0.8) +
      ggplot2::scale_x_log10() + ggplot2::scale_y_log10(),
    curve = gg_frame(view$curve) + ggplot2::geom_line(colour = ink) +
      ggplot2::geom_hline(yintercept = view$level, linetype = 2) +
      ggplot2::geom_rug(
        data = gg_data(cbind(view$points, view$level)), sides = "b", colour = accent
      ),
    map = gg_frame(view$map) + ggplot2::geom_raster(ggplot2::aes(fill = .data$z)) +
      ggplot2::scale_fill_gradient2(
        names(view$map)[3], low = ink, high = accent, midpoint = view$level
      ) +
      ggplot2::geom_point(data = gg_data(view$points))
  )
  theme <- if (view$kind == "ternary") ggplot2::theme_void() else ggplot2::theme_bw()
  if (isTRUE(nzchar(view$note))) picture <- picture + ggplot2::labs(caption = view$note)
  picture + theme + if (view$kind != "pairs") gg_axes(view$axes)
}

gg_data <- function(data) stats::setNames(data, c("x", "y", "z")[seq_along(data)])

# An empty plot of the first two columns.
gg_frame <- function(data) {
  ggplot2::ggplot(gg_data(data), ggplot2::aes(.data$x, .data$y)) +
    ggplot2::labs(x = names(data)[1], y = names(data)[2])
}

gg_axes <- function(axes) {
  scales <- list(ggplot2::scale_x_continuous, ggplot2::scale_y_continuous)
  logs <- list(ggplot2::scale_x_log10, ggplot2::scale_y_log10)
  lapply(seq_along(axes), function(j) {
    axis <- axes[[j]]
    scale <- if (axis$log) logs[[j]] else scales[[j]]
    if (isTRUE(axis$special)) {
      scale(breaks = axis$at, labels = axis$labels, minor_breaks = NULL)
    } else if (axis$log) {
      scale()
    }
  })
}

gg_stems <- function(view) {
  view$points$weight <- view$marks$weight
  if (!is.null(view$earlier)) view$earlier$weight <- 0
  view$marks$weight <- ifelse(view$marks$weight > 0, 1, -1)
  stems <- ggplot2::geom_segment(ggplot2::aes(xend = .data$x, yend = 0), colour = backdrop)
  gg_points(view, gg_data, stems) + ggplot2::expand_limits(x = view$axes[[1]]$limits) +
    ggplot2::labs(x = names(view$points)[1], y = "weight")
}

# The design's points, and any earlier runs, over what is `behind`. `place(points)` gives a row
# with `x` and `y` for each point, in one panel after another.
gg_points <- function(view, place, behind = gg_sample(view, place)) {
  marks <- view$marks
  data <- data.frame(place(view$points), marks, run = "new", row.names = NULL)
  picture <- ggplot2::ggplot(data, ggplot2::aes(.data$x, .data$y)) + behind
  if (!is.null(view$earlier)) {
    return(picture + gg_runs(data.frame(place(view$earlier), run = view$runs), nrow(view$earlier)))
  }
  mapped <- c(view$nested, any(abs(marks$weight) != abs(marks$weight[1])), TRUE)
  mapping <- ggplot2::aes(colour = .data$order, size = abs(.data$weight), shape = .data$weight > 0)
  fixed <- list(colour = ink, size = 1.8 * marks$size[1])[!mapped[1:2]]
  picture + do.call(ggplot2::geom_point, c(list(mapping[mapped]), fixed)) +
    ggplot2::scale_colour_viridis_c("order", end = 0.8, breaks = order_breaks(nrow(marks))) +
    ggplot2::scale_size_area("weight", max_size = 3.5) +
    ggplot2::scale_shape_manual(values = c(`TRUE` = 19, `FALSE` = 1), guide = "none")
}

gg_sample <- function(view, place) {
  ggplot2::geom_point(data = place(view$sample), colour = backdrop, size = 0.4)
}

gg_runs <- function(earlier, count) {
  styles <- run_styles()
  kinds <- intersect(rownames(styles), c("new", earlier$run))
  mapping <- ggplot2::aes(colour = .data$run, shape = .data$run)
  list(
    ggplot2::geom_point(mapping, earlier, size = 1.8 * min(1, (60 / count)^0.3), na.rm = TRUE),
    ggplot2::geom_point(mapping, size = 2),
    ggplot2::scale_colour_manual(NULL, values = styles[kinds, "colour"], limits = kinds),
    ggplot2::scale_shape_manual(NULL, values = styles[kinds, "pch"], limits = kinds)
  )
}

gg_segments <- function(ends, colour) {
  ggplot2::geom_segment(
    ggplot2::aes(xend = .data$xend, yend = .data$yend), ends,
    colour = colour, lwd = 0.3
  )
}

gg_plane <- function(view) {
  list(
    if (!is.null(view$outline)) gg_segments(view$outline, "grey55"),
    if (!is.null(view$aspect)) ggplot2::coord_fixed(view$aspect)
  )
}

gg_ternary <- function(view) {
  labels <- view$labels
  gg_points(view, gg_data, list(gg_segments(view$grid, "grey88"), gg_sample(view, gg_data))) +
    ggplot2::geom_text(ggplot2::aes(label = .data$label), labels, size = 3.9 * labels$size) +
    ggplot2::expand_limits(x = ternary_frame$x, y = ternary_frame$y) + gg_plane(view)
}

# Panels cannot have scales of different kinds. So with a special axis, each column is moved to
# an interval of its own on one common scale, which has the ticks of all.
gg_pairs <- function(view) {
  labels <- names(view$points)
  special <- any(vapply(view$axes, `[[`, TRUE, "special"))
  move <- function(values, j) {
    axis <- view$axes[[j]]
    scale <- if (axis$log) log else identity
    span <- diff(scale(axis$limits))
    if (special) 4 * j + (scale(values) - scale(axis$limits[1])) / (span + (span == 0)) else values
  }
  place <- function(points) {
    do.call(rbind, lapply(utils::combn(length(labels), 2, simplify = FALSE), function(pair) {
      data.frame(
        gg_data(Map(move, points[pair], pair)),
        across = factor(labels[pair[1]], labels), down = factor(labels[pair[2]], labels)
      )
    }))
  }
  ticks <- list(
    at = unlist(Map(move, lapply(view$axes, `[[`, "at"), seq_along(labels)), use.names = FALSE),
    labels = unlist(lapply(view$axes, `[[`, "labels"), use.names = FALSE), log = FALSE,
    special = special
  )
  gg_points(view, place) + gg_axes(list(ticks, ticks)) + ggplot2::labs(x = NULL, y = NULL) +
    ggplot2::facet_grid(down ~ across, scales = "free") +
    ggplot2::guides(x = ggplot2::guide_axis(angle = 90))
}

#' @rdname compare_designs
#' @exportS3Method ggplot2::autoplot
autoplot.kd_comparison <- function(object, ...) {
  along <- attr(object, "along")
  criteria <- intersect(names(criterion_labels), names(along))
  data <- data.frame(
    design = factor(along$design, object$design), points = along$n,
    criterion = factor(rep(criteria, each = nrow(along)), criteria, criterion_labels[criteria]),
    value = unlist(along[criteria], use.names = FALSE)
  )
  nested <- data$design %in% along$design[duplicated(along$design)]
  ggplot2::ggplot(data, ggplot2::aes(.data$points, .data$value, colour = .data$design)) +
    ggplot2::geom_line(data = data[nested, ]) + ggplot2::geom_point() +
    ggplot2::facet_wrap("criterion", scales = "free_y") +
    ggplot2::scale_x_log10() + ggplot2::scale_y_log10() + ggplot2::labs(y = NULL) +
    ggplot2::scale_colour_manual(values = unname(series_colours(nrow(object)))) +
    ggplot2::theme_bw()
}
