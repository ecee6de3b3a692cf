#' Where to spend simulation time
#'
#' A run of length \eqn{t} at \eqn{x} returns \eqn{f(x)} with variance
#' \eqn{v(x)/t}, and \eqn{f} is modelled as a field with mean 0 and covariance
#' `kernel`. `design_time()` splits a budget over the candidates so as to minimise
#' \eqn{Q}, the mean squared error of the estimate of \eqn{\int f \, d\phi}:
#' \deqn{Q(t) = \min_w \; MMD^2(w, \phi) + \sum_i w_i^2 v_i / t_i.}
#' The best times are proportional to \eqn{|w_i| \sqrt{v_i}}, which leaves a convex
#' quadratic programme. Many are exactly 0.
#'
#' The kernel matrix of the \eqn{N} candidates is never stored. With \eqn{k}
#' positive times, the cost is about \eqn{O(k^3 + kNd)} for each of a few dozen
#' rounds, and the memory \eqn{12 k^2} bytes.
#'
#' The `budget` must be at least 1e-100, and a `unit` at least 1e-11 of it.
#'
#' @param budget A positive number: the time to spend now.
#' @param kernel A kernel (`kd_kernel`) that is positive definite.
#' @param candidates Points at which the simulation can run.
#' @param target The signed measure \eqn{\phi} (`kd_measure`), which is not
#'   normalised; points; or a function of a matrix of points, for a density on the
#'   box around the candidates.
#' @param variance The positive variance \eqn{v} of a run of length 1: a number, a
#'   numeric vector with one for each candidate, or a function of a matrix of
#'   points.
#' @param spent `NULL`, or time that has been spent already: a numeric vector with
#'   one for each candidate, or a design or discrete measure whose weights are
#'   times.
#' @param unit `NULL`, or a positive number: the time of one replication. Times are
#'   then whole multiples of it.
#' @param refine A whole number: how many times to add candidates halfway between
#'   the useful ones and their neighbours (Theorem 6 of the reference). They follow
#'   the given ones, and `variance` must not be a vector.
#' @param tolerance A number: warn if the gap, before any rounding, exceeds this
#'   share of \eqn{Q}.
#' @return A design (`kd_design`) whose weights are the new times, zeros kept.
#'   `$criterion` is \eqn{Q}, with any time `spent`, and `$gap` bounds how far
#'   that is above its least value on these candidates.
#' @template ref-sim
#' @family generalized designs
#' @export
#' @examples
#' grid <- seq(0, 1, length.out = 51)
#' kernel <- kernel_exponential(lengthscale = 0.1)
#' design <- design_time(10, kernel, grid, measure_uniform(), variance = function(x) 1 + 9 * x)
#' design
#' plot(design)
#'
#' # Twenty more replications of length 1
#' design_time(20, kernel, grid, measure_uniform(), function(x) 1 + 9 * x, spent = design, unit = 1)
design_time <- function(budget, kernel, candidates, target, variance = 1, spent = NULL,
                        unit = NULL, refine = 0, tolerance = 1e-8) {
  budget <- check_number(budget, "budget", above = 0)
  check_number(budget, "budget", from = 1e-100)
  refine <- check_count(refine, "refine", 0, 30)
  tolerance <- check_number(tolerance, "tolerance", from = 0)
  if (!is.null(unit)) {
    unit <- check_number(unit, "unit", above = 0, to = budget)
    # Beyond this, a double no longer counts the replications exactly.
    check_number(unit, "unit", from = 1e-11 * budget)
    budget <- unit * floor(budget / unit * (1 + 1e-12))
  }
  table <- as_table(candidates, "candidates")
  inputs <- align(list(candidates = table, target = as_time_target(target, table)))
  x <- inputs$candidates$x
  kernel <- check_covariance(bind_kernel(kernel, inputs$candidates$coordinates), ncol(x))
  problem <- list(kernel = kernel, target = inputs$target, variance = variance, budget = budget)
  problem$prior <- spent_kernel(kernel, spent, inputs$candidates, variance)
  problem$energy <- measure_energy(problem$prior, problem$target)

  state <- best_times(problem, x)
  for (round in seq_len(refine)) state <- best_times(problem, refined_candidates(state))
  if (state$gap > tolerance * state$criterion + state$rounding) {
    warn("Stopped short of {.arg tolerance}: the gap is {format_numbers(state$gap, 2)},
          for a criterion of {format_numbers(state$criterion)}.", "convergence")
  }
  if (!is.null(unit)) state <- whole_replications(problem, state, unit)
  if (is_same(state$x, x)) problem$origin <- attr(inputs, "origins")$candidates
  new_allocation(
    state$x, state$times, problem, "time", "Q",
    criterion = state$criterion, gap = state$gap, accuracy = state$accuracy,
    sensitivities = state$sensitivities, level = state$level, variance = variance,
    model = list(prior = problem$prior, weights = state$weights)
  )
}

as_time_target <- function(target, table) {
  if (missing(target) || !is.function(target)) {
    return(as_measure(target, "target"))
  }
  bounds <- column_ranges(table$x)
  if (any(bounds[1, ] == bounds[2, ])) {
    abort("A function as {.arg target} needs candidates that span a box.")
  }
  box_density(target, check_bounds(bounds[1, ], bounds[2, ]), "target")
}

# Time that is spent only changes the prior.
spent_kernel <- function(kernel, spent, table, variance) {
  if (is.null(spent)) {
    return(kernel)
  }
  if (!inherits(spent, "kd_measure")) {
    times <- check_length(
      check_numbers(spent, "spent", from = 0), nrow(table$x), "spent", "candidate"
    )
    spent <- table_measure(table, unname(times))
  }
  spent <- measure_in(as_discrete(spent, "spent"), table$coordinates, "spent", "candidates")
  if (is.numeric(variance) && length(variance) > 1) {
    variance <- run_variances(variance, table$x)[match_rows(bind_atoms(spent$terms)$x, table$x)]
    if (anyNA(variance)) {
      abort("{.arg spent} has points that are not candidates, so {.arg variance} must
             be a number or a function.")
    }
  }
  posterior_kernel(kernel, spent, variance, "spent")
}

best_times <- function(problem, x) {
  state <- list(
    x = x, variances = run_variances(problem$variance, x),
    potential = measure_potential(problem$prior, problem$target, x)
  )
  costs <- sqrt(state$variances / problem$budget)
  weights <- kernel_programme(problem$prior, x, costs, state$potential$value, both_signs = TRUE)
  # If no candidate says anything about the target, every split is as good.
  shares <- if (any(weights != 0)) abs(weights) * costs else 1 + 0 * weights
  state$times <- problem$budget * shares / sum(shares)
  judge_times(problem, state, weights)
}

# Adds the criterion of these times and estimator `weights`, its sensitivity to
# each time, and the gap, which is that of the dual programme.
judge_times <- function(problem, state, weights) {
  used <- which(weights != 0)
  missed <- state$potential$value -
    atoms_potential(
      problem$prior, list(x = take_rows(state$x, used), weights = weights[used]), state$x, NULL
    )$value
  noise <- sum(weights[used]^2 * state$variances[used] / state$times[used])
  explained <- estimate_total(state$potential, weights)
  numerical <- estimate_sum(list(problem$energy, explained), c(1, -2))
  sensitivities <- missed^2 / state$variances
  utils::modifyList(state, list(
    weights = weights, sensitivities = sensitivities, level = noise / problem$budget,
    criterion = max(problem$energy$value - explained$value - sum(weights * missed) + noise, 0),
    gap = max(noise - 2 * sum(weights * missed) + problem$budget * max(sensitivities), 0),
    rounding = 1e-13 * abs(problem$energy$value),
    accuracy = if (length(numerical$method)) describe_accuracy(report(numerical))
  ))
}

refined_candidates <- function(state) {
  x <- state$x
  if (nrow(x) == 1) {
    return(x)
  }
  useful <- which(state$times > 0 | state$sensitivities >= 0.98 * max(state$sensitivities))
  widths <- column_spans(x)
  distance <- kernel_distance(lengthscale = replace(widths, widths == 0, 1))
  count <- min(3^min(ncol(x), 3), nrow(x))
  middles <- do.call(rbind, lapply(useful, function(i) {
    nearest <- order(-gram(distance, x, take_rows(x, i)))[seq_len(count)]
    shift_columns(take_rows(x, nearest), x[i, ]) / 2
  }))
  both <- rbind(x, middles)
  first <- first_copies(round(scale_columns(both, 1 / distance$lengthscale), 12))
  take_rows(both, seq_along(first) <= nrow(x) | first == seq_along(first))
}

# Rounds down, and gives each replication that is left to the point where it
# lowers Q most.
whole_replications <- function(problem, state, unit) {
  least <- state$criterion - state$gap
  rows <- which(state$times > 0)
  # The allowance for rounding error must not add up to a replication.
  counts <- state$times[rows] / unit
  counts <- floor(counts + pmin(1e-9 * counts, 0.5 / length(rows)))
  x <- take_rows(state$x, rows)
  noise <- state$variances[rows] / unit
  kernel <- posterior_kernel(
    problem$prior, table_measure(new_table(x, problem$target$coordinates), counts), noise, "unit"
  )
  covariance <- observation_covariance(list(kernel = kernel, x = x, noise = 0))
  pull <- measure_potential(kernel, problem$target, x)$value
  left <- diag(covariance)
  columns <- matrix(0, length(rows), round(problem$budget / unit) - sum(counts))
  for (k in seq_len(ncol(columns))) {
    i <- which.max(pull^2 / (left + noise))
    deviation <- sqrt(left[i] + noise[i])
    columns[, k] <- (covariance[, i] - columns %*% columns[i, ]) / deviation
    pull <- pull - columns[, k] * pull[i] / deviation
    left <- left - columns[, k]^2
    counts[i] <- counts[i] + 1
  }
  state$times[rows] <- unit * counts
  rows <- rows[counts > 0]
  runs <- list(
    kernel = problem$prior, x = take_rows(state$x, rows),
    noise = (state$variances / state$times)[rows]
  )
  factor <- covariance_factor(runs)
  rows <- rows[factor$rows]
  weights <- 0 * state$times
  weights[rows] <- whiten_transposed(factor, whiten(factor, cbind(state$potential$value[rows])))
  state <- judge_times(problem, state, weights)
  state$gap <- max(state$criterion - least, 0)
  state
}
