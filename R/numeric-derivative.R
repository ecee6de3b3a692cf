# Derivatives of an R function, by central differences and the extrapolation of
# Ridders (1982). `f` maps points to a vector or to a matrix with a row for
# each. Returns matrices of the `value` and its `error`.
# A function that is known only in a box has its bounds as the rows of the
# attribute `box`, and is differenced towards the middle.
differentiate <- function(f, x, order) {
  box <- attr(f, "box")
  scales <- if (is.null(box)) {
    pmax(abs(x), 1)
  } else {
    scale_columns(ifelse(shift_columns(x, -colMeans(box)) > 0, -1, 1), diff(box) / max(order))
  }
  central <- is.null(box)
  stencil <- tensor_grid(lapply(order, seq, from = 0))
  weights <- apply(stencil, 1, function(k) prod((-1)^k * choose(order, k)))
  difference <- function(step) {
    steps <- step * scales
    values <- lapply(seq_along(weights), function(k) {
      at <- x + scale_columns(steps, order / (1 + central) - stencil[k, ])
      # A wide step may leave the domain of f; a narrower one then serves.
      as.vector(tryCatch(suppressWarnings(f(at)), error = function(cause) NaN))
    })
    terms <- Map(`*`, weights, values)
    size <- monomial(steps, order)
    # The points are rounded as well as the values.
    moved <- (do.call(pmax, values) - do.call(pmin, values)) * drop(abs(x / steps) %*% (order > 0))
    list(
      value = Reduce(`+`, terms) / size,
      noise = .Machine$double.eps * (Reduce(`+`, lapply(terms, abs)) + moved / 4) / abs(size)
    )
  }
  # Steps go down to a trillionth of the scale, and for a tiny point to a millionth of it.
  least <- min(1e-12, pmax(1e-6 * abs(x / scales)[x != 0], 1e-24))
  shape <- as.matrix(f(x))
  best <- extrapolate_differences(difference, length(shape), least, 1 + central)
  lapply(best, array, dim(shape), dimnames(shape))
}

# The limit of difference(step), whose error is a series in step^`power`. The estimate
# of least error wins, unless narrower steps agree on another: then the wide ones had
# passed over a narrow feature.
extrapolate_differences <- function(difference, count, least, power) {
  best <- wider <- none <- list(value = rep(NaN, count), error = rep(Inf, count))
  take <- function(old, new, rows) Map(function(a, b) replace(a, rows, b[rows]), old, new)
  previous <- list()
  for (step in 0.5 / 1.6^(0:log(0.5 / least, 1.6))) {
    first <- difference(step)
    row <- list(rep_len(first$value, count))
    own <- none
    for (m in seq_len(min(length(previous), 7))) {
      row[[m + 1]] <- row[[m]] + (row[[m]] - previous[[m]]) / (1.6^(power * m) - 1)
      error <- abs(row[[m + 1]] - previous[[m]]) + 4 * first$noise
      own <- take(own, list(row[[m + 1]], error), which(error < own$error))
    }
    doubt <- pmax(own$error, wider$error, abs(own$value - wider$value))
    refuted <- row[[1]] != 0 & abs(own$value - best$value) > 1000 * doubt + 4 * best$error
    # A function that rounds its argument is flat at the narrowest steps.
    flat <- row[[1]] == 0 & step < 1e-7 & best$error < 1e-3 * abs(best$value)
    best <- take(best, own, which((own$error < best$error & !flat %in% TRUE) | refuted))
    previous <- row
    wider <- own
  }
  best
}

monomial <- function(x, powers) {
  Reduce(`*`, lapply(which(powers > 0), function(j) x[, j]^powers[j]), 1)
}

# One order as a row for each point, or NULL for values.
order_rows <- function(order, x) if (any(order > 0)) matrix(order, nrow(x), ncol(x), byrow = TRUE)

# The rows of `derivative` (NULL for values), grouped by their `order`.
order_groups <- function(derivative, n, d) {
  if (is.null(derivative)) {
    return(list(list(order = numeric(d), rows = seq_len(n))))
  }
  lapply(unname(split(seq_len(n), first_copies(derivative))), function(rows) {
    list(order = unname(derivative[rows[1], ]), rows = rows)
  })
}
