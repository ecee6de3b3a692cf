# The noise that a kernel was fitted with, which is used wherever `noise` is not given.

# A constant variance is `$noise`. Any other holds only at the points `x`, and
# is kept with them as `$fit$noise`.
set_noise <- function(kernel, noise, x) {
  constant <- !is.matrix(noise) && all(noise == noise[1])
  if (!constant) kernel$fit$noise <- list(variance = noise, x = x)
  kernel$noise <- if (constant && noise[1] > 0) noise[1]
  # Algebra takes a sum apart, so each summand remembers the fit too.
  if (inherits(kernel, "kd_sum") && any(noise != 0)) {
    kernel$terms <- lapply(kernel$terms, function(term) {
      term$noise <- kernel[["noise"]]
      term$fit <- kernel$fit
      term
    })
  }
  kernel
}

forget_fit <- function(kernel) {
  kernel[c("fit", "noise")] <- NULL
  if (is_composite(kernel)) kernel$terms <- lapply(kernel$terms, forget_fit)
  kernel
}

# The noise of observations at `x`. It belongs to the measurements, so a kernel
# that is made from a fitted one has the same.
kernel_noise <- function(kernel, x) {
  noises <- unique(fitted_noises(kernel))
  if (length(noises) == 0) {
    return(0)
  }
  noise <- noises[[1]]
  problem <- if (length(noises) > 1) {
    "is made of kernels that were fitted with different noise"
  } else if (is.list(noise) && !identical(unname(noise$x), unname(x))) {
    "was fitted with a noise for each point, but to other points"
  }
  if (!is.null(problem)) {
    warn(c(
      "{.arg kernel} {problem}, so {.arg noise} is taken as 0.",
      i = "Give {.arg noise}."
    ), "input")
    return(0)
  }
  if (is.list(noise)) noise$variance else noise
}

fitted_noises <- function(kernel) {
  if (any(c("fit", "noise") %in% names(kernel))) {
    return(Filter(length, list(kernel[["noise"]] %||% kernel$fit[["noise"]])))
  }
  parts <- if (is_composite(kernel)) kernel$terms else Filter(length, list(kernel[["kernel"]]))
  unlist(lapply(unname(parts), fitted_noises), recursive = FALSE)
}
