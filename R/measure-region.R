# Regions that a function `inside` cuts from a term. Where they fill a fair share of it, nodes
# that fall outside are dropped. A tiny one holds a `pool` of its own points instead: rows `u`
# of the unit cube of its parts, and the `group` of each, one for each replicate.

# The term, confined to where `inside` holds. With `coordinates`, that takes a data frame.
confine <- function(term, inside, coordinates = NULL) {
  region <- new_density(inside, seq_along(term$labels), term$labels, "inside", 1)
  region$coordinates <- coordinates
  for (trials in c(2^12, 2^17)) {
    x <- term_nodes(term, trials * kept_fraction(term), seed = 1)$x
    hits <- sum(density_values(list(region), x))
    if (hits >= max(64, trials / 256)) {
      region$fraction <- hits / nrow(x)
      term$densities <- c(term$densities, list(region))
      return(term)
    }
  }
  # One pool serves all the term's regions.
  term$densities <- lapply(term$densities, function(density) {
    if (is_region(density)) replace(density, c("fraction", "pool"), list(1, NULL)) else density
  })
  term$densities <- c(term$densities, list(with_own_seed(pooled_region(region, term))))
  term
}

pooled_region <- function(region, term) {
  regions <- c(Filter(is_region, term$densities), list(region))
  inside <- function(u) density_values(regions, map_nodes(term, u)$x) > 0
  seeds <- search_cube(inside, sum(vapply(term$parts, part_inputs, 1)))
  if (nrow(seeds$u) == 0) {
    abort(c(
      "{.arg inside} is true at only 0 of {format_count(search_trials)} points, so the region is
       empty, or too small to find.",
      i = "Check the constraint, or tighten the bounds of the inputs.",
      i = "An equality has no volume. For shares that sum to 1, use {.fn measure_simplex}."
    ))
  }
  walked <- walk_region(inside, seeds$u)
  if (!walked$mixed) {
    warn(c(
      "The region of {.arg inside} could not be sampled evenly, so parts of it may be missed, and
       stated errors may be too small. It may be thin and winding, or in several pieces.",
      i = "Tighten the bounds of the inputs, or choose inputs that follow the region."
    ), "accuracy")
  }
  region$fraction <- seeds$fraction
  region$pool <- walked[c("u", "group")]
  region
}

is_pooled <- function(density) !is.null(density[["pool"]])

has_pool <- function(term) any(vapply(term$densities, is_pooled, TRUE))

# About what share of the term's nodes its regions keep.
kept_fraction <- function(term) {
  rejecting <- Filter(function(density) is_region(density) && !is_pooled(density), term$densities)
  prod(vapply(rejecting, `[[`, 1, "fraction"))
}

# The columns of the term's unit cube that a pool fills.
pooled_columns <- function(region, term) {
  covered <- vapply(term$parts, function(part) all(part$columns %in% region$columns), TRUE)
  which(rep(covered, vapply(term$parts, part_inputs, 1)))
}

# The points `u` of the term's unit cube, moved into its pools. Those are in spatial order, so
# an even spread of one coordinate gives an even spread over the region.
into_pools <- function(term, u) {
  for (region in Filter(is_pooled, term$densities)) {
    j <- pooled_columns(region, term)
    size <- nrow(region$pool$u)
    u[, j] <- take_rows(region$pool$u, pmin(floor(u[, j[1]] * size) + 1, size))
  }
  u
}

# The term with only the points of its pools that belong to replicate k.
term_replicate <- function(term, k) {
  for (j in which(vapply(term$densities, is_pooled, TRUE))) {
    pool <- term$densities[[j]]$pool
    term$densities[[j]]$pool <- list(u = take_rows(pool$u, pool$group == k))
  }
  term
}

# The distribution of a product, given that `inside` holds.
confine_product <- function(measure, inside) {
  if (any(vapply(measure$terms, has_derivatives, TRUE))) {
    abort("{.arg inside} cannot constrain a measure with derivatives.", "unsupported")
  }
  if (is_discrete(measure)) {
    term <- confine_atoms(bind_atoms(measure$terms), inside, measure$coordinates)
  } else if (length(measure$terms) == 1) {
    term <- confine(measure$terms[[1]], inside, measure$coordinates)
  } else {
    abort(c(
      "{.arg inside} cannot constrain an input that is a sum of measures.",
      i = "Give that input by its quantile function, or by its density."
    ), "unsupported")
  }
  mass <- if (all(vapply(term$densities, is_region, TRUE))) {
    term$weight * prod(vapply(term$parts, function(part) sum(part[["weights"]] %||% 1), 1))
  } else {
    sum(term_nodes(term, 2^18 * sqrt(kept_fraction(term)), seed = 1)$weights)
  }
  if (!isTRUE(mass > 0)) abort("The inputs have no positive mass where {.arg inside} is true.")
  term$weight <- term$weight / mass
  new_measure(list(term), measure$coordinates)
}

confine_atoms <- function(atoms, inside, coordinates) {
  labels <- encoded_names(coordinates)
  region <- new_density(inside, seq_along(labels), labels, "inside", 1)
  region$coordinates <- coordinates
  kept <- unlist(lapply(in_chunks(seq_along(atoms$weights), 2^22 / length(labels)), function(rows) {
    density_values(list(region), take_rows(atoms$x, rows)) > 0
  }))
  if (!any(kept)) {
    abort("{.arg inside} is true at none of the {format_count(length(kept))} combinations of the
           inputs, so the region is empty.")
  }
  atoms_term(take_rows(atoms$x, kept), atoms$weights[kept])
}
