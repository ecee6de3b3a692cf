# Two short cuts to the continuous BLUE of a constant. Each returns NULL where it does
# not apply.

# On a box of very many lengthscales, the plain average falls short of the best estimate
# of a constant only by what a thin layer at the boundary tells. Under a Matern kernel,
# that layer is worth a length of (2 nu + 1) / sqrt(2 nu) lengthscales.
bulk_limit <- function(fit) {
  kernel <- fit$kernel
  terms <- if (inherits(kernel, "kd_sum")) kernel$terms else list(kernel)
  order <- spectral_order(kernel, length(fit$lower))
  plain <- vapply(terms, inherits, TRUE, c("kd_matern", "kd_gaussian"))
  if (!is_constant(fit$trend) || !all(plain) || !is.finite(order)) {
    return(NULL)
  }
  longest <- Reduce(pmax, lapply(terms, function(term) 1 / kernel_rates(term, length(fit$lower))))
  # Beside a faint rough term, a smooth one lets the record be continued further.
  shares <- unlist(lapply(terms, `[[`, "variance")) * (kernel[["weights"]] %||% 1)
  layer <- 2 * (2 + sqrt(2 * order) + log(sum(shares) / min(shares)))
  share <- sum(layer * longest / (fit$upper - fit$lower))
  if (share > 0.05) {
    return(NULL)
  }
  average <- relabel(measure_uniform(fit$lower, fit$upper), seq_along(longest), fit$coordinates)
  energy <- measure_energy(kernel, average)
  error <- share * energy$value + estimate_error(energy)
  status <- if (order > 1) "generalized" else "measure"
  if (error <= 0.06 * energy$value) {
    replace(
      fit, c("status", "vcov", "error", "weights"),
      list(status, energy$value, matrix(error), list(average))
    )
  }
}

# The triangular kernel estimates a constant from two combs, each a lengthscale apart,
# whose weights fall linearly from one end to the other.
triangular_limit <- function(fit) {
  kernel <- fit$kernel
  if (!inherits(kernel, "kd_triangular") || length(fit$lower) > 1 || !is_constant(fit$trend)) {
    return(NULL)
  }
  step <- unname(kernel$lengthscale)
  ratio <- (fit$upper - fit$lower) / step
  n <- floor(ratio + 1e-12)
  if (n > 1e6) {
    return(NULL)
  }
  x <- pmin(pmax(c(fit$lower + step * 0:n, fit$upper - step * 0:n), fit$lower), fit$upper)
  combs <- table_measure(
    new_table(snap_columns(cbind(x)), fit$coordinates), rep((n + 1):1, 2) / ((n + 1) * (n + 2))
  )
  fit$weights <- list(combine_measures(list(combs), 1))
  fit$vcov <- kernel$variance * (2 * n + 2 - ratio) / ((n + 1) * (n + 2))
  fit$error <- matrix(4 * .Machine$double.eps * fit$vcov)
  fit$status <- "measure"
  fit
}
