# The independent inputs of sobol_indices(). A marginal is the measure of one input alone.

# A marginal for each of these coordinates. The measure may name other inputs too.
input_marginals <- function(measure, coordinates) {
  own <- measure$coordinates
  spare <- length(own) > length(coordinates) && !has_default_names(own)
  found <- if (spare) find_columns(own, coordinates) else NA
  if (anyNA(found)) found <- match_coordinates(own, coordinates, "measure", "`fit`")
  Map(
    function(marginal, j) {
      names(marginal$coordinates) <- names(coordinates)[j]
      aligned <- measure_in(marginal, coordinates[j], "measure", "fit")
      aligned$coordinates[[1]]$log <- marginal$coordinates[[1]][["log"]]
      aligned
    },
    split_independent(measure)[found], seq_along(coordinates)
  )
}

split_independent <- function(measure) {
  terms <- Filter(function(term) term$weight != 0, measure$terms)
  if (length(terms) == 0) abort("{.arg measure} must have positive total mass, not 0.")
  if (any(vapply(terms, has_derivatives, TRUE))) {
    abort("{.arg measure} must not hold derivatives.", "unsupported")
  }
  factors <- lapply(terms, term_factors, measure$coordinates)
  inputs <- lapply(seq_along(measure$coordinates), function(j) lapply(factors, `[[`, j))
  kinds <- lapply(inputs, function(pieces) {
    vapply(pieces, function(piece) Position(function(other) identical(other, piece), pieces), 1)
  })
  weights <- vapply(terms, `[[`, 1, "weight")
  check_factorial(do.call(cbind, kinds), weights, names(measure$coordinates))
  Map(function(pieces, kind, j) {
    distinct <- unique(kind)
    shares <- sum_by(weights, kind, length(kind))[distinct]
    new_measure(Map(`[[<-`, pieces[distinct], "weight", shares), measure$coordinates[j])
  }, inputs, kinds, seq_along(inputs))
}

# For each coordinate, the term's factor in it, with weight 1.
term_factors <- function(term, coordinates) {
  positions <- column_positions(coordinates)
  owner <- rep(seq_along(positions), lengths(positions))
  owners <- function(item) unique(owner[item$columns])
  parts <- do.call(c, lapply(term$parts, function(part) {
    if (!inherits(part, "kd_atoms")) {
      return(list(part))
    }
    groups <- split(seq_along(part$columns), owner[part$columns])
    independent_atoms(part, groups, names(coordinates)[as.integer(names(groups))])
  }))
  for (item in c(parts, term$densities)) {
    if (length(owners(item)) > 1) refuse_dependent(names(coordinates)[owners(item)])
  }
  split_term(new_term(parts, term$labels, densities = term$densities), positions)
}

# Points are independent in these groups of columns if they are a full factorial design.
independent_atoms <- function(part, groups, labels) {
  atoms <- take_nodes(part, part$weights != 0)
  columns <- lapply(unname(groups), function(j) atoms$x[, j, drop = FALSE])
  kinds <- lapply(columns, first_copies)
  check_factorial(do.call(cbind, kinds), atoms$weights, labels)
  mass <- sum(atoms$weights)
  Map(function(x, kind, j) {
    distinct <- unique(kind)
    weights <- sum_by(atoms$weights, kind, length(kind))[distinct] / mass^(1 - 1 / length(groups))
    new_part("atoms", part$columns[j], x = x[distinct, , drop = FALSE], weights = weights)
  }, columns, kinds, unname(groups))
}

# Rows of `kinds` number the piece that each input takes. The share of each combination must be
# the product of its pieces' shares.
check_factorial <- function(kinds, weights, labels) {
  if (any(weights < 0)) refuse_signed()
  share <- function(kind) sum_by(weights / sum(weights), kind, length(kind))[kind]
  shares <- lapply(seq_len(ncol(kinds)), function(j) share(kinds[, j]))
  if (any(abs(Reduce(`*`, shares) / share(first_copies(kinds)) - 1) > 1e-9)) {
    refuse_dependent(labels[column_spans(kinds) > 0])
  }
}

