# Translates a kernel for the C++ engine. R functions cannot run on threads, so
# whatever they compute for single points (features, the factors of a Markov
# kernel, the potentials of a reduction) is appended to the points as columns.

# Returns the `spec` tree, `lift(x)`, which appends the columns, and whether
# the kernel calls R for each block and must stay `serial`. It is `native` if it
# needs neither. `x` holds points of the kind that it will meet.
engine_kernel <- function(kernel, x) {
  d <- ncol(x)
  layout <- new.env()
  layout$example <- head_rows(x, 50)
  layout$width <- d
  layout$lifts <- list()
  layout$serial <- FALSE
  spec <- kernel_spec(kernel, seq_len(d), layout)
  appended <- function(x) lapply(layout$lifts, function(f) f(x))
  lift <- function(x) {
    x <- unpacked(x)
    extra <- appended(x)
    if (layout$width == d) x else do.call(cbind, c(list(x), extra))
  }
  list(
    spec = spec, lift = lift, appended = appended, serial = layout$serial, categories = 0L,
    native = layout$width == d && !layout$serial
  )
}

# Reserves `width` columns for f(x), and returns their positions. With no
# columns, f only checks the points.
reserve_columns <- function(layout, width, columns, f) {
  force(columns)
  force(f)
  layout$lifts <- c(layout$lifts, function(x) {
    # If f expands a packed matrix, it is a copy that does not outlive the call.
    whole <- is_packed(x) && length(columns) == ncol(x)
    f(if (whole) take_rows(x, seq_len(nrow(x))) else x[, columns, drop = FALSE])
  })
  layout$width <- layout$width + width
  layout$width - width + seq_len(width)
}

# A kernel of a family in src/kernels/, on consecutive `columns`.
leaf_spec <- function(family, columns, parameters = numeric(), rates = 1,
                      scale = 1, radial = FALSE, y_columns = columns) {
  list(
    family = family, parameters = parameters,
    rates = rep_len(unname(rates), length(columns)),
    radial = radial || length(columns) == 1, scale = scale,
    x_column = c(columns, 1L)[1] - 1L, y_column = c(y_columns, 1L)[1] - 1L, categories = 0L
  )
}

node_spec <- function(family, terms) list(family = family, terms = terms)

constant_spec <- function(value) {
  leaf_spec("polynomial", integer(), c(1, 0), scale = value)
}

scale_spec <- function(spec, factor) {
  if (factor == 1) {
    spec
  } else if (is.null(spec$scale)) {
    node_spec("product", list(spec, constant_spec(factor)))
  } else {
    spec$scale <- spec$scale * factor
    spec
  }
}

# The engine's operations, on matrices of points.

gram <- function(kernel, x, y = x) {
  engine <- packed_engine(kernel, x, if (!missing(y)) y)
  left <- engine$lift(x)
  right <- if (missing(y)) left else engine$lift(y)
  cpp_kernel_matrix(
    engine$spec, left, right, engine_settings(serial = engine$serial)
  )
}

paired <- function(kernel, x, y = x) {
  engine <- packed_engine(kernel, x, y)
  cpp_kernel_paired(
    engine$spec, engine$lift(x), engine$lift(y),
    engine_settings(serial = engine$serial)
  )
}

# The engine's description of the kernel on these `columns` of the points.
kernel_spec <- function(kernel, columns, layout) UseMethod("kernel_spec")
