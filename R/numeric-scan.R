# Searches a function on a line for its jumps, kinks, poles and narrow features.

# With so many panels, no two nodes are more than 0.075% of a piece apart.
scan_panels <- 160

# Scans f(t) between each two `ends`, knowing that it may be rough at `breaks`. Each
# scan has its own random panels, and they go on until two in a row agree. Returns
# the `breaks` with which quadrature() sees all that the scans saw, the `edges` and
# `sizes` of panels that resolve f, the `doubt` that remains, and the `margin` at each
# end that was left out because f fails there.
scan_line <- function(f, ends, breaks = NULL, grain = rounding_grain) {
  scan <- unless_failing(repeated_scans(f, ends, breaks, grain))
  if (!is.null(scan)) {
    return(c(scan, margin = 0))
  }
  margin <- 2e-7 * diff(range(ends))
  inner <- range(ends) + c(margin, -margin)
  scan <- repeated_scans(function(t) f(pmin(pmax(t, inner[1]), inner[2])), ends, breaks, grain)
  scan$breaks <- scan$breaks[gap_to(scan$breaks, range(ends)) > 5000 * margin]
  c(scan, margin = margin)
}

repeated_scans <- function(f, ends, breaks, grain) {
  span <- range(ends)
  rough <- sort(unique(c(ends, breaks[breaks > span[1] & breaks < span[2]])))
  # The tilt gives an integral to a feature whose ups and downs cancel.
  tilt <- function(t) 1 + (t - span[1]) / diff(span)
  tilted <- function(t, i) f(t) * tilt(t)
  # A range that stands for the whole line often has its peak at 0.
  marks <- if (span[1] < 0 && span[2] > 0) 0
  total <- c(value = NA, error = NA)
  for (pass in 1:6) {
    leaves <- piece_integrals(tilted, scan_pieces(ends, rough, marks, pass), grain, most = 2^13)
    leaves <- leaves[order(leaves[, "lower"], leaves[, "upper"]), , drop = FALSE]
    last <- total
    total <- colSums(leaves[, c("value", "error", "size"), drop = FALSE])
    doubt <- abs(total[["value"]] - last[["value"]]) - 3 * (total[["error"]] + last[["error"]])
    spots <- finest_spots(leaves, rough)
    found <- locate_rough(f, spots, span)
    fresh <- distinct_places(found, rough, span)
    if (pass == 6 || (length(fresh) == 0 && isTRUE(doubt <= 1e-13 * total[["size"]]))) break
    rough <- sort(c(rough, fresh))
    marks <- c(marks, spots[is.na(found), ])
  }
  list(
    breaks = setdiff(resolving_breaks(tilted, leaves, rough, grain), ends),
    edges = c(leaves[, "lower"], span[2]), sizes = leaves[, "size"] / tilt(leaves[, "lower"]),
    doubt = max(doubt - 1e-13 * total[["size"]], 0, na.rm = TRUE) +
      misplaced_mass(f, setdiff(rough, ends), span)
  )
}

# How closely a rough place is located.
locating_error <- function(t, span) 32 * rounding_grain(pmax(abs(t), 1e-4 * diff(span)))

# What lies between these places and the true jumps beside them.
misplaced_mass <- function(f, places, span) {
  if (length(places) == 0) {
    return(0)
  }
  error <- locating_error(places, span)
  step <- pmin(pmax(1e-7 * diff(span), 4 * error), gap_to(places, span) / 2)
  sum(abs(f(places + step) - f(places - step)) * error)
}

# Random panels, which keep clear of the `rough` places. `marks` are where an
# earlier scan saw something.
scan_pieces <- function(ends, rough, marks, seed) {
  clear <- function(t, margin) t[gap_to(t, rough) > margin]
  edges <- lapply(seq_along(ends)[-1], function(k) {
    width <- ends[k] - ends[k - 1]
    clear(ends[k - 1] + width * random_edges(scan_panels, seed), width / scan_panels / 4)
  })
  between_breaks(t(c(rough, unlist(edges), clear(marks, 1e-4 * diff(range(ends))))))
}

# The distance from each of `t` to the nearest of the sorted `places`.
gap_to <- function(t, places) {
  k <- findInterval(t, places, all.inside = TRUE)
  pmin(abs(t - places[k]), abs(places[k + 1] - t))
}