refuse_dependent <- function(labels) {
  abort(c(
    "Sobol' indices need independent inputs, but {.arg measure} ties {.var {labels}} together.",
    i = "Give each input its own distribution, or its own column of values, in
         {.fn measure_product}."
  ), "unsupported")
}

refuse_signed <- function() abort("{.arg measure} must be a distribution, with no negative part.")

# Each input uniform between its extremes in the data or, if the model knows it only at some
# values, on those.
observed_marginals <- function(fit) {
  inputs <- fit_inputs(fit)
  Map(function(j, columns, listed) {
    x <- inputs$x[, columns, drop = FALSE]
    if (listed) {
      values <- x[unique(first_copies(x)), , drop = FALSE]
      return(table_measure(list(x = values, coordinates = inputs$coordinates[j])))
    }
    part <- new_part("uniform", 1L, lower = min(x), upper = max(x))
    new_measure(list(new_term(list(part), colnames(x))), inputs$coordinates[j])
  }, seq_along(inputs$coordinates), column_positions(inputs$coordinates), is_listed(fit))
}

is_discrete_term <- function(term) inherits(term$parts[[1]], "kd_atoms")

# Points `x` of a marginal in increasing order, with `weights` that sum to 1. A continuous term
# has a Gauss rule on about so many `panels` of equal probability, which also end at the `jumps`.
marginal_rule <- function(marginal, panels, jumps = NULL) {
  rules <- lapply(marginal$terms, function(term) {
    part <- term$parts[[1]]
    rule <- if (is_discrete_term(term)) part else probability_rule(term, panels, jumps)
    x <- unpacked(rule$x)
    list(x = x, weights = term$weight * rule$weights * density_values(term$densities, x))
  })
  x <- do.call(rbind, lapply(rules, `[[`, "x"))
  weights <- unlist(lapply(rules, `[[`, "weights"))
  if (any(weights < 0) || !any(weights > 0)) refuse_signed()
  rows <- level_order(x)
  take_nodes(list(x = x, weights = weights / sum(weights)), rows[weights[rows] > 0])
}

probability_rule <- function(term, panels, jumps) {
  part <- term$parts[[1]]
  line <- part_line(part)
  even <- seq(0, 1, length.out = panels + 1)
  # Ever shorter panels follow an unbounded tail.
  tails <- outer(4^-seq_len(6 + log2(panels)) / panels, !is.finite(c(part_bounds(part))))
  focus <- term_focus(term)[[1]]
  rough <- c(known_breaks(term, part), if (length(jumps) > 0) line$locate(jumps))
  breaks <- c(
    even, tails[, 1], 1 - tails[, 2], if (length(rough) > 0) line$probability(rough),
    if (!is.null(focus)) stats::approx(focus$shares, focus$edges, even, ties = min)$y
  )
  rule <- composite_rule(pmin(pmax(breaks, 0), 1), 4)
  list(x = part_map(part, cbind(pmin(rule$nodes, 1 - 2^-53)))$x, weights = rule$weights)
}

rule_quantiles <- function(rule, p) part_map.kd_atoms(rule, p)$x

# The values of an input at which its main effect is shown.
effect_points <- function(marginal, rule, logged, count) {
  if (all(vapply(marginal$terms, is_discrete_term, TRUE))) {
    x <- take_rows(rule$x, unique(first_copies(rule$x)))
    return(if (ncol(x) > 1) x else spaced_rows(x, count))
  }
  ends <- unlist(measure_bounds(marginal, tight = TRUE))
  ends <- ifelse(is.finite(ends), ends, rule_quantiles(rule, c(0.005, 0.995)))
  cbind(even_steps(ends, count, logged && ends[1] > 0))
}
