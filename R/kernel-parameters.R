# The parameters that fit_kernel() estimates: each lengthscale and variance, and
# the weight of each summand that has no variance of its own.

is_composite <- function(kernel) inherits(kernel, c("kd_sum", "kd_product", "kd_tensor"))

has_variance <- function(kernel) {
  inherits(kernel, "kd_sum") || !is.null(kernel[["variance"]]) ||
    (is_composite(kernel) && any(vapply(kernel$terms, has_variance, TRUE)))
}

free_weights <- function(kernel) {
  if (inherits(kernel, "kd_sum")) !vapply(kernel$terms, has_variance, TRUE)
}

# A list of vectors, with each parameter's `value` and `name`. A lengthscale also
# has the `width` and the `gap` of the points that it measures, which `widths`
# and `gaps` hold for each coordinate. It is `relative` if a factor on the kernel
# can stand in for it. `path` starts each name.
kernel_parameters <- function(kernel, widths, gaps = widths, path = "") {
  variances <- function(values, names) {
    values <- c(unname(values), numeric())
    list(
      value = values, name = names[seq_along(values)], width = values * NA, gap = values * NA,
      relative = logical(length(values))
    )
  }
  if (!is_composite(kernel)) {
    scales <- kernel[["lengthscale"]]
    own <- seq_along(scales)
    index <- if (length(scales) > 1) {
      paste0("[", if (is.null(names(scales))) own else dQuote(names(scales), FALSE), "]")
    }
    if (length(scales) == 1) {
      gaps <- min(gaps)
      widths <- max(widths)
    }
    return(Map(
      c, variances(kernel[["variance"]], paste0(path, "variance")),
      list(
        unname(scales), paste0(path, "lengthscale", index)[own], widths[own], gaps[own],
        rep(is.null(kernel[["variance"]]), length(scales))
      )
    ))
  }
  each <- function(values) if (inherits(kernel, "kd_tensor")) as.list(values) else list(values)
  free <- which(free_weights(kernel) %||% FALSE)
  paths <- paste0(path, "terms[[", seq_along(kernel$terms), "]]$")
  Reduce(
    function(a, b) Map(c, a, b),
    Map(kernel_parameters, kernel$terms, each(widths), each(gaps), paths),
    variances(kernel$weights[free], paste0(path, "weights[", free, "]"))
  )
}

# The kernel with these values, in the order of kernel_parameters().
set_parameters <- function(kernel, values) {
  used <- new.env(hash = FALSE)
  used$count <- 0
  take <- function(old) {
    old[] <- values[used$count + seq_along(old)]
    used$count <- used$count + length(old)
    old
  }
  visit <- function(kernel) {
    if (is_composite(kernel)) {
      free <- free_weights(kernel)
      if (any(free)) kernel$weights[free] <- take(kernel$weights[free])
      kernel$terms <- lapply(kernel$terms, visit)
    } else {
      for (name in c("variance", "lengthscale")) {
        if (!is.null(kernel[[name]])) kernel[[name]] <- take(kernel[[name]])
      }
    }
    kernel
  }
  visit(kernel)
}

# The kernel with a size of 1 on the points, to which all summands add the same.
balance_kernel <- function(kernel, x) {
  size <- function(kernel) {
    size <- max(abs(gram(kernel, x)))
    if (size > 0) size else 1
  }
  if (is_composite(kernel)) {
    columns <- if (inherits(kernel, "kd_tensor")) lapply(asplit(x, 2), matrix) else list(x)
    kernel$terms <- Map(balance_kernel, kernel$terms, columns)
    free <- free_weights(kernel)
    for (k in seq_along(free)) {
      if (free[k]) {
        kernel$weights[k] <- 1 / size(kernel$terms[[k]])
      } else {
        kernel$terms[[k]] <- rescale_kernel(kernel$terms[[k]], 1 / kernel$weights[k])
      }
    }
  }
  if (has_variance(kernel)) rescale_kernel(kernel, 1 / size(kernel)) else kernel
}

# factor * kernel, in the kernel's own parameters.
rescale_kernel <- function(kernel, factor) {
  if (inherits(kernel, "kd_sum")) {
    free <- free_weights(kernel)
    kernel$weights[free] <- factor * kernel$weights[free]
    kernel$terms[!free] <- lapply(kernel$terms[!free], rescale_kernel, factor)
  } else if (is_composite(kernel)) {
    k <- which(vapply(kernel$terms, has_variance, TRUE))[1]
    kernel$terms[[k]] <- rescale_kernel(kernel$terms[[k]], factor)
  } else {
    kernel$variance <- factor * kernel$variance
  }
  kernel
}
