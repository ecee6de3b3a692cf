#' Plot a fit
#'
#' * `"prediction"` draws the predictor with its 95% band in one dimension, and
#'   its map in two. Red marks the observations, or the bounds of a continuous
#'   record.
#' * `"se"` draws its standard error in the same way.
#' * `"weights"` draws the measure that one estimate applies to the observations.
#' * `"residuals"` draws each response against its leave-one-out prediction,
#'   with 95% intervals. Red marks a response outside its interval.
#'
#' @param x A fit (`kd_fit`).
#' @param type `NULL`, or a string from the list. The default is `"prediction"`
#'   where there are responses in at most two dimensions, `"residuals"` in more or
#'   if the trend has no value between the points, and `"weights"` without responses.
#' @param which A name or number: the estimate whose weights to draw.
#' @param ... Graphical parameters, such as `main` or `xlim`.
#' @return `x`, invisibly.
#' @family estimation
#' @export
#' @examples
#' sites <- expand.grid(x = seq(1, 87, by = 8), y = seq(1, 61, by = 6))
#' heights <- volcano[as.matrix(sites)]
#' fit <- blue(sites, heights, fit_kernel(sites, heights, kernel_matern(lengthscale = 25)))
#' plot(fit)
#' plot(fit, "se")
#' plot(fit, "weights")
plot.kd_fit <- function(x, type = NULL, which = 1, ...) {
  check_version(x, "x")
  d <- length(encoded_names(x$coordinates))
  type <- type %||% if (is.null(x$y)) {
    if (length(coef(x)) > 0) "weights" else "se"
  } else {
    # A trend such as ~factor(cyl) has no value on a grid.
    gridded <- is.null(x[["x"]]) || is.null(c(x$trend$tied, x$trend$categories))
    fallback <- if (is.null(x[["whitened"]])) "weights" else "residuals"
    if (d <= 2 && gridded) "prediction" else fallback
  }
  switch(check_choice(type, c("prediction", "se", "weights", "residuals"), "type"),
    weights = plot(estimator_measure(x, pick_columns(which, coef(x), "which")[1]), ...),
    residuals = plot_residuals(x, ...),
    plot_field(x, type, d, ...)
  )
  invisible(x)
}

estimator_measure <- function(fit, which) {
  force(which)
  weights <- weights(fit)
  if (is.numeric(weights)) {
    if (is.matrix(weights)) weights <- weights[, which]
    return(table_measure(fit[c("x", "coordinates")], weights, fit$derivative))
  }
  if (is.null(weights)) {
    abort("This fit has no measure to draw: its status is {.val {fit$status}}.", "unsupported")
  }
  if (inherits(weights, "kd_measure")) weights else weights[[which]]
}

plot_field <- function(fit, type, d, ...) {
  if (d > 2 || (type == "prediction" && is.null(fit$y))) {
    abort("{.arg type} {.val {type}} needs
           {if (d > 2) 'at most two coordinates' else 'responses'}.", "unsupported")
  }
  seen <- fit[["x"]]
  limits <- list(...)$xlim
  grid <- plot_grid(if (d == 1 && is.numeric(limits)) cbind(limits) else seen %||% fit_window(fit))
  colnames(grid) <- encoded_names(fit$coordinates)
  predicted <- predict_points(fit, grid)
  values <- if (type == "se") predicted$se else predicted$fit
  view <- field_view(grid, values, if (type == "se") "standard error" else "prediction", NULL)
  shown <- if (NROW(seen) <= 5000) seq_len(NROW(seen))
  if (!is.null(fit$derivative)) shown <- shown[rowSums(fit$derivative)[shown] == 0]
  if (d == 2) {
    draw_map(view$map, ...)
    if (length(shown) > 0) {
      graphics::points(take_rows(seen, shown), pch = 20, cex = 0.6, col = accent)
    }
    if (!is.null(fit[["sites"]])) {
      graphics::segments(fit$lower, fit$sites, x1 = fit$upper, col = accent)
    } else if (is.null(seen)) {
      graphics::rect(fit$lower[1], fit$lower[2], fit$upper[1], fit$upper[2], border = accent)
    }
    return(invisible())
  }
  responses <- if (type == "prediction" && length(shown) > 0) given_responses(fit)[shown]
  band <- values + outer(predicted$se * (type == "prediction"), stats::qnorm(c(0.025, 0.975)))
  draw(graphics::plot, view$curve, ..., .defaults = list(type = "n", ylim = range(band, responses)))
  graphics::polygon(c(grid, rev(grid)), c(band[, 1], rev(band[, 2])), col = shade, border = NA)
  graphics::lines(view$curve, col = ink, lwd = 1.5)
  bounds <- c(fit$lower, fit$upper, unlist(fit[["sets"]]))
  if (is.null(seen)) graphics::abline(v = unique(bounds), lty = 3, col = accent)
  if (!is.null(responses)) graphics::points(seen[shown], responses, pch = 20, col = accent)
}

plot_residuals <- function(fit, ...) {
  checks <- stats::na.omit(leave_one_out(fit))
  if (nrow(checks) == 0) abort("No observation can be predicted from the others.", "unsupported")
  observed <- checks$fit + checks$residual
  reach <- stats::qnorm(0.975) * checks$se
  draw(graphics::plot, observed, checks$fit, ..., .defaults = list(
    type = "n", xlab = "response", ylab = "leave-one-out prediction",
    ylim = range(checks$fit - reach, checks$fit + reach)
  ))
  graphics::abline(0, 1, lty = 2, col = "grey40")
  graphics::segments(observed, checks$fit - reach, y1 = checks$fit + reach, col = "grey65")
  graphics::points(
    observed, checks$fit, pch = 20, col = ifelse(abs(checks$residual) > reach, accent, ink)
  )
}

# A continuous fit is shown with half its width again on each side, if the field goes on
# there, as a bridge does not.
fit_window <- function(fit) {
  fit <- enclosing_box(fit)
  reach <- (fit$upper - fit$lower) / 2
  lower <- ifelse(fit$lower >= 0 & fit$lower < reach, fit$lower, fit$lower - reach)
  reached <- function(corner, bound) {
    if (is.null(unless_failing(paired(fit$kernel, rbind(corner))))) bound else corner
  }
  rbind(reached(lower, fit$lower), reached(fit$upper + reach, fit$upper))
}

# A continuous fit, as if on a box that holds its sites too.
enclosing_box <- function(fit) {
  if (!is.null(fit[["sites"]])) {
    ranges <- unname(column_ranges(fit$sites))
    fit$lower <- c(fit$lower, ranges[1, ])
    fit$upper <- c(fit$upper, ranges[2, ] + (ranges[1, ] == ranges[2, ]))
  }
  fit
}
