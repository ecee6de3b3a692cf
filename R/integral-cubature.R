# Integrals over a continuous term in several dimensions. Product rules are exact to
# rounding for a smooth function and blind to a rough one, so two randomised rules
# must bear them out: quasi-Monte Carlo, and fine rules along random lines.

cubature <- function(term, f) {
  sampled <- sampled_integral(term, f)
  by_rules <- product_rule_integral(term, f)
  if (!is.null(by_rules)) {
    by_rules <- checked_rule(by_rules, sampled, term, f)
    if (all(by_rules$error <= 1e-9 * by_rules$size)) {
      return(by_rules)
    }
  }
  if (sampled$concentrated) sampled <- focused_integral(sampled, term, f)
  # Where the sample suspects a pole, only a rule that has nearly converged is believed.
  better <- !is.null(by_rules) && sum(by_rules$error) < sum(estimate_error(sampled)) &&
    all(is.finite(sampled$error) | by_rules$error < 1e-3 * by_rules$size) &&
    !any(contradicts(sampled, by_rules, 3))
  if (better) by_rules else sampled
}

contradicts <- function(a, b, margin = 1) {
  abs(a$value - b$value) > margin * (estimate_error(a) + estimate_error(b))
}

# Product rules of rising order, until those of many nodes agree or the next is too
# large. NULL if there are not three. The estimate also holds its `rules`.
product_rule_integral <- function(term, f, budget = 2^18) {
  if (any(vapply(term$densities, is_region, TRUE))) {
    return(NULL)
  }
  results <- list()
  best <- NULL
  for (order in c(1:5, 7, 10, 15, 22, 33, 50, 75, 111, 166, 250)) {
    rules <- lapply(term$parts, broken_rule, order, term)
    size <- prod(vapply(rules, function(rule) length(rule$weights), 1))
    if (size == 0 || size > budget) break
    latest <- unless_failing(nodes_integral(product_nodes(term, rules), f))
    if (is.null(latest)) break
    results <- c(list(latest$value), results)
    if (length(results) < 3) next
    change <- rule_change(results, 1 + (order > 5))
    steady <- all(change <= 1e-12 * latest$size + 4 * latest$error)
    # At a jump, errors fall slowly and erratically, and three can agree by chance.
    if (!steady && order == 250) change <- rule_change(results, 4)
    # Larger rules only confirm a settled one, since they have more rounding error.
    if (!steady || !isTRUE(best$settled)) {
      best <- latest
      best$method <- union("quadrature", latest$method)
      best$error <- latest$error + 16 * .Machine$double.eps * latest$size + change
      best$settled <- steady && (size >= 1000 || order > 30)
      best$rules <- rules
    }
    if (steady && size >= 2^15) break
  }
  if (!is.null(best) && any(best$size > 0)) best
}

# The largest gap between the first of `results` and the next `count`.
rule_change <- function(results, count) {
  do.call(pmax, lapply(results[1 + seq_len(count)], function(x) abs(x - results[[1]])))
}

# The part's own rule, or one between each two of its known breaks.
broken_rule <- function(part, order, term) {
  breaks <- if (is_line_part(part)) known_breaks(term, part)
  if (length(breaks) == 0) {
    return(part_rule(part, order))
  }
  tails <- inherits(part, "kd_quantile")
  line_rule(part, breaks, if (tails) max(order, 4) else order, smooth = tails)
}

# A composite rule for a part in one dimension. If `smooth`, its nodes crowd at the ends.
line_rule <- function(part, breaks, order, smooth) {
  line <- part_line(part)
  ends <- range(line$breaks)
  breaks <- c(line$breaks, breaks)
  if (smooth) breaks <- stats::qbeta((breaks - ends[1]) / diff(ends), 4, 4)
  rule <- composite_rule(breaks, order)
  if (smooth) {
    rule$weights <- diff(ends) * rule$weights * smooth_step_slope(rule$nodes)
    rule$nodes <- panel_position(list(lower = ends[1], upper = ends[2]), 1, rule$nodes, 2^-52)
  }
  list(x = cbind(line$position(rule$nodes)), weights = rule$weights * line$density(rule$nodes))
}

# The estimate of a product rule, with an error that covers what the checks found.
checked_rule <- function(by_rules, sampled, term, f) {
  gap <- abs(by_rules$value - sampled$value)
  unchecked <- gap + estimate_error(sampled)
  lines <- which(vapply(term$parts, is_line_part, TRUE) & !has_derivatives(term))
  missed <- Reduce(`+`, lapply(lines, function(k) {
    unless_failing(line_errors(term, k, by_rules$rules[[k]], f, sampled$extremes)) %||% unchecked
  }), 0)
  rounding <- 64 * length(lines) * .Machine$double.eps * by_rules$size
  # Lines can show that an event is possible which the sample never met, but not how rare.
  missed <- ifelse(missed <= rounding, 0, ifelse(sampled$flat, unchecked, 2 * missed))
  round <- length(lines) < length(term$parts) & by_rules$error > 1e-9 * by_rules$size
  by_rules$error <- pmax(by_rules$error, missed, round * gap)
  # One sample in fifty strays by chance, so a second must stray too.
  refuted <- contradicts(sampled, by_rules)
  if (any(refuted)) {
    refuted <- refuted & contradicts(sampled_integral(term, f, seed = 2), by_rules)
    by_rules$error[refuted] <- unchecked[refuted]
  }
  by_rules
}

# A product rule's error is the sum, over its parts, of the mean error of that part's
# `rule` along lines. This is the mean absolute error for part k, against fine rules
# with random panels. Lines also pass through the `extremes`, where a peak may hide.
line_errors <- function(term, k, rule, f, extremes) {
  part <- term$parts[[k]]
  line <- part_line(part)
  breaks <- known_breaks(term, part)
  panels <- max(16, length(rule$weights) %/% 2)
  count <- max(16, 2^floor(log2(2^10 / panels)))
  focus <- term_focus(term)
  focus[k] <- list(NULL)
  base <- term_nodes(new_term(term$parts, term$labels, term$weight), count, seed = k, focus = focus)
  weights <- c(base$weights, rep(term$weight / 1024, nrow(extremes)))
  fine <- lapply(1:8, function(seed) {
    edges <- random_edges(panels, 8 * k + seed)
    edges <- if (isTRUE(line$open)) {
      c(part_map(part, edges[edges > 0 & edges < 1])$x, part$mean + part$sd * c(-12:12, 15, -15))
    } else {
      min(line$breaks) + diff(range(line$breaks)) * smooth_step(edges)
    }
    edges <- edges[edges > min(line$breaks) & edges < max(line$breaks)]
    own <- line_rule(part, c(breaks, edges), 16, smooth = !isTRUE(line$open))
    list(x = c(own$x, rule$x), weights = c(own$weights, -rule$weights))
  })
  starts <- rbind(base$x, extremes)
  Reduce(`+`, lapply(seq_along(fine), function(j) {
    rows <- seq(j, nrow(starts), by = length(fine))
    along <- rep(rows, each = length(fine[[j]]$x))
    x <- take_rows(starts, along)
    x[, part$columns] <- fine[[j]]$x
    terms <- weights[along] * fine[[j]]$weights * density_values(term$densities, x) * f(x)
    colSums(abs(rowsum(terms, along)))
  }))
}
