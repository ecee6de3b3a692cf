# Where the n points of a design may go: the box from `lower` to `upper`, a
# finite `span` around the likely points, and their typical `spacing`. For a
# region that is not a box, retract(old, new) brings the points `new` inside.

target_domain <- function(n, target) {
  bounds <- measure_bounds(target, tight = TRUE)
  widths <- target_widths(target)
  span <- rbind(bounds$lower, bounds$upper)
  if (!all(is.finite(span))) {
    likely <- column_ranges(measure_example(target)) + outer(c(-8, 8), widths)
    span[!is.finite(span)] <- likely[!is.finite(span)]
  }
  domain <- list(
    lower = span[1, ], upper = span[2, ], span = span, spacing = widths * n^(-1 / length(widths))
  )
  if (has_region(target, tight = TRUE)) {
    # Clipping to the box first would bend the way back into the region.
    domain[c("lower", "upper")] <- list(span[1, ] - Inf, span[2, ] + Inf)
    domain$retract <- function(old, new) retract_to(target, old, new, widths)
  }
  domain
}

# Bounds hold a value for each coordinate, or are matrices like the points.
like_points <- function(values, x) if (is.matrix(values)) c(values) else rep(values, each = nrow(x))

move_within <- function(domain, old, new) {
  new[] <- pmin(pmax(new, like_points(domain$lower, new)), like_points(domain$upper, new))
  if (is.null(domain$retract)) new else domain$retract(old, new)
}

retract_to <- function(target, old, new, widths) {
  inside <- function(x) measure_contains(target, x)
  projected <- move_within(measure_bounds(target, tight = TRUE), old, new)
  for (part in if (length(target$terms) == 1) target$terms[[1]]$parts) {
    own <- function(x) x[, part$columns, drop = FALSE]
    projection <- part_project(part, own(new), widths[part$columns]) %||%
      project_on(part, own(old), own(new))
    if (!is.null(projection)) projected[, part$columns] <- new[, part$columns] <- projection
  }
  out <- which(!inside(projected))
  if (length(out) > 0) {
    projected[out, ] <- slide_inside(inside, take_rows(old, out), take_rows(new, out), widths)
  }
  projected
}

project_on <- function(part, old, new) {
  norms <- pmax(sqrt(rowSums(new^2)), 1e-300)
  switch(class(part),
    kd_sphere = new * (part$radius / norms),
    kd_ball = new * pmin(part$radius / norms, 1),
    kd_atoms = old
  )
}

# Stopping where a step meets the boundary would pin a point there, so it
# returns along the boundary's normal instead.
slide_inside <- function(inside, old, new, widths) {
  crossing <- bisect_boundary(inside, old, new)
  reach <- 1.5 * sqrt(rowSums(scale_columns(new - crossing, 1 / widths)^2))
  anchor <- new + reach * scale_columns(inward_normal(inside, crossing, widths), widths)
  found <- which(inside(anchor))
  if (length(found) > 0) {
    crossing[found, ] <- bisect_boundary(inside, take_rows(anchor, found), take_rows(new, found))
  }
  crossing
}

# At points of the boundary, in units of the widths. Probes all around give a
# rough normal, and the depth along that, a small step away in each coordinate,
# gives the slope of the boundary.
inward_normal <- function(inside, x, widths, step = 1e-4) {
  unit <- function(v) v / pmax(sqrt(rowSums(v^2)), 1e-300)
  moved <- function(rows, by) take_rows(x, rows) + scale_columns(by, step * widths)
  each <- function(count) rep(seq_len(nrow(x)), each = count)
  d <- ncol(x)
  probes <- unit(stats::qnorm(sobol_points(8 * d, d, seed = 1)))
  probes <- take_rows(rbind(probes, -probes), rep(seq_len(16 * d), nrow(x)))
  rough <- unit(rowsum(probes * inside(moved(each(16 * d), probes)), each(16 * d)))

  aside <- take_rows(diag(d), rep(seq_len(d), nrow(x)))
  along <- take_rows(rough, each(d))
  boundary <- bisect_boundary(
    inside, moved(each(d), aside + 4 * along), moved(each(d), aside - 4 * along)
  )
  depth <- rowSums(scale_columns(moved(each(d), aside) - boundary, 1 / widths) * along)
  unit(matrix(depth, nrow(x), byrow = TRUE))
}

# Moves each point by this share of the spacing, at random.
shake <- function(x, domain, size = 0.2) {
  noise <- matrix(stats::rnorm(length(x), sd = size), nrow(x))
  unstick(move_within(domain, x, x + scale_columns(noise, domain$spacing)), domain)
}

# Points that coincide, in these `columns`, have the same gradient or a pole,
# and would never part.
unstick <- function(x, domain, columns = seq_len(ncol(x))) {
  copies <- which(first_copies(x[, columns, drop = FALSE]) != seq_len(nrow(x)))
  if (length(copies) > 0) {
    old <- take_rows(x, copies)
    # A step towards the middle keeps apart copies that sit on a bound.
    shift <- sobol_points(length(copies), ncol(x), seed = 1) *
      ifelse(shift_columns(old, -colMeans(domain$span)) > 0, -1, 1)
    shift[, -columns] <- 0
    x[copies, ] <- move_within(domain, old, old + scale_columns(shift, domain$spacing / 100))
  }
  x
}
