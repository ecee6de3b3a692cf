# A stationary kernel that acts on the logarithms of some coordinates, as the defaults for
# measure_loguniform() do. It holds the `base` kernel, whose lengthscale and variance it
# keeps as its own, and says of each column whether it is `logged`.

new_logged <- function(base, logged) {
  own <- intersect(c("lengthscale", "variance"), names(base))
  kernel <- new_kernel("logged", base = base, logged = logged)
  kernel[own] <- base[own]
  kernel
}

is_logged <- function(kernel) inherits(kernel, "kd_logged")

unlogged <- function(kernel) {
  if (!is_logged(kernel)) {
    return(kernel)
  }
  own <- intersect(c("lengthscale", "variance"), names(kernel))
  kernel$base[own] <- kernel[own]
  kernel$base
}

# The points as the lengthscales of the kernel measure them.
kernel_points <- function(kernel, x) take_logs(x, if (is_logged(kernel)) which(kernel$logged))

take_logs <- function(x, columns) {
  for (j in if (!is.null(x)) columns) {
    x <- map_column(x, j, function(values) {
      if (any(values <= 0)) {
        abort("{.var {colnames(x)[j] %||% j}} is on a log scale, which cannot reach 0, but a point
               has {format_numbers(min(values))}.")
      }
      log(values)
    })
  }
  x
}

take_exps <- function(x, columns) {
  for (j in columns) x <- map_column(x, j, exp)
  x
}

#' @export
kernel_bind.kd_logged <- function(kernel, coordinates) {
  if (length(kernel$logged) == 1 && length(coordinates) > 1) {
    abort("{.arg kernel} was made for one coordinate, but the points have {length(coordinates)}.")
  }
  # The flags find their columns as lengthscales do.
  flags <- kernel_bind(new_kernel("flags", lengthscale = 1 + kernel$logged), coordinates)
  kernel$logged <- flags$lengthscale > 1
  kernel$base <- kernel_bind(unlogged(kernel), coordinates)
  kernel$lengthscale <- kernel$base[["lengthscale"]]
  kernel
}

#' @export
kernel_spec.kd_logged <- function(kernel, columns, layout) {
  logs <- reserve_columns(layout, length(columns), columns, function(x) {
    unpacked(kernel_points(kernel, x))
  })
  kernel_spec(unlogged(kernel), logs, layout)
}

#' @export
kernel_traits.kd_logged <- function(kernel, d) {
  traits <- kernel_traits(unlogged(kernel), d)
  traits$smoothness <- pmin(traits$smoothness, ifelse(kernel$logged, 1, Inf))
  traits
}

#' @export
kernel_factors.kd_logged <- function(kernel, d) {
  factors <- kernel_factors(unlogged(kernel), d)
  for (j in if (!is.null(factors)) which(kernel$logged)) {
    factors[[j]] <- new_logged(factors[[j]], kernel$logged[j])
  }
  factors
}

#' @export
kernel_derivative.kd_logged <- function(kernel, x, y, a, b) {
  kernel_derivative(unlogged(kernel), kernel_points(kernel, x), kernel_points(kernel, y), a, b) /
    (monomial(x, a * kernel$logged) * monomial(y, b * kernel$logged))
}

#' @export
format.kd_logged <- function(x, ...) {
  paste0(format(unlogged(x)), " on ", toString(paste0("log(", names(which(x$logged)), ")")))
}
