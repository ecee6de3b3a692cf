# The finite sets of points on which the next runs are chosen. A pool has the `points` of the
# argument `arg` in its own columns, their `weights`, and their sites in the fit. It knows their
# `rows` in a data set and, if it does not hold the whole argument, how many were `sampled`.

# The `nodes` that stand for the target, the `candidates`, and the nodes that `check` the result.
augment_pools <- function(n, study, regions, goal) {
  fit <- study$fit
  runs <- min(nrow(fit$x), most_runs(fit))
  large <- is_large_fit(fit)
  pool <- function(arg, ...) place_pool(sample_region(regions[[arg]], arg, ...), fit, regions)
  summed <- goal == "integrate" && !large
  fine <- if (summed || large || runs <= 1024) 16384 else 4096
  count <- if (large) 2048 else 4096
  if (!is_discrete(regions$target)) {
    # Few runs in few dimensions leave wide gaps, which fewer points resolve.
    count <- min(count, 2^ceiling(log2(max(256 * 2^ncol(fit$x), 16 * (n + runs)))))
  }
  count <- max(count, 2^ceiling(log2(4 * n)))
  check_memory(
    8 * n * count + if (summed) 0 else 2 * count^2, paste("Adding", format_count(n), "runs"),
    "Use a smaller {.arg n}, and add the runs in several batches."
  )
  seed <- sample.int(.Machine$integer.max, 1)
  nodes <- pool("target", if (summed) fine else count, seed)
  arg <- if (is.null(regions$candidates)) "target" else "candidates"
  if (is_discrete(regions[[arg]]) && !large) {
    count <- max(count, min(2^24 %/% max(if (!summed) nrow(nodes$x), runs, 4 * n), 65536))
  }
  list(
    nodes = nodes, candidates = pool(arg, count, seed, weighted = FALSE),
    check = if (is.null(nodes$sampled)) nodes else pool("target", fine, seed = 1)
  )
}

sample_region <- function(region, arg, count, seed, weighted = TRUE) {
  terms <- lapply(region$terms, function(term) {
    if (is_atoms(term)) {
      return(term)
    }
    nodes <- term_nodes(term, count, seed = seed)
    # A region may give more than were asked for, and the first of a sequence are as even.
    kept <- utils::head(which(nodes$weights != 0), count)
    weights <- nodes$weights[kept]
    atoms_term(take_rows(nodes$x, kept), weights * sum(nodes$weights) / sum(weights))
  })
  atoms <- bind_atoms(terms)
  if (any(atoms$weights < 0)) abort("{.arg {arg}} must not have negative weights.")
  weights <- if (weighted) atoms$weights else rep(1, nrow(atoms$x))
  kept <- spread_rows(atoms$x, weights / sum(weights), count)
  whole <- is_discrete(region) && length(kept$rows) == sum(weights > 0)
  list(
    arg = arg, points = take_rows(atoms$x, kept$rows), weights = kept$weights,
    rows = if (is_discrete(region)) kept$rows, sampled = if (!whole) length(kept$rows)
  )
}

# At most `count` of the `rows`, and their `weights`: a systematic sample along a k-d tree.
spread_rows <- function(x, weights, count) {
  rows <- which(weights > 0)
  if (length(rows) <= count) {
    return(list(rows = rows, weights = weights[rows]))
  }
  spans <- column_spans(x)
  path <- cpp_spatial_order(x, 1 / replace(spans, spans == 0, 1), 1, engine_settings())
  # The golden ratio keeps the sample from falling in step with a grid.
  places <- (seq_len(count) - (seq_len(count) * (sqrt(5) - 1) / 2) %% 1) / count
  taken <- tabulate(path[findInterval(places, cumsum(weights[path])) + 1], nrow(x))
  list(rows = which(taken > 0), weights = taken[taken > 0] / count)
}

pool_rows <- function(pool, rows) {
  for (name in c("points", "inputs", "x", "trend")) pool[[name]] <- take_rows(pool[[name]], rows)
  for (name in c("weights", "rows")) pool[[name]] <- pool[[name]][rows]
  pool
}

