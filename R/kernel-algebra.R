#' Sums and products of kernels
#'
#' Kernels can be added and multiplied, by each other and by numbers that are
#' not negative: `k1 + k2`, `k1 * k2`, `2 * k`, `k / 2`, `1 + k`.
#' `kernel_tensor()` gives each coordinate its own kernel,
#' \deqn{K(x, y) = \prod_j K_j(x_j, y_j).}
#' The cost for each pair is the sum of the costs of the parts. Closed forms
#' carry over to sums and tensor products.
#'
#' @param ... Kernels (`kd_kernel`), one for each coordinate. Names are matched
#'   to the coordinates.
#' @param e1,e2 Kernels (`kd_kernel`), or one kernel and one number.
#' @inherit kernel_matern return
#' @template ref-bq
#' @family kernels
#' @export
#' @examples
#' 2 * kernel_gaussian(3) + kernel_exponential(0.1)
#'
#' # Adding 1 to each factor makes the MMD count every projection
#' k <- 1 + kernel_matern(lengthscale = 0.2)
#' energy(measure_uniform(c(0, 0), c(1, 1)), kernel_tensor(k, k))
kernel_tensor <- function(...) {
  terms <- list(...)
  if (length(terms) == 0) {
    abort("{.arg ...} must hold one kernel for each coordinate, not none.")
  }
  Map(check_kernel, terms, dots_labels(terms))
  new_kernel("tensor", terms = terms)
}

#' @rdname kernel_tensor
#' @export
Ops.kd_kernel <- combine_operands

#' @export
operate.kd_kernel <- function(own, operator, e1, e2) {
  if (missing(e2) || !operator %in% c("+", "*", "/")) {
    abort("Kernels can be added, multiplied, and divided by a number, but
           {.code {operator}} does not give a kernel.", "unsupported")
  }
  if (operator == "/") e2 <- 1 / check_number(e2, "e2", above = 0)
  a <- as_summands(e1, "e1")
  b <- as_summands(e2, "e2")
  if (operator == "+") {
    return(new_sum(c(a$terms, b$terms), c(a$weights, b$weights)))
  }
  # Multiplying out lets each summand keep its closed forms.
  i <- rep(seq_along(a$terms), each = length(b$terms))
  j <- rep(seq_along(b$terms), length(a$terms))
  new_sum(Map(new_product, a$terms[i], b$terms[j]), a$weights[i] * b$weights[j])
}

as_summands <- function(x, arg) {
  check_version(x, arg)
  if (inherits(x, "kd_sum")) {
    x
  } else if (inherits(x, "kd_kernel")) {
    list(terms = list(x), weights = 1)
  } else {
    weight <- check_number(x, arg, from = 0)
    list(terms = list(new_kernel("constant")), weights = weight)
  }
}

new_sum <- function(terms, weights) {
  if (identical(weights, 1)) {
    return(terms[[1]])
  }
  if (all(weights == 0)) {
    return(new_kernel("sum", terms = list(new_kernel("constant")), weights = 0))
  }
  new_kernel("sum", terms = terms[weights > 0], weights = weights[weights > 0])
}

new_product <- function(a, b) {
  terms <- Filter(function(x) !inherits(x, "kd_constant"), list(a, b))
  switch(length(terms) + 1,
    a,
    terms[[1]],
    new_kernel("product", terms = terms)
  )
}

bind_terms <- function(kernel, coordinates) {
  kernel$terms <- lapply(kernel$terms, kernel_bind, coordinates)
  kernel
}

# The traits that hold for all of a list of them.
combine_traits <- function(traits, smoothness = pmin) {
  field <- function(name) lapply(traits, `[[`, name)
  list(
    smoothness = Reduce(smoothness, field("smoothness")),
    total_smoothness = min(unlist(field("total_smoothness"))),
    conditional = any(unlist(field("conditional"))),
    singular = any(unlist(field("singular"))),
    integrable = all(unlist(field("integrable"))),
    pole = max(unlist(field("pole"))),
    kinks = unique(unlist(field("kinks"))),
    reach = unique(unlist(field("reach")))
  )
}

format_terms <- function(kernel) {
  vapply(kernel$terms, function(term) format(term), "")
}
