# A measure is a sum of `terms`. A term is a `weight`, times a product of
# `parts` on disjoint columns, times any `densities`. A term of points alone has
# one part, of kind "atoms", which spans all the columns in order.

new_measure <- function(terms, coordinates) {
  structure(
    list(terms = terms, coordinates = coordinates, version = format_version),
    class = "kd_measure"
  )
}

new_term <- function(parts, labels, weight = 1, densities = list()) {
  list(weight = weight, parts = parts, densities = densities, labels = labels)
}

# A measure of one term, on numeric coordinates that `columns` may describe.
simple_measure <- function(parts, labels, ..., columns = NULL) {
  d <- sum(lengths(lapply(parts, `[[`, "columns")))
  coordinates <- numeric_coordinates(labels, d)
  if (!is.null(columns)) coordinates[] <- columns
  new_measure(list(new_term(parts, names(coordinates), ...)), coordinates)
}

new_part <- function(kind, columns, ...) {
  structure(list(columns = columns, ...), class = paste0("kd_", kind))
}

# A function `f` of these columns, which it knows by `labels`, and which came
# from the argument `arg`. With a `fraction`, it is the indicator of a region
# that fills about so much of its box, and the term is normalised on it; see
# confine(). Any other density gains a `survey`; see surveyed().
new_density <- function(f, columns, labels, arg, fraction = NULL) {
  list(f = f, columns = columns, labels = labels, arg = arg, fraction = fraction)
}

as_measure <- function(x, arg, na = NULL) {
  if (!missing(x) && inherits(x, "kd_measure")) {
    check_version(x, arg)
    measure <- new_measure(lapply(x$terms, surveyed, renew = TRUE), x$coordinates)
    return(with_origin(settle_scales(measure), origin_of(x)))
  }
  if (!missing(x) && is_polygon(x)) {
    return(polygon_measure(x, arg))
  }
  check_that(
    x, function(x) is_points(x) || (is.atomic(x) && !is.null(x)),
    "a measure, a design or points", arg
  )
  table_measure(as_table(x, arg, na))
}

term_dimension <- function(term) length(term$labels)

is_atoms <- function(term) {
  length(term$parts) == 1 && inherits(term$parts[[1]], "kd_atoms")
}

is_discrete <- function(measure) all(vapply(measure$terms, is_atoms, TRUE))

has_derivatives <- function(term) {
  any(vapply(term$parts, function(part) !is.null(part$derivative), TRUE))
}

is_region <- function(density) !is.null(density$fraction)

#' @export
move_object.kd_measure <- function(object, columns, coordinates) {
  new_measure(lapply(object$terms, move_term, columns, coordinates), coordinates)
}

# Column j of the term becomes column columns[j], of these coordinates.
move_term <- function(term, columns, coordinates) {
  if (is_atoms(term)) {
    atoms <- term$parts[[1]]
    return(atoms_term(
      move_columns(atoms$x, columns, coordinates), term$weight * atoms$weights,
      move_columns(atoms$derivative, columns, coordinates)
    ))
  }
  check_no_absent(coordinates)
  renumber_term(term, columns, encoded_names(coordinates))
}

renumber_term <- function(term, columns, labels) {
  move <- function(item) {
    item$columns <- columns[item$columns]
    item
  }
  new_term(
    lapply(term$parts, move), labels, term$weight, lapply(term$densities, move)
  )
}

# The one-dimensional terms of which this is the product, or NULL.
term_marginals <- function(term) {
  columns <- lapply(term$parts, `[[`, "columns")
  joint <- function(density) length(density$columns) > 1 || is_region(density)
  if (any(lengths(columns) > 1) || any(vapply(term$densities, joint, TRUE))) {
    return(NULL)
  }
  d <- term_dimension(term)
  lapply(seq_len(d), function(j) {
    marginal <- new_term(
      term$parts[unlist(columns) == j], term$labels,
      if (j == 1) term$weight else 1,
      Filter(function(density) density$columns == j, term$densities)
    )
    marginal <- renumber_term(marginal, rep(1L, d), term$labels[j])
    if (is_atoms(marginal) && length(marginal$densities) > 0) {
      # A term of points carries no density: its weights do.
      atoms <- marginal$parts[[1]]
      marginal$parts[[1]]$weights <- atoms$weights * density_values(marginal$densities, atoms$x)
      marginal$densities <- list()
    }
    marginal
  })
}

# The product of the densities at `x`.
density_values <- function(densities, x) {
  values <- rep(1, nrow(x))
  for (density in densities) {
    at <- take_exps(x[, density$columns, drop = FALSE], density[["logged"]])
    colnames(at) <- density$labels
    if (!is.null(density[["coordinates"]])) at <- decode_points(at, density$coordinates)
    f <- if (is_region(density)) density$f else beside_poles(density$f)
    factor <- call_user(f, density$arg, nrow(x), at)
    if (is_region(density) && any(factor != 0 & factor != 1)) {
      abort("{.arg {density$arg}} must return TRUE or FALSE, not
             {format_numbers(setdiff(factor, 0:1)[1])}.")
    }
    values <- values * factor
  }
  values
}

# `f`, but taken just beside any point where it is not finite. A node may fall on a pole,
# or on the 0 / 0 of sin(x) / x, and one point has no mass.
beside_poles <- function(f) {
  function(x) {
    values <- f(x)
    for (steps in c(2, -2, 16, -16)) {
      if (!is.double(values) || NROW(values) != nrow(x) || is.finite(sum(values))) break
      bad <- rowSums(!is.finite(as.matrix(values))) > 0
      # A function of one row may simplify its result, so it gets each twice.
      near <- take_rows(x, rep(which(bad), 2))
      near <- near + steps * col(near) * rounding_grain(pmax(abs(near), 1e-15))
      again <- as.matrix(suppressWarnings(f(near)))[seq_len(sum(bad)), ]
      values[rep_len(bad, length(values))] <- again
    }
    values
  }
}

#' @export
format.kd_measure <- function(x, ...) {
  vapply(x$terms, function(term) {
    text <- paste(vapply(term$parts, part_format, ""), collapse = " x ")
    for (density in term$densities) {
      text <- paste0(text, if (is_region(density)) {
        ", where inside() holds"
      } else {
        ", times a density"
      })
    }
    if (term$weight == 1) text else paste(format_numbers(term$weight), "*", text)
  }, "")
}

#' @export
print.kd_measure <- function(x, ...) {
  check_version(x, "x")
  terms <- format(x)
  more <- if (length(terms) > 12) paste("... and", length(terms) - 12, "more terms")
  cat(
    strwrap(paste("<measure> on", toString(names(x$coordinates))), exdent = 2),
    strwrap(c(utils::head(terms, 12), more), indent = 2, exdent = 4),
    sep = "\n"
  )
  invisible(x)
}
