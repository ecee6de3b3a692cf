# What every design function starts from: a target of mass one, a kernel, and
# any candidates and start, all in the same coordinates.

design_problem <- function(n, target, kernel, candidates = NULL, start = NULL,
                           arg = "target", na = NULL) {
  inputs <- align(stats::setNames(list(
    as_measure(target, arg, na),
    if (!is.null(candidates)) as_table(candidates, "candidates", na),
    if (!is.null(start)) as_table(start, "start", na)
  ), c(arg, "candidates", "start")))
  target <- normalise_target(inputs[[1]], arg)
  problem <- list(
    target = target,
    kernel = bind_kernel(kernel %||% default_kernel(n, target), target$coordinates),
    candidates = inputs$candidates$x, start = inputs$start$x,
    source = if (is.null(candidates)) arg else "candidates"
  )
  problem$origin <- attr(inputs, "origins")[[problem$source]]
  if (NROW(problem$start) > n) {
    abort("{.arg n} counts the {.arg start} points, so it must be at least
           {nrow(problem$start)}, not {n}.")
  }
  if (!is_discrete(target)) {
    bounds <- measure_bounds(target)
    for (name in intersect(c("candidates", "start"), names(inputs))) {
      check_within(problem[[name]], bounds$lower, bounds$upper, name)
    }
  }
  problem
}

problem_traits <- function(problem) {
  kernel_traits(problem$kernel, term_dimension(problem$target$terms[[1]]))
}

default_kernel <- function(n, target) {
  warn_if_distorted(target)
  working_kernel(target, function(target) {
    if (is_discrete(target)) {
      return(kernel_distance(lengthscale = standard_scales(target)))
    }
    widths <- target_widths(target)
    kernel_matern(lengthscale = n^(-1 / length(widths)) * widths)
  })
}

# About `density` of them for each design point.
default_candidates <- function(n, target, density = 128) {
  if (is_discrete(target)) {
    return(bind_atoms(target$terms)$x)
  }
  count <- 2^ceiling(log2(max(32 * density, min(density * n, 65536), 8 * n)))
  terms <- Filter(function(term) term$weight > 0, target$terms)
  do.call(rbind, lapply(terms, function(term) {
    if (is_atoms(term)) term$parts[[1]]$x else likely_points(term, count)
  }))
}

# The `points` to choose from, of which only the first `selectable` can be chosen.
# `start` gives the positions of the start points, and `rows` the candidates' own.
new_pool <- function(points, start = integer(), distinct = TRUE, rows = NULL,
                     selectable = nrow(points)) {
  list(points = points, rows = rows, selectable = selectable, start = start, distinct = distinct)
}

# The candidates that lie in the target's region, and then any start points that
# are not among them.
candidate_pool <- function(n, problem, distinct = TRUE) {
  points <- problem$candidates %||% default_candidates(n, problem$target)
  rows <- seq_len(nrow(points))
  if (!is.null(problem$candidates) && has_region(problem$target)) {
    rows <- which(measure_contains(problem$target, points))
    points <- take_rows(points, rows)
  }
  start <- if (is.null(problem$start)) integer() else match_rows(problem$start, points)
  free <- length(rows) - length(unique(start[!is.na(start)]))
  wanted <- n - length(start)
  if (wanted > 0 && (length(rows) == 0 || (distinct && wanted > free))) {
    abort(c(
      "{.arg n} asks for {wanted} {if (length(start)) 'more '}point{?s}, but
       {.arg {problem$source}} offers only
       {free}{if (has_region(problem$target)) ' inside the region'}.",
      i = "Give more candidates or, in {.fn design_herding}, allow repeats with
           {.code distinct = FALSE}."
    ))
  }
  if (anyNA(start)) {
    points <- stack_rows(list(points, take_rows(problem$start, is.na(start))))
    start[is.na(start)] <- length(rows) + seq_len(sum(is.na(start)))
  }
  new_pool(points, start, distinct, rows, selectable = length(rows))
}
