# Where fit_kernel() looks for the maximum of the likelihood. Everything is in
# the logarithms of the parameters, noise last, and relative to the data.

# The search keeps between `lower` and `upper`, and starts between `low` and
# `high`, or at the values that were `given`. `scales` marks the lengthscales,
# `noise` an estimated noise, and `free` all but a variance that is profiled out.
# `name` and `relative` are as in kernel_parameters(). Tied parameters count once.
# A model's `start` is known to lie near the best summit, so no other is sought.
search_space <- function(model, estimated, spread) {
  x <- kernel_points(model$kernel, model$x)
  widths <- column_spans(x)
  gaps <- drop(by_column(
    x, rep(1, nrow(x)), function(column) stats::median(diff(sort(unique(column)))),
    function(counts) rbind(rep(1, length(counts)))
  ))
  gaps[widths == 0] <- Inf
  widths[widths == 0] <- if (any(widths > 0)) min(widths[widths > 0]) else 1
  own <- kernel_parameters(model$kernel, widths, gaps)
  groups <- parameter_groups(model)
  own$width <- stats::ave(own$width, groups, FUN = max)
  own$gap <- stats::ave(own$gap, groups, FUN = min)
  labels <- names(model$ties) %||% own$name
  own$name <- ifelse(nzchar(labels), labels, own$name)
  scales <- !is.na(own$width)
  sample <- spaced_rows(model$x, 200)
  wide <- set_parameters(model$kernel, ifelse(scales, own$width, 1))
  values <- function(kernel, factor) kernel_parameters(rescale_kernel(kernel, factor), widths)$value
  centre <- values(balance_kernel(wide, sample), spread)
  profiled <- estimated || all(model$noise == 0)
  given <- values(model$kernel, spread / max(abs(gram(model$kernel, sample)), 1e-300))
  gap <- pmin(0.7 * own$gap, own$width / 4)
  space <- list(
    lower = ifelse(scales, pmin(1e-4 * centre, gap / 10), exp(-30) * centre),
    upper = centre * ifelse(scales, 1e3, exp(30)),
    low = ifelse(scales, gap, centre / if (sum(!scales) > 1) 100 else if (profiled) 1 else 2),
    high = centre * ifelse(scales, 4, if (profiled) 1 else 20),
    given = given
  )
  first <- !duplicated(groups)
  space <- lapply(space, `[`, first)
  own <- lapply(own, `[`, first)
  scales <- scales[first]
  if (estimated) space <- Map(c, space, spread * c(exp(-30), exp(30), 1e-4, 1, 0.1))
  space <- lapply(space, function(values) log(unname(values)))
  space$given <- clamp_logs(space$given, space$lower, space$upper)
  if (!is.null(model$start)) space$start <- clamp_logs(model$start, space$lower, space$upper)
  c(space, list(
    scales = c(scales, if (estimated) FALSE), noise = c(scales & FALSE, if (estimated) TRUE),
    free = space$high > space$low, name = c(own$name, if (estimated) "noise"),
    relative = c(own$relative, if (estimated) FALSE)
  ))
}

clamp_logs <- function(logs, lower, upper) pmin.int(pmax.int(logs, lower), upper)

# Rows of about `count` starts, after the given one. A third have all lengthscales
# alike, a third have one short and the others long, and the rest are spread out.
likelihood_starts <- function(space, count) {
  scales <- which(space$scales)
  shares <- sobol_points(count, length(space$low) + 1, seed = 1)
  third <- ceiling(3 * seq_len(count) / count)
  level <- shares[, 1]
  shares <- shares[, -1, drop = FALSE]
  if (length(scales) > 1) {
    shares[third == 1, scales] <- sqrt(level[third == 1])
    shares[third == 2, scales] <- 1
    short <- cbind(which(third == 2), rep_len(scales, sum(third == 2)))
    shares[short] <- 0.1 + 0.6 * level[third == 2]
    # The more coordinates, the farther apart are the points.
    shares[third == 3, scales] <- shares[third == 3, scales]^(1 / sqrt(length(scales)))
  }
  starts <- shift_columns(scale_columns(shares, space$high - space$low), space$low)
  unique(rbind(space$given, starts))
}

# Rows of starts that differ from a summit in one parameter, which is moved far.
neighbouring_starts <- function(space, logs) {
  logs <- clamp_logs(logs, space$low - 2, space$high + 1)
  do.call(rbind, lapply(which(space$free), function(j) {
    levels <- space$low[j] + (space$high[j] - space$low[j]) * c(0.1, 0.4, 0.65, 1.1)
    if (space$noise[j]) levels <- space$high[j] - c(1, 4, 8, 14)
    levels <- levels[abs(levels - logs[j]) > 0.8]
    t(vapply(levels, function(level) replace(logs, j, level), logs))
  }))
}
