# Prediction from a continuous record (Dette et al., 2023, Theorems 1 to 3). The
# simple predictor of a point inside the box is that point. For a Markov field,
# outside it is a combination of the state at the nearer end. The BLUE then adds
# what the simple predictor misses of the trend.

#' @export
predict_points.kd_continuous <- function(fit, at, derivative = NULL) {
  if (!is.null(fit$base)) {
    return(predict_points(fit$base, at, derivative))
  }
  if (is.null(fit$operators)) {
    return(numerical_prediction(fit, at, derivative))
  }
  simple <- project_points(fit, at, derivative)
  total <- function(values) rowsum(simple$weights * values, simple$point)
  missed <- trend_values(fit$trend, at, derivative) -
    total(trend_values(fit$trend, simple$x, simple$derivative))
  data.frame(
    fit = if (is.null(fit$y)) {
      NA_real_
    } else {
      c(total(record_values(fit, simple$x, simple$derivative)) + missed %*% coef(fit))
    },
    se = sqrt(pmax(simple$variance + unname(rowSums(missed %*% fit$vcov * missed)), 0))
  )
}

# The simple predictors of points, as atoms with the `point` that each serves,
# and their error `variance`.
project_points <- function(fit, at, derivative) {
  box <- seq_along(fit$operators)
  lines <- lapply(box, function(j) {
    project_line(fit$operators[[j]], at[, j], derivative[, j] %||% numeric(nrow(at)))
  })
  if (ncol(at) > length(box)) {
    across <- function(columns) columns[, -box, drop = FALSE]
    lines <- c(lines, project_sites(fit, across(at), across(derivative)))
  }
  # The columns of the sites move together.
  blocks <- pmin(seq_along(lines), length(box) + 1)
  slots <- tensor_grid(lapply(lines[unique(blocks)], function(line) seq_len(ncol(line$x))))
  slots <- slots[, blocks, drop = FALSE]
  field <- function(name) {
    do.call(cbind, lapply(seq_along(lines), function(j) c(lines[[j]][[name]][, slots[, j]])))
  }
  atoms <- list(
    x = field("x"), derivative = field("order"),
    weights = c(Reduce(`*`, asplit(field("weights"), 2)))
  )
  point <- rep(seq_len(nrow(at)), nrow(slots))
  kept <- atoms$weights != 0 | seq_along(point) <= nrow(at)
  product <- function(name) Reduce(`*`, lapply(lines, `[[`, name))
  c(
    take_nodes(atoms, kept),
    list(point = point[kept], variance = product("prior") - product("explained"))
  )
}

# In one coordinate: matrices of the `x`, `order` and `weights` of the atoms, with
# a row for each point, and the `prior` and `explained` variances.
project_line <- function(operator, x, order) {
  n <- length(x)
  nearest <- pmin(pmax(x, operator$lower), operator$upper)
  prior <- prior_variance(operator$kernel, cbind(x), cbind(order))
  line <- list(
    x = matrix(nearest, n, operator$states), order = matrix(order, n, operator$states),
    weights = outer(rep(1, n), seq_len(operator$states) == 1), prior = prior, explained = prior
  )
  for (end in unique(nearest[x != nearest])) {
    rows <- which(x != nearest & nearest == end)
    state <- end_state(operator, end)
    covariances <- derivative_gram(
      operator$kernel, cbind(x[rows]), state$x, cbind(order[rows]), state$derivative
    )
    line$weights[rows, ] <- covariances %*% state$precision
    line$order[rows, ] <- rep(state$derivative, each = length(rows))
    line$explained[rows] <- rowSums(line$weights[rows, , drop = FALSE] * covariances)
  }
  line
}

