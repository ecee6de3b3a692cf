# Means of a fit by fit_gp() over measures, which come in the user's columns.

# `at` as a measure on the fit's inputs, or NULL where as_target() can read it.
gp_target <- function(fit, at, derivative) {
  coordinates <- fit_inputs(fit)$coordinates
  polygon <- is_polygon(at)
  if (!is.null(derivative) || !(polygon || is.list(at) || isS4(at))) {
    return(NULL)
  }
  if (!polygon && !inherits(at, "kd_measure")) {
    return(table_measure(list(x = read_sites(fit, at, "at"), coordinates = coordinates)))
  }
  measure <- as_measure(at, "at")
  check_same_map(measure$coordinates, coordinates, "at")
  found <- find_columns(measure$coordinates, coordinates)
  if (length(measure$coordinates) < length(coordinates)) {
    abort(c(
      "The model needs {.var {names(coordinates)[is.na(found)]}}, which {.arg at} does not give.",
      i = "Pass a data frame of points that cover the region, with all the model's columns."
    ))
  }
  if (!anyNA(found) && length(found) < length(measure$coordinates)) {
    kept <- measure$coordinates[found]
    sources <- column_positions(measure$coordinates)[found]
    pick <- function(x) x[, unlist(sources), drop = FALSE]
    measure <- image_measure(measure, kept, sources, pick) %||% measure
  }
  measure_in(measure, coordinates, "at", "fit")
}

# Lists of measures on a fit's `inputs`, and the same as its `kernel` sees them. They hold one
# measure if it can be carried over, and otherwise independent sets of points that stand for it.
place_measure <- function(fit, measure) {
  place <- fit[["place"]]
  if (is.null(place)) {
    return(list(inputs = list(measure), kernel = list(measure)))
  }
  inputs <- fit$inputs$coordinates
  sources <- lapply(place$terms, function(term) {
    if (is.character(term)) {
      return(column_positions(inputs)[[match(term, names(inputs))]])
    }
    which(encoded_names(inputs) %in% all.vars(term))
  })
  image <- function(measure) {
    image_measure(
      measure, fit$coordinates, if (is.null(c(place$sphere, place$angle))) sources,
      function(x) place_points(fit, x, "at"), !vapply(place$terms, is.character, TRUE),
      function(orders) place_orders(fit, orders)
    )
  }
  placed <- image(measure)
  if (!is.null(placed)) {
    return(list(inputs = list(measure), kernel = list(placed)))
  }
  nodes <- lapply(measure$terms, function(term) {
    if (is_atoms(term)) rep(list(term), replicates) else replicate_nodes(term, node_count(2^14))
  })
  sets <- lapply(seq_len(replicates), function(k) new_measure(lapply(nodes, `[[`, k), inputs))
  list(inputs = sets, kernel = lapply(sets, image))
}

# The measure of move(x) on these `coordinates`, or NULL if that needs sampling. Each of them
# depends on the encoded columns in `sources`, and is a copy of those unless it is `changed`.
image_measure <- function(measure, coordinates, sources, move, changed = FALSE,
                          move_orders = function(orders) if (!is.null(orders)) move(orders)) {
  terms <- lapply(measure$terms, function(term) {
    if (is_atoms(term)) {
      atoms <- bind_atoms(list(term))
      return(atoms_term(move(atoms$x), atoms$weights, move_orders(atoms$derivative)))
    }
    if (!is.null(sources) && !anyDuplicated(unlist(sources)) && !has_derivatives(term)) {
      image_term(term, coordinates, sources, move, rep_len(changed, length(sources)))
    }
  })
  if (all(lengths(terms) > 0)) new_measure(terms, coordinates)
}

# A coordinate that is changed must be independent of the others. It becomes the nodes of a rule
# in one dimension, so that a product kernel still needs only one-dimensional potentials.
image_term <- function(term, coordinates, sources, move, changed) {
  positions <- column_positions(coordinates)
  copied <- unlist(sources[!changed])
  groups <- c(list(copied, setdiff(seq_along(term$labels), unlist(sources))), sources[changed])
  pieces <- split_term(term, groups)
  if (is.null(pieces)) {
    return(NULL)
  }
  image <- renumber_term(pieces[[1]], unlist(positions[!changed]), encoded_names(coordinates))
  if (length(groups[[2]]) > 0) image$weight <- image$weight * term_mass(pieces[[2]])$value
  example <- unpacked(term_nodes(term, 1, seed = 1)$x)[1, , drop = FALSE]
  for (k in seq_len(sum(changed))) {
    nodes <- marginal_nodes(pieces[[k + 2]])
    if (is.null(nodes)) {
      return(NULL)
    }
    x <- example[rep(1, nrow(nodes$x)), , drop = FALSE]
    x[, groups[[k + 2]]] <- nodes$x
    columns <- positions[changed][[k]]
    image$parts <- c(image$parts, list(
      new_part("atoms", columns, x = move(x)[, columns, drop = FALSE], weights = nodes$weights)
    ))
  }
  image
}

# The points of a discrete term, a fine Gauss rule for one on a line, or NULL.
marginal_nodes <- function(term) {
  if (is_atoms(term)) {
    return(bind_atoms(list(term)))
  }
  if (is_line(term)) {
    span <- range(part_line(term$parts[[1]])$breaks)
    breaks <- c(known_breaks(term, term$parts[[1]]), seq(span[1], span[2], length.out = 129))
    composite_nodes(term, breaks[breaks >= span[1] & breaks <= span[2]], 4)
  }
}
