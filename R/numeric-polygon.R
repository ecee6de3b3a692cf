# Plane regions with straight edges, which a vertical line sweeps from left to right.
# `edges` has a row for each: its left end, its right end, and a side, which is 1 if the
# region lies above it and -1 if below. Rings may touch, overlap or cross.

# `paths` holds the steps of each ring, and `holes` says which rings are cut out.
new_edges <- function(paths, holes) {
  edges <- do.call(rbind, Map(function(steps, hole) {
    run <- steps[, 3] - steps[, 1]
    clockwise <- sum(run * (steps[, 2] + steps[, 4] - 2 * steps[1, 2])) > 0
    cbind(steps, sign(run) * if (clockwise == hole) 1 else -1)
  }, paths, holes))
  back <- edges[, 1] > edges[, 3]
  edges[back, 1:4] <- edges[back, c(3, 4, 1, 2)]
  unname(edges[edges[, 1] != edges[, 3] | edges[, 2] != edges[, 4], , drop = FALSE])
}

# The height of each edge at its own `x`.
edge_height <- function(edges, x) {
  share <- pmin(pmax((x - edges[, 1]) / (edges[, 3] - edges[, 1]), 0), 1)
  edges[, 2] + share * (edges[, 4] - edges[, 2])
}

# Each pair of a `line` at one of `x` and an `edge` that it meets, to within `slack`.
meetings <- function(edges, x, slack = 0) {
  sorted <- order(x)
  before <- findInterval(edges[, 1] - slack, x[sorted], left.open = TRUE)
  counts <- findInterval(edges[, 3] + slack, x[sorted], left.open = TRUE) - before
  check_memory(16 * sum(as.double(counts)), "Sweeping the polygon", "Simplify its outline.")
  list(line = sorted[sequence(counts, before + 1L)], edge = rep(seq_along(counts), counts))
}

# The same with their `height`, going up each line in turn, and whether the region lies
# just `above` each.
crossings <- function(edges, x) {
  met <- meetings(edges, x)
  met$height <- edge_height(take_rows(edges, met$edge), x[met$line])
  met <- lapply(met, `[`, order(met$line, met$height, -edges[met$edge, 5]))
  c(met, list(above = cumsum(edges[met$edge, 5]) != 0))
}

# The pieces of those lines that are in the region: their `line`, and the `lower` and the
# `upper` edge of each, at the heights `from` and `to`.
chords <- function(edges, x) {
  met <- crossings(edges, x)
  turns <- matrix(which(diff(c(FALSE, met$above)) != 0), 2)
  list(
    line = met$line[turns[1, ]], lower = met$edge[turns[1, ]], upper = met$edge[turns[2, ]],
    from = met$height[turns[1, ]], to = met$height[turns[2, ]]
  )
}

# The rounding error of a coordinate.
edge_grain <- function(edges) {
  4 * .Machine$double.eps * c(max(abs(edges[, c(1, 3)])), max(abs(edges[, c(2, 4)])))
}

# The places between which no edge begins, ends or crosses another.
sweep_stops <- function(edges) {
  stops <- sort(unique(c(edges[, c(1, 3)])))
  grain <- edge_grain(edges)[2]
  for (pass in 1:64) {
    found <- unlist(lapply(in_chunks(seq_len(length(stops) - 1), 2^13), function(k) {
      met <- crossings(edges, (stops[k] + stops[k + 1]) / 2)
      pairs <- which(diff(met$line) == 0)
      ends <- cbind(stops[k], stops[k + 1])[met$line[pairs], , drop = FALSE]
      gaps <- edge_gaps(edges, met$edge[pairs], met$edge[pairs + 1], ends)
      share <- gaps[, 1] / (gaps[, 1] - gaps[, 2])
      crossed <- pmin(gaps[, 1], gaps[, 2]) < -grain & pmax(gaps[, 1], gaps[, 2]) > grain
      (ends[, 1] + share * (ends[, 2] - ends[, 1]))[crossed]
    }))
    if (all(found %in% stops)) break
    stops <- sort(unique(c(stops, found)))
  }
  stops
}

# How far the `upper` edges are above the `lower` ones, at two places for each pair.
edge_gaps <- function(edges, lower, upper, ends) {
  lower <- take_rows(edges, lower)
  upper <- take_rows(edges, upper)
  gap <- function(x) edge_height(upper, x) - edge_height(lower, x)
  cbind(gap(ends[, 1]), gap(ends[, 2]))
}

# The region as upright slabs: a row with the two ends of each, and with the total length of
# its chords at those ends.
polygon_slabs <- function(edges) {
  stops <- sweep_stops(edges)
  slabs <- do.call(rbind, lapply(in_chunks(seq_len(length(stops) - 1), 2^13), function(k) {
    ends <- cbind(stops[k], stops[k + 1])
    cut <- chords(edges, rowMeans(ends))
    gaps <- pmax(edge_gaps(edges, cut$lower, cut$upper, take_rows(ends, cut$line)), 0)
    cbind(take_rows(ends, unique(cut$line)), rowsum(gaps, cut$line))
  }))
  unname(take_rows(slabs, slabs[, 3] + slabs[, 4] > 4 * edge_grain(edges)[2]))
}

