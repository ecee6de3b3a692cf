# Poles at the ends of pieces. Much of a pole's mass can lie closer to it than
# double precision reaches: for |t - 0.3|^-0.9, a fortieth. So it is approached
# through shells, each a quarter as far from it as the last, and the series of their
# integrals is summed to its limit. A heavy tail is a pole of the quantile function.

# The ends where f is far larger than at the nearest node of a panel. For each: its
# `piece`, where it is `at`, the `side` of it on which the piece lies, and the number
# and the outer `reach` of its `shells`.
sharp_ends <- function(f, pieces, grain) {
  piece <- rep(seq_along(pieces$id), 2)
  side <- rep(c(1, -1), each = length(pieces$id))
  at <- c(pieces$lower, pieces$upper)
  reach <- 2^floor(log2((pieces$upper - pieces$lower)[piece] / 4))
  least <- 256 * grain(at, side)
  for (closest in c(2^-68, 2^-36)) {
    shells <- floor(log(reach / pmax(least, closest * reach), 4))
    tried <- which(shells >= 4)
    if (length(tried) == 0) break
    depths <- cbind(shells[tried], pmin(pmax(shells[tried] - 6, 0), 10))
    offsets <- reach[tried] * 4^-c(depths)
    values <- unless_failing(f(at[tried] + side[tried] * offsets, rep(pieces$id[piece[tried]], 2)))
    if (is.null(values)) next
    values <- matrix(abs(values), ncol = 2)
    growth <- values[, 1] / values[, 2]
    # The smoothed variable removes an inverse square root exactly.
    root <- abs(growth / 2^(depths[, 1] - depths[, 2]) - 1) < 1e-4
    found <- tried[which(growth > 4 & !root)]
    return(lapply(
      list(piece = piece, at = at, side = side, reach = reach, shells = shells), `[`, found
    ))
  }
  NULL
}

# The pieces without the approaches to their poles, and then the shells in order.
with_shells <- function(pieces, poles) {
  inner <- poles$at + poles$side * poles$reach
  pieces$lower[poles$piece[poles$side > 0]] <- inner[poles$side > 0]
  pieces$upper[poles$piece[poles$side < 0]] <- inner[poles$side < 0]
  pole <- rep(seq_along(inner), poles$shells)
  offsets <- (poles$side * poles$reach)[pole] * 4^-sequence(poles$shells)
  near <- poles$at[pole] + offsets
  far <- poles$at[pole] + 4 * offsets
  list(
    id = c(pieces$id, pieces$id[poles$piece[pole]]), lower = c(pieces$lower, pmin(near, far)),
    upper = c(pieces$upper, pmax(near, far)),
    plain = rep(c(FALSE, TRUE), c(length(pieces$id), length(pole)))
  )
}

# From the `value`, `error` and `size` of the shells, which come in runs of `counts`,
# the same three for each pole.
pole_integrals <- function(shells, counts) {
  result <- matrix(0, length(counts), 3, dimnames = list(NULL, colnames(shells)))
  for (count in unique(counts)) {
    own <- function(field) matrix(shells[rep(counts == count, counts), field], count)
    result[counts == count, ] <- series_limit(t(own("value")), t(own("error")), t(own("size")))
  }
  result
}

# The sum of each row's series, by the epsilon algorithm of Wynn (1956). Early terms
# have the least rounding error, but a limit from them is taken only if the later
# terms bear it out.
series_limit <- function(terms, errors, sizes) {
  last <- ncol(terms)
  running <- function(x) x %*% upper.tri(diag(last), diag = TRUE)
  sums <- running(terms)
  inherited <- running(errors)
  clean <- max(last - 3, 3)
  ratio <- sqrt(sizes[, clean] / sizes[, clean - 2])
  ratio[is.na(ratio) | sizes[, last] == 0] <- 0
  # A slow series magnifies both the changes between its limits and its terms' errors.
  gain <- 1 / (1 - pmin(ratio, 0.999))
  value <- sums[, last]
  error <- inherited[, last] + 2 * gain * sizes[, last]
  limits <- epsilon_table(sums)
  for (k in rev(seq_len(last))) {
    for (limit in limits[k > 2 * seq_along(limits) + 2]) {
      change <- abs(limit[, k] - limit[, k - 1]) + abs(limit[, k] - limit[, k - 2])
      gap <- abs(limit[, k] - value)
      doubt <- inherited[, k] + pmax(gain * change, gap) +
        gain^2 * (errors[, k] + .Machine$double.eps * abs(sums[, k]))
      better <- which(doubt < error)
      value[better] <- limit[better, k]
      error[better] <- doubt[better]
    }
  }
  size <- pmax(rowSums(sizes), abs(value))
  lost <- ratio >= 0.999 | (ratio > 0.5 & error > size / 4)
  cbind(ifelse(lost, sums[, last], value), ifelse(lost, Inf, error), size)
}

# The limits if the terms are sums of one, two or three geometric series. Column k
# uses the partial sums up to the k-th.
epsilon_table <- function(sums) {
  earlier <- function(x) cbind(NA, x[, -ncol(x), drop = FALSE])
  table <- list(0 * sums, sums)
  for (j in 3:8) {
    table[[j]] <- earlier(table[[j - 2]]) + 1 / (table[[j - 1]] - earlier(table[[j - 1]]))
  }
  table[c(4, 6, 8)]
}
