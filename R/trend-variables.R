# Reads each variable of a formula, such as `log(a)` or `factor(cyl)`, into its `label`,
# its `expression` in the encoded coordinates, and its `columns`. One that has levels
# also has a `kind`, the columns for `every` level, and the levels that were `seen`.
#
# `source` holds the `coordinates`, the points `x`, the formula's `scope` and its `arg`.

read_variables <- function(model, source) {
  written <- as.list(attr(model, "variables"))[-1]
  codes <- attr(model, "factors")
  used <- c(if (length(codes) > 0) which(rowSums(codes) > 0), attr(model, "offset"))
  lapply(seq_along(written), function(i) {
    if (i %in% used) read_variable(written[[i]], source) else check_known(written[[i]], source)
  })
}

read_variable <- function(written, source) {
  label <- if (is.name(written)) as.character(written) else deparse1(written)
  if (rlang::is_call(written, c("I", "offset"), 1)) written <- written[[2]]
  coordinates <- source$coordinates
  if (length(coordinates) == 1) {
    written <- replace_names(written, list(x = as.name(names(coordinates))))
  }
  used <- names(coordinates) %in% all.vars(written)
  if (is.name(written) && any(used)) {
    return(read_coordinate(label, which(used), source))
  }
  positions <- unlist(column_positions(coordinates)[used])
  data <- if (any(used)) {
    decode_points(source$x[, positions, drop = FALSE], coordinates[used])
  } else {
    list2DF(nrow = nrow(source$x))
  }
  term <- evaluate_variable(written, label, data, source)
  expression <- freeze(written, term$value, term$data, source$scope)
  tied <- is.null(expression)
  expression <- if (tied) {
    row_lookup(bare_values(term$value))
  } else {
    replace_names(expression, Map(decoding, term$data, names(data), coordinates[used]))
  }
  columns <- value_columns(term$value, expression, label)
  c(list(label = label, expression = expression, tied = tied), columns)
}

# Stops if the expression names what is neither a coordinate nor a single value.
check_known <- function(expression, source, cause = NULL) {
  known <- names(source$coordinates)
  for (name in setdiff(all.vars(expression), c(known, ".", if (length(known) == 1) "x"))) {
    value <- get0(name, source$scope)
    if (is.null(value) || is.function(value) || (is.null(cause) && length(value) != 1)) {
      abort("{.arg {source$arg}} uses {.var {name}}, but the coordinates are {.var {known}}.",
            parent = cause)
    }
  }
}