slab_areas <- function(slabs) (slabs[, 2] - slabs[, 1]) * (slabs[, 3] + slabs[, 4]) / 2

# Maps the unit square on the region, keeping area: the first coordinate is a quantile from
# left to right, and the second one along the chords there (Rosenblatt 1952).
polygon_points <- function(edges, slabs, u) {
  total <- c(0, cumsum(slab_areas(slabs)))
  reached <- u[, 1] * total[length(total)]
  k <- findInterval(reached, total, all.inside = TRUE)
  p <- pmin((reached - total[k]) / pmax(total[k + 1] - total[k], 1e-300), 1)
  own <- take_rows(slabs, k)
  length_there <- sqrt((1 - p) * own[, 3]^2 + p * own[, 4]^2)
  share <- p * (own[, 3] + own[, 4]) / pmax(own[, 3] + length_there, 1e-300)
  x <- own[, 1] + share * (own[, 2] - own[, 1])
  x <- ifelse(x < own[, 2], x, own[, 1] + 0.499 * (own[, 2] - own[, 1]))

  cut <- chords(edges, x)
  total <- c(0, cumsum(cut$to - cut$from))
  last <- cumsum(tabulate(cut$line, length(x)))
  first <- c(0, last[-length(last)]) + 1
  reached <- total[first] + u[, 2] * (total[last + 1] - total[first])
  k <- pmin(pmax(findInterval(reached, total), first), last)
  cbind(x, pmin(cut$from[k] + (reached - total[k]), cut$to[k]), deparse.level = 0)
}

# A Gauss rule of this order on each trapezium between two edges, or NULL if it is too large.
polygon_rule <- function(edges, slabs, order) {
  if (nrow(slabs) * order^2 > 2^19) {
    return(NULL)
  }
  cut <- chords(edges, (slabs[, 1] + slabs[, 2]) / 2)
  cut <- lapply(cut, `[`, base::order(cut$lower, cut$line))
  joined <- diff(cut$lower) == 0 & diff(cut$upper) == 0 & diff(cut$line) == 1
  first <- which(c(TRUE, !joined))
  left <- slabs[cut$line[first], 1]
  right <- slabs[cut$line[c(!joined, TRUE)], 2]
  rule <- gauss_rule(order)
  x <- c(left + outer(right - left, rule$nodes))
  heights <- lapply(cut[c("lower", "upper")], function(rows) {
    edge_height(take_rows(edges, rep(rows[first], order)), x)
  })
  gaps <- pmax(heights$upper - heights$lower, 0)
  weights <- c(outer(c(outer(right - left, rule$weights)) * gaps, rule$weights))
  list(x = cbind(x, c(heights$lower + outer(gaps, rule$nodes))), weights = weights / sum(weights))
}

# Whether each point is within the region, as rounding has it.
within_edges <- function(edges, x) {
  met <- meetings(edges, x[, 1])
  own <- take_rows(edges, met$edge)
  below <- edge_height(own, x[met$line, 1]) <= x[met$line, 2]
  sum_by(own[, 5] * below, met$line, nrow(x)) != 0
}

# Whether each point is on an edge, to within rounding.
on_edges <- function(edges, x) {
  grain <- 64 * edge_grain(edges)
  met <- meetings(edges, x[, 1], grain[1])
  squares <- edge_feet(take_rows(edges, met$edge), take_rows(x, met$line), grain)$squares
  tabulate(met$line[squares <= 1], nrow(x)) > 0
}

# For each edge and its own point: the `share` of the way along it that is nearest, and the
# `squares` of the distances, in these `units` of the two coordinates.
edge_feet <- function(edges, x, units) {
  run <- (edges[, 3] - edges[, 1]) / units[1]
  rise <- (edges[, 4] - edges[, 2]) / units[2]
  east <- (x[, 1] - edges[, 1]) / units[1]
  north <- (x[, 2] - edges[, 2]) / units[2]
  share <- pmin(pmax((east * run + north * rise) / pmax(run^2 + rise^2, 1e-300), 0), 1)
  list(share = share, squares = (east - share * run)^2 + (north - share * rise)^2)
}

# The nearest points of the boundary, a hair inside it, so that other software agrees that
# they are in the region.
nearest_on_edges <- function(edges, x, units) {
  grain <- edge_grain(edges)
  feet <- t(vapply(seq_len(nrow(x)), function(i) {
    feet <- edge_feet(edges, x[i, , drop = FALSE], units)
    k <- which.min(feet$squares)
    along <- edges[k, 3:4] - edges[k, 1:2]
    across <- c(-1, 1) * rev(along / grain)
    share <- min(max(feet$share[k], 1e-7), 1 - 1e-7)
    c(edges[k, 1:2] + share * along, 16 * grain * across / sqrt(sum(across^2)))
  }, numeric(4)))
  hair <- feet[, 3:4, drop = FALSE]
  feet <- feet[, 1:2, drop = FALSE]
  feet + hair * ifelse(within_edges(edges, feet + hair), 1, -1)
}
