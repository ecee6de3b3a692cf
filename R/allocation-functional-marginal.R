# Densities under a kernel whose fields leave out some coordinates.

# The columns on which the functions of the blocks do not depend.
idle_columns <- function(blocks) {
  used <- lapply(blocks, function(block) {
    c(which(colSums(block$powers) > 0), leaf_columns(c(block$features, block$fields)))
  })
  setdiff(seq_len(ncol(blocks[[1]]$powers)), unlist(used))
}

# A measure that the kernel cannot tell from this one, in a form in which densities
# can be compared: see field_term().
field_measure <- function(measure, blocks) {
  new_measure(lapply(measure$terms, field_term, blocks), measure$coordinates)
}

flatten_points <- function(x, idle) replace(x, col(x) %in% idle, 0.5)

# A term that is continuous only where there is no field becomes points. Any other
# becomes uniform on [0, 1] in the idle columns. One that cannot is marked `inexact`.
field_term <- function(term, blocks) {
  idle <- idle_columns(blocks)
  if (is_atoms(term)) {
    atoms <- bind_atoms(list(term))
    felt <- rowSums((atoms$derivative %||% (0 * atoms$x))[, idle, drop = FALSE]) == 0
    return(atoms_term(flatten_points(atoms$x, idle), atoms$weights * felt, atoms$derivative))
  }
  if (any(vapply(blocks, is_full, TRUE))) {
    return(term)
  }
  fields <- field_columns(blocks)
  spread <- Filter(function(part) !inherits(part, "kd_atoms"), term$parts)
  if (!any(leaf_columns(spread) %in% fields)) {
    span <- blocks_span(blocks, term_nodes(term, 64, seed = 1)$x)
    nodes <- settled_rule(term, function(nodes) nodes$weights %*% span_basis(span, nodes$x))
    if (!is.null(nodes)) {
      return(field_term(do.call(atoms_term, nodes), blocks))
    }
  }
  covers <- function(block) length(leaf_columns(block$fields)) + length(idle) == ncol(block$powers)
  marginal <- if (any(vapply(blocks, covers, TRUE))) integrate_out(term, idle)
  marginal %||% c(term, inexact = TRUE)
}

# The nodes of a product rule, if two such rules agree on `probe(nodes)`.
settled_rule <- function(term, probe) {
  inputs <- sum(vapply(term$parts, function(part) part_inputs(part) * is.null(part$weights), 1))
  order <- min(32, floor(2000^(1 / inputs)))
  rules <- lapply(c(order - 1, order), function(order) lapply(term$parts, part_rule, order))
  if (order < 2 || any(lengths(rules[[1]]) == 0) || any(vapply(term$densities, is_region, TRUE))) {
    return(NULL)
  }
  nodes <- lapply(rules, function(rule) product_nodes(term, rule))
  values <- lapply(nodes, probe)
  if (max(abs(values[[1]] - values[[2]])) <= 1e-9 * max(abs(values[[2]]))) nodes[[2]]
}

integrate_out <- function(term, idle) {
  gone <- vapply(term$parts, function(part) all(part$columns %in% idle), TRUE)
  if (!setequal(leaf_columns(term$parts[gone]), idle) || has_derivatives(term)) {
    return(NULL)
  }
  mixed <- vapply(term$densities, function(density) any(density$columns %in% idle), TRUE)
  if (any(vapply(term$densities[mixed], is_region, TRUE))) {
    return(NULL)
  }
  average <- function(nodes, x) {
    at <- take_rows(x, rep(seq_len(nrow(x)), each = nrow(nodes$x)))
    at[, idle] <- nodes$x[rep(seq_len(nrow(nodes$x)), nrow(x)), idle]
    drop(nodes$weights %*% matrix(density_values(term$densities[mixed], at), nrow(nodes$x)))
  }
  inner <- new_term(term$parts[gone], term$labels)
  flat <- lapply(idle, function(j) new_part("uniform", j, lower = 0, upper = 1))
  result <- new_term(c(term$parts[!gone], flat), term$labels, term$weight, term$densities[!mixed])
  if (!any(mixed)) {
    result$weight <- term$weight * term_mass(inner)$value
    return(result)
  }
  probes <- term_nodes(term, 32, seed = 1)$x
  nodes <- settled_rule(inner, function(nodes) average(nodes, probes))
  if (is.null(nodes)) {
    return(NULL)
  }
  f <- function(x) {
    chunks <- in_chunks(seq_len(nrow(x)), 2^18 / nrow(nodes$x))
    unlist(lapply(chunks, function(rows) average(nodes, take_rows(x, rows))))
  }
  result$densities <- c(
    result$densities, list(new_density(f, seq_along(term$labels), term$labels, "f"))
  )
  result
}

# The `measures` in the form of field_measure(), with the `idle` columns. NULL if one has no
# such form, or if a density meets fields that are less than strictly definite.
field_measures <- function(measures, blocks) {
  terms <- spread_terms(measures)
  if (length(terms) > 0 && has_singular_fields(blocks, new_measure(terms, NULL))) {
    return(NULL)
  }
  flat <- lapply(measures, field_measure, blocks)
  if (!any(vapply(spread_terms(flat), function(term) isTRUE(term$inexact), TRUE))) {
    list(measures = flat, idle = idle_columns(blocks))
  }
}

# The last resort, which credits a design with no more than a strictly definite kernel would.
bounding_measures <- function(measures) {
  warn(c(
    "{.arg kernel} lets an estimate borrow from other points, which is not worked out for
     these densities.",
    i = "Variances are upper bounds, and more may be estimable than is reported.
         The help of {.fn functional_cov} says which cases are exact."
  ), "accuracy")
  list(measures = measures, idle = integer())
}
