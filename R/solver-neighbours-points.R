# Kriging and simulation at new points, with the nearest-neighbour factor.

# The sites that each point of `at` is predicted from. Two thirds are its nearest. The rest come
# from ever shorter starts of the maximin order, which are ever sparser, so that a point beside a
# track or a cluster also sees what lies beyond it.
prediction_sets <- function(factor, at) {
  count <- factor$neighbours
  n <- nrow(factor$sites$x)
  near <- max(min(2 * count, 200), count + 1)
  far <- min(count, 60)
  rings <- if (n <= near + far) {
    cbind(c(n, n))
  } else {
    sizes <- ceiling(n / 6^seq_len(max(floor(log(n / far, 6)), 1)))
    rbind(c(n, sizes), c(near, diff(round(seq(0, far, length.out = length(sizes) + 1)))))
  }
  cpp_ringed_neighbours(
    in_metric(factor$sites$x, factor$metric), in_metric(at, factor$metric),
    rings[, rings[2, ] > 0, drop = FALSE], engine_settings("Finding neighbours")
  )
}

# The sites, and then the points `at` without noise.
sites_and_points <- function(sites, at) {
  list(
    kernel = sites$kernel, x = stack_rows(list(sites$x, at)),
    noise = c(sites$noise, numeric(nrow(at)))
  )
}

# The weighted prediction_sets(), with the `variances` in the order of `at`.
local_kriging <- function(factor, at, derivative = NULL) {
  sets <- prediction_sets(factor, at)
  targets <- sets$targets
  given <- numeric()
  if (!is.null(derivative)) given <- derivative_covariances(factor$sites, sets, at, derivative)
  sets$targets <- targets + nrow(factor$sites$x)
  sets <- weigh_neighbours(sites_and_points(factor$sites, at), sets, given = given)
  sets$targets <- targets
  sets$variances[targets] <- sets$variances
  sets
}

# A column for each target: its derivative's covariances with its neighbours, and its variance.
derivative_covariances <- function(sites, sets, at, derivative) {
  at <- take_rows(at, sets$targets)
  derivative <- take_rows(derivative, sets$targets)
  size <- nrow(sets$neighbours)
  covariances <- matrix(prior_variance(sites$kernel, at, derivative), size + 1, nrow(at), TRUE)
  for (group in order_groups(derivative, nrow(at), ncol(at))) {
    x <- take_rows(at, group$rows)
    for (k in seq_len(size)) {
      others <- take_rows(sites$x, pmax(sets$neighbours[k, group$rows], 1))
      covariances[k, group$rows] <-
        kernel_derivative(sites$kernel, x, others, group$order, 0 * group$order)
    }
  }
  covariances
}

# Fewer predictions than this are done before they could reach a worker.
points_for_workers <- 2^15

# Each block sorts the sites anew, so a block is never much smaller than they are.
prediction_blocks <- function(factor, count, workers = 1) {
  size <- max(points_for_workers, nrow(factor$sites$x) / 4)
  if (count >= points_for_workers) size <- min(size, ceiling(count / workers))
  in_chunks(seq_len(count), size)
}

# A point's prediction does not depend on the other points, so `at` splits freely.
#' @export
krige.kd_neighbours <- function(factor, observations, values, whitened, at, derivative) {
  portable <- is_portable(factor$sites$kernel)
  blocks <- prediction_blocks(factor, nrow(at), if (portable) worker_count() else 1)
  sums <- do.call(rbind, across_workers(
    lapply(blocks, function(rows) lapply(list(at = at, orders = derivative), take_rows, rows)),
    krige_block, "Predicting",
    factor = factor[c("sites", "metric", "neighbours")],
    means = site_means(factor$copies, values), portable = portable
  ))
  list(means = sums[, -ncol(sums), drop = FALSE], variance = sums[, ncol(sums)])
}

krige_block <- function(block, factor, means) {
  sets <- local_kriging(factor, block$at, block$orders)
  cbind(sparse_product(sets, matrix(0, nrow(block$at), ncol(means)), means), sets$variances)
}

# The errors of kriging at distinct points, one after another in maximin order: each is its
# `deviation` times a normal draw, plus the weighted errors at earlier ones in its set. The
# weights are those of kriging from these and from its own sites together.
error_recursion <- function(factor, at) {
  order <- maximin_order(in_metric(at, factor$metric))
  at <- take_rows(at, order)
  sets <- earlier_neighbours(in_metric(at, factor$metric), factor$neighbours)
  sets <- list(targets = seq_len(nrow(at)), neighbours = in_target_order(sets))
  sets$weights <- 0 * sets$neighbours
  deviations <- numeric(nrow(at))
  n <- nrow(factor$sites$x)
  whole <- sites_and_points(factor$sites, at)
  for (rows in prediction_blocks(factor, nrow(at))) {
    own <- prediction_sets(factor, take_rows(at, rows))
    rows <- rows[own$targets]
    earlier <- sets$neighbours[, rows, drop = FALSE]
    joint <- weigh_neighbours(whole, list(
      targets = n + rows, neighbours = rbind(own$neighbours, earlier + n * (earlier > 0))
    ))
    sets$weights[, rows] <- joint$weights[-seq_len(nrow(own$neighbours)), ]
    deviations[rows] <- sqrt(pmax(joint$variances, 0))
  }
  list(order = order, sets = sets, deviations = deviations)
}

in_target_order <- function(sets) sets$neighbours[, order(sets$targets), drop = FALSE]

#' @export
draw_errors.kd_neighbours <- function(factor, observations, at, nsim) {
  first <- first_copies(at)
  distinct <- unique(first)
  recursion <- error_recursion(factor, take_rows(at, distinct))
  draws <- recursion$deviations * matrix(stats::rnorm(length(distinct) * nsim), ncol = nsim)
  sparse_product(recursion$sets, draws)[match(first, distinct[recursion$order]), , drop = FALSE]
}
