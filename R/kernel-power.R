#' Distance, Riesz, logarithmic and multiquadric kernels
#'
#' Functions of the distance \eqn{r}, at a cost of \eqn{O(d)} for each pair:
#'
#' | kernel | \eqn{K} |
#' | --- | --- |
#' | `kernel_distance()` | \eqn{-r^s} |
#' | `kernel_riesz()` | \eqn{(r + \epsilon)^{-s}} |
#' | `kernel_log()` | \eqn{-\log r} |
#' | `kernel_multiquadric()` | \eqn{(r^2 + \epsilon)^{-s/2}} |
#'
#' With `kernel_distance(1)`, the squared MMD is the energy distance. The
#' distance and logarithmic kernels are conditionally positive definite: they
#' compare only measures of equal mass. The product of logarithms is meant for
#' the unit cube, where no factor is negative.
#'
#' With `s` above 2, the distance kernel is not positive definite in any sense, and
#' defines no MMD and no field. Only [min_energy()], [energy()], [potential()] and
#' [kernel_matrix()] accept it.
#'
#' The logarithmic kernel, and the last two without `epsilon`, are singular:
#' `Inf` at distance 0 or, in product form, where two points share a
#' coordinate. The energy of points is then finite only with `diagonal = FALSE`.
#'
#' @param s A positive number: the exponent. For most uses of `kernel_distance()`, at most 2.
#' @param epsilon A number, at least 0, that keeps the kernel finite.
#' @inheritParams kernel_matern
#' @inherit kernel_matern return
#' @template ref-bq
#' @family kernels
#' @export
#' @examples
#' # Minus the mean distance between two points of the unit cube
#' energy(measure_uniform(rep(0, 3), rep(1, 3)), kernel_distance())
#'
#' energy(c(0.1, 0.5, 0.9), kernel_log(), diagonal = FALSE)
kernel_distance <- function(s = 1, lengthscale = 1) {
  new_kernel(
    "distance",
    s = check_number(s, "s", above = 0, to = 50),
    lengthscale = check_lengthscale(lengthscale)
  )
}

#' @rdname kernel_distance
#' @export
kernel_riesz <- function(s, epsilon = 0, form = "radial") {
  new_kernel(
    "riesz",
    s = check_number(s, "s", above = 0),
    epsilon = check_number(epsilon, "epsilon", from = 0),
    form = check_form(form)
  )
}

#' @export
kernel_bind.kd_distance <- function(kernel, coordinates) {
  if (kernel$s > 2 && !isTRUE(getOption("kerdesign.indefinite"))) {
    abort(c(
      "{.arg s} must be at most 2 here, not {kernel$s}: above that, {.fn kernel_distance} is not
       even conditionally positive definite.",
      i = "{.fn min_energy} serves such a kernel, alone or times a number."
    ))
  }
  NextMethod()
}

# Lifts that refusal until the caller returns, for the few that need no positive definiteness.
allow_indefinite <- function(frame = parent.frame()) {
  rlang::local_options(kerdesign.indefinite = TRUE, .frame = frame)
}

#' @export
kernel_spec.kd_distance <- function(kernel, columns, layout) {
  leaf_spec("power", columns, c(kernel$s, 0), 1 / kernel$lengthscale, -1, TRUE)
}

#' @export
kernel_spec.kd_riesz <- function(kernel, columns, layout) {
  leaf_spec(
    "power", columns, c(-kernel$s, kernel$epsilon), kernel_rates(kernel, length(columns)),
    radial = is_radial(kernel)
  )
}

#' @export
kernel_traits.kd_distance <- function(kernel, d) {
  new_traits(d, conditional = TRUE)
}

#' @export
kernel_traits.kd_riesz <- function(kernel, d) {
  singular <- kernel$epsilon == 0
  new_traits(
    d,
    radial = is_radial(kernel), singular = singular, pole = singular * kernel$s
  )
}

#' @export
kernel_mixing.kd_distance <- function(kernel) {
  if (kernel$s > 2) {
    return(NULL)
  }
  # For s = 2 the mixture degenerates to its widest Gaussian.
  half <- kernel$s / 2
  new_mixing(
    function(v) log(half) - lgamma(max(1 - half, 1e-300)) - half * v,
    anchor = 0, quadratic = half == 1
  )
}

#' @export
kernel_mixing.kd_riesz <- function(kernel) {
  s <- kernel$s
  if (kernel$epsilon == 0) {
    return(gamma_mixing(s / 2, 0))
  }
  # (r + epsilon)^-s mixes exponential kernels, and each of those Gaussians.
  # The inner integral is that of u^s exp(-u^2 - 2 z u), over log(u).
  log_density <- function(v) {
    log_z <- v / 2 + log(kernel$epsilon)
    z <- exp(pmin(log_z, 300))
    peak <- (s + 1) / (z + sqrt(z^2 + 2 * (s + 1)))
    step <- 0.12 / sqrt(s + 1)
    y <- seq(-42 / sqrt(s + 1), 5, by = step)
    terms <- exp(
      rep((s + 1) * y, each = length(v)) - outer(peak^2, expm1(2 * y)) -
        outer(2 * z * peak, expm1(y))
    )
    s * (v / 2 + log(2)) - lgamma(s) - log(pi) / 2 - (s + 1) * pmax(log_z - 300, 0) +
      (s + 1) * log(peak) - peak^2 - 2 * z * peak + log(step * rowSums(terms))
  }
  new_mixing(
    log_density,
    shape = s / 2, features = 2 * log(c(0.5, 4 * (s + 1)) / kernel$epsilon)
  )
}
