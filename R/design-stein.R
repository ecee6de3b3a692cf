#' Thin MCMC output by its Stein discrepancy
#'
#' `design_stein()` picks the few draws of a Markov chain that best stand for the
#' posterior, for when each draw that you keep costs a long simulation. It compares them
#' with the posterior itself, through the gradient of its log density, and not with the
#' chain. So it passes over the burn-in, and can make up for a biased sampler. The density
#' need not be normalised.
#'
#' `stein_discrepancy()` measures how far any sample is from the posterior: the smaller, the
#' closer. To compare samples, give them the same `kernel`, since the default is scaled to
#' each. A design from `design_stein()` brings its own.
#'
#' @section What it cannot see:
#' The discrepancy is **blind to the weights of separated modes**. The gradient near one mode
#' does not depend on how much mass another has. A sample that misses a mode, or splits
#' evenly between modes of 90% and 10%, can thus score as well as a correct one, and the chosen
#' draws do not keep the chain's shares. If the chain mixes well between such modes, thin each
#' mode by itself, or use [design_herding()] on the draws after the burn-in.
#'
#' The density must be smooth, and fall to 0 at any edge of its support. For a bounded
#' parameter, such as a standard deviation, give draws and gradients on an unbounded scale,
#' with the Jacobian in the density. With many parameters and few points, the chosen draws
#' lie closer to the mode than the posterior does, and so understate its spread.
#'
#' @section The kernel:
#' With \eqn{s} the gradient of the log density, a base kernel \eqn{k} gives the Stein kernel
#' \deqn{K(x, y) = \nabla_x \cdot \nabla_y k + s(x) \cdot \nabla_y k +
#'   s(y) \cdot \nabla_x k + k \, s(x) \cdot s(y).}
#' The discrepancy is the root of \eqn{\sum_{ij} w_i w_j K(x_i, x_j)}, and is the MMD from the
#' posterior under \eqn{K}. The default is \eqn{k = (1 + \|x - y\|^2)^{-1/2}}, after each
#' column is divided by its standard deviation, and its gradient multiplied by it.
#'
#' Choosing \eqn{n} of \eqn{N} draws in \eqn{d} dimensions takes \eqn{O(nNd)} time, and the
#' discrepancy of \eqn{N} draws \eqn{O(N^2 d)}. Memory is linear in the draws.
#'
#' @param n A whole number: how many draws to choose. A draw can be chosen more than once.
#' @param draws,x The draws, as rows: a matrix, a data frame, a vector for one parameter, or any
#'   format of posterior or coda, whose chains are merged. `x` may also be a design. Leave out
#'   whatever is not a parameter of the density, such as `lp__`.
#' @param gradients The gradient of the log density at each draw, in any of these forms. Its
#'   columns are matched by name if they have those of the draws, and otherwise by position. Or
#'   a function that returns it: for a matrix of draws as a matrix, or for one draw as a vector.
#' @param kernel The base kernel (`kd_kernel`), which acts on the coordinates as given, or `NULL`
#'   for the default. It can be a [kernel_multiquadric()], a [kernel_gaussian()], a
#'   [kernel_matern()] with `nu` 3/2 or 5/2, or a sum of these. The Gaussian and Matérn kernels
#'   can miss a poor sample in three or more dimensions.
#' @param method A string. With `"greedy"`, each draw is the one that lowers the discrepancy most,
#'   and the weights are equal. `"simplex"` gives the best weights that are non-negative and sum
#'   to 1: to these draws or, if they do better, to those that this method of [design_herding()]
#'   takes. It costs up to \eqn{n} times as much.
#' @param weights `NULL` for equal weights or those that `x` has, or a numeric vector with one for
#'   each draw. They are scaled to sum to 1.
#' @return `design_stein()` returns a nested design (`kd_design`); see [kd_design] for its methods.
#'   `$index` holds the chosen rows, `$mmd` the Stein discrepancy after each step, and `$data` the
#'   chosen draws in the class that they came in. [random_mmd()] gives the discrepancy of draws
#'   chosen at random.
#'
#'   `stein_discrepancy()` returns a number.
#' @references Riabiz, Chen, Cockayne, Swietach, Niederer, Mackey and Oates (2022), Optimal thinning
#'   of MCMC output, *Journal of the Royal Statistical Society B* 84(4), 1059-1081.
#' @family designs
#' @export
#' @examples
#' # A chain for a standard normal posterior, which starts far away
#' set.seed(1)
#' chain <- matrix(c(20, -20), 2000, 2, byrow = TRUE, dimnames = list(NULL, c("a", "b")))
#' for (i in 2:2000) chain[i, ] <- 0.95 * chain[i - 1, ] + rnorm(2, sd = sqrt(1 - 0.95^2))
#' thinned <- design_stein(20, chain, function(x) -x)
#' plot(thinned)
#'
#' # Against every hundredth draw
#' k <- kernel_multiquadric(form = "radial")
#' stein_discrepancy(thinned, function(x) -x, k)
#' stein_discrepancy(chain[1:20 * 100, ], function(x) -x, k)
design_stein <- function(n, draws, gradients, kernel = NULL, method = "greedy") {
  n <- check_count(n, "n")
  method <- check_choice(method, c("greedy", "simplex"), "method")
  table <- as_table(draws, "draws")
  kernel <- read_stein(kernel, table, gradients, "draws")
  check_herding_memory(n, method, new_pool(table$x))
  steps <- stein_steps(n, "greedy", kernel)
  check_stein_finite(steps$squared_mmd)
  if (method == "simplex") {
    # Its own choice of draws does better in a few dimensions, and worse in many.
    runs <- list(stein_steps(n, method, kernel, steps$index), stein_steps(n, method, kernel))
    steps <- runs[[which.min(vapply(runs, function(run) run$squared_mmd[n], 1))]]
  }
  problem <- list(
    target = table_measure(table[c("x", "coordinates")]), kernel = kernel, origin = table$origin
  )
  new_design(
    take_rows(table$x, steps$index), steps$weights, problem, method,
    index = steps$index, squared_mmd = steps$squared_mmd, nested = TRUE,
    integrals = list(potential = new_estimate(numeric(n)), energy = new_estimate(0))
  )
}

