# Points in a box, as the functions that judge a design read them.

check_bounded <- function(target, arg) {
  bounds <- measure_bounds(target)
  open <- which(!is.finite(bounds$upper - bounds$lower))
  if (length(open) > 0) {
    abort("{.arg {arg}} is unbounded in {.var {names(bounds$lower)[open]}}, and
           this needs finite bounds.", "unsupported")
  }
  bounds
}

# The points `x` with their `weights`, and the bounds `lower` and `upper`. A
# design brings the bounds that are not `given`, and then perhaps a `region`. With
# `working`, all are on its working scale, and `stated` holds the bounds in its own units.
points_in_box <- function(x, lower, upper, given, arg = "x", working = TRUE) {
  measure <- as_discrete(x, arg)
  layout <- bind_atoms(measure$terms)
  if (inherits(x, "kd_design") && !all(given)) {
    own <- if (any(given)) measure_bounds(x$target) else check_bounded(x$target, arg)
    if (!given[1]) lower <- own$lower
    if (!given[2]) upper <- own$upper
    if (!any(given) && has_region(x$target)) layout$region <- x$target
  }
  box <- if (inherits(x, "kd_design") && !any(given)) own else check_bounds(lower, upper)
  box <- bounds_in(box, measure$coordinates, arg)
  check_within(layout$x, box$lower, box$upper, arg)
  logged <- if (working) design_logs(x)
  layout$x <- take_logs(layout$x, logged)
  if (length(logged) > 0 && !is.null(layout$region)) layout$region <- working_measure(layout$region)
  if (any(box$lower[logged] <= 0)) {
    abort("{.arg {arg}} is on a log scale, which cannot reach 0, so {.arg lower} must be positive.")
  }
  layout$stated <- box
  c(layout, lapply(box, function(ends) replace(ends, logged, log(ends[logged]))))
}

design_logs <- function(x) if (inherits(x, "kd_design")) log_columns(x$coordinates)

# The points measured from the lower corner and, with `scale`, in units of the
# box's widths. `widths` are those of the box that they then lie in.
box_sites <- function(layout, scale, x = layout$x) {
  widths <- layout$upper - layout$lower
  units <- if (scale) replace(widths, widths == 0, 1) else 1 + 0 * widths
  sites <- shift_columns(x, -layout$lower) / rep(units, each = nrow(x))
  sites[] <- pmin(pmax(sites, 0), rep(widths / units, each = nrow(x)))
  list(sites = sites, widths = widths / units, units = units)
}

# The sets of columns of each axis-aligned projection.
projections <- function(projection, d) {
  k <- check_count(projection %||% d, "projection", to = d)
  if (choose(d, k) > 1e5) {
    abort("There are {format_count(choose(d, k))} projections of {d} coordinates
           on {k}, and {.arg projection} allows at most 100,000.", "unsupported")
  }
  utils::combn(d, k, simplify = FALSE)
}

# For each row of `at`, the nearest row of `x`.
nearest_rows <- function(at, x, distance = kernel_distance()) {
  if (ncol(x) == 1) {
    sorted <- order(x)
    return(sorted[findInterval(at, (x[sorted][-1] + x[sorted][-nrow(x)]) / 2) + 1])
  }
  unlist(lapply(in_chunks(seq_len(nrow(at)), 2^20 / nrow(x)), function(rows) {
    max.col(gram(distance, take_rows(at, rows), x), "first")
  }))
}
