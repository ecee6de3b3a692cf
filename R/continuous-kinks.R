# Where a term of the trend has kinks or jumps. Those that abs(), pmax() and their kin
# make are read off the expression, and any others are searched for.

comparisons <- c("<", ">", "<=", ">=")

or_null <- function(code) tryCatch(code, error = function(cause) NULL)

# The places between the `ends` where the expression changes branch. at(e, x) evaluates e.
switch_points <- function(expression, at, ends) {
  if (!is.call(expression)) {
    return(numeric())
  }
  parts <- Filter(Negate(rlang::is_missing), as.list(expression)[-1])
  inner <- as.double(unlist(lapply(parts, switch_points, at, ends)))
  test <- if (rlang::is_call(expression, c("abs", "sign"), 1)) {
    parts[[1]]
  } else if (rlang::is_call(expression, c("pmax", "pmin", comparisons), 2)) {
    call("-", parts[[1]], parts[[2]])
  }
  own <- if (!is.null(test)) or_null(sign_changes(function(x) at(test, x), ends, inner))
  distinct_places(c(inner, own), ends, ends)
}

sign_changes <- function(f, ends, marks) {
  x <- sort(c(seq(ends[1], ends[2], length.out = 2049), marks))
  signs <- sign(f(x))
  turns <- which(diff(signs) != 0)
  if (length(turns) == 0) {
    return(numeric())
  }
  c(typed_boundary(function(t) sign(f(c(t))) == signs[turns], cbind(x[turns]), cbind(x[turns + 1])))
}

# The expression, free of switches, that agrees with this one around `x`.
take_branch <- function(expression, at, x) {
  if (!is.call(expression) || rlang::is_call(expression, c("[", "::", "function"))) {
    return(expression)
  }
  parts <- as.list(expression)[-1]
  branch <- function(part) take_branch(part, at, x)
  if (rlang::is_call(expression, c(comparisons, "sign", "&", "|", "!"))) {
    at(expression, x)
  } else if (rlang::is_call(expression, "abs", 1)) {
    call("*", sign(at(parts[[1]], x)), branch(parts[[1]]))
  } else if (rlang::is_call(expression, c("pmax", "pmin"), 2)) {
    branch(parts[[if (at(parts[[1]], x) == at(expression, x)) 1 else 2]])
  } else if (rlang::is_call(expression, "ifelse", 3)) {
    branch(parts[[if (at(parts[[1]], x) != 0) 2 else 3]])
  } else {
    as.call(c(expression[[1]], lapply(parts, branch)))
  }
}

# The rounding error of f's `values` at the sorted points `x`.
value_noise <- function(x, values) {
  slopes <- abs(diff(values) / diff(x))
  .Machine$double.eps * (max(abs(values)) + max(abs(x)) * stats::median(slopes))
}

# The Chebyshev series of f, whose values have this much `noise`, or NULL.
noisy_series <- function(f, lower, upper, noise) {
  size <- max(abs(f(seq(lower, upper, length.out = 17))), 1e-300)
  chebyshev_series(f, lower, upper, min(8 * noise / size, 1e100))
}

# A matrix with a row for each place where f is rough: the ends of a short interval
# around it. The search stops at a rough end, and after `most` places.
rough_spots <- function(f, ends, noise, most = 400) {
  spots <- matrix(0, 0, 2)
  open <- list(ends)
  while (length(open) > 0 && nrow(spots) < most) {
    piece <- open[[1]]
    open <- open[-1]
    series <- noisy_series(f, piece[1], piece[2], noise)
    if (falls_geometrically(series, noise)) next
    spot <- roughest_spot(f, piece, noise)
    if (diff(spot) > 0.1 * diff(piece)) {
      if (!is.null(series) || diff(piece) < 1e-3 * diff(ends)) next
      spot <- rep(piece[1] + 0.4817 * diff(piece), 2)
    }
    if (spot[1] <= piece[1] || spot[2] >= piece[2]) next
    spots <- rbind(spots, spot, deparse.level = 0)
    open <- c(open, list(c(piece[1], spot[1]), c(spot[2], piece[2])))
  }
  spots[order(spots[, 1]), , drop = FALSE]
}

# With a jump in a high derivative a series reaches the noise too, but only like a power.
falls_geometrically <- function(series, noise) {
  sizes <- abs(series$coefficients %||% numeric())
  length(sizes) > 0 && max(which(sizes > 1e4 * noise), 8) >= 0.55 * length(sizes)
}

