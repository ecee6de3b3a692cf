# Opens the classes that points come in, and takes rows from them. A package in Suggests
# is touched only when one of its objects arrives.

is_points <- function(x) {
  is.data.frame(x) || !is.null(source_package(x)) || inherits(x, "POSIXlt") ||
    (is.atomic(x) && !is.null(x) && length(dim(x)) <= 2)
}

source_package <- function(x) {
  if (isS4(x) && identical(attr(class(x), "package"), "sp")) {
    return("sp")
  }
  owners <- c(
    sf = "sf", sfc = "sf", sfg = "sf", draws = "posterior", rvar = "posterior",
    mcmc = "coda", mcmc.list = "coda"
  )
  known <- inherits(x, names(owners), which = TRUE) > 0
  if (any(known)) owners[known][[1]]
}

need_package <- function(package, arg) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("{.arg {arg}} needs the package {.pkg {package}}. Install it.", "unsupported")
  }
}

# A source has `columns`. It may have `weights`, the names of columns that are kept `aside`
# from the coordinates, and `axes`: for each column of a geometry, what its description adds.
read_source <- function(x, arg) {
  package <- source_package(x)
  if (!is.null(package)) need_package(package, arg)
  source <- switch(package %||% "base",
    sf = read_sf(if (is.data.frame(x)) x else list2DF(list(sf::st_geometry(x))), arg),
    sp = read_sp(x, arg),
    posterior = read_draws(x),
    coda = list(columns = split_columns(as.matrix(x))),
    base = if (any(is_geometry(x))) read_sf(x, arg) else read_plain(x, arg)
  )
  check_not_empty(length(source$columns) > length(source$aside), "columns", arg)
  check_not_empty(length(source$columns[[1]]) > 0, "rows", arg)
  source
}

check_not_empty <- function(filled, what, arg) {
  if (!filled) abort("{.arg {arg}} has no {what}.")
}

read_plain <- function(x, arg) {
  check_not_empty(NROW(x) > 0, "rows", arg)
  check_not_empty(NCOL(x) > 0, "columns", arg)
  if (is.data.frame(x)) check_separator(x, arg)
  columns <- split_columns(x)
  if (".log_weight" %in% names(columns)) {
    inform(c(
      "Column {.var .log_weight} of {.arg {arg}} is left out, and each row counts the same.",
      i = "To use the weights, pass the table through {.fn posterior::as_draws_df}."
    ), "input")
  }
  list(columns = columns, aside = intersect(names(columns), c(draw_counters, ".log_weight")))
}

draw_counters <- c(".chain", ".iteration", ".draw")

read_draws <- function(x) {
  draws <- posterior::as_draws_df(x)
  columns <- as.list(draws)[names(draws)]
  list(
    columns = columns, aside = setdiff(names(columns), posterior::variables(draws)),
    weights = stats::weights(draws)
  )
}

is_geometry <- function(x) if (is.data.frame(x)) vapply(x, inherits, TRUE, "sfc")

read_sf <- function(x, arg) {
  need_package("sf", arg)
  check_not_empty(nrow(x) > 0, "rows", arg)
  geometry <- x[[attr(x, "sf_column") %||% which(is_geometry(x))[1]]]
  if (!inherits(geometry, "sfc_POINT")) {
    types <- as.character(sf::st_geometry_type(geometry))
    if (any(types != "POINT")) {
      abort(c(
        "{.arg {arg}} must hold points, but has the geometry {unique(types[types != 'POINT'])}
         ({describe_rows(which(types != 'POINT'))}).",
        i = "Make points with {.fn sf::st_centroid}, {.fn sf::st_sample} or {.fn sf::st_cast}."
      ), "unsupported")
    }
    geometry <- sf::st_cast(geometry, "POINT")
  }
  places <- sf::st_coordinates(geometry)
  places <- places[, colnames(places) != "M", drop = FALSE]
  spatial_source(places, as.list(x)[!is_geometry(x)], sf::st_crs(geometry))
}

read_sp <- function(x, arg) {
  if (!inherits(x, c("SpatialPoints", "SpatialGrid"))) {
    abort(c(
      "{.arg {arg}} must hold points, but is {describe_value(x)}.",
      i = "Make points with {.fn sp::coordinates} or {.fn sp::spsample}."
    ), "unsupported")
  }
  stated <- !is.na(x@proj4string@projargs)
  if (stated) need_package("sf", arg)
  others <- if (inherits(x, paste0("Spatial", c("Points", "Grid"), "DataFrame"))) as.list(x@data)
  spatial_source(sp::coordinates(x), others, if (stated) sf::st_crs(x@proj4string))
}

spatial_source <- function(places, others, crs) {
  axes <- split_columns(`rownames<-`(places, NULL))
  if (length(others) > 0) others <- split_columns(list2DF(others))
  # A column that repeats a coordinate would count twice.
  copies <- vapply(others, function(values) {
    is.numeric(values) && any(vapply(axes, identical, TRUE, as.double(values)))
  }, TRUE)
  twins <- copies & names(others) %in% names(axes)
  columns <- c(axes, others[!twins])
  names(columns) <- make.unique(names(columns))
  system <- if (!is.null(crs) && !is.na(crs)) {
    unit <- crs$ud_unit
    list(
      crs = crs$wkt, lonlat = isTRUE(sf::st_is_longlat(crs)),
      units = if (inherits(unit, "units")) unit_of(unit)
    )
  }
  list(
    columns = columns, aside = names(columns)[-seq_along(axes)][copies[!twins]],
    axes = Map(
      function(name, axis) c(list(axis = axis), if (axis < 3) Filter(length, system)),
      names(axes), seq_along(axes)
    )
  )
}

warn_if_lonlat <- function(coordinates, arg) {
  if (isTRUE(coordinates[[1]]$lonlat)) {
    warn(c(
      "{.arg {arg}} is in longitude and latitude, and its degrees are taken as a flat map.",
      i = "For true distances, project it with {.fn sf::st_transform}."
    ), "input")
  }
}

# These rows of `x`, in its own class.
source_rows <- function(x, rows) {
  if (inherits(x, c("draws", "rvar"))) {
    draw_rows(x, rows)
  } else if (inherits(x, c("mcmc", "mcmc.list"))) {
    chain <- coda::mcmc(as.matrix(x)[rows, , drop = FALSE])
    if (inherits(x, "mcmc")) chain else coda::mcmc.list(chain)
  } else if (inherits(x, c("sfc", "sfg"))) {
    sf::st_geometry(x)[rows]
  } else if (inherits(x, "SpatialGrid")) {
    sp::fullgrid(x) <- FALSE
    x[rows, ]
  } else if (inherits(x, "data.table") && requireNamespace("data.table", quietly = TRUE)) {
    data.table::as.data.table(as.data.frame(x)[rows, , drop = FALSE])
  } else if (is.null(dim(x)) && !isS4(x)) {
    x[rows]
  } else {
    x[rows, , drop = FALSE]
  }
}

# Chosen draws make one chain. They stand for the weighted draws, so lose their old weights.
draw_rows <- function(x, rows) {
  columns <- as.list(posterior::as_draws_df(x))
  columns <- columns[!names(columns) %in% c(draw_counters, ".log_weight")]
  chosen <- posterior::as_draws_df(list2DF(lapply(columns, `[`, rows)))
  if (inherits(x, "rvar")) {
    return(posterior::as_draws_rvars(chosen)[[1]])
  }
  format <- intersect(class(x), paste0("draws_", c("df", "matrix", "array", "list", "rvars")))
  getExportedValue("posterior", paste0("as_", format[1]))(chosen)
}
