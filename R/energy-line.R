# One dimension: closed forms, and otherwise adaptive quadrature.

# For a product of uniform and normal parts, a row for each coordinate: whether
# it is normal, and its two parameters. Otherwise NULL.
plain_marginals <- function(term) {
  rows <- lapply(term$parts, function(part) {
    switch(class(part),
      kd_uniform = c(0, part$lower, part$upper),
      kd_normal = c(1, part$mean, part$sd)
    )
  })
  if (length(term$densities) == 0 && all(lengths(rows) > 0)) {
    columns <- vapply(term$parts, `[[`, 1, "columns")
    do.call(rbind, rows[order(columns)])
  }
}

# The engine's description of a kernel of one family in one dimension, or NULL.
line_spec <- function(kernel, at) {
  engine <- if (ncol(at) == 1) engine_kernel(kernel, at)
  if (isTRUE(engine$native) && is.null(engine$spec$terms)) engine$spec
}

closed_potential <- function(kernel, term, at, derivative) {
  marginals <- plain_marginals(term)
  spec <- if (!is.null(marginals)) line_spec(kernel, at)
  if (is.null(spec) || any(derivative > 1)) {
    return(NULL)
  }
  settings <- engine_settings()
  values <- cpp_line_potential(spec, marginals, at, FALSE, settings)
  slopes <- which(derivative == 1)
  if (length(slopes) > 0) {
    values[slopes] <- cpp_line_potential(
      spec, marginals, at[slopes], TRUE, settings
    )
  }
  if (!anyNA(values)) new_estimate(term$weight * values)
}

# The same for a product of kernels, without a vector for each coordinate.
closed_product_potential <- function(factors, term, at) {
  marginals <- plain_marginals(term)
  specs <- lapply(seq_along(factors), function(j) {
    if (!kernel_traits(factors[[j]], 1)$singular) line_spec(factors[[j]], at[1, j, drop = FALSE])
  })
  if (is.null(marginals) || any(lengths(specs) == 0)) {
    return(NULL)
  }
  values <- cpp_product_potential(specs, marginals, at, engine_settings())
  if (!anyNA(values)) new_estimate(term$weight * values)
}

closed_energy <- function(kernel, a, b) {
  marginals <- if (term_dimension(a) == 1) {
    rbind(plain_marginals(a), plain_marginals(b))
  }
  if (NROW(marginals) < 2) {
    return(NULL)
  }
  spec <- line_spec(kernel, part_map(a$parts[[1]], cbind(1:2 / 3))$x)
  if (is.null(spec)) {
    return(NULL)
  }
  value <- cpp_line_energy(spec, marginals, engine_settings())
  if (!is.na(value)) new_estimate(a$weight * b$weight * value)
}

# For each point of `x`, a row of the places where K(x, .) may be rough.
kernel_kinks <- function(kernel, x) {
  traits <- kernel_traits(kernel, 1)
  cbind(
    outer(x, c(0, traits$reach, -c(traits$reach, numeric())), "+"),
    outer(0 * x, c(traits$kinks, numeric()), "+")
  )
}

line_potential <- function(kernel, term, at, derivative) {
  if (!is_line(term)) {
    return(NULL)
  }
  first <- first_copies(cbind(at, derivative))
  distinct <- which(first == seq_along(first))
  groups <- order_groups(take_rows(derivative, distinct), length(distinct), 1)
  potentials <- lapply(groups, function(group) {
    x <- take_rows(at, distinct[group$rows])
    line_integrals(
      term,
      function(y, i) kernel_derivative(kernel, take_rows(x, i), y, group$order, 0),
      kernel_kinks(kernel, x[, 1]),
      function(y, rows) {
        own <- take_rows(x, rows)
        derivative_gram(kernel, y, own, NULL, order_rows(group$order, own))
      }
    )
  })
  computed <- distinct[unlist(lapply(groups, `[[`, "rows"))]
  estimate_rows(estimate_bind(potentials), match(first, computed))
}

line_energy <- function(kernel, a, b) {
  if (!is_line(a) || !is_line(b)) {
    return(NULL)
  }
  # The inner integral is best left to a term that has a closed form.
  if (is.null(plain_marginals(b)) && !is.null(plain_marginals(a))) {
    return(line_energy(kernel, b, a))
  }
  part <- b$parts[[1]]
  line <- part_line(part)
  # The potential of `b` is rough at its breaks, which a multiple of it has already.
  breaks <- if (!identical(a[-1], b[-1])) known_breaks(surveyed(b), part)
  ends <- c(
    if (inherits(part, "kd_quantile")) term_bounds(b) else line$position(line$breaks),
    if (length(breaks) > 0) line$position(breaks)
  )
  kinks <- unique(c(kernel_kinks(kernel, ends[is.finite(ends)])))
  nested_integral(
    function(g) line_integrals(a, g, t(kinks), g),
    function(x) term_potential(kernel, b, x)
  )
}

# integrate(g) integrates g(x, i), which is here the value of the estimate
# inner(x). The result takes on the inner errors, and diverges if they swamp it.
nested_integral <- function(integrate, inner) {
  seen <- new.env()
  total <- integrate(function(x, i) {
    estimate <- inner(x)
    seen$lost <- isTRUE(seen$lost) || any(estimate$error == Inf)
    inner_values(estimate)
  })
  if (isTRUE(seen$lost) && total$error > abs(total$value)) total$error <- Inf
  total
}