# The ends of the panels that needed halving, and no less of it than their neighbours.
# A function that is rough everywhere has none worth naming.
finest_spots <- function(leaves, rough) {
  level <- leaves[, "level"]
  finest <- level > 1 & level >= c(0, level[-length(level)]) & level >= c(level[-1], 0) &
    !leaves[, "lower"] %in% rough & !leaves[, "upper"] %in% rough
  leaves[finest & sum(finest) <= 2^13, c("lower", "upper"), drop = FALSE]
}

# Closes in on the largest fourth difference of f in each spot. Where f is smooth it
# soon sinks into rounding error, and the result is NA.
locate_rough <- function(f, spots, span) {
  least <- function(t) locating_error(t, span)
  margin <- pmax((spots[, 2] - spots[, 1]) / 4, 2^15 * least(spots[, 1]))
  lower <- pmax(spots[, 1] - margin, (span[1] + spots[, 1]) / 2)
  upper <- pmin(spots[, 2] + margin, (span[2] + spots[, 2]) / 2)
  first <- upper - lower
  open <- which(first > least(lower))
  while (length(open) > 0) {
    step <- (upper - lower)[open] / 32
    t <- outer(0:32, step) + rep(lower[open], each = 33)
    values <- matrix(f(c(t)), 33)
    bends <- t(abs(diff(values, differences = 4)))
    place <- max.col(bends, "first")
    # Of two steps far apart, a jump can lie in only one.
    slope <- pmin(abs(values[2, ] - values[1, ]), abs(values[33, ] - values[32, ])) / step
    noise <- .Machine$double.eps * (colMeans(abs(values)) + slope * abs(lower[open]))
    seen <- bends[cbind(seq_along(open), place)] > 64 * noise
    lower[open[seen]] <- (lower[open] + (place - 1) * step)[seen]
    upper[open[seen]] <- (lower[open] + 4 * step)[seen]
    open <- open[seen & 4 * step > least(lower[open])]
  }
  ifelse(upper - lower <= pmax(1e-4 * first, least(lower)), roundest(lower, upper), NA)
}

# The number with the fewest digits in each interval, which is the one that was typed.
roundest <- function(lower, upper) {
  best <- middle <- (lower + upper) / 2
  for (digits in 15:1) {
    short <- signif(middle, digits)
    best <- ifelse(short >= lower & short <= upper, short, best)
  }
  replace(best, lower <= 0 & upper >= 0, 0)
}

# The places that are more than rounding error from the `known` ones and each other.
distinct_places <- function(places, known, span) {
  places <- sort(as.double(places))
  slack <- 2^12 * rounding_grain(pmax(abs(places), diff(span)))
  places[gap_to(places, known) > slack & diff(c(-Inf, places)) > slack]
}

# Adds edges of the `leaves` to the `rough` places, until a shallow rule on each piece
# finds the integral that the scan found.
resolving_breaks <- function(f, leaves, rough, grain) {
  edges <- c(leaves[, "lower"], rough[length(rough)])
  values <- cumsum(c(0, leaves[, "value"]))
  errors <- cumsum(c(0, replace(leaves[, "error"], leaves[, "error"] == Inf, 0)))
  kept <- unique(pmin(findInterval(rough, edges, left.open = TRUE) + 1, length(edges)))
  from <- kept[-length(kept)]
  to <- kept[-1]
  while (any(to > from + 1)) {
    long <- to > from + 1
    from <- from[long]
    to <- to[long]
    pieces <- list(id = rep(1, length(from)), lower = edges[from], upper = edges[to])
    tried <- piece_integrals(f, pieces, grain, depth = 3)
    total <- function(field) sum_by(tried[, field], tried[, "piece"], length(from))
    known <- errors[to] - errors[from]
    slack <- 1e-13 * sum(leaves[, "size"]) + 4 * known + pmin(total("error"), 100 * known)
    missed <- abs(total("value") - (values[to] - values[from])) > slack
    middle <- (from + to)[missed] %/% 2
    rough <- c(rough, edges[middle])
    from <- c(from[missed], middle)
    to <- c(middle, to[missed])
  }
  sort(unname(rough))
}
