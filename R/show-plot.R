# What the plots of measures, fits and designs share.

ink <- "#1F4E79"
accent <- "#C8553D"
backdrop <- "grey82"
shade <- "#D6E4F0"
accent_shade <- "#F2D5CE"

series_colours <- function(n) {
  rep_len(grDevices::palette.colors(8, "Okabe-Ito")[c(6, 7, 4, 2, 8, 3, 1)], n)
}

# Calls a plotting function. The user's arguments override the defaults.
draw <- function(.f, ..., .defaults) {
  given <- list(...)
  do.call(.f, c(given, .defaults[setdiff(names(.defaults), names(given))]))
}

# `map` holds a grid in two columns, and its values in a third. With a `level`,
# the colours diverge from it. They stay light, so that labels and points show.
draw_map <- function(map, level = NULL, ...) {
  x <- unique(map[[1]])
  y <- unique(map[[2]])
  z <- matrix(map[[3]], length(x))
  z[!is.finite(z)] <- NA
  limits <- range(z, na.rm = TRUE)
  if (!is.null(level)) limits <- level + c(-1, 1) * max(abs(limits - level))
  draw(graphics::image, x, y, z, ..., .defaults = list(
    xlab = names(map)[1], ylab = names(map)[2], main = names(map)[3],
    font.main = 1, cex.main = 1, zlim = limits,
    col = if (is.null(level)) {
      grDevices::colorRampPalette(c("white", shade, "#5B9BD0"))(64)
    } else {
      grDevices::colorRampPalette(c("#5B9BD0", "white", "#DD8570"))(64)
    }
  ))
  if (diff(range(z, na.rm = TRUE)) > 0) {
    graphics::contour(x, y, z, nlevels = 6, add = TRUE, col = "grey20", lwd = 0.6)
  }
}

# A grid over the range of points in one or two dimensions.
plot_grid <- function(x) {
  axes <- lapply(seq_len(ncol(x)), function(j) {
    ends <- range(x[, j]) + if (all(x[, j] == x[1, j])) c(0, 1) else 0
    seq(ends[1], ends[2], length.out = if (ncol(x) == 1) 401 else 81)
  })
  `colnames<-`(tensor_grid(axes), colnames(x))
}

field_view <- function(grid, values, label, level) {
  field <- stats::setNames(data.frame(grid, values), c(colnames(grid), label))
  if (ncol(grid) == 1) {
    list(kind = "curve", curve = field, level = level)
  } else {
    list(kind = "map", map = field, level = level)
  }
}
