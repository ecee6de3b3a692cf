# The least energy of a singular kernel on a domain, among densities that are
# constant on equal cells inside it. The kernel is stationary, so one table of offsets
# serves every pair of cells.
cells_minimum <- function(kernel, domain, signed) {
  box <- measure_bounds(domain, tight = TRUE)
  d <- length(box$lower)
  widths <- box$upper - box$lower
  pair <- rbind(box$lower + 0.1 * widths, box$lower + 0.3 * widths)
  shifted <- paired(kernel, pair, shift_columns(pair, 0.2 * widths))
  if (d > 3 || abs(diff(shifted)) > 1e-9 * max(abs(shifted))) {
    abort("Without a closed form, a singular {.arg kernel} must be stationary, in at
           most 3 dimensions.", "unsupported")
  }
  count <- c(1024, 32, 10)[d]
  steps <- widths / count
  cell <- function(offset) measure_uniform((offset - 0.5) * steps, (offset + 0.5) * steps)
  potential_at <- function(offsets) {
    measure_potential(kernel, cell(numeric(d)), scale_columns(offsets, steps))$value
  }
  cells <- tensor_grid(rep(list(seq_len(count) - 1), d))
  inside <- cells_inside(domain, cells, box$lower, steps)
  kept <- take_rows(cells, inside)

  # Between neighbours the potential is too rough for a Gauss rule.
  unit <- measure_uniform(rep(-0.5, d), 0.5)$terms[[1]]
  rule <- product_nodes(unit, lapply(unit$parts, part_rule, 4))
  table <- Reduce(`+`, lapply(seq_along(rule$weights), function(k) {
    rule$weights[k] * potential_at(shift_columns(cells, rule$x[k, ]))
  }))
  for (k in which(apply(cells, 1, max) <= 2)) {
    table[k] <- measure_energy(kernel, cell(numeric(d)), cell(cells[k, ]))$value
  }
  energies <- offset_matrix(table, kept, kept, count)
  shifted <- energies + definite_shift(energies[, 1], diag(energies))
  weights <- prop.table(if (signed) {
    solve(shifted, rep(1, nrow(kept)))
  } else {
    cpp_stored_programme(shifted, engine_settings("Optimising the weights"))
  })

  # The potential is lowest at the corners of cells.
  corners <- tensor_grid(rep(list(0:count), d))
  if (!all(inside)) {
    places <- shift_columns(scale_columns(corners, steps), box$lower)
    corners <- take_rows(corners, measure_contains(domain, places))
  }
  potentials <- offset_matrix(potential_at(cells + 0.5), corners - 0.5, kept, count) %*% weights
  if (!all(inside)) {
    # It is lower still on the rim that the cells leave out.
    rim <- if (d > 1) pushed_out(domain, measure_example(domain, 32))
    rim <- rim %||% cbind(measure_ends(domain))
    rim <- take_rows(rim, measure_contains(domain, rim))
    rim <- scale_columns(shift_columns(rim, -box$lower), 1 / steps) - 0.5
    potentials <- c(potentials, apply(rim, 1, function(place) {
      sum(weights * potential_at(shift_columns(kept, -place)))
    }))
  }
  heights <- replace(numeric(nrow(cells)), inside, weights / prod(steps))
  measure <- box_density(cell_density(heights, box, count), box, "kernel")
  new_minimum(
    measure, sum(weights * energies %*% weights), c(potentials, energies %*% weights), signed,
    paste(format_count(nrow(kept)), "cells")
  )
}

# Which cells lie in the domain, judged by their corners, edges and middles.
cells_inside <- function(domain, cells, lower, steps) {
  if (is_box(domain)) {
    return(rep(TRUE, nrow(cells)))
  }
  places <- tensor_grid(rep(list(c(1e-6, 0.5, 1 - 1e-6)), ncol(cells)))
  inside <- Reduce(`&`, lapply(seq_len(nrow(places)), function(k) {
    x <- scale_columns(shift_columns(cells, places[k, ]), steps)
    measure_contains(domain, shift_columns(x, lower))
  }))
  if (sum(inside) < 8) {
    abort(c(
      "{.arg domain} is too thin for the {format_count(nrow(cells))} cells of its box, which a
       singular {.arg kernel} needs.",
      i = "{.fn design_energy} finds the best n points on it."
    ), "unsupported")
  }
  inside
}

# Looks up each pair of positions by the whole part of their offsets.
offset_matrix <- function(table, a, b, count) {
  index <- Reduce(`+`, lapply(seq_len(ncol(a)), function(j) {
    floor(abs(outer(a[, j], b[, j], "-"))) * count^(j - 1)
  }))
  array(table[c(index) + 1], dim(index))
}

cell_density <- function(values, box, count) {
  self_contained(function(x) {
    cells <- floor(t((t(x) - box$lower) * (count / (box$upper - box$lower))))
    values[c(pmin(pmax(cells, 0), count - 1) %*% count^(seq_len(ncol(x)) - 1)) + 1]
  }, values = values, box = box, count = count)
}
