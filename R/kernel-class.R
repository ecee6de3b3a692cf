# A kernel is a list of its parameters. A family gives methods for the generics
# below; only kernel_spec() has no default.

new_kernel <- function(.family, ...) {
  structure(
    lift_units(list(..., version = format_version)),
    class = c(paste0("kd_", .family), "kd_kernel")
  )
}

check_kernel <- function(kernel, arg = "kernel") {
  check_that(
    kernel, function(x) inherits(x, "kd_kernel"),
    "a kernel, such as kernel_matern()", arg
  )
}

check_variance <- function(variance) check_number(variance, "variance", above = 0)

check_form <- function(form) check_choice(form, c("product", "radial"), "form")

is_radial <- function(kernel) identical(kernel$form, "radial")

# The kernel with its parameters checked against, and put in the order of,
# these coordinates.
kernel_bind <- function(kernel, coordinates) UseMethod("kernel_bind")

#' @export
kernel_bind.kd_kernel <- function(kernel, coordinates) {
  kernel <- plain_lengthscale(kernel, coordinates)
  scales <- kernel$lengthscale
  widths <- column_widths(coordinates)
  if (length(scales) <= 1) {
    return(kernel)
  }
  if (length(scales) == length(widths)) {
    given <- numeric_coordinates(names(scales), length(scales))
    order <- match_coordinates(given, coordinates, "lengthscale", "the data")
    scales <- rep(scales[order], widths)
  } else if (length(scales) != sum(widths)) {
    abort("{.arg kernel} has {length(scales)} lengthscales, but the points have
           {length(widths)} coordinate{?s}.")
  } else if (setequal(names(scales), encoded_names(coordinates))) {
    scales <- scales[encoded_names(coordinates)]
  }
  kernel$lengthscale <- stats::setNames(scales, encoded_names(coordinates))
  kernel
}

# For a kernel that was made on its `own` coordinates, which of them stands for each
# of the points' coordinates.
own_order <- function(own, coordinates) {
  order <- match_coordinates(own, coordinates, "kernel", "the data")
  levels <- function(coordinates) lapply(unname(coordinates), `[[`, "levels")
  if (!identical(levels(own[order]), levels(coordinates))) {
    abort("{.arg kernel} was made on other categories than the points have.")
  }
  check_same_units(own[order], coordinates, "kernel")
  order
}

bind_kernel <- function(kernel, coordinates) {
  kernel_bind(check_kernel(kernel), coordinates)
}

# What methods need to know of the kernel in d dimensions; see new_traits().
kernel_traits <- function(kernel, d) UseMethod("kernel_traits")

#' @export
kernel_traits.kd_kernel <- function(kernel, d) new_traits(d)

# `smoothness` is the order of the field's derivatives: in each coordinate or,
# if `radial`, in all together. A `conditional` kernel is positive definite
# only on measures of mass zero. A `singular` one is infinite at distance zero,
# where it grows like r^-pole, which may not be `integrable`. In one
# dimension, the kernel has kinks where a point is at one of `kinks`, and where
# two points are 0 or `reach` apart.
new_traits <- function(d, smoothness = 0, radial = FALSE, conditional = FALSE,
                       singular = FALSE, pole = 0, kinks = NULL, reach = NULL) {
  list(
    smoothness = rep_len(smoothness, d),
    total_smoothness = if (radial) smoothness else Inf,
    conditional = conditional, singular = singular,
    integrable = pole < if (radial) d else 1, pole = pole,
    kinks = kinks, reach = unname(reach)
  )
}

# A list of d kernels in one dimension whose product this is, or NULL.
kernel_factors <- function(kernel, d) UseMethod("kernel_factors")

#' @export
kernel_factors.kd_kernel <- function(kernel, d) {
  if (identical(kernel$form, "product")) split_coordinates(kernel, d)
}

split_coordinates <- function(kernel, d) {
  lapply(seq_len(d), function(j) {
    if (length(kernel$lengthscale) > 1) {
      kernel$lengthscale <- kernel$lengthscale[j]
    }
    if (j > 1 && !is.null(kernel$variance)) kernel$variance <- 1
    kernel
  })
}

# The kernel as a scale mixture of Gaussians (see new_mixing()), or NULL.
kernel_mixing <- function(kernel) UseMethod("kernel_mixing")

#' @export
kernel_mixing.kd_kernel <- function(kernel) NULL

# For a function f(u) of u = t^2 / 2, where t is the scaled distance: the
# derivative of f of this order. Smooth stationary families give this method.
kernel_profile <- function(kernel, u, order) UseMethod("kernel_profile")

kernel_rates <- function(kernel, d) {
  rep_len(1 / unname(kernel$lengthscale %||% 1), d)
}

#' @export
format.kd_kernel <- function(x, ...) {
  parameters <- unclass(x)[setdiff(names(x), c("version", "fit", "noise"))]
  values <- vapply(parameters, function(value) {
    if (is.function(value)) {
      "<function>"
    } else if (is.numeric(value) && length(value) > 8) {
      paste0("<", length(value), " values>")
    } else if (is.numeric(value)) {
      format_numbers(value)
    } else {
      describe_value(value)
    }
  }, "")
  paste0(
    sub("^kd_", "kernel_", class(x)[1]),
    "(", paste(names(values), values, sep = " = ", collapse = ", "), ")"
  )
}

#' @export
print.kd_kernel <- function(x, ...) {
  check_version(x, "x")
  lines <- c(
    paste("<kernel>", format(x)),
    if (!is.null(x[["fit"]])) {
      paste0(
        "Fitted by ", toupper(x$fit$method), ": log-likelihood ", format_numbers(x$fit$loglik, 6),
        if (!is.null(x$fit$neighbours)) {
          paste0(" (nearest-neighbour approximation, neighbours = ", x$fit$neighbours, ")")
        }
      )
    },
    if (!is.null(x[["noise"]])) paste("Noise variance ($noise):", format_numbers(x$noise))
  )
  cat(strwrap(lines, getOption("width"), exdent = 2), sep = "\n")
  invisible(x)
}

# K(r) is the integral over v of exp(log_density(v)) (exp(-t r^2) - c), where
# t = exp(v), and c is exp(-anchor t), or 0 without an `anchor`. The density has
# a peak of width 1 / sqrt(shape), and is a power of t outside the range of
# `features`. A `quadratic` kernel is -r^2.
new_mixing <- function(log_density, shape = 0, features = NULL, anchor = NULL,
                       quadratic = FALSE) {
  list(
    log_density = log_density, shape = shape, features = features,
    anchor = anchor, quadratic = quadratic
  )
}

check_covariance <- function(kernel, d) {
  traits <- kernel_traits(kernel, d)
  if (traits$singular || traits$conditional) {
    abort("{.arg kernel} must be a covariance: finite, and positive definite.", "unsupported")
  }
  kernel
}
