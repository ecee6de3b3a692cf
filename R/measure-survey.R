# What a search of a density found, kept with it for every later use. A `survey` has
# - `breaks`, for each of its columns: where it is rough or narrow;
# - `focus`, for each column, if its mass is concentrated: where nodes should go;
# - `support`, if it is 0 on part of its box: boxes, each a matrix of two rows, outside
#   which it is 0. If `ragged`, it is also 0 on part of them;
# - `doubt`, on a line: the share of its mass that the breaks may misplace;
# - `empty`: whether it was 0 everywhere;
# - `named`: the breaks that the user gave;
# - `probes` and `values`, which show whether the function has changed since.

# The term with a survey of each density that lacks one. With `renew`, also of each
# whose values have changed, as they do with a global variable.
surveyed <- function(term, renew = FALSE) {
  for (k in seq_along(term$densities)) {
    density <- term$densities[[k]]
    if (!is_region(density) && (is.null(density$survey) || (renew && is_stale(density)))) {
      term$densities[[k]]$survey <- survey_density(density, term, density$survey$named)
    }
  }
  term
}

is_stale <- function(density) {
  probes <- density$survey$probes
  !is.null(probes) && !isTRUE(all.equal(own_density(density)(probes), density$survey$values))
}

# The density as a function of its own columns alone.
own_density <- function(density) {
  density$columns <- seq_along(density$columns)
  function(x) density_values(list(density), x)
}

survey_density <- function(density, term, named = NULL) {
  parts <- lapply(density$columns, line_part, term)
  if (any(lengths(parts) == 0)) {
    return(list())
  }
  parts <- Map(function(part, j) `[[<-`(part, "columns", j), parts, seq_along(parts))
  own <- name_breaks(new_term(parts, density$labels), named)
  f <- own_density(density)
  survey <- if (length(parts) == 1) survey_line(own, f) else survey_box(own, f)
  survey$named <- named
  survey$probes <- term_nodes(own, 16, seed = 1, focus = survey$focus)$x
  survey$values <- f(survey$probes)
  survey
}

survey_line <- function(term, f) {
  part <- term$parts[[1]]
  line <- part_line(part)
  at <- function(t) f(cbind(line$position(t)))
  scan <- scan_line(function(t) line$density(t) * at(t), line$breaks, part$breaks, line$grain)
  focus <- if (any(scan$sizes > 0)) new_focus(line$probability(scan$edges), scan$sizes)
  # The share of plain nodes that would count.
  efficiency <- 1 / sum(diff(focus$shares)^2 / diff(focus$edges))
  list(
    breaks = list(if (length(scan$breaks) > 0) line$position(scan$breaks)),
    focus = list(if (isTRUE(efficiency < 1 / 4)) focus),
    support = if (inherits(part, "kd_uniform")) line_support(at, scan$edges, scan$margin),
    doubt = scan$doubt / max(sum(scan$sizes), 1e-300), empty = all(scan$sizes == 0)
  )
}

# The intervals where f is not 0, or NULL for the whole range of `edges` or none of it.
line_support <- function(f, edges, margin) {
  ends <- range(edges)
  t <- sort(composite_rule(edges, 16)$nodes)
  margin <- max(margin, 1e-12 * diff(ends))
  t <- t[t > ends[1] + margin & t < ends[2] - margin]
  inside <- f(t) != 0
  turns <- which(diff(inside) != 0)
  if (length(turns) == 0) {
    return(NULL)
  }
  from <- t[turns + !inside[turns]]
  to <- t[turns + inside[turns]]
  places <- c(
    if (inside[1]) ends[1], typed_boundary(function(x) f(c(x)) != 0, cbind(from), cbind(to)),
    if (inside[length(t)]) ends[2]
  )
  # A zero at a single point, or a value that underflows beside one, leaves no gap.
  gaps <- matrix(c(ends[1], places, ends[2]), 2)
  gaps <- gaps[, gaps[2, ] - gaps[1, ] > 1e-7 * diff(ends), drop = FALSE]
  boxes <- matrix(c(ends[1], gaps, ends[2]), 2)
  if (ncol(gaps) > 0) lapply(which(boxes[2, ] > boxes[1, ]), function(k) boxes[, k, drop = FALSE])
}

# Where the way from each row of `from` to that of `to` leaves a region.
typed_boundary <- function(inside, from, to) {
  last <- bisect_boundary(inside, from, to, 60)
  slack <- 4 * rounding_grain(last) + 2^-58 * abs(to - from)
  array(roundest(last - slack, last + slack), dim(last))
}

survey_box <- function(term, f) {
  nodes <- term_nodes(term, 2^15, seed = 1)
  values <- f(nodes$x)
  breaks <- lapply(term$parts, function(part) {
    if (length(part$breaks) > 0) part_line(part)$position(part$breaks)
  })
  survey <- list(breaks = breaks, focus = term_focus(term))
  if (is_concentrated(nodes$weights * values)) {
    survey$focus <- unless_failing(integrand_focus(term, f)) %||% survey$focus
    more <- term_nodes(term, 2^15, seed = 2, focus = survey$focus)$x
    nodes$x <- rbind(nodes$x, more)
    values <- c(values, f(more))
  }
  bounds <- term_bounds(term)
  if (sum(values == 0) > 1 && any(values != 0) && all(is.finite(bounds))) {
    survey <- c(survey, box_support(f, nodes$x, values != 0, bounds))
    for (j in seq_len(if (survey$ragged) 0 else ncol(bounds))) {
      survey$breaks[[j]] <- c(breaks[[j]], survey$support[[1]][, j])
    }
  }
  c(survey, empty = all(values == 0))
}

# From points `x` that are `inside` the support or not: the box that it fills, or else
# the whole of the `bounds`.
box_support <- function(f, x, inside, bounds) {
  d <- ncol(x)
  held <- take_rows(x, inside)
  from <- take_rows(held, c(apply(held, 2, which.min), apply(held, 2, which.max)))
  moving <- cbind(seq_len(2 * d), seq_len(d))
  to <- replace(from, moving, t(bounds))
  # The density may be infinite, or undefined, on the faces themselves.
  near <- from + (1 - 1e-9) * (to - from)
  faces <- typed_boundary(function(x) f(x) != 0, from, near)[moving]
  hull <- matrix(ifelse(f(near) != 0, to[moving], faces), 2, byrow = TRUE)
  ragged <- any(in_box(take_rows(x, !inside), hull))
  list(support = list(if (ragged) bounds else hull), ragged = ragged)
}
