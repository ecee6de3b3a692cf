#' Covering and packing radii
#'
#' The covering radius is the farthest that any point of a box lies from the
#' design, \eqn{\max_x \min_i \|x - x_i\|}: smaller is better. The packing radius
#' is half the least distance between two design points: larger is better.
#'
#' The covering radius comes from branch and bound. Up to three dimensions it is
#' exact to rounding error. Above that, the value is the deepest hole found by
#' climbing from many starts, and the search, within its `effort`, certifies an
#' upper bound. For a design in a region that is not a box, the value is the
#' largest over 65,536 points of the region, and the bound is that of the box.
#'
#' In the maximum norm, a distance is the largest difference in any coordinate, and
#' the covering radius is half the side of the equal cubes around the points that
#' just cover the box. [covering_bound()] bounds it. Above three dimensions, this
#' search often finishes, and `upper` then equals the value to rounding error.
#'
#' The packing radius takes \eqn{O(n^2 d)} time at worst, and \eqn{O(nd)} memory.
#'
#' @param x Points, or a design (`kd_design`), which brings its own bounds.
#' @param lower,upper Numeric vectors: the bounds of the box. A single number is
#'   recycled.
#' @param projection `NULL`, or a whole number `k`, for the worst of all
#'   projections on `k` coordinates.
#' @param scale A logical: whether to measure each coordinate in units of the
#'   box's width. By default, distances are in the coordinates as given or, where a
#'   design is on a log scale, in their natural logarithms.
#' @param effort A positive number that scales the search above three
#'   dimensions. At 1 it takes about a second.
#' @param norm A string: `"euclidean"` or `"maximum"`.
#' @return A number. Where a covering radius may not be exact, its attribute
#'   `upper` is the certified bound. The packing radius of one point is `Inf`.
#' @template ref-bq
#' @family criteria
#' @export
#' @examples
#' grid <- expand.grid(1:3 / 3 - 1 / 6, 1:3 / 3 - 1 / 6)
#' covering_radius(grid)
#' covering_radius(grid, norm = "maximum")
#' packing_radius(grid)
#' packing_radius(grid, projection = 1)
covering_radius <- function(x, lower = 0, upper = 1, projection = NULL, scale = FALSE,
                            effort = 1, norm = "euclidean") {
  cubes <- is_maximum_norm(norm)
  layout <- points_in_box(x, lower, upper, c(!missing(lower), !missing(upper)))
  effort <- check_number(effort, "effort", above = 0, to = 1e6)
  box <- box_sites(layout, check_flag(scale, "scale"))
  subsets <- projections(projection, ncol(layout$x))
  probes <- if (!is.null(layout$region)) {
    box_sites(layout, scale, measure_example(layout$region, 2^16))$sites
  }
  radii <- vapply(subsets, function(columns) {
    sites <- box$sites[, columns, drop = FALSE]
    radius <- box_covering(sites, box$widths[columns], effort / length(subsets), cubes)
    if (!is.null(probes)) radius[1] <- farthest_probe(sites, probes[, columns, drop = FALSE], cubes)
    radius
  }, numeric(2))
  exact <- length(subsets[[1]]) <= 3 && is.null(probes)
  structure(max(radii[1, ]), upper = if (!exact) max(radii[2, ]))
}

is_maximum_norm <- function(norm) check_choice(norm, c("euclidean", "maximum"), "norm") == "maximum"

farthest_probe <- function(sites, probes, cubes = FALSE) {
  settings <- engine_settings("Measuring distances")
  if (cubes) {
    return(cpp_cube_farthest(sites, probes, settings))
  }
  sqrt(max(cpp_nearest_squares(sites, probes, settings)))
}

# The radius found, and its upper bound, for sites in the box [0, widths]. With `cubes`,
# in the maximum norm.
box_covering <- function(sites, widths, effort, cubes = FALSE) {
  d <- ncol(sites)
  settings <- engine_settings("Searching for holes")
  if (d == 1) {
    sorted <- sort(sites)
    return(rep(max(sorted[1], diff(sorted) / 2, widths - sorted[length(sorted)]), 2))
  }
  count <- ceiling(min(max(effort * 5e7 / (length(sites) * d), 16), 2^20 / d, 64 * nrow(sites)^2))
  starts <- hole_starts(if (d <= 3) 16 else count, widths, seed = 1)
  budget <- if (d <= 3) Inf else max(2e8 * effort, 40 * (nrow(sites) + 20))
  if (cubes) {
    return(cpp_cube_covering(sites, widths, starts, budget, settings))
  }
  known <- max(cpp_climb(sites, widths, starts, settings)$radius)
  cpp_covering_radius(sites, widths, known, budget, settings)
}

# Deep holes lie on the boundary in many dimensions, so half of the starts are
# pushed towards it.
hole_starts <- function(count, widths, ...) {
  u <- sobol_points(count, length(widths), ...)
  pushed <- seq_len(count) %% 2 == 0 & length(widths) > 1
  u[pushed, ] <- pmin(pmax(0.5 + (u[pushed, ] - 0.5) * max(length(widths) / 2, 1.1), 0), 1)
  scale_columns(u, widths)
}

#' @rdname covering_radius
#' @export
packing_radius <- function(x, projection = NULL, scale = FALSE, norm = "euclidean") {
  cubes <- is_maximum_norm(norm)
  points <- if (check_flag(scale, "scale")) {
    box_sites(points_in_box(x, 0, 1, c(FALSE, FALSE)), TRUE)$sites
  } else {
    take_logs(as_table(x, "x")$x, design_logs(x))
  }
  min(vapply(projections(projection, ncol(points)), function(columns) {
    least_distance(points[, columns, drop = FALSE], cubes = cubes) / 2
  }, 1))
}

least_distance <- function(x, settings = engine_settings("Measuring distances"), cubes = FALSE) {
  if (cubes || nrow(x) > 512) {
    widest <- which.max(apply(x, 2, stats::var))
    x <- x[order(x[, widest]), unique(c(widest, seq_len(ncol(x)))), drop = FALSE]
  }
  if (cubes) cpp_cube_least_distance(x, settings) else cpp_least_distance(x, settings)
}
