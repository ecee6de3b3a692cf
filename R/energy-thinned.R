# The potential of a large data set, from a thinned copy of it.

# The tolerance of designs, unless the user sets one.
design_tolerance <- 0.003

thinning_tolerance <- function(default = 0) {
  tolerance <- getOption("kerdesign.tolerance", default)
  check_number(tolerance, "options(kerdesign.tolerance)", from = 0, to = 1)
}

# Whether thinning is allowed, and the exact sum slow enough to need it.
wants_thinning <- function(kernel, atoms, at, tolerance) {
  sizes <- c(nrow(atoms$x), nrow(at))
  tolerance > 0 && is.null(atoms$derivative) && prod(sizes) > 2^32 && min(sizes) > 8192 &&
    !kernel_traits(kernel, ncol(at))$singular &&
    is.null(exact_shortcut(packed_engine(kernel, atoms$x, at), atoms$x, at))
}

# Halves the atoms for as long as `least` remain and the potential stays within
# the tolerance at some of the points `at`. Returns the `x` and `weights` that
# remain, the `error` of their potential, and their `squared_mmd` from the
# atoms; or NULL where the exact sum is to be used.
thin_atoms <- function(kernel, atoms, at, tolerance, least = 0) {
  if (!wants_thinning(kernel, atoms, at, tolerance)) {
    return(NULL)
  }
  engine <- packed_engine(kernel, atoms$x)
  probes <- take_rows(at, ceiling(nrow(at) * sobol_points(256, 1, seed = 1)))
  exact <- pair_sums(kernel, atoms$x, atoms$weights, probes)
  values <- gram(kernel, probes, spaced_rows(atoms$x, 1000))
  limit <- tolerance * sum(abs(atoms$weights)) * sqrt(mean((values - rowMeans(values))^2))
  thinned <- list(x = atoms$x, weights = atoms$weights, squared_mmd = 0)
  repeat {
    half <- halve_atoms(engine, thinned)
    half$error <- 3 * sqrt(mean((pair_sums(kernel, half$x, half$weights, probes) - exact)^2))
    if (nrow(half$x) < max(least, 4096) || !isTRUE(half$error <= limit)) break
    thinned <- half
  }
  # Symmetry alone halves the exact work.
  if (nrow(thinned$x) > nrow(atoms$x) / 3) {
    return(NULL)
  }
  cli::cli_inform(c(
    "Approximating the potential of {format_count(nrow(atoms$x))} rows from
     {format_count(nrow(thinned$x))} of them, with error about
     {format_numbers(thinned$error, 2)}.",
    i = "{.code options(kerdesign.tolerance = 0)} makes it exact; see {.code ?kerdesign_scale}."
  ), class = "kerdesign_message")
  thinned
}

# The last halvings make most of the error, and can afford larger cells.
halve_atoms <- function(engine, atoms, cell = if (nrow(atoms$x) > 2^17) 128 else 512) {
  settings <- engine_settings("Thinning the data", engine$serial)
  lifted <- engine$lift(atoms$x)
  own <- if (engine$categories > 0) length(cpp_packing(atoms$x)$widths) else ncol(atoms$x)
  rates <- engine$spec$rates
  if (length(rates) != own) rates <- rep(1, own)
  rows <- cpp_spatial_order(lifted, rates, cell, settings, engine$categories)
  half <- cpp_halve(engine$spec, take_rows(lifted, rows), atoms$weights[rows], cell, settings)
  kept <- half$weights != 0
  list(
    x = take_rows(atoms$x, rows[kept]), weights = half$weights[kept],
    squared_mmd = atoms$squared_mmd + half$squared_mmd
  )
}

thinned_potential <- function(kernel, thinned, at) {
  new_estimate(pair_sums(kernel, thinned$x, thinned$weights, at), thinned$error, "thinning")
}

# E(a) = 2 E(a, b) - E(b) + E(a - b), where only the last and smallest term is
# estimated. `potential` is that of the thinned set b at the atoms a.
thinned_energy <- function(kernel, thinned, atoms, potential = NULL) {
  potential <- potential %||% thinned_potential(kernel, thinned, atoms$x)$value
  own <- sum(thinned$weights * thinned_potential(kernel, thinned, thinned$x)$value)
  value <- 2 * sum(atoms$weights * potential) - own + thinned$squared_mmd
  new_estimate(value, abs(thinned$squared_mmd), "thinning")
}
