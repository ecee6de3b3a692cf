# Reads the polygons of sf and sp into edges; see new_edges().

# Whether `x` holds polygons and nothing else. Such an object stands for a region, where
# other spatial objects stand for points.
is_polygon <- function(x) {
  if (identical(source_package(x), "sp")) {
    return(inherits(x, "SpatialPolygons"))
  }
  shapes <- shapes_of(x)
  inherits(shapes, c("sfc_POLYGON", "sfc_MULTIPOLYGON")) ||
    (length(shapes) > 0 && !inherits(shapes, "sfc_POINT") &&
       all(vapply(shapes, inherits, TRUE, c("POLYGON", "MULTIPOLYGON"))))
}

shapes_of <- function(x) {
  if (inherits(x, "sfg")) {
    list(x)
  } else if (inherits(x, "sfc")) {
    x
  } else if (any(is_geometry(x))) {
    x[[attr(x, "sf_column") %||% which(is_geometry(x))[1]]]
  }
}

# The `edges`, and `coordinates` like those of points in the same system. Longitude and
# latitude give edges on the equal-area map.
read_polygons <- function(x, arg) {
  need_package("sf", arg)
  shapes <- if (isS4(x)) sf::st_as_sfc(x) else shapes_of(x)
  if (!inherits(shapes, "sfc")) shapes <- sf::st_sfc(shapes)
  axes <- spatial_source(cbind(X = 0, Y = 0), list(), sf::st_crs(shapes))$axes
  polygons <- do.call(c, lapply(shapes, function(shape) {
    if (inherits(shape, "POLYGON")) list(unclass(shape)) else unclass(shape)
  }))
  rings <- lapply(do.call(c, c(list(list()), polygons)), function(ring) ring[, 1:2, drop = FALSE])
  holes <- sequence(lengths(polygons)) > 1
  if (length(rings) == 0) abort("{.arg {arg}} is an empty region: it has no polygon with corners.")
  corners <- do.call(rbind, rings)
  if (!is_moderate(corners)) abort("{.arg {arg}} has corners that are missing or infinite.")
  paths <- if (isTRUE(axes$X$lonlat)) {
    globe_paths(rings, column_ranges(corners), sf::sf_use_s2(), arg)
  } else {
    lapply(rings, path_steps)
  }
  list(
    edges = new_edges(paths, holes),
    coordinates = lapply(axes, function(axis) c(list(type = "double"), axis))
  )
}

# A row for each step of a path, with the two coordinates of its start and of its end.
path_steps <- function(path) {
  cbind(path[-nrow(path), , drop = FALSE], path[-1, , drop = FALSE])
}

# The equal-area map keeps the longitude, and takes the sine of the latitude.
to_equal_area <- function(x) cbind(x[, 1], sinpi(x[, 2] / 180))

from_equal_area <- function(x) cbind(x[, 1], asin(pmin(pmax(x[, 2], -1), 1)) * 180 / pi)

# The steps of rings in degrees, on the equal-area map. With `arcs`, their corners are joined
# by great circles, and otherwise by lines that are straight in degrees.
globe_paths <- function(rings, ranges, arcs, arg) {
  if (max(abs(ranges[, 2])) > 90 + 1e-6 || diff(ranges[, 1]) > 360 + 1e-6) {
    abort(c(
      "{.arg {arg}} is said to be in longitude and latitude, but its corners reach
       {format_numbers(ranges[, 1])} and {format_numbers(ranges[, 2])}.",
      i = "Give it its true system with {.fn sf::st_set_crs}."
    ))
  }
  west <- min(max(-180, ranges[2, 1] - 360), ranges[1, 1])
  lapply(rings, function(ring) {
    # Steps of this many degrees stray from the curve by a millionth of the ring's size.
    stride <- sqrt(4e-4 * max(min(column_spans(ring)), 1e-3 * column_spans(ring), 1e-9))
    steps <- path_steps(to_equal_area(follow_ring(ring, stride, arcs)))
    turned <- sum(steps[, 3] - steps[, 1])
    if (abs(turned) > 180) {
      # A ring around the axis holds the nearer pole.
      pole <- if (sum((steps[, 3] - steps[, 1]) * steps[, 2]) / turned < 0) -1 else 1
      steps <- rbind(steps, c(steps[nrow(steps), 3], pole, steps[1, 1], pole))
    }
    wrap_steps(steps, west)
  })
}

# The ring with corners at most `stride` apart, and longitudes that do not jump.
follow_ring <- function(ring, stride, arcs) {
  ends <- path_steps(ring)
  turn <- ends[, 3] - ends[, 1]
  # Maps of the world close their rings along a whole parallel, or along a pole.
  curved <- arcs & abs(turn) < 360 - 1e-3 & pmin(abs(ends[, 2]), abs(ends[, 4])) < 90
  laps <- ifelse(curved & abs(turn) > 180, -360 * sign(turn), 0)
  turn <- turn + laps
  counts <- pmax(ceiling(pmax(abs(turn), abs(ends[, 4] - ends[, 2])) / stride), 1)
  step <- rep(seq_along(counts), counts)
  share <- sequence(counts) / counts[step]
  ends <- ends[step, , drop = FALSE]
  east <- share * turn[step]
  north <- ends[, 2] + share * (ends[, 4] - ends[, 2])
  # In a frame that is turned to the start's meridian, a chord projects on the great circle.
  level <- cospi(ends[, c(2, 4), drop = FALSE] / 180) * cbind(1 - share, share)
  ahead <- level[, 1] + level[, 2] * cospi(turn[step] / 180)
  aside <- level[, 2] * sinpi(turn[step] / 180)
  up <- (1 - share) * sinpi(ends[, 2] / 180) + share * sinpi(ends[, 4] / 180)
  bent <- curved[step]
  east[bent] <- atan2(aside, ahead)[bent] * 180 / pi
  north[bent] <- atan2(up, sqrt(ahead^2 + aside^2))[bent] * 180 / pi
  path <- cbind(ends[, 1] + east + (cumsum(laps) - laps)[step], north)
  path[share == 1, ] <- cbind(ring[-1, 1] + cumsum(laps), ring[-1, 2])
  rbind(ring[1, ], path)
}

# The steps, cut where they leave the 360 degrees that begin at `west`, and brought back.
wrap_steps <- function(steps, west) {
  laps <- floor((range(steps[, c(1, 3)]) + c(1e-6, -1e-6) - west) / 360)
  if (all(laps == 0)) {
    return(steps)
  }
  do.call(rbind, lapply(seq(laps[1], laps[2]), function(lap) {
    own <- shift_columns(steps, -360 * lap * c(1, 0, 1, 0))
    cut <- pmin(pmax(own[, c(1, 3), drop = FALSE], west), west + 360)
    upright <- own[, 1] == own[, 3] & own[, 1] == cut[, 1]
    slanted <- cut[, 1] != cut[, 2]
    heights <- cbind(edge_height(own, cut[, 1]), edge_height(own, cut[, 2]))
    pieces <- cbind(cut[, 1], heights[, 1], cut[, 2], heights[, 2])
    rbind(own[upright, , drop = FALSE], pieces[slanted, , drop = FALSE])
  }))
}
