# The Stein kernel of a base `kernel`, for a density whose logarithm has these `gradients` at
# the points of a `table`. Its potential under that density is 0 everywhere, so the energy of
# any measure is its squared MMD from the density. It is known only at those points.

# The base kernel and the gradients are taken on the coordinates x / scales.
stein_kernel <- function(kernel, table, gradients, scales) {
  new_kernel(
    "stein",
    kernel = kernel, scales = scales, x = table$x, gradients = gradients,
    coordinates = table$coordinates
  )
}

#' @export
kernel_spec.kd_stein <- function(kernel, columns, layout) {
  base <- kernel_spec(kernel$kernel, columns, layout)
  slopes <- reserve_columns(layout, length(columns), columns, function(x) gradients_at(kernel, x))
  stein_spec(base, columns, slopes[1] - columns[1], kernel$scales) %||% abort(c(
    "{.arg kernel} cannot be the base of a Stein kernel: it is {.code {format(kernel$kernel)}}.",
    i = "Use {.fn kernel_multiquadric} with a positive {.arg epsilon}, {.fn kernel_gaussian},
         {.fn kernel_matern} with {.arg nu} 3/2 or 5/2, or a sum of these."
  ), "unsupported")
}

# From the description of the base kernel, or NULL if src/kernels/stein.h has no such profile.
stein_spec <- function(base, columns, offset, scales) {
  if (base$family == "sum") {
    terms <- lapply(base$terms, stein_spec, columns, offset, scales)
    return(if (all(lengths(terms) > 0)) node_spec("sum", terms))
  }
  constant <- base$family == "polynomial" && length(base$rates) == 0
  profile <- switch(if (constant) "gaussian" else base$family,
    multiquadric = c(0, base$parameters),
    gaussian = c(1, 0, 0),
    matern = if (base$parameters > 0) c(1 + base$parameters, 0, 0)
  )
  if (!is.null(profile)) {
    rates <- if (constant) 0 else base$rates / scales
    leaf_spec("stein", columns, c(profile, offset, scales^2), rates, base$scale, base$radial)
  }
}

gradients_at <- function(kernel, x) {
  if (identical(x, kernel$x)) {
    return(kernel$gradients)
  }
  rows <- match_rows(x, kernel$x)
  if (anyNA(rows)) {
    abort(c(
      "{.arg kernel} is a Stein kernel, which knows the gradients only at its own draws.",
      i = "For other points, use {.fn stein_discrepancy}."
    ), "unsupported")
  }
  kernel$gradients[rows, , drop = FALSE]
}

#' @export
kernel_bind.kd_stein <- function(kernel, coordinates) {
  order <- own_order(kernel$coordinates, coordinates)
  table <- relabel(unclass(kernel)[c("x", "coordinates")], order, coordinates)
  base <- kernel_bind(kernel$kernel, kernel$coordinates[order])
  stein_kernel(base, table, kernel$gradients[, order, drop = FALSE], kernel$scales[order])
}

#' @export
format.kd_stein <- function(x, ...) {
  paste0("Stein kernel of ", format(x$kernel), if (any(x$scales != 1)) ", standardised")
}
