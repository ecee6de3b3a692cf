# A separate set of observations for each derivative of a field on the line (Dette et al.,
# 2023, section 3.2). The `sets` are a list, from order 0, of matrices whose rows are the
# ends of intervals; a point has equal ends. The fit's `lower` and `upper` enclose them all.

as_sets <- function(sets) {
  check_that(
    sets, function(x) is.list(x) && !is.object(x) && length(x) %in% 1:21,
    "a list with a set for the field, then one for each derivative", "sets"
  )
  sets <- Map(as_set, unname(sets), paste0("sets[[", seq_along(sets), "]]"))
  if (!any(vapply(sets, function(set) any(set[, 1] < set[, 2]), TRUE))) {
    abort(c(
      "{.arg sets} holds no interval.",
      i = "An interval is a row of a matrix, such as {.code cbind(0, 1)}. For points alone,
           use {.fn blue} with {.arg derivative}."
    ))
  }
  sets
}

as_set <- function(set, arg) {
  if (length(set) == 0) {
    return(matrix(0, 0, 2))
  }
  check_that(
    set, function(x) is.numeric(x) && (is.null(dim(x)) || (is.matrix(x) && ncol(x) == 2)),
    "NULL, a numeric vector of points, or a matrix of intervals with two columns", arg
  )
  set <- matrix(check_numbers(c(set), arg, from = -largest_value, to = largest_value), NROW(set), 2)
  backwards <- which(set[, 1] > set[, 2])
  if (length(backwards) > 0) {
    abort("{.arg {arg}} has an interval that ends before it starts ({describe_rows(backwards)}).")
  }
  set
}

set_orders <- function(sets) which(lengths(sets) > 0) - 1

# A function stands for the field itself; a list has a record for each set.
as_set_records <- function(y, sets) {
  if (is.null(y) || is.function(y)) {
    return(y)
  }
  check_that(
    y, function(x) is.list(x) && length(x) == length(sets),
    paste("a function, or a list with a record for each of the", length(sets), "sets"), "y"
  )
  Map(function(record, set, arg) {
    if (nrow(set) == 0) {
      NULL
    } else if (is.function(record)) {
      record
    } else if (all(set[, 1] == set[, 2]) && !is.null(record)) {
      as_response(record, nrow(set), arg)
    } else if (nrow(set) == 1 && !is.null(record)) {
      as_record(record, 1, arg = arg)
    } else {
      abort("{.arg {arg}} must be a function. Numbers serve for points alone, or for one interval.")
    }
  }, unname(y), sets, paste0("y[[", seq_along(sets), "]]"))
}

check_set_orders <- function(kernel, sets) {
  highest <- max(set_orders(sets))
  smoothness <- kernel_traits(kernel, 1)$smoothness
  if (highest > smoothness) {
    abort("{.arg sets} observes the derivative of order {highest}, but {.arg kernel} is too
           rough: it allows order {smoothness}.", "unsupported")
  }
}

# Where each derivative at `x` is recorded: the `order` and the `row` of a set, or NA. An
# interval shows the higher derivatives too, but a record of the very one comes first.
set_sources <- function(sets, x, orders) {
  source <- list(order = rep(NA, length(x)), row = rep(NA, length(x)))
  for (order in set_orders(sets)) {
    set <- sets[[order + 1]]
    for (row in seq_len(nrow(set))) {
      shown <- orders == order | (orders > order & set[row, 1] < set[row, 2])
      found <- shown & x >= set[row, 1] & x <= set[row, 2]
      source$order[found] <- order
      source$row[found] <- row
    }
  }
  source
}

set_values <- function(fit, x, derivative) {
  orders <- c(derivative %||% (0 * x))
  sets <- if (is.function(fit$y)) fit$sets[1] else fit$sets
  source <- set_sources(sets, c(x), orders)
  values <- numeric(nrow(x))
  for (rows in split(seq_along(orders), paste(source$order, source$row, orders))) {
    order <- source$order[rows[1]]
    at <- take_rows(x, rows)
    if (is.na(order)) {
      field <- function(x) call_user(fit$y, "y", nrow(x), x)
      values[rows] <- differentiate(field, at, orders[rows[1]])$value
      next
    }
    ends <- sets[[order + 1]][source$row[rows[1]], ]
    y <- if (is.function(fit$y)) fit$y else fit$y[[order + 1]]
    line <- list(lower = ends[1], upper = ends[2], coordinates = fit$coordinates, y = y)
    values[rows] <- if (is.numeric(y) && ends[1] == ends[2]) {
      y[source$row[rows[1]]]
    } else {
      record_values(line, at, cbind(orders[rows] - order))
    }
  }
  values
}

# The observed stretches between the sets' ends and the kinks: where each runs `from` and
# `to`, its `length`, and the lowest `order` that is seen on it.
set_stretches <- function(fit) {
  ends <- sort(unique(unlist(fit$sets)))
  kinks <- special_axes(fit)[[1]]
  cuts <- sort(c(ends, kinks[gap_to(kinks, ends) > 1e-6 * diff(range(ends))]))
  table <- data.frame(from = cuts[-length(cuts)], to = cuts[-1], length = diff(cuts), order = NA)
  for (order in rev(set_orders(fit$sets))) {
    table$order[!is.na(set_sources(fit$sets, table$from + table$length / 2, order)$order)] <- order
  }
  table[!is.na(table$order), ]
}

# The `x` and `derivative` of a grid on the sets. At the ends of its stretches it also has
# the higher derivatives, which a grid would only approach.
set_layout <- function(fit, level) {
  stretches <- set_stretches(fit)
  smoothness <- kernel_traits(fit$kernel, 1)$smoothness
  cells <- 2^pmax(level + ceiling(log2(stretches$length / max(stretches$length))), 0)
  grids <- Map(function(from, to, order, cells) {
    higher <- order:if (is.finite(smoothness)) min(smoothness, order + 4) else order
    inner <- from + (to - from) * seq_len(cells - 1) / cells
    rbind(tensor_grid(list(c(from, to), higher)), cbind(inner, order + 0 * inner))
  }, stretches$from, stretches$to, stretches$order, cells)
  ends <- lapply(set_orders(fit$sets), function(order) cbind(c(fit$sets[[order + 1]]), order))
  rows <- unname(do.call(rbind, c(grids, ends)))
  rows <- take_rows(rows, unique(first_copies(rows)))
  list(x = rows[, 1, drop = FALSE], derivative = if (any(rows[, 2] > 0)) rows[, 2, drop = FALSE])
}

format_sets <- function(sets) {
  vapply(set_orders(sets), function(order) {
    set <- sets[[order + 1]]
    single <- set[, 1] == set[, 2]
    intervals <- paste0("[", set[, 1], ", ", set[, 2], "]")[!single]
    places <- c(
      if (!all(single)) paste("on", toString(intervals, 60)),
      if (any(single)) paste("at", toString(set[single, 1], 40))
    )
    paste0("y", strrep("'", order), " ", paste(places, collapse = " and "))
  }, "")
}
