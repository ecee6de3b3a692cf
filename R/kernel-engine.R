# Each parameter multiplies or divides some of the scales and rates in the
# engine's description of the kernel. So `spec(logs)` gives that description for
# the logarithms of the parameters without rebuilding it, and `powers` holds the
# exponent of each parameter (a column) in each number that scale_gradient() in
# C++ differentiates in (a row). `lift` and `serial` are as in engine_kernel().
# `groups` gives the parameter that each of the kernel_parameters() takes its value from.
parametric_engine <- function(kernel, x, groups = NULL) {
  groups <- groups %||% seq_along(kernel_parameters(kernel, rep(1, ncol(x)))$value)
  # A weight of 1 would be left out of the description.
  twos <- rep(2, max(groups))
  # A category stays packed only if its levels share one parameter.
  shared <- packed_engine(set_parameters(kernel, 1 + groups), x)$categories > 0
  translate <- if (shared) packed_engine else engine_kernel
  engine_at <- function(values) translate(set_parameters(kernel, values[groups]), x)
  engine <- engine_at(twos)
  spec <- engine$spec
  paths <- leaf_paths(spec)
  leaf <- function(spec, path) if (length(path) == 0) spec else spec[[path]]
  numbers <- function(spec) {
    unlist(lapply(paths, function(path) c(leaf(spec, path)$scale %||% 1, leaf(spec, path)$rates)))
  }
  base <- numbers(spec)
  powers <- matrix(nrow = length(base), vapply(seq_along(twos), function(j) {
    round(log2(numbers(engine_at(replace(twos, j, 4))$spec) / base))
  }, base))
  powers[base == 0, ] <- 0
  moves <- rowSums(powers != 0) > 0
  slots <- list()
  kept <- NULL
  last <- 0
  for (path in paths) {
    own <- leaf(spec, path)
    rows <- list(scale = last + 1, rates = last + 1 + seq_along(own$rates))
    last <- max(unlist(rows))
    moving <- Filter(function(rows) any(moves[rows]), rows)
    slots <- c(slots, lapply(names(moving), function(name) {
      list(path = c(path, match(name, names(own))), rows = rows[[name]])
    }))
    kept <- c(kept, rows$scale, moving$rates)
    if (!is.null(moving$rates)) own$stretched <- TRUE
    if (length(path) == 0) spec <- own else spec[[path]] <- own
  }
  engine$powers <- powers[kept, , drop = FALSE]
  engine$spec <- function(logs) {
    values <- base * exp(drop(powers %*% (logs - log(2))))
    for (slot in slots) spec[[slot$path]] <- values[slot$rows]
    spec
  }
  engine
}

# The recursive index of each leaf of an engine's description.
leaf_paths <- function(spec, path = integer()) {
  terms <- match("terms", names(spec))
  if (is.na(terms)) {
    return(list(path))
  }
  do.call(c, lapply(seq_along(spec$terms), function(k) {
    leaf_paths(spec$terms[[k]], c(path, terms, k))
  }))
}
