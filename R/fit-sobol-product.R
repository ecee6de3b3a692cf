# Sobol' indices of a predictor that is a sum of products of functions of one input each: a
# product for each observation, and one for each column of the trend.

# The predictor in that form, or NULL. It has the `coefficients` of the products, the `kernels`
# of the kernel's columns and the input that each `reads`, and the trend's `columns`, with the
# input that each of their factors `follows`.
product_form <- function(fit) {
  d <- ncol(fit$x)
  kernels <- if (d == 1) list(fit$kernel) else kernel_factors(fit$kernel, d)
  coordinates <- fit_inputs(fit)$coordinates
  columns <- c(fit$trend$columns, fit$trend$offset)
  follows <- lapply(columns, function(factors) {
    vapply(factors, function(factor) only_input(expression_inputs(factor, coordinates)), 1L)
  })
  reads <- vapply(kernel_inputs(fit), only_input, 1L)
  if (is.null(kernels) || !has_exact_factor(fit) || anyNA(c(reads, unlist(follows)))) {
    return(NULL)
  }
  list(
    coefficients = c(kernel_coefficients(fit), fit$beta, rep(1, length(fit$trend$offset))),
    kernels = kernels, reads = reads, columns = columns, follows = follows
  )
}

only_input <- function(inputs) if (length(inputs) > 1) NA_integer_ else c(inputs, 1L)[1]

# The factor in input j of each product (a column), at each row of `at`.
product_factors <- function(fit, form, j, at) {
  used <- take_observations(fit, fit$system$rows)
  placed <- place_points(fit, at, "measure")
  field <- matrix(1, nrow(at), nrow(used$x))
  for (k in which(form$reads == j)) {
    orders <- used$derivative[, k, drop = FALSE]
    field <- field * derivative_gram(
      form$kernels[[k]], placed[, k, drop = FALSE], used$x[, k, drop = FALSE],
      NULL, if (any(orders > 0)) orders
    )
  }
  cbind(field, trend_factors(fit, form, j, at))
}

trend_factors <- function(fit, form, j, at) {
  columns <- Map(function(factors, inputs) factors[inputs == j], form$columns, form$follows)
  trend_values(replace(fit$trend, c("columns", "aliased"), list(columns, NULL)), at)
}

# The prior covariance's factor in input j, between the rows of `at`.
product_gram <- function(fit, form, j, at) {
  placed <- place_points(fit, at, "measure")
  grams <- lapply(which(form$reads == j), function(k) {
    gram(form$kernels[[k]], placed[, k, drop = FALSE])
  })
  Reduce(`*`, grams, matrix(1, nrow(at), nrow(at)))
}

# Where the trend jumps or bends in input j, as cut() and pmax() do.
trend_jumps <- function(fit, form, base, j, marginal) {
  factors <- unlist(Map(function(column, inputs) column[inputs == j], form$columns, form$follows))
  lines <- Filter(Negate(is_discrete_term), marginal$terms)
  if (all(vapply(factors, is_arithmetic, TRUE))) {
    return(NULL)
  }
  sizes <- abs(form$coefficients[-seq_along(fit$system$rows)])
  unlist(lapply(lines, function(term) {
    unless_failing(survey_line(term, function(x) {
      values <- trend_factors(fit, form, j, vary_input(fit, base, j, x))
      drop(values %*% (sizes * sqrt(1 + seq_len(ncol(values)))))
    })$breaks)
  }))
}

# The indices under these rules, one for each input. Each product is centred in each input, so
# that a first-order index is linear in the coefficients until its last step.
product_anova <- function(fit, form, base, rules) {
  values <- lapply(seq_along(rules), function(j) {
    product_factors(fit, form, j, vary_input(fit, base, j, rules[[j]]$x))
  })
  means <- do.call(cbind, Map(function(x, rule) crossprod(x, rule$weights), values, rules))
  centred <- lapply(seq_along(rules), function(j) {
    sqrt(rules[[j]]$weights) * shift_columns(values[[j]], -means[, j])
  })
  variances <- cpp_total_variances(means, centred, form$coefficients, engine_settings())
  variance <- variances[length(variances)]
  first <- vapply(seq_along(rules), function(j) {
    sum((centred[[j]] %*% (form$coefficients * mean_products(means, -j)))^2)
  }, 1)
  list(
    indices = cbind(first = first, total = variances[seq_along(rules)]) / variance,
    mean = sum(form$coefficients * mean_products(means)) + (fit$offset %||% 0),
    variance = variance, means = means, rules = rules, method = "quadrature"
  )
}

mean_products <- function(x, columns = TRUE) {
  Reduce(`*`, asplit(x[, columns, drop = FALSE], 2), rep(1, nrow(x)))
}

# The products of pairs and nodes that take a few seconds.
anova_budget <- 2e9

# The rules are doubled until the indices settle, and the last change is their `error`. NULL if
# that is too much work.
product_indices <- function(fit, form, base, marginals) {
  jumps <- Map(trend_jumps, list(fit), list(form), list(base), seq_along(marginals), marginals)
  pairs <- length(form$coefficients)^2 / 2
  last <- NULL
  for (panels in 2^(2:9)) {
    rules <- Map(marginal_rule, marginals, panels, jumps)
    nodes <- lengths(lapply(rules, `[[`, "weights"))
    # The first rule is of no use unless finer ones can follow.
    work <- pairs * sum(nodes) * if (is.null(last)) 4 else 1
    if (max(nodes) > 4096 || work > anova_budget) break
    anova <- product_anova(fit, form, base, rules)
    check_varies(anova, fit)
    change <- if (is.null(last)) Inf else abs(last$variance / anova$variance - 1)
    anova$error <- abs(anova$indices - (last$indices %||% 0)) + change * anova$indices
    # Two coarse rules can agree by chance.
    settled <- !is.null(last) && max(anova$error) < 1e-5 && max(last$error, na.rm = TRUE) < 1e-3
    last <- anova
    if (settled) break
  }
  if (!is.null(last) && isTRUE(max(last$error) < 2e-3)) last
}

# The mean of the response given input j at the rows of `at`, as the kriging of an integral.
product_effect <- function(fit, form, anova, energies, j, at) {
  factors <- scale_columns(product_factors(fit, form, j, at), mean_products(anova$means, -j))
  n <- length(fit$system$rows)
  error <- solve_targets(
    fit$system, t(factors[, seq_len(n), drop = FALSE]),
    factors[, n + seq_along(fit$beta), drop = FALSE],
    product_gram(fit, form, j, at) * prod(energies[-j])
  )$error
  list(
    mean = drop(factors %*% form$coefficients) + (fit$offset %||% 0),
    se = sqrt(pmax(diag(error), 0))
  )
}

product_effects <- function(fit, form, base, anova, points) {
  energies <- vapply(seq_along(points), function(j) {
    rule <- anova$rules[[j]]
    covariance <- product_gram(fit, form, j, vary_input(fit, base, j, rule$x))
    sum(rule$weights * covariance %*% rule$weights)
  }, 1)
  lapply(seq_along(points), function(j) {
    product_effect(fit, form, anova, energies, j, vary_input(fit, base, j, points[[j]]))
  })
}
