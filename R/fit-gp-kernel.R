# The kernel that fit_gp() starts from, and which of its lengthscales are one parameter.

# Returns the `kernel` on the `table` that it sees, and its `ties`; see search_space().
gp_kernel <- function(kernel, table) {
  coordinates <- table$coordinates
  kernel <- kernel %||% kernel_matern(if (is_map(coordinates)) 3 / 2 else 5 / 2)
  shape <- shape_kernel(forget_fit(bind_kernel(kernel, coordinates)), table)
  labels <- shape$labels
  list(kernel = shape$kernel, ties = stats::setNames(match(labels, unique(labels)), labels))
}

# Which coordinates are the two axes of a map, or the three of a globe.
is_axis <- function(coordinates) {
  vapply(coordinates, function(column) isTRUE(column$axis <= 2) || !is.null(column$globe), TRUE)
}

is_map <- function(coordinates) sum(is_axis(coordinates)) > 1

# Which coordinates are turned to the axes of anisotropy.
is_turned <- function(coordinates) {
  vapply(coordinates, function(column) !is.null(column$turned), TRUE)
}

# The `kernel` with as many lengthscales as make it free of units, and the `labels` of its
# kernel_parameters(). Parameters with one label are tied.
shape_kernel <- function(kernel, table, path = "") {
  if (!has_variance(kernel) && path == "") {
    kernel <- new_kernel("sum", terms = list(kernel), weights = 1)
  }
  if (inherits(kernel, "kd_tensor") || (!is_composite(kernel) && is.null(kernel$lengthscale))) {
    widths <- rep(1, ncol(table$x))
    return(list(kernel = kernel, labels = kernel_parameters(kernel, widths, path = path)$name))
  }
  if (is_composite(kernel)) {
    count <- length(kernel$terms)
    paths <- paste0(path, if (count > 1) paste0("term ", seq_len(count), " "))
    parts <- Map(shape_kernel, kernel$terms, list(table), paths)
    kernel$terms <- lapply(parts, `[[`, "kernel")
    weights <- paste0(paths, "weight")[free_weights(kernel)]
    return(list(kernel = kernel, labels = c(weights, unlist(lapply(parts, `[[`, "labels")))))
  }
  axes <- is_axis(table$coordinates)
  single <- length(kernel$lengthscale) == 1
  round <- sum(axes) == 3 || (single && sum(axes) == 2) || any(is_turned(table$coordinates))
  if (round && !is.null(kernel$form)) kernel$form <- "radial"
  groups <- lengthscale_groups(table, single, round || is_radial(kernel))
  kernel$lengthscale <- starting_lengthscales(kernel$lengthscale, groups, table$x)
  scales <- paste0("lengthscale", if (length(kernel$lengthscale) > 1) paste0("[", groups, "]"))
  list(kernel = kernel, labels = paste0(path, c(if (!is.null(kernel$variance)) "variance", scales)))
}

# For each encoded column, the name of the columns that share its lengthscale. The levels of a
# category share one. Under a `radial` kernel with a `single` lengthscale, so do the axes of a map,
# and other numbers of the same kind.
lengthscale_groups <- function(table, single, radial) {
  coordinates <- table$coordinates
  groups <- names(coordinates)
  axes <- is_axis(coordinates)
  if (single && radial) {
    kinds <- vapply(coordinates, function(column) toString(column_unit(column)), "")
    kinds[is_categorical(coordinates)] <- paste("category", which(is_categorical(coordinates)))
    kinds[axes] <- "map"
    turned <- is_turned(coordinates)
    # Beside a map, other numbers are unlikely to be in one unit.
    own <- turned | (!axes & any(axes, turned))
    kinds[own] <- paste("own", which(own))
    groups <- stats::ave(groups, kinds, FUN = toString)
    if (!any(axes)) warn_of_scales(column_spans(table$x), rep(groups, column_widths(coordinates)))
  }
  if (sum(axes) == 3 || (any(axes) && single && radial)) groups[axes] <- "map"
  rep(groups, column_widths(coordinates))
}

warn_of_scales <- function(spans, groups) {
  uneven <- vapply(split(spans, groups), function(x) max(x) > 100 * min(x[x > 0], Inf), TRUE)
  if (any(uneven)) {
    warn(c(
      "One lengthscale of {.arg kernel} serves {.var {names(which(uneven))}}, whose ranges differ
       over a hundredfold.",
      i = "Give it a lengthscale for each, or {.code form = \"product\"}."
    ), "scale")
  }
}

# A lengthscale of 1 is the constructors' default, and says nothing about the data.
starting_lengthscales <- function(given, groups, x) {
  spans <- stats::ave(column_spans(x), groups, FUN = max)
  scales <- if (identical(unname(given), 1)) replace(spans, spans == 0, 1) / 2 else given
  scales <- stats::ave(rep_len(unname(scales), ncol(x)), groups)
  if (all(groups == groups[1])) scales[1] else stats::setNames(scales, colnames(x))
}

# The spans of the inputs whose lengthscales pool_lengthscales() draws together, or NULL. Under the
# default kernel, those are the numbers away from a map, where the data are few.
pooled_spans <- function(model) {
  coordinates <- model$coordinates
  if (length(model$distinct) > most_resampled || neighbour_count(model) < Inf ||
        any(is_axis(coordinates), is_turned(coordinates))) {
    return(NULL)
  }
  spans <- column_spans(model$x)[vapply(column_positions(coordinates), `[`, 1L, 1)]
  spans[is_categorical(coordinates) | spans == 0] <- NA
  if (sum(!is.na(spans)) > 1) c(NA, unname(spans))
}
