# Which inputs a plot of a fit varies, and where it holds the others.

# A view has the `shown` inputs, and the `kind` of plot that suits them. For all inputs it has
# their `axes`, and a row `base` of the values at which they are held.
fit_view <- function(fit, columns, at, sliced) {
  inputs <- fit_inputs(fit)
  coordinates <- inputs$coordinates
  positions <- column_positions(coordinates)
  listed <- is_listed(fit)
  axes <- Map(function(name, column, log, listed, j) {
    positive <- log && !listed && isTRUE(min(inputs$x[, j]) > 0)
    c(new_axis(name, column, positive), listed = listed)
  }, names(coordinates), coordinates, is_on_logs(fit), listed, positions)
  view <- list(axes = axes, positions = positions, base = held_values(fit, at, listed))
  free <- setdiff(seq_along(coordinates), match(names(at), names(coordinates)))
  shown <- if (is.null(columns)) {
    shown_inputs(fit, free, listed)
  } else {
    stats::setNames(seq_along(coordinates), names(coordinates))[pick_columns(columns, coordinates)]
  }
  few <- vapply(shown, function(j) listed[j] && nrow(input_values(fit, view, j, 2)) <= 7, TRUE)
  view$kind <- if (sliced || length(shown) == 0 || length(shown) > 2) {
    "slices"
  } else if (length(shown) == 2 && !any(listed[shown])) {
    "map"
  } else if (sum(!listed[shown]) == 1 && all(few | !listed[shown])) {
    "curve"
  } else {
    "slices"
  }
  if (view$kind == "slices" && is.null(columns)) shown <- seq_along(coordinates)
  view$shown <- unname(if (view$kind == "curve") shown[order(listed[shown])] else shown)
  view
}

# The axes of a map, or else what the kernel sees. One number is shown for each level of a
# category in the trend.
shown_inputs <- function(fit, free, listed) {
  coordinates <- fit_inputs(fit)$coordinates
  seen <- intersect(unlist(kernel_inputs(fit)), free)
  axes <- match(1:2, vapply(coordinates, function(column) column$axis %||% 0L, 1L))
  if (all(axes %in% seen)) {
    return(axes)
  }
  groups <- setdiff(free[listed[free] & column_widths(coordinates)[free] <= 7], seen)
  c(seen, if (length(seen) == 1) utils::head(groups, 1))
}

# Medians and commonest levels, or what the list `at` gives.
held_values <- function(fit, at, listed) {
  inputs <- fit_inputs(fit)
  coordinates <- inputs$coordinates
  x <- inputs$x %||% fit_window(fit)
  positions <- column_positions(coordinates)
  base <- t(unlist(Map(function(j, listed, column) {
    values <- x[, j, drop = FALSE]
    if (listed) {
      values[which.max(tabulate(first_copies(values))), ]
    } else {
      stats::quantile(values, 0.5, type = if (column$type == "double") 7 else 1)
    }
  }, positions, listed, coordinates)))
  colnames(base) <- encoded_names(coordinates)
  for (name in names(at)) {
    j <- match(name, names(coordinates))
    value <- stats::setNames(list(at[[name]]), name)
    if (!is.null(coordinates[[j]]$levels)) value[[1]] <- factor(value[[1]])
    base[, positions[[j]]] <- as_points_in(list2DF(value), coordinates[j], "at", "x")
  }
  base
}

check_held <- function(at, coordinates) {
  valid <- function(x) {
    is.null(x) || (is.vector(x) || is.data.frame(x)) && rlang::is_dictionaryish(x) &&
      length(x) > 0 && all(lengths(x) == 1) && all(names(x) %in% names(coordinates))
  }
  expected <- paste("NULL, or a named list of one value each for", toString(names(coordinates)))
  if (!is.null(check_that(at, valid, expected, "at"))) as.list(at)
}

# Encoded values of input j: all that it takes if they are listed, and otherwise `count` of them
# over its range or between the `ends`.
input_values <- function(fit, view, j, count, ends = NULL) {
  x <- (fit_inputs(fit)$x %||% fit_window(fit))[, view$positions[[j]], drop = FALSE]
  if (view$axes[[j]]$listed) {
    x <- x[unique(first_copies(x)), , drop = FALSE]
    return(x[level_order(x), , drop = FALSE])
  }
  ends <- range(as.double(ends %||% x))
  cbind(even_steps(ends + if (diff(ends) == 0) 0:1 else 0, count, view$axes[[j]]$log))
}

format_inputs <- function(x, coordinates) {
  lapply(decode_points(x, coordinates), function(values) {
    if (is.double(values) && !is.object(values)) {
      vapply(values, format_numbers, "")
    } else {
      format(values, trim = TRUE, justify = "none")
    }
  })
}

# Says which inputs keep one value throughout the plot, or throughout these `points`.
held_note <- function(fit, view, points = NULL) {
  points <- points %||% view$base
  spans <- column_spans(points)
  fixed <- vapply(view$positions, function(j) all(spans[j] == 0), TRUE)
  fixed[view$shown] <- FALSE
  values <- unlist(format_inputs(head_rows(points, 1), fit_inputs(fit)$coordinates))[fixed]
  if (length(values) > 6) {
    "other inputs as given, or at their medians or commonest levels"
  } else if (length(values) > 0) {
    paste("with", toString(paste(names(values), "=", values)), "throughout")
  }
}

# `newdata` as a `region` in the shown inputs, or as encoded `points` of all inputs.
read_canvas <- function(fit, view, newdata, at) {
  if (is.null(newdata)) {
    return(list())
  }
  if (view$kind == "slices") {
    abort("{.arg newdata} goes with a curve or a map. Pick one or two inputs in {.arg columns}.")
  }
  coordinates <- fit_inputs(fit)$coordinates
  if (is_polygon(newdata) || (inherits(newdata, "kd_measure") && !is_discrete(newdata))) {
    wanted <- coordinates[if (view$kind == "map") view$shown else view$shown[1]]
    return(list(region = measure_in(newdata, wanted, "newdata", "x")))
  }
  if (inherits(newdata, "kd_measure")) newdata <- as.data.frame(newdata)
  if (!is.null(at)) {
    newdata <- as_gp_frame(newdata, "newdata")
    newdata[names(at)] <- lapply(at, rep, nrow(newdata))
  }
  list(points = unpacked(read_sites(fit, newdata, "newdata", may_lack = TRUE)))
}

# The box of a region, with its unbounded sides cut off.
region_bounds <- function(region) {
  bounds <- do.call(rbind, measure_bounds(region, tight = TRUE))
  ifelse(is.finite(bounds), bounds, column_ranges(measure_example(region)))
}

# What a plot of this `type` shows at the rows of `at`: a `fit` between `lwr` and `upr`.
plotted_values <- function(fit, at, type, level) {
  if (type != "se") {
    return(predict_intervals(fit, at, "confidence", level))
  }
  se <- predict_points(fit, at)$se
  data.frame(fit = se, lwr = se, upr = se)
}

plotted_label <- function(fit, type) {
  label <- response_label(fit)
  if (is.null(fit[["formula"]])) {
    sub("^response", if (type == "se") "standard error" else "prediction", label)
  } else {
    paste(if (type == "se") "standard error of" else "predicted", label)
  }
}

# The rows that are values of the response, and not derivatives.
value_rows <- function(fit) {
  if (is.null(fit$derivative)) seq_len(NROW(fit[["x"]])) else which(rowSums(fit$derivative) == 0)
}

format_level <- function(level) paste0(format_numbers(100 * level), "%")
