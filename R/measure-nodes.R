# Stands weighted points in for a term: quasi-Monte Carlo nodes, product rules
# and random samples. Nodes are lists of `x`, `weights` and `derivative`.

# Joins one list of points for each part, all of one length.
join_parts <- function(term, pieces) {
  x <- matrix(
    0, nrow(pieces[[1]]$x), term_dimension(term),
    dimnames = list(NULL, term$labels)
  )
  derivative <- if (has_derivatives(term)) x
  weights <- rep(term$weight, nrow(x))
  for (k in seq_along(pieces)) {
    columns <- term$parts[[k]]$columns
    x[, columns] <- pieces[[k]]$x
    weights <- weights * (pieces[[k]]$weights %||% 1)
    if (!is.null(pieces[[k]]$derivative)) {
      derivative[, columns] <- pieces[[k]]$derivative
    }
  }
  list(x = x, weights = weights, derivative = derivative)
}

take_nodes <- function(nodes, rows) {
  list(
    x = take_rows(nodes$x, rows), weights = nodes$weights[rows],
    derivative = take_rows(nodes$derivative, rows)
  )
}

# Every combination of the points of one rule for each part.
product_nodes <- function(term, rules) {
  grid <- tensor_grid(lapply(rules, function(rule) seq_along(rule$weights)))
  nodes <- join_parts(term, lapply(seq_along(rules), function(k) {
    take_nodes(rules[[k]], grid[, k])
  }))
  nodes$weights <- nodes$weights * density_values(term$densities, nodes$x)
  nodes
}

# The points of the term's parts for these rows of the unit cube.
map_nodes <- function(term, u) {
  inputs <- vapply(term$parts, part_inputs, 1)
  join_parts(term, Map(
    function(part, last, count) part_map(part, u[, last - count + seq_len(count), drop = FALSE]),
    term$parts, cumsum(inputs), inputs
  ))
}

# About n nodes, from draw(rows, columns), which returns points of the unit
# cube. A region keeps those that fall inside. Those points are the attribute `u`.
draw_nodes <- function(term, n, draw, focus = term_focus(term)) {
  regions <- Filter(is_region, term$densities)
  inputs <- vapply(term$parts, part_inputs, 1)
  fraction <- kept_fraction(term)
  trials <- if (fraction < 1) 2^ceiling(log2(n / fraction)) else n
  focus <- rep(focus, inputs)
  for (region in Filter(is_pooled, regions)) focus[pooled_columns(region, term)] <- list(NULL)
  drawn <- focus_points(draw(min(trials, max(2^17, 64 * n)), sum(inputs)), focus)
  drawn$u <- into_pools(term, drawn$u)
  nodes <- map_nodes(term, drawn$u)
  total <- nrow(nodes$x)
  if (length(regions) > 0) {
    inside <- density_values(regions, nodes$x) > 0
    if (!any(inside)) abort("{.arg inside} is true at none of {format_count(total)} points.")
    nodes <- take_nodes(nodes, inside)
    drawn <- list(u = take_rows(drawn$u, inside), weights = drawn$weights[inside])
    total <- sum(drawn$weights)
  }
  others <- Filter(Negate(is_region), term$densities)
  nodes$weights <- nodes$weights * drawn$weights * density_values(others, nodes$x) / total
  structure(nodes, u = drawn$u)
}

term_nodes <- function(term, n, ..., focus = term_focus(term)) {
  draw_nodes(term, n, function(rows, columns) sobol_points(rows, columns, ...), focus)
}

# Independent sets of nodes. Their seeds are fixed, so a result does not vary
# from call to call, and R's generator is left alone.
replicate_nodes <- function(term, count = node_count(), focus = term_focus(term), seed = 1) {
  lapply(replicates * (seed - 1) + seq_len(replicates), function(k) {
    own <- term_replicate(term, (k - 1) %% replicates + 1)
    nodes <- term_nodes(own, ceiling(count / replicates), seed = 7919 * k, focus = focus)
    atoms_term(nodes$x, nodes$weights, nodes$derivative)
  })
}

# Points that are typical of a measure.
measure_example <- function(measure, n = 256) {
  stack_rows(lapply(measure$terms, function(term) {
    if (is_atoms(term)) {
      return(term$parts[[1]]$x)
    }
    x <- term_nodes(term, n, seed = 1)$x
    inside <- if (any(vapply(term$densities, has_gaps, TRUE))) term_contains(term, x)
    if (any(inside)) take_rows(x, inside) else x
  }))
}

# n independent points from the positive part of a measure. Under a density
# they are resampled from a larger set of nodes.
measure_sample <- function(measure, n) {
  uniform <- function(rows, columns) matrix(stats::runif(rows * columns), rows)
  pools <- lapply(measure$terms, function(term) {
    if (is_atoms(term)) {
      return(term)
    }
    size <- if (length(term$densities) == 0) n else max(32 * n, 1024)
    nodes <- draw_nodes(term, size, uniform)
    atoms_term(nodes$x, nodes$weights)
  })
  pool <- bind_atoms(pools)
  size <- length(pool$weights)
  rows <- if (size >= n && all(pool$weights == pool$weights[1])) {
    sample.int(size, n)
  } else {
    sample.int(size, n, replace = TRUE, prob = pmax(pool$weights, 0))
  }
  take_rows(pool$x, rows)
}

# A Gauss rule of this order between each two `breaks` of the variable of a
# continuous term in one dimension.
composite_nodes <- function(term, breaks, order) {
  line <- part_line(term$parts[[1]])
  rule <- composite_rule(breaks, order)
  points <- line_points(term, line, rule$nodes)
  list(x = points$x, weights = rule$weights * points$density)
}

# The term's points at these values of its variable, and its density there.
line_points <- function(term, line, t) {
  x <- matrix(line$position(t), dimnames = list(NULL, term$labels))
  list(x = x, density = term$weight * line$density(t) * density_values(term$densities, x))
}

# A matrix with the `value` of f at each node and, if some are derivatives, one with
# the `error`.
node_values <- function(nodes, f) {
  if (!any(nodes$derivative > 0)) {
    return(list(value = as.matrix(f(nodes$x))))
  }
  groups <- order_groups(nodes$derivative, nrow(nodes$x), ncol(nodes$x))
  values <- lapply(groups, function(group) {
    x <- take_rows(nodes$x, group$rows)
    if (any(group$order > 0)) {
      return(differentiate(f, x, group$order))
    }
    value <- as.matrix(f(x))
    list(value = value, error = 0 * value)
  })
  back <- order(unlist(lapply(groups, `[[`, "rows")))
  lapply(c(value = "value", error = "error"), function(field) {
    take_rows(do.call(rbind, lapply(values, `[[`, field)), back)
  })
}
