# Where a measure has its mass.

term_bounds <- function(term) {
  bounds <- matrix(0, 2, term_dimension(term))
  for (part in term$parts) bounds[, part$columns] <- part_bounds(part)
  bounds
}

# The box that the measure was given, which may be infinite. With `tight`, less the
# margins in which a density is 0.
measure_bounds <- function(measure, tight = FALSE) {
  bounds <- do.call(rbind, lapply(measure$terms, if (tight) support_bounds else term_bounds))
  colnames(bounds) <- encoded_names(measure$coordinates)
  list(lower = apply(bounds, 2, min), upper = apply(bounds, 2, max))
}

support_bounds <- function(term) {
  bounds <- term_bounds(term)
  for (density in Filter(has_gaps, term$densities)) {
    hull <- column_ranges(do.call(rbind, density$survey$support))
    own <- bounds[, density$columns, drop = FALSE]
    bounds[, density$columns] <- rbind(pmax(own[1, ], hull[1, ]), pmin(own[2, ], hull[2, ]))
  }
  bounds
}

# Whether a density is 0 on part of its box.
has_gaps <- function(density) !is.null(density$survey$support)

# In one dimension, the finite ends of the terms, and the breaks of their densities.
measure_ends <- function(measure) {
  ends <- unlist(lapply(measure$terms, function(term) {
    c(term_bounds(term), lapply(term$densities, function(density) density$survey$breaks))
  }))
  unique(ends[is.finite(ends)])
}

in_box <- function(x, bounds) {
  slack <- 4 * .Machine$double.eps * apply(abs(bounds), 2, max)
  colSums(t(x) < bounds[1, ] - slack | t(x) > bounds[2, ] + slack) == 0
}

# Whether each point is in the support of a continuous term.
term_contains <- function(term, x) {
  inside <- in_box(x, term_bounds(term))
  for (part in term$parts) {
    inside <- inside & part_contains(part, x[, part$columns, drop = FALSE])
  }
  for (density in Filter(has_gaps, term$densities)) {
    own <- x[, density$columns, drop = FALSE]
    inside <- inside & Reduce(`|`, lapply(density$survey$support, in_box, x = own))
  }
  if (any(inside)) {
    cutting <- Filter(function(density) {
      is_region(density) || isTRUE(density$survey$ragged)
    }, term$densities)
    inside[inside] <- density_values(cutting, x[inside, , drop = FALSE]) != 0
  }
  inside
}

measure_contains <- function(measure, x) {
  Reduce(`|`, lapply(measure$terms, term_contains, x))
}

# Whether a continuous measure leaves out part of its box or, with `tight`, of the
# box around its support.
has_region <- function(target, tight = FALSE) {
  cuts <- function(density) {
    filled <- tight && length(density$survey$support) == 1 && !isTRUE(density$survey$ragged)
    is_region(density) || (has_gaps(density) && !filled)
  }
  shaped <- c("kd_ball", "kd_sphere", "kd_atoms", "kd_polygon", "kd_simplex")
  partial <- function(term) {
    any(vapply(term$densities, cuts, TRUE)) ||
      any(vapply(term$parts, inherits, TRUE, shaped))
  }
  !is_discrete(target) &&
    (length(target$terms) > 1 || partial(target$terms[[1]]))
}

# The last points that are inside, on the way from `from` to `to`.
bisect_boundary <- function(inside, from, to, halvings = 30) {
  for (halving in seq_len(halvings)) {
    middle <- (from + to) / 2
    within <- inside(middle)
    from[within, ] <- middle[within, ]
    to[!within, ] <- middle[!within, ]
  }
  from
}

# An unbounded coordinate counts as twice its interquartile range, which for a
# uniform one is its width. A concentrated density, or a tiny region, counts as wide as
# its bulk.
target_widths <- function(target) {
  bounds <- measure_bounds(target, tight = TRUE)
  widths <- bounds$upper - bounds$lower
  open <- !is.finite(widths)
  if (any(open)) {
    example <- measure_example(target, 1024)[, open, drop = FALSE]
    widths[open] <- 2 * apply(example, 2, stats::IQR)
  }
  for (part in if (length(target$terms) == 1) target$terms[[1]]$parts) {
    widths[part$columns] <- part_widths(part) %||% widths[part$columns]
  }
  if (length(target$terms) == 1 && (is_focused(target$terms[[1]]) || has_pool(target$terms[[1]]))) {
    bulk <- likely_points(target$terms[[1]], 1024, seed = 1)
    if (nrow(bulk) > 1) widths[] <- pmin(widths, column_spans(bulk))
  }
  replace(widths, widths == 0, 1)
}