# Herding among the kernel's draws or, given `rows`, through these in turn.
stein_steps <- function(n, method, kernel, rows = NULL) {
  spec <- engine_kernel(kernel, kernel$x)$spec
  settings <- engine_settings("Thinning")
  if (is.null(rows)) {
    return(cpp_herd_stein(n, method, spec, kernel$x, kernel$gradients, integer(), settings))
  }
  used <- unique(rows)
  steps <- cpp_herd_stein(
    n, method, spec, take_rows(kernel$x, used), take_rows(kernel$gradients, used),
    match(rows, used), settings
  )
  replace(steps, "index", list(rows))
}

#' @rdname design_stein
#' @export
stein_discrepancy <- function(x, gradients, kernel = NULL, weights = NULL) {
  table <- as_table(x, "x")
  own <- if (inherits(x, "kd_design")) x
  weights <- weights %||% if (is.null(own)) table[["weights"]] else stats::weights(own)
  weights <- check_numbers(weights %||% rep(1, nrow(table$x)), "weights")
  check_length(weights, nrow(table$x), "weights", "draw")
  if (!(sum(weights) > 1e-12 * sum(abs(weights)))) {
    abort("{.arg weights} must have a positive sum, not {format_numbers(sum(weights))}.")
  }
  weights <- weights / sum(weights)
  kernel <- read_stein(kernel, table, gradients, "x", own$kernel)
  sqrt(max(check_stein_finite(sum(weights * pair_sums(kernel, table$x, weights, table$x))), 0))
}

check_stein_finite <- function(squared) {
  if (!all(is.finite(squared))) {
    abort("The Stein discrepancy overflows: {.arg gradients} is too large for the spread of the
           draws.", "accuracy")
  }
  squared
}

# The Stein kernel on the draws in `table`. By default it is like an `earlier` one.
read_stein <- function(kernel, table, gradients, arg, earlier = NULL) {
  discrete <- is_categorical(table$coordinates)
  if (any(discrete)) {
    abort("Column {.var {names(which(discrete))[1]}} of {.arg {arg}} holds categories, which have no
           gradient.")
  }
  gradients <- read_gradients(gradients, table, arg)
  if (!is.null(kernel)) {
    base <- bind_kernel(kernel, table$coordinates)
    stein_kernel(base, table, gradients, rep(1, ncol(gradients)))
  } else if (inherits(earlier, "kd_stein")) {
    stein_kernel(earlier$kernel, table, gradients, earlier$scales)
  } else {
    scales <- cpp_column_scales(table$x)
    stein_kernel(kernel_multiquadric(form = "radial"), table, gradients, scales)
  }
}