# The `value` of a variable, and the `data` that give it. Dates, units and logical values
# are taken as plain numbers, which can be differentiated and raised to powers, unless
# their class makes a difference.
evaluate_variable <- function(written, label, data, source) {
  attempt <- function(data) {
    value <- tryCatch(suppressWarnings(eval(written, data, source$scope)), error = identity)
    list(value = value, data = data, usable = is_variable(value, nrow(data)))
  }
  as_numbers <- function(kept) replace(data, !kept, lapply(data[!kept], as.double))
  typed <- attempt(as_numbers(!vapply(data, is.integer, TRUE)))
  plain <- attempt(as_numbers(vapply(data, is_text, TRUE)))
  if (plain$usable && (!typed$usable || same_variable(plain$value, typed$value))) {
    return(plain)
  }
  if (typed$usable) {
    return(typed)
  }
  cause <- if (inherits(typed$value, "error")) typed$value
  check_known(written, source, cause)
  if (!is.null(cause)) abort("Term {.code {label}} of {.arg {source$arg}} failed.", parent = cause)
  abort("Term {.code {label}} of {.arg {source$arg}} must give a number or a category for
         each of the {nrow(data)} point{?s}, not {describe_value(typed$value)}.")
}

is_variable <- function(value, n) {
  if (is_text(value)) {
    return(length(value) == n)
  }
  typeof(value) %in% c("double", "integer", "logical") && length(dim(value)) <= 2 &&
    length(value) > 0 && (NROW(value) == n || length(value) == 1)
}

# A difference of times picks its own units, where the plain one is in the coordinates'.
same_variable <- function(plain, typed) {
  if (!inherits(typed, "difftime")) {
    return(same_values(plain, typed, 1e-12))
  }
  any(vapply(c("secs", "mins", "hours", "days", "weeks"), function(units) {
    same_values(plain, as.double(typed, units = units), 1e-12)
  }, TRUE))
}

# The expression that turns a coordinate's encoded columns into `values` of their class.
decoding <- function(values, name, column) {
  if (is_text(values)) {
    indicators <- lapply(encoded_names(stats::setNames(list(column), name)), as.name)
    codes <- bquote(max.col(cbind(..(indicators)), "first"), splice = TRUE)
    if (is.character(values)) {
      return(call("[", column$levels, codes))
    }
    return(call("[", factor(column$levels, column$levels, ordered = is.ordered(values)), codes))
  }
  if (is.logical(values)) {
    return(call("as.logical", as.name(name)))
  }
  if (is.object(values)) call("attributes<-", as.name(name), attributes(values)) else as.name(name)
}

# A category that is a coordinate is compared with its first level, whatever its class.
read_coordinate <- function(label, j, source) {
  coordinates <- source$coordinates[j]
  column <- coordinates[[1]]
  name <- as.name(names(coordinates))
  if (is.null(column$levels)) {
    example <- if (column$type == "logical") TRUE else 0
    return(c(list(label = label, expression = name), value_columns(example, name, label)))
  }
  positions <- column_positions(source$coordinates)[[j]]
  values <- decode_points(source$x[, positions, drop = FALSE], coordinates)[[1]]
  kept <- !source$modelled | column$levels %in% values
  labels <- encoded_names(coordinates)[kept]
  every <- stats::setNames(lapply(labels, function(label) list(as.name(label))), labels)
  expression <- decoding(character(), names(coordinates), column)
  list(
    label = label, expression = expression, kind = "category", every = every, columns = every[-1],
    seen = if (!all(kept)) new_category(label, expression, column$levels[kept])
  )
}

value_columns <- function(value, expression, label) {
  if (is_text(value)) {
    return(factor_columns(value, call("as.character", expression), label))
  }
  if (is.object(value) && !is.matrix(value)) expression <- call("as.double", expression)
  if (is.matrix(value)) {
    columns <- lapply(seq_len(ncol(value)), matrix_column, expression, value)
    labels <- colnames(value) %||% seq_along(columns)
    return(list(columns = stats::setNames(columns, paste0(label, labels))))
  }
  columns <- stats::setNames(list(split_product(expression)), label)
  if (!is.logical(value)) {
    return(list(columns = columns))
  }
  false <- stats::setNames(list(list(call("-", 1, expression))), paste0(label, "FALSE"))
  list(kind = "logical", columns = columns, every = c(false, columns))
}

factor_columns <- function(value, expression, label) {
  if (!is.factor(value) || !all(levels(value) %in% value)) value <- factor(value)
  levels <- levels(value)
  columns <- function(coding, labels) {
    force(labels)
    codes <- call("match", expression, levels)
    coding <- unname(coding)
    lookups <- lapply(seq_len(ncol(coding)), function(j) list(call("[", coding[, j], codes)))
    stats::setNames(lookups, paste0(label, labels %||% seq_along(lookups)))
  }
  contrasts <- if (length(levels) > 1) stats::contrasts(value)
  list(
    kind = "factor", every = columns(diag(length(levels)), levels),
    columns = if (is.null(contrasts)) list() else columns(contrasts, colnames(contrasts)),
    seen = new_category(label, expression, levels)
  )
}

new_category <- function(label, expression, levels) {
  list(label = label, expression = expression, levels = levels)
}

# The factors of column j. Those of a polynomial are kept apart, one for each argument.
matrix_column <- function(j, expression, value) {
  if (!inherits(value, "poly") || !rlang::is_call(expression, "poly")) {
    return(list(bquote(.(expression)[, .(j)])))
  }
  degrees <- as.double(strsplit(colnames(value)[j], ".", fixed = TRUE)[[1]])
  arguments <- as.list(expression)[-1]
  arguments <- unname(arguments[lengths(lapply(arguments, all.vars)) > 0])
  coefs <- attr(value, "coefs")
  if (length(arguments) != length(degrees) || (length(degrees) == 1 && !is.null(coefs))) {
    return(list(bquote(.(expression)[, .(j)])))
  }
  lapply(which(degrees > 0), function(i) {
    if (is.null(coefs)) {
      return(call("^", arguments[[i]], degrees[i]))
    }
    basis <- call("poly", arguments[[i]], degree = length(coefs[[i]]$alpha), coefs = coefs[[i]])
    bquote(.(basis)[, .(degrees[i])])
  })
}

split_product <- function(expression) {
  if (rlang::is_call(expression, c("*", "("))) {
    do.call(c, lapply(as.list(expression)[-1], split_product))
  } else {
    list(expression)
  }
}
