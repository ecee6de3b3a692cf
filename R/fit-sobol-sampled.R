# Sobol' indices by sampling: of any predictor, and of the errors that it may have. Two samples
# `a` and `b` are compared with a third, which is `a` with one input from `b`.

# Rows of the inputs, from rows of the unit cube.
rule_nodes <- function(fit, rules, u) {
  x <- do.call(cbind, lapply(seq_along(rules), function(j) rule_quantiles(rules[[j]], u[, j])))
  `colnames<-`(x, encoded_names(fit_inputs(fit)$coordinates))
}

paired_samples <- function(fit, rules, size, seed) {
  d <- length(rules)
  u <- sobol_points(size, 2 * d, seed = 7919 * seed)
  a <- rule_nodes(fit, rules, u[, seq_len(d), drop = FALSE])
  b <- rule_nodes(fit, rules, u[, d + seq_len(d), drop = FALSE])
  list(a = a, b = b, mixed = lapply(column_positions(fit_inputs(fit)$coordinates), function(j) {
    function() `[<-`(a, , j, b[, j])
  }))
}

# The first-order and total variances of one input, and the whole variance, from the responses
# on the three samples. These have a column, and the result a row, for each function.
sample_variances <- function(a, b, mixed) {
  centre <- (colMeans(a) + colMeans(b)) / 2
  a <- shift_columns(a, -centre)
  b <- shift_columns(b, -centre)
  change <- shift_columns(mixed, -centre) - a
  cbind(
    first = colMeans(b * change), total = colMeans(change^2) / 2,
    variance = colMeans(a^2 + b^2) / 2
  )
}

# How many predictions take a few seconds.
prediction_budget <- function(fit) if (has_exact_factor(fit)) 4e9 / nrow(fit$x) else 2e5

sampled_indices <- function(fit, rules) {
  d <- length(rules)
  size <- node_count(min(max(prediction_budget(fit) / (d + 2), 2^12), 2^15)) / replicates
  means <- function(at) cbind(predict_means(fit, at, "measure"))
  runs <- lapply(seq_len(replicates), function(seed) {
    samples <- paired_samples(fit, rules, 2^floor(log2(size)), seed)
    a <- means(samples$a)
    b <- means(samples$b)
    parts <- lapply(samples$mixed, function(mixed) sample_variances(a, b, means(mixed())))
    cbind(do.call(rbind, parts), mean = mean(c(a, b)))
  })
  pooled <- Reduce(`+`, runs) / replicates
  anova <- list(mean = pooled[[1, "mean"]], variance = pooled[[1, "variance"]])
  check_varies(anova, fit)
  indices <- pooled[, 1:2, drop = FALSE] / anova$variance
  squares <- lapply(runs, function(run) {
    ((run[, 1:2, drop = FALSE] - indices * run[, "variance"]) / anova$variance)^2
  })
  c(anova, list(
    indices = indices, error = replicate_error(Reduce(`+`, squares)), method = "quasi-Monte Carlo"
  ))
}

# The standard error of a mean of replicates, widened because they are few.
replicate_error <- function(squares) {
  sqrt(squares / replicates / (replicates - 1)) * stats::qt(0.975, replicates - 1) / 2
}

sampled_effects <- function(fit, rules, anova, points) {
  count <- sum(vapply(points, nrow, 1L))
  size <- 2^floor(log2(min(max(prediction_budget(fit) / count / replicates / 2, 16), 128)))
  background <- function(size, seed) {
    rule_nodes(fit, rules, sobol_points(size, length(rules), seed = 7919 * seed))
  }
  lapply(seq_along(points), function(j) {
    x <- points[[j]]
    runs <- matrix(vapply(seq_len(replicates), function(seed) {
      others <- background(size, seed)
      values <- predict_means(fit, vary_input(fit, others, j, x), "measure")
      colMeans(matrix(values, size)) - mean(predict_means(fit, others, "measure"))
    }, numeric(nrow(x))), nrow(x))
    # The error of a mean varies slowly, so a few values of the input serve for the others.
    few <- if (ncol(x) > 1) seq_len(nrow(x)) else unique(round(seq(1, nrow(x), length.out = 11)))
    each <- 2^floor(log2(max(joint_points(fit) / 2 / length(few), 2)))
    errors <- error_draws(fit, vary_input(fit, background(each, 1), j, take_rows(x, few)))
    variances <- rowMeans(rowsum(errors, rep(few, each = each))^2) / each^2
    if (length(few) < nrow(x)) variances <- stats::approx(few, variances, seq_len(nrow(x)))$y
    list(
      mean = anova$mean + rowMeans(runs),
      se = sqrt(variances + replicate_error(rowSums((runs - rowMeans(runs))^2))^2)
    )
  })
}

# At how many points errors can be drawn together at little cost.
joint_points <- function(fit) {
  if (has_exact_factor(fit)) 2^min(max(floor(log2(3e7 / nrow(fit$x))), 7), 11) else 2^11
}

# Errors that the predictor may have at the rows of `at`, a column for each draw. The seed is
# fixed, and R's generator is left as it was.
error_draws <- function(fit, at) {
  keeping_seed({
    set.seed(1, "Mersenne-Twister", "Inversion")
    draw_field(fit, at, 96)
  }) - predict_means(fit, at, "measure")
}

# How much wider than those of a known kernel the fit's intervals are.
interval_widening <- function(fit, rules) {
  at <- rule_nodes(fit, rules, sobol_points(128, length(rules), seed = 1))
  predicted <- predict_intervals(fit, at, "confidence", 0.95)
  ratio <- sqrt(sum((predicted$upr - predicted$fit)^2) / sum(predicted$se^2)) / stats::qnorm(0.975)
  if (is.finite(ratio)) ratio else 1
}

# The root mean square change in each index when an error that the fit may have is added to its
# predictor. Both are judged on one sample, whose own error then nearly cancels. What is left of
# it makes the result a little too large.
emulator_errors <- function(fit, rules, anova, points, effects, widening) {
  if (length(rules) == 1) {
    return(cbind(0, 0))
  }
  size <- min(2^max(ceiling(log2(1.25 * nrow(fit$x))), 7), joint_points(fit) / 4)
  samples <- paired_samples(fit, rules, size, 1)
  both <- rbind(samples$a, samples$b)
  positions <- column_positions(fit_inputs(fit)$coordinates)
  variances <- function(values) {
    do.call(sample_variances, lapply(in_chunks(seq_len(3 * size), size), take_rows, x = values))
  }
  t(vapply(seq_along(rules), function(j) {
    at <- rbind(both, samples$mixed[[j]]())
    errors <- cbind(0, widening * error_draws(fit, at))
    parts <- variances(predict_means(fit, at, "measure") + errors)
    # The main effect is known, which spares the first-order variance most of the sample's noise.
    own <- both[, positions[[j]], drop = FALSE]
    effect <- interpolate_effect(points[[j]], effects[[j]]$mean, own)
    parts[, "first"] <- anova$indices[j, "first"] * parts[1, "variance"] +
      variances(errors)[, "first"] +
      colSums((effect - mean(effect)) * errors[seq_len(2 * size), ]) / size
    indices <- parts[, 1:2] / pmax(parts[, "variance"], 1e-300)
    sqrt(colMeans(shift_columns(indices[-1, ], -indices[1, ])^2))
  }, numeric(2)))
}

interpolate_effect <- function(x, effect, at) {
  if (ncol(x) > 1 || nrow(x) == 1) {
    return(effect[max.col(tcrossprod(at, x), "first")])
  }
  stats::approx(x, effect, at, rule = 2)$y
}
