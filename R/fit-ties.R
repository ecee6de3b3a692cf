# Parameters that share one value, such as the lengthscales of a category's indicator
# columns. A model's `ties` have an entry for each of its kernel_parameters(), and
# parameters with the same entry are one parameter of the likelihood.

# For each of the kernel's parameters, its place among those of the likelihood.
parameter_groups <- function(model) {
  ties <- model$ties %||% seq_along(kernel_parameters(model$kernel, rep(1, ncol(model$x)))$value)
  match(ties, unique(ties))
}

# The kernel at the logarithms of the likelihood's parameters.
kernel_at <- function(model, logs) set_parameters(model$kernel, exp(logs[parameter_groups(model)]))

# The parametric_engine() in the likelihood's parameters.
model_engine <- function(model) parametric_engine(model$kernel, model$x, parameter_groups(model))

# A weak pull of lengthscales towards one multiple of their inputs' spans, which keeps a small
# design from crediting one input with everything. `spans` has an entry for each parameter, and NA
# where there is no pull. Each pair's penalty grows like the logarithm of their log ratio, so data
# that tell the inputs apart prevail. Among many inputs, some are likely to have no effect, and the
# pull is weaker. It moves the `value` of the point, and not its `loglik`.
pool_lengthscales <- function(point, logs, spans, slopes) {
  own <- which(!is.na(spans))
  multiples <- logs[own] - log(spans[own])
  gaps <- outer(multiples, multiples, "-")
  weight <- 3 / length(own) * min(1, 3 / length(own))
  point$value <- point$value - weight * sum(log1p(2 * gaps^2)) / 2
  if (slopes) {
    point$gradient[own] <- point$gradient[own] - weight * rowSums(4 * gaps / (1 + 2 * gaps^2))
  }
  point
}
