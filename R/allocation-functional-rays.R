# Integrals with a pole that converges. Much of its mass lies closer to it than any sample
# reaches, but quadrature() sums that along a ray that ends at the pole.

# The integral of the columns of `f` over a term, where ratio_poles() has `found` the poles of
# column k.
pole_integral <- function(term, f, k, found) {
  if (is_line(term)) {
    poles <- unique(c(found$poles))
    kinks <- matrix(poles, ncol(f(found$poles)), length(poles), byrow = TRUE)
    row <- line_integrals(term, function(x, i) f(x)[cbind(seq_along(i), i)], kinks)
    return(if (all(is.finite(row$error))) row else with_unseen_mass(row, 16 * found$grain, found))
  }
  row <- separable_integral(term, f)
  if (!is.null(row)) {
    return(row)
  }
  strong <- which(found$strengths > found$strength - 0.02)
  sizes <- rowSums(take_rows(found$free, strong))
  row <- replicated_estimate(estimate_columns(lapply(replicate_nodes(term), term_integral, f)))
  # Where poles cross, each hides its own share.
  row <- with_unseen_mass(row, 4 / node_count(), found, max(sizes) - min(sizes) + 1)
  # Rays in the lowest slice that shows the pole in full meet it only once.
  for (i in strong[match(unique(range(sizes)), sizes)]) {
    if (any(vapply(term$densities, is_region, TRUE))) break
    rays <- ray_integral(term, f, k, found$centres[i, ], found$free[i, ], found$grain)
    # Rays may miss another pole, which the sample has met.
    sound <- !(contradicts(rays, row, 2)[k])
    if (sound && estimate_error(rays)[k] < estimate_error(row)[k]) row <- rays
    if (estimate_error(row)[k] < 0.02 * abs(row$value[k])) break
  }
  row
}

# If each integrand is a product over the coordinates, so is its integral. Otherwise NULL.
separable_integral <- function(term, f) {
  if (!all(vapply(term$parts, is_line_part, TRUE), !vapply(term$densities, is_region, TRUE))) {
    return(NULL)
  }
  g <- function(x) density_values(term$densities, x) * f(x)
  x <- term_nodes(term, 4096, seed = 1)$x
  values <- g(x)
  columns <- lapply(seq_len(ncol(values)), function(j) {
    used <- which(values[, j] != 0)
    if (length(used) == 0) {
      return(new_estimate(0))
    }
    base <- used[order(abs(values[used, j]))[ceiling(length(used) / 2)]]
    factors <- lapply(term$parts, function(part) {
      function(t) {
        at <- take_rows(x, rep(base, NROW(t)))
        at[, part$columns] <- t
        g(at)[, j] / values[base, j]
      }
    })
    products <- Map(function(factor, part) factor(x[, part$columns]), factors, term$parts)
    if (all(abs(Reduce(`*`, products, values[base, j]) - values[, j]) <= 1e-9 * abs(values[, j]))) {
      lines <- Map(function(factor, part) {
        term_integral(new_term(list(`[[<-`(part, "columns", 1L)), "x"), factor)
      }, factors, term$parts)
      estimate_scale(Reduce(estimate_product, lines), term$weight * values[base, j])
    }
  })
  if (all(lengths(columns) > 0) && all(is.finite(estimate_bind(columns)$error))) {
    estimate_bind(columns)
  }
}

# Adds to the error the share of a pole's mass that lies within `closest` of it.
with_unseen_mass <- function(row, closest, found, crossing = 1) {
  unseen <- 1 - (1 - closest^(1 - found$strength))^crossing
  row$error <- ifelse(is.finite(row$error), row$error, abs(row$value)) +
    abs(row$value) * unseen / (1 - unseen)
  row
}

# In the unit cube, each slice along the `free` coordinates is cut into pyramids, one from its
# pole to each face (Duffy, 1982). Quasi-Monte Carlo picks the slices and the rays in them.
ray_integral <- function(term, f, k, centre, free, grain) {
  ends <- do.call(rbind, lapply(seq_len(replicates), function(seed) {
    sobol_points(32, length(free), seed = 7919 * seed)
  }))
  height <- infinite_if_refused(function(u) abs(cube_integrand(term, f, u)[, k]))
  centres <- slice_poles(height, ends, centre, free, grain)
  faces <- tensor_grid(list(seq_len(nrow(ends)), which(free), 0:1))
  faces <- take_rows(faces, centres[faces[, 1:2]] != faces[, 3])
  from <- take_rows(centres, faces[, 1])
  place <- cbind(seq_len(nrow(faces)), faces[, 2])
  steps <- replace(take_rows(ends, faces[, 1]), place, faces[, 3]) - from
  depths <- abs(steps[place])
  estimate_bind(lapply(seq_len(ncol(cube_integrand(term, f, ends))), function(j) {
    along <- function(s, i) {
      t <- s / depths[i]
      u <- pmin(pmax(take_rows(from, i) + t * take_rows(steps, i), 1e-300), 1 - 2^-53)
      values <- t^(sum(free) - 1) * cube_integrand(term, f, u)[, j]
      structure(values, error = abs(values) * grain / pmax(pmin(s, depths[i] - s), grain))
    }
    rays <- quadrature(along, cbind(0, depths), function(t, side) max(grain, 1e-11))
    slice_mean(
      sum_by(rays$value, faces[, 1], nrow(ends)), sum_by(rays$error, faces[, 1], nrow(ends))
    )
  }))
}

# The pole in the slice through each row of `u`, which may lie elsewhere than the `centre`.
slice_poles <- function(height, u, centre, free, grain) {
  u[, free] <- rep(centre[free], each = nrow(u))
  poles <- climb(height, u, matrix(free, nrow(u), ncol(u), byrow = TRUE), grain)$u
  ifelse(pmin(poles, 1 - poles) <= 4 * grain, round(poles), poles)
}

# The mean of `values` that come in replicates, and have `errors` of their own.
slice_mean <- function(values, errors) {
  total <- replicated_estimate(t(colMeans(matrix(values, ncol = replicates))))
  total$method <- c("quadrature", total$method)
  largest <- sort(abs(values - stats::median(values)), decreasing = TRUE)[1:17] / length(values)
  total$error <- mean(errors) + 2 * largest[1] +
    if (largest[1] > 1e-6 * abs(total$value)) unseen_tail(largest) else 0
  total
}
