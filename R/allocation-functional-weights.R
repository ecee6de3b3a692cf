# Optimal weights for linear functions of the coefficients of features. The
# features `rows` are in a well-conditioned basis, in which `goal` holds the
# `functionals` and the `criterion`.

# The state of a design with information matrix `information`: the `covariance`,
# the `loss` (log det or log trace), the `loadings` whose products with a row,
# squared, sum to its sensitivity, and the `level` of that. `root` is such a
# matrix for the row's leverage.
design_state <- function(information, goal) {
  root <- backsolve(chol(information), diag(nrow(information)))
  half <- crossprod(root, goal$functionals)
  covariance <- crossprod(half)
  if (goal$criterion == "A") {
    level <- sum(half^2)
    return(
      list(
        root = root, covariance = covariance, loadings = root %*% half, level = level,
        loss = log(level)
      )
    )
  }
  decomposition <- qr(half, tol = 0)
  list(
    root = root, covariance = covariance, loadings = root %*% qr.Q(decomposition),
    level = ncol(half),
    loss = 2 * mean(log(abs(diag(decomposition$qr))))
  )
}

state_of <- function(rows, weights, goal) design_state(crossprod(rows * sqrt(weights)), goal)

# The rows that one-point corrections would take, one after another. Each lowers
# the sensitivity of its neighbours, so they spread over the peaks.
promising_rows <- function(rows, state, count) {
  whitened <- rows %*% state$root
  pulls <- rows %*% state$loadings
  left <- rowSums(pulls^2)
  open <- left > state$level
  chosen <- integer()
  while (length(chosen) < count && any(open)) {
    best <- which(open)[which.max(left[open])]
    chosen <- c(chosen, best)
    leverage <- sum(whitened[best, ]^2)
    share <- min(2 * (left[best] / state$level - 1), 1) / leverage
    overlap <- drop(whitened %*% whitened[best, ])
    alike <- drop(pulls %*% pulls[best, ])
    damping <- share / (1 + share * leverage)
    left <- left - damping * alike * overlap
    open <- open & left > state$level
    open[best] <- FALSE
  }
  chosen
}

# A primal-dual interior-point method on a working set. Weights stay positive, so
# the information matrix stays regular even where the optimum is singular. Returns
# the `weights`, and which are `active`: not on their way to 0.
newton_weights <- function(rows, weights, goal, tolerance) {
  k <- nrow(rows)
  slacks <- NULL
  for (iteration in 1:80) {
    state <- state_of(rows, weights, goal)
    pulls <- rows %*% state$loadings / sqrt(state$level)
    excess <- rowSums(pulls^2)
    slacks <- slacks %||% (max(excess) - excess + max(max(excess) - 1, tolerance))
    barrier <- mean(weights * slacks)
    if (max(excess) - 1 <= tolerance && k * barrier <= tolerance) break
    alike <- outer_products(pulls)
    hessian <- 2 * alike * outer_products(rows %*% state$root)
    if (goal$criterion == "D") hessian <- hessian - state$level * alike * alike
    diag(hessian) <- diag(hessian) * (1 + 1e-14) + slacks / weights
    lower <- cpp_cholesky(hessian, 0, engine_settings())
    if (is.null(lower)) break
    step <- newton_step(lower, excess, weights, slacks, tolerance / (4 * k))
    weights <- prop.table(weights + step$weights)
    slacks <- slacks + step$slacks
  }
  list(weights = weights, active = weights * k > slacks)
}

# The predictor and corrector of Mehrotra (1992), from one factorisation.
newton_step <- function(lower, excess, weights, slacks, least) {
  solve <- function(b) forwardsolve(lower, forwardsolve(lower, b), transpose = TRUE)
  along <- solve(1 + 0 * weights)
  direction <- function(products) {
    free <- solve(excess - 1 + products / weights)
    change <- free - along * sum(free) / sum(along)
    list(weights = change, slacks = (products - slacks * change) / weights - slacks)
  }
  room <- function(step) min(1, 0.98 / max(-step$weights / weights, -step$slacks / slacks, 1e-300))
  plain <- direction(0)
  size <- room(plain)
  barrier <- mean(weights * slacks)
  reached <- mean((weights + size * plain$weights) * (slacks + size * plain$slacks))
  target <- max(barrier * max((reached / barrier)^3, 0.02), least)
  step <- direction(target - size^2 * plain$weights * plain$slacks)
  lapply(step, `*`, room(step))
}

