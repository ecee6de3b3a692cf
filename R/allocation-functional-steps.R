# The iterative procedures of Pazman (1976). Each step mixes a correction into the design
# (2.5), or takes one out of it (2.6). Both return the `weights`, and `steps` with a row for
# each design: the `share` of the correction that led to it, its `loss` less the last one,
# and its `efficiency`.

step_table <- function(steps) {
  steps <- do.call(rbind, steps)
  data.frame(share = steps[, 1], loss = steps[, 2] - steps[nrow(steps), 2], efficiency = steps[, 3])
}

# The steps as users get them, for a design of r functionals whose criterion is `size`.
describe_steps <- function(steps, size, criterion, r) {
  if (!is.null(steps)) {
    sizes <- size * exp(steps$loss * if (criterion == "D") r else 1)
    data.frame(share = steps$share, criterion = sizes, efficiency = pmin(steps$efficiency, 1))
  }
}

# Proposition 4.8 of Pazman (1976): the share for one more point that lowers the
# loss most, from its sensitivity over the level, and its leverage.
correction_share <- function(excess, leverage, goal) {
  r <- if (goal$criterion == "D") ncol(goal$functionals) else 1
  loss <- function(share) {
    log1p(-min(share * r * excess / (1 - share + share * leverage), 1 - 1e-15)) / r - log1p(-share)
  }
  stats::optimize(loss, c(0, 0.9), tol = 1e-3 * min(max(excess - 1, 1e-9) / leverage, 1))$minimum
}

# One-point corrections among the rows.
increase_weights <- function(rows, weights, goal, control) {
  information <- crossprod(rows * sqrt(weights))
  steps <- list()
  share <- NA
  for (step in 0:control$iterations) {
    state <- design_state(information, goal)
    excess <- row_squares(rows, state$loadings) / state$level
    best <- which.max(excess)
    steps[[step + 1]] <- c(share, state$loss, 1 / excess[best])
    if (excess[best] * (1 - control$tolerance) <= 1 || step == control$iterations) break
    share <- correction_share(excess[best], sum((rows[best, ] %*% state$root)^2), goal)
    weights <- (1 - share) * weights
    weights[best] <- weights[best] + share
    information <- (1 - share) * information + share * tcrossprod(rows[best, ])
  }
  list(weights = weights, steps = step_table(steps))
}

# From equal weights on n points, takes most from those of least sensitivity. judge(weights)
# gives the `loss`, and each sensitivity over the level as `excess`. Multiplying the weights
# by the root of that never raises the loss (Yu, 2010). Repeating most of the last step as
# well is far quicker, and is kept whenever it lowers the loss. The `dust` are the points
# that were on their way to 0.
decrease_weights <- function(n, control, judge) {
  # No step can bring back a weight of 0, and the information must stay regular.
  least <- max(control$tolerance / 100, 1e-11) / n
  weights <- rep(1 / n, n)
  state <- judge(weights)
  steps <- list(c(NA, state$loss, 1 / max(state$excess)))
  last <- numeric(n)
  streak <- 0
  move <- function(change) {
    prop.table(pmax(prop.table(weights * exp(change - max(change))), least))
  }
  for (step in seq_len(control$iterations)) {
    if (max(state$excess) * (1 - control$tolerance / 2) <= 1) break
    plain <- log(pmax(state$excess, 1e-4)) / 2
    moved <- move(plain + last * streak / (streak + 3))
    after <- judge(moved)
    streak <- streak + 1
    if (streak > 1 && after$loss > state$loss + 1e-14) {
      moved <- move(plain)
      after <- judge(moved)
      streak <- 1
    }
    last <- log(moved / weights)
    steps[[step + 1]] <- c(-expm1(-max(last)), after$loss, 1 / max(after$excess))
    weights <- moved
    state <- after
  }
  dust <- which(weights < pmax(100 * least, (1 - state$excess) / (100 * n)))
  list(weights = weights, steps = step_table(steps), dust = dust)
}
