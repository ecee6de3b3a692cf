# Gives the engine one column for each category of packed points.

# Like engine_kernel(), for a kernel that will meet only rows of `x` and `y`. Where it can,
# `lift(x)` puts the numbers first, then the `categories`, and then any appended columns.
packed_engine <- function(kernel, x, y = NULL) {
  engine <- engine_kernel(kernel, x)
  widths <- shared_packing(if (is.null(y)) list(x) else list(x, y))$widths
  spec <- if (!is.null(widths)) packed_spec(engine$spec, widths)
  if (is.null(spec)) {
    return(engine)
  }
  appended <- engine$appended
  engine$spec <- spec
  engine$categories <- sum(widths > 1)
  engine$lift <- function(x) {
    values <- packed_values(x, widths)[, order(widths > 1), drop = FALSE]
    do.call(cbind, c(list(values), appended(x)))
  }
  engine
}

# The description of the same kernel on those columns, or NULL.
packed_spec <- function(spec, widths) {
  if (!is.null(spec$terms)) {
    spec$terms <- lapply(spec$terms, packed_spec, widths)
    return(if (!any(vapply(spec$terms, is.null, TRUE))) spec)
  }
  if (spec$family == "callback") {
    return(NULL)
  }
  if (length(spec$rates) == 0) {
    return(spec)
  }
  if (spec$x_column >= sum(widths)) {
    saved <- sum(widths) - length(widths)
    spec$x_column <- spec$x_column - saved
    spec$y_column <- spec$y_column - saved
    return(spec)
  }
  rates <- spec$rates[cumsum(widths)]
  if (compares_levels(spec) && identical(spec$rates, rep(rates, widths))) {
    spec$rates <- rates[order(widths > 1)]
    spec$categories <- sum(widths > 1)
    spec
  }
}

# Whether the family's formula in src/kernels/ reads categories.
compares_levels <- function(spec) {
  spec$family %in% c("matern", "bessel", "triangular", "polynomial") ||
    (spec$radial && spec$family %in% c("gaussian", "power", "multiquadric", "log"))
}
