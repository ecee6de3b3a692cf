# Optimal densities under a kernel that lets points share their values. A candidate stands
# for a strip: its cell in the `columns` that have a field, at its own values of the others.

# The strips as nodes `x`, each with its `owner` and its `share` of the owner's weight, and
# the functionals on the same nodes as `parts`. NULL unless the candidates form a grid in
# those columns that is small enough.
strip_nodes <- function(x, bounds, functionals, kernel, blocks) {
  columns <- sort(field_columns(blocks))
  sites <- snap_columns(x[, columns, drop = FALSE])
  levels <- lapply(seq_along(columns), function(k) sort(unique(sites[, k])))
  box <- bounds[, columns, drop = FALSE]
  if (prod(lengths(levels)) != length(unique(first_copies(sites))) ||
        !all(is.finite(box) & rep(box[2, ] > box[1, ], each = 2))) {
    return(NULL)
  }
  functionals <- lapply(functionals, with_line_breaks)
  terms <- spread_terms(functionals)
  axes <- common_axes(terms, blocks)
  if (is.null(axes) || any(lengths(lapply(axes, `[[`, "part")) > 0)) {
    return(NULL)
  }
  middles <- lapply(levels, function(level) (level[-1] + level[-length(level)]) / 2)
  for (k in seq_along(columns)) {
    breaks <- c(axes[[columns[k]]]$breaks, middles[[k]], subdivide(box[, k], 4))
    breaks <- distinct_breaks(c(box[, k], breaks[breaks > box[1, k] & breaks < box[2, k]]))
    axes[[columns[k]]] <- list(breaks = breaks)
  }
  # The search solves the problem hundreds of times, so it spares the larger rule.
  order <- Find(function(order) {
    rows <- nrow(x) * order^length(columns)
    grid_load(terms, axis_rules(axes, order, 1), blocks, 16, rows) <= if (order == 2) 1 else 0.1
  }, c(4, 2))
  if (is.null(order)) {
    return(NULL)
  }
  common <- axis_rules(axes, order, 1)
  nodes <- list(x = x, owner = seq_len(nrow(x)), share = rep(1, nrow(x)))
  for (k in seq_along(columns)) {
    rule <- common[[columns[k]]]
    cell <- factor(findInterval(rule$x, middles[[k]]) + 1, seq_along(levels[[k]]))
    own <- split(seq_along(cell), cell)[match(sites[nodes$owner, k], levels[[k]])]
    rows <- rep(seq_along(own), lengths(own))
    shares <- stats::ave(rule$weights, cell, FUN = prop.table)[unlist(own)]
    nodes <- list(
      x = take_rows(nodes$x, rows), owner = nodes$owner[rows], share = nodes$share[rows] * shares
    )
    nodes$x[, columns[k]] <- rule$x[unlist(own)]
  }
  parts <- lapply(functionals, function(functional) {
    split_measure(gridded_measure(functional, common, blocks, 16), kernel)
  })
  # Owners beyond the candidates are atoms at them.
  list(
    x = rbind(nodes$x, x), owner = c(nodes$owner, nrow(x) + seq_len(nrow(x))),
    share = c(nodes$share, rep(1, nrow(x))), parts = parts, columns = columns
  )
}

# `weights` are those of the strips, and then those of the atoms.
strip_covariance <- function(strips, weights, kernel) {
  nodes <- list(x = strips$x, weights = weights[strips$owner] * strips$share)
  shared_estimates(take_nodes(nodes, nodes$weights > 0), strips$parts, kernel)
}

