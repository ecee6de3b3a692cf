# A search of a long series or a large grid explores two small versions of the data, and
# climbs on the whole only from the best of their summits. Runs of neighbours show what happens
# at short range, and the means of neighbours show a slow signal that noise would hide.

coarse_size <- 4096

# A rough summit of the search's own likelihood, or NULL if the data are too few or have
# no structure.
coarse_summit <- function(search) {
  problem <- search$problem
  if (is.null(problem$route) || search$n < 4 * coarse_size) {
    return(NULL)
  }
  model <- problem$model
  rows <- if (problem$route == "chain") as.array(order(model$x)) else grid_layout(model$x)$rows
  counts <- coarse_counts(dim(rows))
  if (prod(counts) > search$n / 3) {
    return(NULL)
  }
  starts <- rbind(
    coarse_starts(search, run_rows(rows, counts)), coarse_starts(search, bin_rows(rows, counts))
  )
  if (is.null(starts)) {
    return(NULL)
  }
  search$expected <- 20
  values <- score_starts(search, starts)
  for (k in distant_rows(starts, order(-values))) {
    # A start from m points falls short of its summit by about n / m.
    if (length(search$summits) > 0 &&
          values[k] < highest_summit(search)$value - 4 * search$n / coarse_size) {
      break
    }
    summit <- climb_informed(search, starts[k, ], 0.03)
    if (!is.null(summit)) search$summits <- c(search$summits, list(leave_plateau(search, summit)))
  }
  if (length(search$summits) > 0) highest_summit(search)
}

# How many levels of each axis to keep.
coarse_counts <- function(sizes) {
  left <- coarse_size
  for (turn in seq_along(sizes)) {
    j <- order(sizes)[turn]
    sizes[j] <- min(sizes[j], max(floor(left^(1 / (length(sizes) - turn + 1))), 8))
    left <- left / sizes[j]
  }
  sizes
}

# Each of these gives a matrix of the `rows` to be averaged, with a column for each result.
run_rows <- function(rows, counts) {
  kept <- Map(function(size, count) {
    runs <- round(count^(1 / 3))
    run <- ceiling(runs * seq_len(count) / count)
    seq_len(count) + floor((size - count) * (run - 1) / max(runs - 1, 1))
  }, dim(rows), counts)
  rbind(c(do.call(`[`, c(list(rows), kept))))
}

bin_rows <- function(rows, counts) {
  widths <- dim(rows) %/% counts
  counts <- dim(rows) %/% widths
  kept <- do.call(`[`, c(list(rows), lapply(widths * counts, seq_len)))
  within <- 2 * seq_along(widths) - 1
  matrix(aperm(array(kept, c(rbind(widths, counts))), c(within, within + 1)), prod(widths))
}

# Rows of the best summits of the likelihood of those averages, or NULL.
coarse_starts <- function(search, bins) {
  problem <- search$problem
  model <- problem$model
  average <- function(values) {
    values <- take_rows(cbind(values), c(bins))
    matrix(.colMeans(values, nrow(bins), length(values) / nrow(bins)), ncol(bins))
  }
  for (name in c("x", "y", "trend", "noise")) model[[name]] <- average(model[[name]])
  model$y <- c(model$y)
  model$noise <- c(model$noise) / nrow(bins)
  independent <- qr(model$trend)
  model$trend <- model$trend[, independent$pivot[seq_len(independent$rank)], drop = FALSE]
  evaluate <- likelihood(model, problem$estimated, problem$restricted)
  coarse <- new_search(evaluate, search$space, ncol(bins))
  if (is.null(explore(coarse))) {
    return(NULL)
  }
  summits <- coarse$summits[order(-vapply(coarse$summits, `[[`, 1, "value"))]
  places <- do.call(rbind, lapply(summits, `[[`, "place"))
  best <- utils::head(distant_rows(places, seq_along(summits)), 2)
  starts <- lapply(summits[best], function(top) {
    logs <- top$logs + log(nrow(bins)) * search$space$noise
    clamp_logs(logs, search$space$lower, search$space$upper)
  })
  do.call(rbind, starts)
}

# The likelihood is flat in the logarithm of a noise near 0, so a climb neither leaves that
# plateau nor soon crosses it. A noise too small to show in a part may show in the whole.
leave_plateau <- function(search, summit) {
  space <- search$space
  slope <- sum(summit$gradient[space$noise])
  if (slope == 0 || slope > 0.05) {
    return(summit)
  }
  jump <- if (slope > 0) log(0.05 / slope) else -12
  logs <- clamp_logs(summit$logs + jump * space$noise, space$lower, space$upper)
  point <- search$evaluate(logs, FALSE, 0)
  if (isTRUE(point$value > summit$value)) as_summit(point, space, FALSE) else summit
}
