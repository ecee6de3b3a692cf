# Three shares with a constant sum, as points of a triangle.

is_composition <- function(points, coordinates) {
  plain <- vapply(coordinates, function(column) column$type %in% c("double", "integer"), TRUE)
  if (length(points) != 3 || !all(plain) || anyNA(points)) {
    return(FALSE)
  }
  x <- as.matrix(points)
  all(x >= 0) && diff(range(rowSums(x))) < 1e-6 * min(column_spans(x))
}

# The triangle, with room for its labels.
ternary_frame <- list(x = c(-0.15, 1.15), y = c(-0.13, 0.9))

# The view in the plane, with the lines of a `grid`, and `labels`. The triangle is the least with
# round bounds that holds `all` the points, so narrow ranges still fill it.
ternary_view <- function(view, all) {
  total <- sum(all[1, ])
  least <- vapply(all, min, 1)
  step <- diff(pretty(c(0, total - sum(least)), 4))[1]
  lower <- floor(least / step + 1e-6) * step
  size <- total - sum(lower)
  corners <- rbind(c(0, 0), c(1, 0), c(0.5, sqrt(0.75)))
  for (name in intersect(c("points", "sample", "earlier"), names(view))) {
    view[[name]] <- data.frame(shift_columns(as.matrix(view[[name]]), -lower) %*% corners / size)
  }
  shares <- seq(step / size, 1 + 1e-9, by = step / size)
  # Each share is read along one side, on which it rises towards its own corner.
  sides <- lapply(1:3, function(j) {
    turn <- corners[(j + 0:2 - 1) %% 3 + 1, ]
    ends <- cbind(shares, 0, 1 - shares) %*% turn
    middle <- colMeans(turn[-2, ])
    outward <- (middle - turn[2, ]) / sqrt(0.75)
    places <- rbind(shift_columns(ends, 0.05 * outward), middle + c(0.22, 0.12, 0.22)[j] * outward)
    list(
      grid = cbind(ends, cbind(shares, 1 - shares, 0) %*% turn),
      labels = data.frame(
        x = places[, 1], y = places[, 2], size = c(rep(0.7, length(shares)), 1),
        label = c(as.character(signif(lower[j] + shares * size, 6)), names(all)[j])
      )
    )
  })
  view$kind <- "ternary"
  c(view, list(
    outline = as_segments(cbind(corners, corners[c(2, 3, 1), ])), aspect = 1,
    grid = as_segments(do.call(rbind, lapply(sides, `[[`, "grid"))),
    labels = do.call(rbind, lapply(sides, `[[`, "labels"))
  ))
}