#' @export
predict_measure.kd_continuous <- function(fit, target) {
  if (!is.null(fit$base)) {
    return(predict_measure(fit$base, target))
  }
  check_term_orders(fit$kernel, target$terms)
  if (has_layout(fit)) {
    result <- if (is.null(fit$operators)) layout_blup(fit, target) else closed_blup(fit, target)
    return(replace(result, "estimate", result$estimate %||% NA_real_))
  }
  inside <- vapply(target$terms, function(term) {
    bounds <- term_bounds(term)
    all(bounds[1, ] >= fit$lower & bounds[2, ] <= fit$upper)
  }, TRUE)
  rest <- new_measure(target$terms[!inside], target$coordinates)
  result <- if (all(inside)) {
    list(estimate = 0, mse = 0, measure = rest)
  } else if (is.null(fit$operators)) {
    numerical_blup(fit, rest)
  } else {
    closed_blup(fit, rest)
  }
  seen <- new_measure(target$terms[inside], target$coordinates)
  result$estimate <- if (is.null(fit$y)) NA_real_ else result$estimate + observe(seen, fit)
  result$measure <- combine_measures(list(target, seen, result$measure), c(0, 1, 1))
  result
}

closed_blup <- function(fit, target) {
  simple <- combine_measures(lapply(target$terms, project_term, fit), rep(1, length(target$terms)))
  gap <- add_measures(list(target, simple), c(1, -1))
  missed <- trend_integrals(fit$trend, gap)$value
  # The simple predictor's error is uncorrelated with the predictor.
  error <- measure_energy(fit$kernel, gap, target)
  list(
    estimate = if (!is.null(fit$y)) observe(simple, fit) + sum(missed * coef(fit)),
    mse = max(error$value, 0) + sum(missed * fit$vcov %*% missed),
    accuracy = if (length(error$method)) describe_accuracy(report(error)),
    measure = combine_measures(c(list(simple), fit$weights), c(1, missed))
  )
}

project_term <- function(term, fit) {
  sides <- if (!is_atoms(term) && !is.null(fit[["sites"]])) split_at_sites(term, fit)
  if (!is.null(sides)) {
    return(project_site_term(sides, fit))
  }
  marginals <- if (!is_atoms(term)) term_marginals(term)
  if (!is.null(marginals)) {
    return(multiply_measures(Map(project_marginal, marginals, fit$operators), fit$coordinates))
  }
  nodes <- if (is_atoms(term)) bind_atoms(list(term)) else term_nodes(term, 1024, seed = 1)
  simple <- project_points(fit, nodes$x, nodes$derivative)
  table_measure(
    new_table(simple$x, fit$coordinates), simple$weights * nodes$weights[simple$point],
    if (any(simple$derivative > 0)) simple$derivative
  )
}

project_marginal <- function(term, operator) {
  line <- list(operators = list(operator), coordinates = numeric_coordinates(NULL, 1))
  if (is_atoms(term)) {
    return(project_term(term, line))
  }
  tails <- Map(function(end, from, to) {
    lapply(restrict_line(term, from, to), function(tail) {
      state <- end_state(operator, end)
      orders <- if (operator$states > 1) state$derivative
      covariances <- term_potential(operator$kernel, tail, state$x, orders)$value
      atoms_term(state$x, c(state$precision %*% covariances), orders)
    })
  }, c(operator$lower, operator$upper), c(-Inf, operator$upper), c(operator$lower, Inf))
  inside <- restrict_line(term, operator$lower, operator$upper)
  new_measure(c(inside, tails[[1]], tails[[2]]), line$coordinates)
}

# The part of a continuous term on the line between two bounds, as a list of at
# most one term.
restrict_line <- function(term, lower, upper) {
  part <- term$parts[[1]]
  line <- part_line(part)
  ends <- pmin(pmax(line$locate(c(lower, upper)), min(line$breaks)), max(line$breaks))
  if (!(diff(ends) > 1e-15 * diff(range(line$breaks)))) {
    return(list())
  }
  term$weight <- term$weight * diff(ends)
  if (inherits(part, "kd_quantile")) {
    term$parts[[1]]$q <- function(p) pmin(pmax(part$q(ends[1] + p * diff(ends)), lower), upper)
    return(list(term))
  }
  term$parts <- list(new_part("uniform", 1L, lower = ends[1], upper = ends[2]))
  if (inherits(part, c("kd_uniform", "kd_loguniform"))) {
    term$parts[[1]][c("lower", "upper")] <- as.list(line$position(ends))
    class(term$parts[[1]]) <- class(part)
    term$weight <- term$weight * line$density(ends[1])
  } else {
    term$densities <- c(term$densities, list(new_density(line$density, 1L, term$labels, "at")))
  }
  list(term)
}
