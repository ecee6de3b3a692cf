# Checks the arguments of a linear model. The result serves as observations for
# the solver, and also holds `y`, the `trend` and its `values`, and the rows
# that are `distinct`. `y` is less any offset. A trend that has been centred comes with
# the `map` from its coefficients to those of the formula. The trend is a function of the
# `inputs`, where those are more than the kernel sees.
linear_model <- function(table, y, kernel, trend, noise, derivative = NULL, inputs = table,
                         arg = "trend") {
  x <- table$x
  kernel <- kernel_for_response(bind_kernel(kernel, table$coordinates), y)
  noise <- in_response_unit(noise, y, "noise", squared = TRUE)
  model <- list(
    kernel = kernel, x = x, derivative = derivative,
    noise = as_noise(noise %||% kernel_noise(kernel, x), nrow(x)), y = as_response(y, nrow(x)),
    trend = as_trend(trend, inputs$coordinates, inputs$x, arg, offset = TRUE),
    coordinates = table$coordinates
  )
  check_field_kernel(model$kernel, model$trend, ncol(x))
  check_smoothness(model$kernel, derivative)
  model$trend <- estimable_trend(model$trend, inputs$x, derivative)
  model$map <- model$trend$map
  if (!is.null(model$y)) model$y <- model$y - known_mean(model, inputs$x, derivative)
  values <- trend_values(model$trend, inputs$x, derivative)
  # Centring bares the rounding of the points, which could pass for a column of its own.
  if (isTRUE(model$trend$noise > 1e-11)) {
    check_independent(values, colnames(values), "at the observations", arg, model$trend$noise)
  }
  c(model, list(values = values, distinct = distinct_rows(model)))
}

# The part of the mean that is not estimated: a constant `offset`, and the trend's offsets.
known_mean <- function(fit, at, derivative = NULL) {
  level <- (fit$offset %||% 0) * if (is.null(derivative)) 1 else rowSums(derivative) == 0
  if (is.null(fit$trend$offset)) {
    return(level)
  }
  level + rowSums(trend_values(offset_trend(fit$trend), at, derivative))
}

check_field_kernel <- function(kernel, trend, d) {
  traits <- kernel_traits(kernel, d)
  if (traits$singular) {
    abort("{.arg kernel} is singular, so an observation would have infinite
           variance.", "unsupported")
  }
  if (traits$conditional && !has_intercept(trend)) {
    abort("{.arg kernel} is only conditionally positive definite, so {.arg trend}
           needs an intercept.", "unsupported")
  }
}

as_response <- function(y, n, arg = "y") {
  if (is.null(y)) {
    return(NULL)
  }
  if (is.data.frame(y) && ncol(y) == 1) y <- y[[1]]
  check_not_text(y, arg)
  if (inherits(y, "difftime")) y <- as.double(y)
  column <- function(y) (is.numeric(y) || is.logical(y)) && length(y) == NROW(y)
  check_length(check_that(y, column, "a numeric vector", arg), n, arg, "point")
  y <- as.double(y)
  if (!is_moderate(y)) {
    abort("{.arg {arg}} has missing, infinite or huge values
           ({describe_rows(which(is.na(y) | abs(y) > largest_value))}).")
  }
  y
}

# All rows but the copies of observations without noise.
distinct_rows <- function(model) {
  rows <- seq_len(nrow(model$x))
  exact <- which(noise_variances(model$noise) == 0)
  if (length(exact) < 2) {
    return(rows)
  }
  points <- if (is.null(model$derivative)) model$x else cbind(model$x, model$derivative)
  first <- exact[first_copies(take_rows(points, exact))]
  if (!is.null(model$y)) {
    clash <- which(abs(model$y[exact] - model$y[first]) > 1e-14 * max(abs(model$y)))
    if (length(clash) > 0) {
      abort(c(
        "{.arg x} has the same point in {describe_rows(c(first[clash[1]], exact[clash[1]]))},
         but {.arg y} differs there.",
        i = "Give {.arg noise} a positive variance, or average the responses."
      ))
    }
  }
  if (all(first == exact)) rows else rows[-exact[first != exact]]
}
