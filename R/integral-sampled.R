# Integrals of a function by randomised quasi-Monte Carlo.

# The estimate also says whether each integrand was `flat`, whether any was
# `concentrated` on few nodes, and at which points the `extremes` were.
sampled_integral <- function(term, f, focus = term_focus(term), seed = 1) {
  samples <- lapply(replicate_nodes(term, focus = focus, seed = seed), function(nodes) {
    nodes <- bind_atoms(list(nodes))
    summarise_terms(nodes$weights * node_values(nodes, f)$value, nodes$x)
  })
  field <- function(name) do.call(rbind, lapply(samples, `[[`, name))
  total <- replicated_estimate(t(field("sum")))
  largest <- apply(field("largest"), 2, sort, decreasing = TRUE) / replicates
  typical <- colMeans(field("size")) / node_count()
  flat <- largest[1, ] <= 1e-13 * typical
  # Replicates can agree by chance on a jump, to within the weight of a node or two.
  unseen <- apply(largest, 2, unseen_tail) + pmax(2 * largest[1, ] - estimate_error(total), 0)
  total$error <- ifelse(flat, 3 * typical, unseen)
  c(total, list(
    flat = flat, concentrated = any(field("concentrated")) || any(total$error == Inf),
    extremes = rbind(
      field("highest")[which.max(field("range")[, 2]), ],
      field("lowest")[which.min(field("range")[, 1]), ]
    )
  ))
}

# What sampled_integral() keeps of a matrix of terms, with a row for each point of `x`.
summarise_terms <- function(terms, x) {
  deviations <- abs(shift_columns(terms, -apply(terms, 2, stats::median)))
  count <- min(nrow(terms), 65)
  combined <- combine_columns(terms)
  list(
    sum = colSums(terms), size = colSums(abs(terms)),
    largest = matrix(apply(deviations, 2, function(x) -sort(-x, partial = count)[1:count]), count),
    concentrated = any(apply(terms, 2, is_concentrated)),
    range = range(combined), lowest = x[which.min(combined), ], highest = x[which.max(combined), ]
  )
}

# The mass beyond the largest of the sorted `terms`, if they fall like a power of their
# rank (Hill 1975). Inf if that power may be 1 or more, as for an infinite integral.
unseen_tail <- function(terms) {
  terms <- utils::head(terms[terms > 0], 65)
  count <- length(terms) - 1
  if (count < 1) {
    return(0)
  }
  power <- mean(log(terms[seq_len(count)] / terms[count + 1]))
  cautious <- power * (1 + 2 / sqrt(count))
  if (cautious >= 1) Inf else terms[count + 1] * count^power * cautious / (1 - cautious)
}

# Samples again, with half of the nodes where f is large, and keeps the better estimate.
focused_integral <- function(plain, term, f) {
  focused <- unless_failing(sampled_integral(term, f, integrand_focus(term, f), seed = 3))
  if (is.null(focused) || sum(estimate_error(focused)) > sum(estimate_error(plain))) {
    return(plain)
  }
  # The first sample may have met a feature that the focus left out.
  gap <- abs(focused$value - plain$value)
  lost <- contradicts(focused, plain) & abs(plain$value) > abs(focused$value)
  focused$error <- focused$error + gap * lost
  focused
}