# The pool with its sites. Covariates that it lacks come from the other of the `regions`.
place_pool <- function(pool, fit, regions) {
  own <- pool_inputs(pool, fit, regions)
  lacking <- own$lacking
  if (any(lacking)) {
    other <- setdiff(names(regions), pool$arg)
    lender <- if (length(other) > 0) {
      pool_inputs(sample_region(regions[[other]], other, 8192, 1, weighted = FALSE), fit, regions)
    }
    check_lender(fit, lacking, lender, pool$arg, other)
    nearest <- nearest_rows(
      place_points(fit, own$inputs, pool$arg), place_points(fit, lender$inputs, other), fit$kernel
    )
    columns <- unlist(column_positions(fit_inputs(fit)$coordinates)[lacking])
    own$inputs[, columns] <- lender$inputs[nearest, columns]
  }
  c(pool, sites_at(fit, own$inputs, pool$arg))
}

# The fit's encoded `inputs` at a pool, with a stand-in for those that it is `lacking`.
pool_inputs <- function(pool, fit, regions) {
  runs <- fit_inputs(fit)
  table <- list(x = pool$points, coordinates = regions[[pool$arg]]$coordinates)
  found <- find_inputs(table$coordinates, runs$coordinates)
  known <- !is.na(found)
  inputs <- points_in(table_columns(table, found[known]), runs$coordinates[known], pool$arg)
  if (!all(known)) {
    all <- runs$x[rep(1, nrow(inputs)), , drop = FALSE]
    all[, unlist(column_positions(runs$coordinates)[known])] <- inputs
    inputs <- all
  }
  list(inputs = inputs, lacking = !known)
}

check_lender <- function(fit, lacking, lender, arg, other) {
  absent <- names(fit_inputs(fit)$coordinates)[lacking & (lender$lacking %||% TRUE)]
  if (length(absent) > 0) {
    abort(c(
      "{.arg {arg}} has no {cli::qty(absent)}column{?s} {.var {absent}}, which the trend of
       {.arg fit} uses.",
      i = "Give {.arg target} or {.arg candidates} as rows that have the covariates."
    ))
  }
}

note_borrowed <- function(fit, regions) {
  wanted <- fit_inputs(fit)$coordinates
  for (arg in names(regions)) {
    lacking <- names(wanted)[is.na(find_inputs(regions[[arg]]$coordinates, wanted))]
    if (length(lacking) > 0) {
      inform("{.arg {arg}} takes {.var {lacking}} from the nearest row of
              {.arg {setdiff(names(regions), arg)}}.", "input")
    }
  }
}

# The variance of the difference between the field at each row of `at` and at the nearest of `x`.
nearest_gaps <- function(kernel, at, x) {
  nearest <- take_rows(x, nearest_rows(at, x, kernel))
  paired(kernel, at) + paired(kernel, nearest) - 2 * paired(kernel, at, nearest)
}

# The candidates that are not old runs, nor beside a failed one.
open_candidates <- function(n, study, pool, distinct) {
  fit <- study$fit
  failed <- study$failed$x
  values <- if (is.null(fit$derivative)) fit$x else take_rows(fit$x, rowSums(fit$derivative) == 0)
  closed <- Filter(NROW, list(failed, if (distinct) values))
  points <- stack_rows(c(closed, list(pool$x)))
  # Runs that went through a file have lost their last digits.
  first <- utils::tail(first_copies(signif(unpacked(points), 12)), nrow(pool$x))
  open <- first == nrow(points) - nrow(pool$x) + seq_along(first)
  needed <- if (distinct) n else 1
  if (sum(open) < needed) {
    abort(c(
      "{.arg n} asks for {n} more point{?s}, but {.arg {pool$arg}} offers only {sum(open)} that
       {?has/have} not been run.",
      i = "Give more candidates, or allow replicates with {.code distinct = FALSE}."
    ))
  }
  if (avoids_failures(study)) {
    reach <- nearest_gaps(fit$kernel, failed, fit$x) / 4
    gaps <- outer(paired(fit$kernel, failed), paired(fit$kernel, pool$x), `+`) -
      2 * gram(fit$kernel, failed, pool$x)
    clear <- open & colSums(gaps < reach) == 0
    if (sum(clear) >= needed) open <- clear
  }
  pool_rows(pool, which(open))
}

avoids_failures <- function(study) NROW(study$failed$x) %in% 1:1000
