# Grids for densities under a kernel that lets points share values, such as Brownian motion in
# one coordinate times a straight line in another. The design and the functionals are
# replaced by Gauss rules with the same nodes wherever there is a field. The result for
# points is then a quadrature of the result for densities.

field_columns <- function(blocks) leaf_columns(do.call(c, lapply(blocks, `[[`, "fields")))

spread_terms <- function(measures) {
  Filter(Negate(is_atoms), do.call(c, lapply(unname(measures), `[[`, "terms")))
}

# For each column with a field, what its common rule is built on: the `breaks` of uniform
# parts, or the one other `part` that all terms have there. NULL if there is no such rule.
common_axes <- function(terms, blocks) {
  parts <- do.call(c, lapply(terms, `[[`, "parts"))
  parts <- Filter(function(part) !inherits(part, "kd_atoms"), parts)
  regions <- vapply(do.call(c, lapply(terms, `[[`, "densities")), is_region, TRUE)
  if (any(regions) || !all(vapply(parts, is_line_part, TRUE)) || has_constraints(blocks)) {
    return(NULL)
  }
  axes <- vector("list", ncol(blocks[[1]]$powers))
  for (j in intersect(field_columns(blocks), leaf_columns(parts))) {
    own <- Filter(function(part) part$columns == j, parts)
    rules <- lapply(own, function(part) as.vector(part_rule(part, 4)$x))
    if (all(vapply(own, inherits, TRUE, "kd_uniform"))) {
      axes[[j]] <- list(breaks = distinct_breaks(column_breaks(terms, j)))
    } else if (length(unique(rules)) == 1) {
      axes[[j]] <- list(part = own[[1]])
    } else {
      return(NULL)
    }
  }
  axes
}

# The ends and the known breaks of the terms that are continuous in column j.
column_breaks <- function(terms, j) {
  unlist(lapply(terms, function(term) {
    part <- line_part(j, term)
    if (!is.null(part)) c(part_bounds(part), part_line(part)$position(known_breaks(term, part)))
  }))
}

# The measure, with breaks where its densities are rough along a few lines. Along the
# `inverted` columns, that includes where they fall to 0.
with_line_breaks <- function(measure, inverted = integer()) {
  measure$terms <- lapply(measure$terms, function(term) {
    lines <- Filter(function(part) inherits(part, "kd_uniform"), term$parts)
    scanned <- Filter(function(part) part$columns %in% leaf_columns(term$densities), lines)
    breaks <- vector("list", term_dimension(term))
    for (part in scanned) {
      starts <- term_nodes(new_term(term$parts, term$labels), 3, seed = 1)$x
      line <- part_line(part)
      along <- function(t) {
        x <- take_rows(starts, rep(1:3, each = length(t)))
        x[, part$columns] <- line$position(t)
        rowSums(matrix(abs(density_values(term$densities, x)), length(t)))
      }
      typical <- max(mean(along(composite_rule(subdivide(line$breaks, 16), 2)$nodes)), 1e-300)
      both <- function(t) {
        values <- along(t) / typical
        values + ifelse(values > 1e-100 & part$columns %in% inverted, 1 / values, 0)
      }
      found <- scan_line(both, line$breaks, known_breaks(term, part), line$grain)$breaks
      breaks[part$columns] <- list(line$position(clear_of_poles(found, both, range(line$breaks))))
    }
    name_breaks(term, breaks)
  })
  measure
}

# A break just beside a pole of `f` would look like a second pole on every grid, so it goes.
clear_of_poles <- function(breaks, f, ends) {
  places <- c(ends, breaks)
  near <- function(gap) {
    inside <- function(t) pmin(pmax(t, ends[1] + gap), ends[2] - gap)
    f(inside(places - gap)) + f(inside(places + gap))
  }
  least <- max(1e-10 * diff(ends), 64 * rounding_grain(ends))
  poles <- places[near(least) > 1.2 * near(16 * least)]
  beside <- vapply(places, function(t) any(abs(t - poles) < 0.02 * diff(ends)), TRUE)
  setdiff(places[!beside | places %in% poles], ends)
}

# Two scans place one break a little apart.
distinct_breaks <- function(breaks) {
  breaks <- sort(breaks)
  breaks[diff(c(-Inf, breaks)) > 1e-12 * diff(range(breaks)) + 4 * rounding_grain(breaks)]
}

# A rule of this order can afford a variable that crowds its nodes at the breaks.
crowding_order <- 8

# The common rules, with so many `panels` between each two breaks. The `order` is even, which
# keeps the nodes off round numbers, where atoms may lie. The `blur` is the relative rounding
# error of a node's distance from a break.
axis_rules <- function(axes, order, panels) {
  lapply(axes, function(axis) {
    if (!is.null(axis$part)) {
      part_rule(axis$part, order * panels)
    } else if (!is.null(axis)) {
      rule <- composite_rule(0:panels / panels, order)
      if (order >= crowding_order) {
        t <- rule$nodes
        rule <- list(nodes = t^2 * (3 - 2 * t), weights = 6 * t * (1 - t) * rule$weights)
      }
      widths <- diff(axis$breaks)
      list(
        x = cbind(c(utils::head(axis$breaks, -1) + outer(widths, rule$nodes))),
        weights = c(outer(widths, rule$weights)), plain = TRUE,
        blur = max(rounding_grain(axis$breaks)) / min(widths) / min(rule$nodes)
      )
    }
  })
}

# A rule for each part of a term. Where there is no field, the rule is the part's own, with
# `extra` nodes unless it meets only polynomials.
term_rules <- function(term, common, blocks, extra) {
  powers <- do.call(rbind, lapply(blocks, `[[`, "powers"))
  curved <- leaf_columns(c(term$densities, do.call(c, lapply(blocks, `[[`, "features"))))
  lapply(term$parts, function(part) {
    if (inherits(part, "kd_atoms")) {
      return(part)
    }
    rule <- common[[part$columns]]
    if (is.null(rule)) {
      inexact <- part$columns %in% curved || inherits(part, "kd_quantile")
      return(broken_rule(part, max(powers[, part$columns]) + 1 + inexact * extra, term))
    }
    if (is.null(rule$plain)) {
      return(rule)
    }
    rule <- take_nodes(rule, in_box(rule$x, cbind(c(part_bounds(part)))))
    list(x = rule$x, weights = rule$weights * part_density(part, rule$x))
  })
}

gridded_measure <- function(measure, common, blocks, extra) {
  measure$terms <- lapply(measure$terms, function(term) {
    if (is_atoms(term)) {
      return(term)
    }
    do.call(atoms_term, product_nodes(term, term_rules(term, common, blocks, extra)))
  })
  measure
}

# The work that these rules would take, as a share of what is allowed. `rows` are any nodes
# besides those of the terms.
grid_load <- function(terms, common, blocks, extra, rows = 0) {
  size <- function(rules) prod(pmax(lengths(lapply(rules, `[[`, "weights")), 1))
  nodes <- rows + sum(vapply(terms, function(x) size(term_rules(x, common, blocks, extra)), 1))
  columns <- lapply(blocks, function(block) sort(leaf_columns(block$fields)))
  places <- vapply(columns, function(own) size(common[own]), 1)
  widths <- places * vapply(blocks, function(block) nrow(block$powers), 1)
  # Blocks on different columns tie all the nodes into one piece.
  tied <- length(unique(columns)) > 1
  max(nodes / 2^17, places / 2048, if (tied) nodes * sum(widths)^2 / 2^30)
}