# Closes in on the largest sixth difference, until it sinks into the noise.
roughest_spot <- function(f, spot, noise) {
  while (diff(spot) > 256 * rounding_grain(max(abs(spot), noise))) {
    x <- seq(spot[1], spot[2], length.out = 65)
    bends <- abs(diff(f(x), differences = 6))
    if (!isTRUE(max(bends) > 256 * noise)) break
    spot <- x[which.max(bends) + c(0, 6)]
  }
  spot
}

# A jump in a high derivative is located only roughly. But the derivative below it is
# continuous, so the series on the two sides cross there.
crossing_point <- function(left, right, spot, size) {
  middle <- mean(spot)
  gap <- function(k, x) chebyshev_values(right, x, k) - chebyshev_values(left, x, k)
  gaps <- vapply(0:7, gap, 1, middle)
  width <- min(left$upper - left$lower, right$upper - right$lower)
  k <- which(
    abs(gaps[1:7]) * width^(0:6) > 1e-9 * size & abs(gaps[1:7]) > 3 * diff(spot) * abs(gaps[2:8])
  )[1]
  if (is.na(k) || k == 1) {
    return(roundest(spot[1], spot[2]))
  }
  place <- middle
  for (step in 1:4) place <- place - gap(k - 2, place) / gap(k - 1, place)
  slack <- 1e-11 * width
  if (isTRUE(abs(place - middle) <= diff(spot))) roundest(place - slack, place + slack) else middle
}

# f in smooth pieces: their `edges`, and the `series` of each, or NULL if it has none.
series_pieces <- function(f, ends) {
  x <- seq(ends[1], ends[2], length.out = 257)
  values <- f(x)
  if (!all(is.finite(values))) {
    return(list(edges = ends, series = list(NULL)))
  }
  noise <- value_noise(x, values)
  spots <- rough_spots(f, ends, noise)
  series <- Map(noisy_series, list(f), c(ends[1], spots[, 2]), c(spots[, 1], ends[2]), noise)
  places <- vapply(seq_len(nrow(spots)), function(k) {
    if (any(lengths(series[k + 0:1]) == 0)) {
      return(roundest(spots[k, 1], spots[k, 2]))
    }
    crossing_point(series[[k]], series[[k + 1]], spots[k, ], max(abs(values)))
  }, 1)
  list(edges = c(ends[1], places, ends[2]), series = series)
}

# The power of the distance from `from` with which f's differences of this `order` grow
# on the way `to`, or `across` it. It is the order itself, or more, where f is smooth.
local_power <- function(f, from, to, order, across = FALSE) {
  steps <- (to - from) * 2^-(6:30)
  values <- matrix(f(from + c(outer(0:order - across * 0.41 * order, steps))), order + 1)
  if (!all(is.finite(values))) {
    return(0)
  }
  sizes <- abs(c(diff(values, differences = order)))
  noise <- .Machine$double.eps * (max(abs(values)) + abs(from * diff(values)[1, ] / steps))
  clear <- utils::tail(which(cumprod(sizes > 1e6 * noise) > 0), 2)
  if (length(clear) < 2) order else log2(sizes[clear[1]] / sizes[clear[2]])
}

# at(e, x), for expressions in one variable of the trend.
line_evaluator <- function(trend, variable) {
  function(expression, x) {
    as.double(suppressWarnings(evaluate_trend(trend, expression, cbind(x), variable)))
  }
}

# For each coordinate, the kinks of the trend's factors in it alone, if they are few
# enough to be nodes of every grid.
trend_kinks <- function(trend, lower, upper) {
  factors <- Filter(Negate(is_polynomial), unique(do.call(c, unname(trend$columns))))
  lapply(seq_along(lower), function(j) {
    at <- line_evaluator(trend, trend$variables[j])
    ends <- c(lower[j], upper[j])
    places <- lapply(factors, function(factor) {
      if (!identical(which(trend$variables %in% all.vars(factor)), j)) {
        return(NULL)
      }
      typed <- switch_points(factor, at, ends)
      if (length(typed) > 0) typed else series_pieces(function(x) at(factor, x), ends)$edges
    })
    places <- distinct_places(unlist(places), ends, ends)
    if (length(places) <= c(16, 3, 0)[length(lower)]) places
  })
}
