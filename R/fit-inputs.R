# What each input of a fit is to its kernel and its trend, for plots and sensitivity.

# The positions among these coordinates of those that an expression, or a name, uses.
expression_inputs <- function(expression, coordinates) {
  if (is.character(expression)) {
    return(match(expression, names(coordinates)))
  }
  owner <- rep(seq_along(coordinates), column_widths(coordinates))
  unique(owner[encoded_names(coordinates) %in% all.vars(expression)])
}

# For each column that the kernel sees, the inputs that it is made from.
kernel_inputs <- function(fit) {
  place <- fit[["place"]]
  inputs <- as.list(seq_along(fit$coordinates))
  if (!is.null(place)) {
    inputs <- lapply(unname(place$terms), expression_inputs, fit$inputs$coordinates)
    if (!is.null(place$angle)) inputs[1:2] <- list(unique(unlist(inputs[1:2])))
    if (!is.null(place$sphere)) {
      inputs <- c(rep(list(unlist(inputs[place$sphere])), 3), inputs[-place$sphere])
    }
  }
  rep(inputs, column_widths(fit$coordinates))
}

# Whether the model knows each input only at a list of values: a category, a number that it
# takes as one, or a switch.
is_listed <- function(fit) {
  inputs <- fit_inputs(fit)
  coordinates <- inputs$coordinates
  place <- fit[["place"]]
  terms <- c(
    lapply(fit$trend$categories, `[[`, "expression"),
    if (!is.null(place)) place$terms[is_categorical(place$coordinates)]
  )
  grouped <- unlist(lapply(terms, expression_inputs, coordinates))
  positions <- column_positions(coordinates)
  is_categorical(coordinates) | vapply(seq_along(coordinates), function(j) {
    if (is.null(inputs$x) || length(positions[[j]]) > 1) {
      return(FALSE)
    }
    values <- unique(inputs$x[, positions[[j]]])
    switch <- length(coordinates) > 1 && nrow(inputs$x) > 8 && all(values %in% 0:1)
    coordinates[[j]]$type == "logical" || switch ||
      (j %in% grouped && !accepts_between(fit, positions[[j]], sort(values)))
  }, TRUE)
}

# Whether the model has a value between those of an encoded column, as with cut() but not factor().
accepts_between <- function(fit, column, values) {
  between <- (values[-1] + values[-length(values)]) / 2
  at <- unpacked(take_rows(fit_inputs(fit)$x, rep(1, length(between))))
  at[, column] <- between
  trend <- replace(fit$trend, "aliased", list(NULL))
  length(between) > 0 && !is.null(unless_failing(c(place_points(fit, at), trend_values(trend, at))))
}

# Whether each input is best seen on a log scale: its measure or the kernel takes it so.
is_on_logs <- function(fit) {
  coordinates <- fit_inputs(fit)$coordinates
  logs <- Filter(function(term) {
    rlang::is_call(term, c("log", "log2", "log10")) && is.name(term[[2]])
  }, fit[["place"]]$terms)
  seq_along(coordinates) %in% unlist(lapply(logs, expression_inputs, coordinates)) |
    on_log_scale(coordinates)
}

# The rows of `base`, with input j at each of the encoded values `x` in turn.
vary_input <- function(fit, base, j, x) {
  at <- base[rep(seq_len(nrow(base)), nrow(x)), , drop = FALSE]
  at[, column_positions(fit_inputs(fit)$coordinates)[[j]]] <-
    x[rep(seq_len(nrow(x)), each = nrow(base)), ]
  at
}

# The order of the encoded values of one input: by size, or by level.
level_order <- function(x) order(if (ncol(x) == 1) x else max.col(x, "first"))

response_label <- function(fit) {
  name <- if (is.null(fit[["formula"]])) "response" else deparse1(fit$formula[[2]])
  with_unit(name, fit$kernel[["fit"]]$response)
}
