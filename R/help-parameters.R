#' Kernel parameters in the papers and in other packages
#'
#' Sources scale the same kernel in different ways. Find a source's form on the
#' left, and use the call on the right. Below, `r` is the distance between two
#' points.
#'
#' @section Conversions:
#' | source | its kernel | in kerdesign |
#' | --- | --- | --- |
#' | Pronzato, Zhigljavsky (2020) | Matérn with `theta` | `kernel_matern(nu, 1 / theta)` |
#' | | `exp(-theta * r)` | `kernel_exponential(1 / theta)` |
#' | | `exp(-theta * r^2)` | `kernel_gaussian(1 / sqrt(2 * theta))` |
#' | | `max(1 - theta * r, 0)` | `kernel_triangular(1 / theta)` |
#' | | `(r^2 + epsilon)^(-s / 2)` | `kernel_multiquadric(s, epsilon, "radial")` |
#' | | `-r^s` | `kernel_distance(s)` |
#' | Pronzato, Zhigljavsky (2023) | `exp(-beta * r)` | `kernel_exponential(1 / beta)` |
#' | | `(1 + beta * r) * exp(-beta * r)` | `kernel_matern(3 / 2, sqrt(3) / beta)` |
#' | | `exp(-r^2)` | `kernel_gaussian(sqrt(1 / 2))` |
#' | Dette et al. (2023) | `exp(-lambda * r)` | `kernel_exponential(1 / lambda)` |
#' | | `(1 + lambda * r) * exp(-lambda * r)` | `kernel_matern(3 / 2, sqrt(3) / lambda)` |
#' | Koehler et al. (1997) | `exp(-10 * r)` | `kernel_exponential(0.1)` |
#' | | `exp(-10 * r^2)` | `kernel_gaussian(sqrt(1 / 20))` |
#' | DiceKriging | `"exp"` | `kernel_exponential(coef.cov, coef.var)` |
#' | | `"matern3_2"`, `"matern5_2"` | `kernel_matern(nu, coef.cov, coef.var)` |
#' | | `"gauss"` | `kernel_gaussian(coef.cov, coef.var)` |
#' | gstat | `"Exp"` | `kernel_exponential(range, psill, "radial")` |
#' | | `"Mat"` | `kernel_matern(kappa, range * sqrt(2 * kappa), psill, "radial")` |
#' | | `"Ste"` | `kernel_matern(kappa, range / sqrt(2), psill, "radial")` |
#' | | `"Gau"` | `kernel_gaussian(range / sqrt(2), psill)` |
#' | | `"Sph"` | `kernel_spherical(range, psill)` |
#' | | `"Pow"` | `psill * kernel_distance(range)` |
#' | kernlab | `rbfdot(sigma)` | `kernel_gaussian(1 / sqrt(2 * sigma))` |
#' | | `laplacedot(sigma)` | `kernel_exponential(1 / sigma, form = "radial")` |
#' | | `polydot(degree, 1, 1)` | `kernel_polynomial(degree)` |
#'
#' @section Several dimensions:
#' Matérn and exponential kernels are products over the coordinates by default,
#' as in DiceKriging and in the papers' designs and tables. gstat and kernlab use
#' the Euclidean distance, which is `form = "radial"`. The two forms agree in one
#' dimension, and always for the Gaussian kernel.
#'
#' @section Nuggets:
#' Pass gstat's `nugget`, or DiceKriging's `noise.var`, as the `noise` of
#' [blue()]. [predict()][predict.kd_fit] is for the field without its noise, so
#' away from the observations gstat's kriging variance is `se^2 + noise`.
#'
#' @name kerdesign_parameters
#' @template ref-bq
#' @template ref-olse
#' @template ref-blup
#' @template ref-sim
#' @seealso [kernel_matern()], [kerdesign_departures]
#' @examples
#' # A Matern 3/2 kernel of rate 2, at distance 0.4
#' kernel_matrix(kernel_matern(3 / 2, sqrt(3) / 2), 0, 0.4)
#' (1 + 2 * 0.4) * exp(-2 * 0.4)
NULL
