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
