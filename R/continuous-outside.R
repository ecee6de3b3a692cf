# Prediction outside the box where there is no closed form, as a limit over grids.

numerical_prediction <- function(fit, at, derivative) {
  n <- nrow(at)
  inside <- is_recorded(fit, at, derivative)
  result <- data.frame(fit = rep(NA_real_, n), se = 0)
  if (any(inside) && !is.null(fit$y)) {
    result$fit[inside] <- record_values(fit, take_rows(at, inside), take_rows(derivative, inside))
  }
  if (all(inside)) {
    return(result)
  }
  at <- take_rows(at, !inside)
  derivative <- take_rows(derivative, !inside)
  whole <- function(grid, rows = seq_len(nrow(at))) {
    predicted <- predict_points(grid, take_rows(at, rows), take_rows(derivative, rows))
    cbind(predicted$fit, predicted$se^2)
  }
  simple <- function(grid) {
    kriged <- krige(
      grid$system$factor, take_observations(grid, grid$system$rows), grid$seen,
      whiten(grid$system$factor, grid$seen), at, derivative
    )
    c(kriged, list(trend = trend_values(fit$trend, at, derivative)))
  }
  limits <- if (has_layout(fit)) {
    layout_limits(fit, whole, at)
  } else {
    outside_limits(fit, whole, simple)
  }
  result[!inside, ] <- cbind(limits$fit, sqrt(limits$mse$value))
  error <- replace(numeric(n), !inside, limits$mse$error)
  structure(result, method = "extrapolation", error = error)
}

numerical_blup <- function(fit, target) {
  # What is seen of a target need not be predicted from a grid.
  parts <- split_target(fit, target)
  latest <- new.env()
  limits <- outside_limits(fit, function(grid) {
    result <- predict_measure(grid, parts$outside)
    latest$measure <- result$measure
    cbind(result$estimate, result$mse)
  }, function(grid) {
    solved <- solve_measures(grid, list(parts$outside))
    means <- crossprod(take_rows(solved$weights, grid$system$rows), grid$seen)
    trend <- trend_integrals(fit$trend, parts$outside)$value
    simple <- table_measure(grid[c("x", "coordinates")], drop(solved$weights))
    latest$measure <- combine_measures(
      c(list(simple), fit$weights), c(1, trend - means[seq_along(trend)])
    )
    list(means = means, variance = drop(solved$error), trend = t(trend))
  })
  list(
    estimate = if (!is.null(fit$y)) limits$fit + observe(parts$inside, fit),
    mse = limits$mse$value, accuracy = describe_accuracy(report(limits$mse)),
    measure = combine_measures(list(latest$measure, parts$inside), c(1, 1))
  )
}

split_target <- function(fit, target) {
  box <- measure_uniform(fit$lower, fit$upper)$terms[[1]]
  pieces <- lapply(target$terms, function(term) {
    if (is_atoms(term)) {
      atoms <- bind_atoms(list(term))
      seen <- term_contains(box, atoms$x)
      lapply(list(seen, !seen), function(rows) {
        if (any(rows)) list(do.call(atoms_term, take_nodes(atoms, rows)))
      })
    } else if (is_line(term)) {
      list(
        restrict_line(term, fit$lower, fit$upper),
        c(restrict_line(term, -Inf, fit$lower), restrict_line(term, fit$upper, Inf))
      )
    } else {
      list(NULL, list(term))
    }
  })
  side <- function(k) {
    new_measure(c(list(), do.call(c, lapply(pieces, `[[`, k))), target$coordinates)
  }
  if (length(side(2)$terms) == 0) {
    return(list(inside = side(2), outside = target))
  }
  list(inside = side(1), outside = side(2))
}

