#' @rdname sobol_indices
#' @export
plot.kd_sobol <- function(x, type = "both", columns = NULL, ...) {
  check_that(
    x, function(x) !is.null(attr(x, "effects")) && nrow(x) > 0 && ncol(x) >= 5,
    "a result of sobol_indices(), with all its columns", "x"
  )
  check_choice(type, c("both", "indices", "effects"), "type")
  inputs <- stats::setNames(seq_len(nrow(x)), x$input)
  rows <- if (is.null(columns)) {
    utils::head(order(-x$total), 12)
  } else {
    inputs[pick_columns(columns, inputs)]
  }
  note <- if (is.null(columns) && nrow(x) > 12) paste("the 12 largest of", nrow(x), "inputs")
  if (type == "indices") {
    draw_indices(x[rows, ], ...)
    draw_note(note)
    return(invisible(x))
  }
  axes <- attr(x, "axes")[x$input[rows]]
  draw_effects(
    attr(x, "effects")[x$input[rows]], axes, attr(x, "mean"), ...,
    .label = paste("mean", attr(x, "response")),
    .note = c(note, "main effects with 95% intervals, about the overall mean (dashed)"),
    .lead = if (type == "both") {
      function(enter) {
        enter(max(graphics::strwidth(x$input[rows], "inches")) + graphics::par("csi"))
        draw_indices(x[rows, ])
      }
    }
  )
  invisible(x)
}

# A pair of bars for each input, with two standard errors on each side.
draw_indices <- function(x, ...) {
  y <- rev(seq_len(nrow(x)))
  draw(graphics::plot, 0, 0, ..., .defaults = list(
    type = "n", xlim = c(0, 1.04 * min(max(x$total + 2 * x$total_se, x$first + 2 * x$first_se), 1)),
    ylim = with_headroom(c(0.5, nrow(x) + 0.5)), xlab = "share of variance", ylab = "", yaxt = "n",
    xaxs = "i"
  ))
  room <- graphics::par("mai")[2] - 0.7 * graphics::par("csi")
  graphics::axis(
    2, y, x$input, las = 1, tick = FALSE, mgp = c(0, 0.4, 0), gap.axis = -1,
    cex.axis = min(max(room / max(graphics::strwidth(x$input, "inches")), 0.5), 1)
  )
  colours <- c(first = ink_tint, total = accent_tint)
  for (index in names(colours)) {
    middle <- y + if (index == "first") 0.18 else -0.18
    graphics::rect(0, middle - 0.17, x[[index]], middle + 0.17, col = colours[[index]], border = NA)
    reach <- 2 * x[[paste0(index, "_se")]]
    graphics::segments(pmax(x[[index]] - reach, 0), middle, pmin(x[[index]] + reach, 1))
  }
  draw_legend(list(
    first = swatch(colours[["first"]]), total = swatch(colours[["total"]]),
    "\u00b1 2 se" = list(col = "black", lty = 1, lwd = 1)
  ))
}