# As cell_estimates(), or NULL if the design's strips do not suit the kernel.
strip_estimates <- function(nodes, cells, functionals, kernel, blocks) {
  strips <- if (identical(cells$columns, sort(field_columns(blocks)))) {
    strip_nodes(nodes$x, cells$bounds, functionals, kernel, blocks)
  }
  if (is.null(strips)) {
    if (any(diff(cells$bounds) == 0)) {
      abort("{.arg design} is spread only in the coordinates where its own kernel has a field,
             and {.arg kernel} has its fields elsewhere.", "unsupported")
    }
    return(NULL)
  }
  result <- strip_covariance(strips, c(nodes$weights - cells$atoms, cells$atoms), kernel)
  inside <- vapply(functionals, function(functional) {
    all(vapply(spread_terms(list(functional)), function(term) {
      own <- function(x) x[, cells$columns, drop = FALSE]
      all(in_box(own(term_bounds(term)), own(cells$bounds)))
    }, TRUE))
  }, TRUE)
  list(covariance = new_estimate(result$covariance), estimable = result$covered & inside)
}

# As cells_design(), or NULL if no design on the strips estimates the functionals.
strips_design <- function(x, functionals, kernel, blocks, criterion, control) {
  terms <- spread_terms(functionals)
  bounds <- do.call(rbind, measure_bounds(new_measure(terms, functionals[[1]]$coordinates)))
  strips <- strip_nodes(x, bounds, functionals, kernel, blocks)
  if (is.null(strips)) {
    return(NULL)
  }
  n <- nrow(x)
  # Atoms at the candidates compete only if a functional has some along a field.
  parts <- do.call(c, lapply(do.call(c, lapply(functionals, `[[`, "terms")), `[[`, "parts"))
  atoms <- Filter(function(part) inherits(part, "kd_atoms"), parts)
  count <- if (any(leaf_columns(atoms) %in% strips$columns)) 2 * n else n
  pieces <- regular_pieces(kernel, take_rows(strips$x, strips$owner <= count), strips$parts)
  if (is.null(pieces)) {
    return(NULL)
  }
  wanted <- do.call(rbind, lapply(pieces, `[[`, "wanted"))
  check_distinct_functionals(wanted, names(functionals), criterion)
  judge <- function(weights) strips_state(pieces, strips, weights, criterion)
  path <- decrease_weights(count, control, judge)
  state <- judge(path$weights)
  weights <- c(path$weights, numeric(2 * n - count))
  swept <- prop.table(replace(weights, path$dust, 0))
  without <- strip_covariance(strips, swept, kernel)
  gain <- if (all(without$covered)) state$loss - covariance_loss(without$covariance, criterion)
  efficiency <- 1 / max(state$excess)
  if (isTRUE(efficiency * exp(gain %||% NA) >= min(1 - control$tolerance, efficiency))) {
    weights <- swept
    state$covariance <- without$covariance
    efficiency <- efficiency * exp(gain)
    path$steps$loss <- path$steps$loss + gain
  }
  cell <- seq_len(n)
  sensitivities <- state$level * c(state$excess, numeric(2 * n - count))
  list(
    weights = weights[cell] + weights[-cell], covariance = state$covariance, level = state$level,
    sensitivities = pmax(sensitivities[cell], sensitivities[-cell]), efficiency = efficiency,
    cells = list(bounds = bounds, atoms = weights[-cell], columns = strips$columns),
    steps = path$steps
  )
}

# The pieces of shared_pieces() in bases of full rank, or NULL if a functional is lost.
regular_pieces <- function(kernel, x, parts) {
  if (all(vapply(parts, function(part) length(part$atoms$weights) == 0, TRUE))) {
    return(NULL)
  }
  pieces <- lapply(shared_pieces(kernel, x, parts), function(piece) {
    space <- row_space(piece$features, piece$wanted, piece$noise)
    list(
      rows = piece$rows, features = piece$features %*% space$map, estimable = all(space$estimable),
      wanted = crossprod(space$map, piece$wanted$value)
    )
  })
  if (all(vapply(pieces, `[[`, TRUE, "estimable"))) {
    Filter(function(piece) ncol(piece$features) > 0, pieces)
  }
}

covariance_loss <- function(covariance, criterion) {
  if (criterion == "A") {
    return(log(sum(diag(covariance))))
  }
  determinant(covariance)$modulus[1] / nrow(covariance)
}

strips_state <- function(pieces, strips, weights, criterion) {
  used <- strips$owner <= length(weights)
  mass <- (weights[strips$owner] * strips$share)[used]
  # What the best estimators apply to an observation at each node.
  applied <- matrix(0, length(mass), length(strips$parts))
  for (piece in pieces) {
    information <- crossprod(piece$features * sqrt(mass[piece$rows]))
    applied[piece$rows, ] <- piece$features %*% solve.default(information, piece$wanted, tol = 0)
  }
  covariance <- crossprod(applied * sqrt(mass))
  metric <- if (criterion == "D") solve_scaled(covariance) else diag(ncol(applied))
  level <- sum(metric * covariance)
  pulls <- strips$share[used] * rowSums((applied %*% metric) * applied)
  list(
    covariance = covariance, level = level, loss = covariance_loss(covariance, criterion),
    excess = sum_by(pulls, strips$owner[used], length(weights)) / level
  )
}
