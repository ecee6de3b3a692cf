# Sends nodes to where a term has its mass.

# Where the nodes of each part should go, if anywhere; see focus_points().
term_focus <- function(term) {
  lapply(term$parts, function(part) {
    found <- lapply(term$densities, function(density) {
      if (is_line_part(part)) density$survey$focus[density$columns == part$columns]
    })
    Find(Negate(is.null), c(list(part$focus), do.call(c, found)))
  })
}

is_focused <- function(term) any(lengths(term_focus(term)) > 0)

# The points of about n nodes that have positive weight. Where a density is
# concentrated, the lightest go too, until a thousandth of the mass has gone.
likely_points <- function(term, n, ...) {
  nodes <- term_nodes(term, n, ...)
  least <- 0
  if (is_focused(term)) {
    sorted <- sort(pmax(nodes$weights, 0))
    least <- max(sorted[cumsum(sorted) <= 1e-3 * sum(sorted)], 0)
  }
  take_rows(nodes$x, nodes$weights > least)
}

# A focus on where the term times `f` is large, in its parts of one dimension.
integrand_focus <- function(term, f) {
  lines <- which(vapply(term$parts, is_line_part, TRUE))
  inputs <- cumsum(vapply(term$parts, part_inputs, 1))
  learn_focus(function(focus, seed) {
    nodes <- term_nodes(term, 2^14, seed = seed, focus = focus)
    terms <- abs(nodes$weights * node_values(nodes, f)$value)
    list(u = attr(nodes, "u")[, inputs, drop = FALSE], terms = combine_columns(terms))
  }, term_focus(term), lines)
}