optimal_weights_on <- function(features, basis, sample, criterion, control) {
  goal <- list(functionals = basis$functionals, criterion = criterion)
  rows_of <- function(index) take_rows(features, index) %*% basis$map
  m <- ncol(basis$map)
  working <- sample[qr(t(rows_of(sample)), LAPACK = TRUE)$pivot[seq_len(m)]]
  solved <- list(weights = rep(1 / m, m), active = rep(TRUE, m))
  path <- NULL
  if (control$method != "newton") {
    rows <- features %*% basis$map
    path <- if (control$method == "one_point") {
      increase_weights(rows, replace(numeric(nrow(rows)), working, solved$weights), goal, control)
    } else {
      decrease_weights(nrow(rows), control, function(weights) {
        state <- state_of(rows, weights, goal)
        list(loss = state$loss, excess = row_squares(rows, state$loadings) / state$level)
      })
    }
    working <- which(path$weights > 0)
    solved <- list(weights = path$weights[working], active = !working %in% path$dust)
  }
  report <- progress_reporter("Optimising the weights")
  rounds <- if (control$method == "newton") control$iterations else 0
  best <- Inf
  stalled <- FALSE
  for (round in 0:rounds) {
    state <- state_of(rows_of(working), solved$weights, goal)
    sensitivities <- row_squares(features, basis$map %*% state$loadings)
    gap <- 1 - state$level / max(sensitivities)
    report(min(log(max(gap, 1e-16)) / log(max(control$tolerance, 1e-16)), 1))
    if (gap < best) improved <- round
    best <- min(best, gap)
    if (gap <= control$tolerance / 2 || round == rounds || round > improved + 8) break

    # Rows that are far from useful leave, unless the rank needs them. At a singular
    # optimum, rows without weight still shape the certificate, so then all stay.
    spanning <- qr(t(rows_of(working) * sqrt(solved$weights)), LAPACK = TRUE)$pivot[seq_len(m)]
    near <- sensitivities[working] > state$level * (1 - max(gap / 4, 0.02))
    stalled <- stalled || round > improved + 1 || sum(solved$active) < m
    crowded <- length(working) > 2000
    kept <- sort(union(spanning, which(near & (solved$active | gap < 0.02) | stalled & !crowded)))
    over <- setdiff(which(sensitivities > state$level), working[kept])
    shortlist <- over[order(-sensitivities[over])]
    shortlist <- shortlist[unique(round(c(
      seq_len(min(length(over), 700)), seq(1, length(over), length.out = min(length(over), 300))
    )))]
    added <- shortlist[promising_rows(rows_of(shortlist), state, max(8 * m, 40))]
    working <- c(working[kept], added)
    blend <- min(max(gap, 1e-3), 0.5)
    weights <- (1 - blend) * prop.table(c(solved$weights[kept], 0 * added)) +
      blend / length(working)
    solved <- newton_weights(
      rows_of(working), weights, goal, max(control$tolerance / 20, 1e-13, gap^2 / 20 * (gap > 0.01))
    )
  }
  result <- list(
    weights = replace(numeric(nrow(features)), working, solved$weights),
    covariance = state$covariance,
    sensitivities = sensitivities, level = state$level, efficiency = 1 - gap,
    loadings = basis$map %*% state$loadings, steps = path$steps
  )
  without_dust(result, rows_of, working[solved$active], goal, control$tolerance)
}

# Sets to exactly 0 the weights that were only kept positive, if the efficiency that
# the interior design certifies allows it.
without_dust <- function(result, rows_of, support, goal, tolerance) {
  weights <- prop.table(result$weights[support])
  # The basis has mixed the columns, so each has the rounding error of the largest.
  sizes <- sqrt(colSums(goal$functionals^2))
  wanted <- exact_functionals(goal$functionals, scale_columns(1 + 0 * goal$functionals, sizes))
  rows <- rows_of(support)
  rows[abs(rows) < 1e-13 * max(abs(rows), 0)] <- 0
  space <- if (length(support) > 0) weighted_space(rows, weights, wanted, 1e-12)
  if (!isTRUE(all(space$estimable %||% FALSE))) {
    return(result)
  }
  covariance <- crossprod(crossprod(space$map, goal$functionals))
  ratio <- if (goal$criterion == "D") {
    exp(mean(log(eigen(solve_scaled(covariance, result$covariance), only.values = TRUE)$values)))
  } else {
    sum(diag(result$covariance)) / sum(diag(covariance))
  }
  efficiency <- result$efficiency * Re(ratio)
  if (efficiency < min(1 - tolerance, result$efficiency)) {
    return(result)
  }
  result$weights <- replace(0 * result$weights, support, weights)
  if (!is.null(result$steps)) {
    result$steps$loss <- result$steps$loss + log(Re(ratio))
  }
  utils::modifyList(result, list(covariance = covariance, efficiency = efficiency))
}