# The limits of the targets' `fit` and `mse`. `whole` gives these two as columns, from a
# grid over the box. `simple` gives the targets' `trend`, and the `means` and `variance`
# of simple kriging from a grid with the trend and the record as its columns `seen`.
outside_limits <- function(fit, whole, simple) {
  known <- fit$status %in% c("measure", "generalized")
  limits <- if (known) end_limits(fit, simple)
  if (is.null(limits)) {
    grids <- grid_fits(fit)
    fits <- if (!is_analytic(fit$kernel)) resolving_fits(fit, grids)
    limits <- along_fits(if (length(fits) > 0) fits else grids[length(grids)], whole)
    if (known && has_finite_rank(fit$kernel)) limits$error[] <- 0
  }
  fit_and_mse(limits)
}

# The two halves of an estimate.
fit_and_mse <- function(limits) {
  count <- length(limits$value) / 2
  mse <- estimate_rows(limits, count + seq_len(count))
  mse$value <- pmax(mse$value, 0)
  if (any(mse$error == Inf)) {
    warn("No grid resolves this kernel on this box, so the prediction is that of the finest
          one, and its error is an upper bound.", "accuracy")
    mse$error <- pmin(mse$error, mse$value)
  }
  list(fit = limits$value[seq_len(count)], mse = mse)
}

# On a long interval, only the record near the ends tells about the field outside. The
# rest tells about the trend.
end_limits <- function(fit, simple) {
  short <- short_intervals(fit)
  counts <- if (isTRUE(short$compact)) c(4, 8, 16) else c(2, 3)
  span <- (fit$upper - fit$lower) / short$reach
  if (is.null(short) || span <= 2 * max(counts)) {
    return(NULL)
  }
  p <- length(fit$trend$columns)
  limits <- lapply(counts, function(count) {
    grids <- end_grids(fit, count * short$reach, count * if (short$compact) 1 else 2, short$compact)
    if (length(grids) < 4) {
      return(NULL)
    }
    along_fits(grids, function(grid) {
      parts <- simple(grid)
      missed <- parts$trend - parts$means[, seq_len(p), drop = FALSE]
      cbind(
        if (is.null(fit$y)) NA else parts$means[, p + 1] + missed %*% coef(fit),
        parts$variance + rowSums(missed %*% fit$vcov * missed),
        rowSums(abs(missed) %*% (fit$error %||% fit$vcov) * abs(missed))
      )
    })
  })
  if (any(lengths(limits) == 0)) {
    return(NULL)
  }
  rows <- matrix(seq_along(limits[[2]]$value), ncol = 3)
  if (short$compact) {
    # Under a triangular kernel the variance falls like one over the windows' width.
    limits <- lapply(2:3, function(k) {
      share <- 1 - counts[k] / span
      wider <- estimate_sum(limits[k - 0:1], c(1 + share, -share))
      wider$value[-rows[, 2]] <- limits[[k]]$value[-rows[, 2]]
      wider
    })
  }
  best <- limits[[2]]
  best$error <- best$error + 2 * abs(best$value - limits[[1]]$value)
  best$error[rows[, 2]] <- best$error[rows[, 2]] + abs(best$value[rows[, 3]])
  estimate_rows(best, c(rows[, 1:2]))
}

# Simple kriging on ever finer grids over a window of this `width` at each end.
# Unless they must be `even`, they crowd towards the end, where the weights are.
end_grids <- function(fit, width, cells, even) {
  scale <- shortest_scales(fit$kernel, fit$lower, fit$upper)
  grids <- list()
  for (count in cells * 2^(0:6)) {
    if (count > 520) break
    offsets <- width * (0:count / count)^if (even) 1 else 2
    if (offsets[2] > 1.001 * scale) next
    x <- cbind(c(fit$lower + offsets, fit$upper - rev(offsets)))
    blank <- replace(fit, "y", list(NULL))
    blank$trend$columns <- list()
    grid <- grid_fit(blank, x[!duplicated(x), , drop = FALSE])
    if (!is_whole(grid)) break
    at <- take_rows(grid$x, grid$system$rows)
    grid$seen <- cbind(trend_values(fit$trend, at), if (!is.null(fit$y)) record_values(fit, at))
    grids <- c(grids, list(grid))
  }
  grids
}
