# The kernels -r^s with s >= 2, whose energy is not strictly convex (Examples 3.4 and 3.6 of
# Pronzato and Zhigljavsky, 2020).
#
# In a set of diameter D, r^s <= D^(s - 2) r^2. So no probability measure has less energy than
# D^(s - 2) times the least for s = 2. In a set that is symmetric about a centre, the two ends of
# a diameter reach that bound.

# The exponent of a multiple of kernel_distance(), and 0 for any other kernel.
distance_exponent <- function(kernel) {
  leaf <- distance_leaf(kernel)
  if (inherits(leaf, "kd_distance")) leaf$s else 0
}

distance_leaf <- function(kernel) {
  multiple <- inherits(kernel, "kd_sum") && length(kernel$terms) == 1
  if (multiple) distance_leaf(kernel$terms[[1]]) else kernel
}

# What least_energy() returns, or NULL where its other methods serve.
steep_minimum <- function(kernel, domain, signed) {
  bounds <- measure_bounds(domain, tight = TRUE)
  if (!is.finite(4 * paired(kernel, rbind(bounds$lower), rbind(bounds$upper)))) {
    abort("The energy overflows. Rescale {.arg domain} or {.arg kernel}.", "accuracy")
  }
  if (signed) {
    return(steep_signed_minimum(kernel, domain))
  }
  leaf <- distance_leaf(kernel)
  round <- length(domain$terms) == 1 && is_round(domain$terms[[1]])
  if (is_box(domain) || (round && leaf$s > 2)) {
    ends <- rbind(bounds$lower, bounds$upper)
    if (round) ends[, -which.max(kernel_rates(leaf, ncol(ends)))] <- 0
    energy <- gram(kernel, ends)[1, 2] / 2
    measure <- table_measure(new_table(ends, domain$coordinates))
    return(new_minimum(measure, energy, energy, FALSE, "closed form"))
  }
  if (leaf$s > 2) searched_minimum(kernel, domain)
}

searched_minimum <- function(kernel, domain) {
  discrete <- is_discrete(domain)
  x <- if (discrete) bind_atoms(domain$terms)$x else domain_points(kernel, domain, 2)
  square <- distance_leaf(kernel)
  s <- square$s
  square$s <- 2
  # These weights lie on the smallest ball around the points, and have its centre as their mean.
  ball <- least_energy_weights(square, x)
  rim <- which(ball > 0)
  potentials <- pair_sums(square, take_rows(x, rim), ball[rim], x)
  reach <- sqrt(pmax(sum(ball * potentials) / 2 - potentials, 0))
  outermost <- order(-reach)
  diameter <- widest_distance(square, x, reach)
  starts <- c(list(rim), as.list(utils::head(outermost, 64)))
  results <- lapply(starts, exchange_weights, kernel = kernel, x = x)
  best <- results[[which.min(vapply(results, `[[`, 1, "energy"))]]
  weights <- replace(numeric(nrow(x)), best$rows, best$weights)
  kept <- if (discrete) seq_along(weights) else best$rows
  measure <- table_measure(new_table(take_rows(x, kept), domain$coordinates), weights[kept])
  # The kernel's multiple of -r^s, read off the widest pair from one point.
  from <- take_rows(x, outermost[1])
  multiple <- -min(gram(kernel, x, from)) / max((-min(gram(square, x, from)))^(s / 2), 1e-300)
  bound <- -multiple * diameter^(s - 2) * 2 * max(reach)^2
  method <- paste("local search on", format_count(nrow(x)), "points")
  list(measure = measure, energy = best$energy, gap = max(best$energy - bound, 0), method = method)
}

# The diameter of points whose distances from a centre are `reach`, under the kernel -r^2.
widest_distance <- function(square, x, reach) {
  widest <- 0
  for (rows in in_chunks(order(-reach), max(1, 2^20 %/% nrow(x)))) {
    if (reach[rows[1]] + max(reach) <= widest) break
    widest <- max(widest, sqrt(-min(gram(square, x, take_rows(x, rows)))))
  }
  widest
}

# A local minimum, from equal weights on these `rows`. The energy is convex along a transfer
# between two points, so weight moves from the highest potential to the lowest. The point of
# lowest potential joins whenever the others are balanced.
exchange_weights <- function(rows, kernel, x) {
  weights <- rep(1 / length(rows), length(rows))
  for (round in 1:200) {
    potentials <- pair_sums(kernel, take_rows(x, rows), weights, x)
    energy <- sum(weights * potentials[rows])
    if (min(potentials) >= energy * (1 + 1e-12) || round == 200) break
    rows <- union(rows, which.min(potentials))
    weights <- balanced_weights(gram(kernel, take_rows(x, rows)), c(weights, 0)[seq_along(rows)])
    rows <- rows[weights > 0]
    weights <- weights[weights > 0]
  }
  list(rows = rows, weights = weights, energy = energy)
}

balanced_weights <- function(energies, weights) {
  for (step in 1:1000) {
    potentials <- c(energies %*% weights)
    pair <- c(which.max(replace(potentials, weights == 0, -Inf)), which.min(potentials))
    excess <- -diff(potentials[pair])
    if (excess <= 1e-14 * max(abs(potentials))) break
    share <- min(weights[pair[1]], excess / abs(2 * energies[pair[1], pair[2]]))
    weights[pair] <- weights[pair] + c(-share, share)
  }
  weights
}

# Signed energies are bounded below only on special sets: for s = 2, those on one sphere.
steep_signed_minimum <- function(kernel, domain) {
  part <- domain$terms[[1]]$parts[[1]]
  best <- if (is_discrete(domain)) {
    x <- bind_atoms(domain$terms)$x
    # Most sets show on a few of their points that there is no bound.
    weights <- if (!is.null(stationary_weights(kernel, head_rows(x, 200)))) {
      stationary_weights(kernel, x)
    }
    if (!is.null(weights)) weighted_minimum(kernel, new_table(x, domain$coordinates), weights, TRUE)
  } else if (inherits(part, "kd_sphere") && distance_exponent(kernel) == 2) {
    round_minimum(kernel, domain, TRUE)
  }
  best %||% abort(
    "Under {.code kernel_distance({distance_exponent(kernel)})}, signed measures on
     {.arg domain} have no least energy: it falls without bound.", "unsupported"
  )
}

# The shortest weights of sum 1 and least energy, or NULL if the energy has no lower bound.
stationary_weights <- function(kernel, x) {
  n <- nrow(x)
  check_memory(5 * as.double(n)^2, paste("Weighing", format_count(n), "points"), "Use fewer.")
  energies <- gram(kernel, x)
  slope <- rowMeans(energies) - mean(energies)
  curvature <- eigen(energies - outer(slope, slope, "+") - mean(energies), symmetric = TRUE)
  noise <- 1e-12 * n * max(abs(energies))
  along <- c(crossprod(curvature$vectors, slope))
  curved <- curvature$values > noise
  if (all(curvature$values >= -noise) && all(abs(along[!curved]) <= noise)) {
    1 / n - c(curvature$vectors %*% ifelse(curved, along / curvature$values, 0))
  }
}
