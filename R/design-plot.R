#' Plot a design
#'
#' `plot()` draws with base graphics, and `autoplot()` returns a ggplot.
#'
#' * `"points"` shows the points over a grey sample of the target, or all pairs
#'   of coordinates in more than two dimensions. Area shows the weight, and an
#'   open circle a weight that is not positive. A nested design runs from dark
#'   to light, and is numbered if it is small.
#' * `"mmd"` shows the MMD after each step.
#' * `"potential"` shows the potential of the design less that of the target, in
#'   one or two dimensions. Where it is negative, the design is short of points.
#'
#' @param x,object A design (`kd_design`).
#' @param type A string: `"points"`, `"mmd"` or `"potential"`.
#' @param columns `NULL` for the first six coordinates, or a character or
#'   numeric vector that picks those to show.
#' @param ... Graphical parameters, such as `main`, for `plot()`.
#' @return `plot()` returns `x` invisibly, and `autoplot()` a ggplot.
#' @family designs
#' @export
#' @examples
#' set.seed(1)
#' design <- design_herding(30, measure_uniform(c(0, 0), c(1, 1)))
#' plot(design)
#' plot(design, "mmd")
#' plot(design, "potential")
plot.kd_design <- function(x, type = "points", columns = NULL, ...) {
  check_version(x, "x")
  view <- design_view(x, type, columns)
  switch(view$kind,
    stems = plot_stems(view, ...),
    scatter = plot_scatter(view, ...),
    pairs = plot_pairs(view, ...),
    trace = draw(
      graphics::plot, view$curve, ...,
      .defaults = list(type = "o", pch = 20, cex = 0.5, log = "xy", col = ink)
    ),
    curve = plot_curve(view, ...),
    map = plot_map(view, ...)
  )
  invisible(x)
}

plot_marks <- function(view, x, y, size = 1) {
  marks <- view$marks
  graphics::points(
    x, y,
    pch = ifelse(marks$weight > 0, 19, 1), cex = size * marks$size,
    col = marks$colour
  )
}

# A number that would overprint an earlier one is left out.
plot_order <- function(view, x, y) {
  if (!view$numbered) return(invisible())
  near <- function(inches, size) abs(outer(inches, inches, `-`)) < size
  room <- 0.65 * graphics::par("cex") * graphics::par("ps") / 72
  clash <- near(graphics::grconvertX(x, to = "inches"), 1.3 * room) &
    near(graphics::grconvertY(y, to = "inches"), room)
  shown <- integer()
  for (i in seq_along(x)) if (!any(clash[i, shown], na.rm = TRUE)) shown <- c(shown, i)
  graphics::text(x[shown], y[shown], shown, pos = 3, cex = 0.65, offset = 0.45, xpd = NA)
}

plot_stems <- function(view, ...) {
  x <- view$points[[1]]
  weight <- view$marks$weight
  draw(graphics::plot, x, weight, ..., .defaults = list(
    type = "h", col = backdrop, xlab = names(view$points), ylab = "weight",
    xlim = range(x, view$sample[[1]]), ylim = range(0, 1.05 * weight)
  ))
  graphics::abline(h = 0, col = backdrop)
  view$marks$size <- 1
  plot_marks(view, x, weight)
  plot_order(view, x, weight)
}

plot_scatter <- function(view, ...) {
  both <- rbind(view$sample, view$points)
  draw(graphics::plot, both[[1]], both[[2]], ..., .defaults = list(
    type = "n", xlab = names(both)[1], ylab = names(both)[2]
  ))
  graphics::points(view$sample, pch = 20, cex = 0.5, col = backdrop)
  plot_marks(view, view$points[[1]], view$points[[2]])
  plot_order(view, view$points[[1]], view$points[[2]])
}

plot_pairs <- function(view, ...) {
  behind <- seq_len(nrow(view$sample))
  panel <- function(x, y, ...) {
    graphics::points(x[behind], y[behind], pch = 20, cex = 0.4, col = backdrop)
    plot_marks(view, x[-behind], y[-behind], 0.8)
  }
  draw(
    graphics::pairs, rbind(view$sample, view$points), ...,
    .defaults = list(panel = panel, gap = 0.4)
  )
}

plot_curve <- function(view, ...) {
  draw(graphics::plot, view$curve, ..., .defaults = list(type = "l", col = ink))
  graphics::abline(h = view$level, lty = 2, col = "grey40")
  graphics::rug(view$points[[1]], col = accent, lwd = 2, quiet = TRUE)
}

plot_map <- function(view, ...) {
  draw_map(view$map, view$level, ...)
  view$marks$colour <- "black"
  plot_marks(view, view$points[[1]], view$points[[2]], 0.7)
}
