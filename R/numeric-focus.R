# Importance sampling in the unit cube. A focus has an element for each column: NULL,
# or the `edges` of cells and the `shares` of the points that fall below each edge.

new_focus <- function(edges, sizes = rep(1, length(edges) - 1)) {
  kept <- diff(edges) > 0
  list(
    edges = unname(c(edges[1], edges[-1][kept])),
    shares = unname(c(0, cumsum(sizes[kept]) / sum(sizes[kept])))
  )
}

# Cells of every size around these places, with equal shares.
focus_on_places <- function(places) {
  edges <- c(0, 1, outer(places, c(0, 8^-(1:7), -8^-(1:7)), "+"))
  new_focus(sort(unique(edges[edges >= 0 & edges <= 1])))
}

# The points `u` with their second half moved into the focus, and their `weights`.
# The first half stays, so a poor focus costs no more than half of the points.
focus_points <- function(u, focus) {
  columns <- which(lengths(focus) > 0)
  if (length(columns) == 0 || nrow(u) < 2) {
    return(list(u = u, weights = rep(1, nrow(u))))
  }
  moved <- seq_len(nrow(u)) > nrow(u) / 2
  density <- 1
  for (j in columns) {
    cells <- focus[[j]]
    slopes <- diff(cells$shares) / diff(cells$edges)
    cell <- findInterval(u[moved, j], cells$shares, all.inside = TRUE)
    places <- cells$edges[cell] + (u[moved, j] - cells$shares[cell]) / slopes[cell]
    u[moved, j] <- pmin(pmax(places, 1e-300), 1 - .Machine$double.eps)
    density <- density * slopes[findInterval(u[, j], cells$edges, all.inside = TRUE)]
  }
  list(u = u, weights = 1 / (mean(!moved) + mean(moved) * density))
}

# How many equal terms would make a sum as steady as these do.
effective_count <- function(terms) {
  terms <- abs(terms) / max(abs(terms), 1e-300)
  sum(terms)^2 / max(sum(terms^2), 1e-300)
}

is_concentrated <- function(terms) effective_count(terms) < length(terms) / 16

# Moves the cells of each column to where an integrand is large, as in Lepage (1978).
# sample(focus, seed) returns points `u` of the cube and their `terms` of the sum.
learn_focus <- function(sample, focus, columns, cells = 64) {
  for (round in 1:6) {
    drawn <- sample(focus, 100 + round)
    terms <- abs(drawn$terms) / max(abs(drawn$terms), 1e-300)
    if (all(terms == 0)) next
    # A few large terms say where to look, but not yet how closely.
    for (attempt in 1:8) if (effective_count(terms) < 2 * cells) terms <- sqrt(terms)
    for (j in columns) {
      edges <- equal_cells(focus[[j]] %||% new_focus(0:1), cells)
      sizes <- sum_by(terms, findInterval(drawn$u[, j], edges, all.inside = TRUE), cells)
      sizes <- (c(sizes[1], sizes[-cells]) + 6 * sizes + c(sizes[-1], sizes[cells])) / 8
      focus[[j]] <- new_focus(edges, sizes + mean(sizes) / 8)
    }
  }
  lapply(focus, function(cells) if (!is.null(cells)) soften_focus(cells))
}

# Where narrow cells end abruptly, the mass may go on a little further, so a quarter of
# the points go around those places.
soften_focus <- function(focus) {
  steps <- abs(diff(log(diff(focus$shares) / diff(focus$edges))))
  abrupt <- focus$edges[1 + which(steps > log(8))]
  if (length(abrupt) == 0) {
    return(focus)
  }
  around <- focus_on_places(abrupt)
  edges <- sort(unique(c(focus$edges, around$edges)))
  shares <- function(part) stats::approx(part$edges, part$shares, edges, ties = "ordered")$y
  new_focus(edges, diff(3 * shares(focus) + shares(around)))
}

equal_cells <- function(focus, count) {
  stats::approx(focus$shares, focus$edges, 0:count / count, rule = 2, ties = "ordered")$y
}

# One column in which each of these counts alike.
combine_columns <- function(terms) drop(terms %*% (1 / pmax(colSums(abs(terms)), 1e-300)))
