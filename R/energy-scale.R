# The `rescale` argument of energy(), potential() and mmd().

# The bound kernel, on the standardised coordinates of the first of `measures` if
# `rescale` says so. With `advise`, says when it should.
scaled_kernel <- function(kernel, measures, rescale, advise) {
  coordinates <- measures[[1]]$coordinates
  kernel <- bind_kernel(kernel, coordinates)
  if (check_flag(rescale, "rescale")) {
    return(working_kernel(measures[[1]], function(measure) {
      scales <- bind_kernel(kernel_distance(1, standard_scales(measure)), coordinates)
      stretch_kernel(unlogged(kernel), scales$lengthscale)
    }))
  }
  data <- if (advise && length(coordinates) > 1) Find(is_discrete, measures)
  if (!is.null(data)) advise_scaling(kernel, data)
  kernel
}

# Whether no function of this package led to the call in this frame.
is_entry <- function(frame) {
  home <- environment(is_entry)
  ours <- function(k) identical(environment(sys.function(k)), home)
  is.null(Find(ours, seq_len(frame - 1)))
}

# The kernel that treats x as `kernel` treats x / scales.
stretch_kernel <- function(kernel, scales) {
  if (is_composite(kernel)) {
    each <- if (inherits(kernel, "kd_tensor")) unname(scales) else list(scales)
    kernel$terms <- Map(stretch_kernel, kernel$terms, each)
  } else if (!is.null(kernel[["lengthscale"]])) {
    kernel$lengthscale <- scales * unname(kernel$lengthscale)
  } else if (!inherits(kernel, "kd_constant")) {
    abort(c(
      "{.code rescale = TRUE} needs a {.arg kernel} with a lengthscale, and
       {.code {format(kernel)}} has none.",
      i = "Standardise the columns yourself, or use a kernel such as {.fn kernel_distance}."
    ), "unsupported")
  }
  kernel
}

# For each part of the kernel that measures a distance, its lengthscales.
kernel_lengthscales <- function(kernel) {
  if (inherits(kernel, c("kd_sum", "kd_product"))) {
    do.call(c, lapply(kernel$terms, kernel_lengthscales))
  } else if (!is.null(kernel[["lengthscale"]])) {
    list(kernel$lengthscale)
  }
}

advise_scaling <- function(kernel, data) {
  lengthscales <- kernel_lengthscales(kernel)
  if (length(lengthscales) == 0) {
    return(invisible())
  }
  atoms <- bind_atoms(data$terms)
  size <- nrow(atoms$x)
  enough <- min(max(2^18 %/% length(data$coordinates), 256), 4096)
  if (size > enough) atoms <- take_nodes(atoms, round(seq(1, size, length.out = enough)))
  atoms$x <- kernel_points(kernel, atoms$x)
  spreads <- coordinate_spreads(atoms, data$coordinates)
  uneven <- function(scales) {
    scales <- rep_len(scales, ncol(atoms$x))[cumsum(column_widths(data$coordinates))]
    sizes <- (spreads / scales)[spreads > 0]
    if (length(sizes) > 1 && max(sizes) >= 100 * min(sizes)) sort(sizes)[c(length(sizes), 1)]
  }
  ends <- if (!is.null(uneven(1))) lapply(lengthscales, uneven)
  if (length(ends) > 0 && all(lengths(ends) > 0)) {
    ends <- ends[[1]]
    inform(c(
      "Column {.var {names(ends)[1]}} spreads {format_count(signif(ends[[1]] / ends[[2]], 2))}
       times as widely as {.var {names(ends)[2]}}, which hardly counts in the distance.",
      i = "{.code rescale = TRUE} standardises the columns, as designs do.
           {.code rescale = FALSE} takes them as given, without this message."
    ), "scale")
  }
}
