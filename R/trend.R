# A trend is a formula taken apart: `columns` is a named list, and each column
# the product of a list of expressions in the `variables`. Keeping the factors
# apart lets integrals factorise, and lets R differentiate them.

# `example` holds points that fix bases such as poly().
as_trend <- function(formula, coordinates, example, arg = "trend") {
  check_that(
    formula, function(x) rlang::is_formula(x, scoped = TRUE, lhs = FALSE),
    "a one-sided formula, such as ~1 or ~x1", arg
  )
  trend <- list(
    variables = encoded_names(coordinates), scope = environment(formula),
    arg = arg
  )
  check_trend_names(formula, coordinates, arg)
  data <- list2DF(lapply(coordinates, function(column) 0))
  model <- withCallingHandlers(
    stats::terms(formula, data = data),
    error = function(cause) abort("{.arg {arg}} is not valid.", parent = cause)
  )
  if (!is.null(attr(model, "offset"))) {
    abort("{.arg {arg}} cannot hold an offset. Subtract it from the response.")
  }
  trend$columns <- trend_columns(model, trend, coordinates, example)
  # A scope that nothing uses would only burden saveRDS().
  used <- setdiff(all.names(formula), known_names(coordinates))
  if (all(used %in% c("~", "+", "-", "*", "/", "^", ":", "(", "I"))) {
    trend$scope <- baseenv()
  }
  trend
}

known_names <- function(coordinates) {
  c(names(coordinates), ".", if (length(coordinates) == 1) "x")
}

check_trend_names <- function(formula, coordinates, arg) {
  for (name in setdiff(all.vars(formula), known_names(coordinates))) {
    value <- get0(name, environment(formula))
    if (!is.atomic(value) || length(value) != 1) {
      abort("{.arg {arg}} uses {.var {name}}, but the coordinates are
             {.var {names(coordinates)}}.")
    }
  }
}

trend_columns <- function(model, trend, coordinates, example) {
  variables <- as.list(attr(model, "variables"))[-1]
  codes <- attr(model, "factors")
  columns <- list()
  if (attr(model, "intercept") == 1) columns[["(Intercept)"]] <- list()
  # Without an intercept, the first category keeps all its levels.
  first <- which(vapply(variables, is_category, TRUE, coordinates))[1]
  for (k in seq_along(attr(model, "term.labels"))) {
    used <- which(codes[, k] > 0)
    alone <- length(used) == 1 && attr(model, "intercept") == 0
    choices <- lapply(used, function(i) {
      all_levels <- codes[i, k] == 2 || (alone && i %in% first)
      variable_columns(variables[[i]], all_levels, trend, coordinates, example)
    })
    grid <- tensor_grid(lapply(choices, seq_along))
    for (row in seq_len(nrow(grid))) {
      factors <- do.call(c, unname(Map(`[`, choices, grid[row, ])))
      columns[[paste(names(factors), collapse = ":")]] <- do.call(
        c, lapply(unname(factors), split_product)
      )
    }
  }
  columns
}

split_product <- function(expression) {
  if (rlang::is_call(expression, c("*", "("))) {
    do.call(c, lapply(as.list(expression)[-1], split_product))
  } else {
    list(expression)
  }
}

is_category <- function(variable, coordinates) {
  is.name(variable) && !is.null(coordinates[[as.character(variable)]]$levels)
}

# The expressions for the columns of one variable of the formula.
variable_columns <- function(variable, all_levels, trend, coordinates, example) {
  if (is_category(variable, coordinates)) {
    labels <- encoded_names(coordinates[as.character(variable)])
    if (!all_levels) labels <- labels[-1]
    return(stats::setNames(lapply(labels, as.name), labels))
  }
  label <- if (is.name(variable)) as.character(variable) else deparse1(variable)
  if (rlang::is_call(variable, "I", 1)) variable <- variable[[2]]
  if (length(coordinates) == 1) {
    variable <- do.call(substitute, list(variable, list(x = as.name(names(coordinates)))))
  }
  value <- withCallingHandlers(
    evaluate_trend(trend, variable, example),
    error = function(cause) {
      abort("Term {.code {label}} of {.arg {trend$arg}} failed.", parent = cause)
    }
  )
  variable <- stats::makepredictcall(value, variable)
  if (!is.matrix(value)) {
    return(stats::setNames(list(variable), label))
  }
  stats::setNames(
    lapply(seq_len(ncol(value)), function(j) bquote(.(variable)[, .(j)])),
    paste0(label, colnames(value) %||% seq_len(ncol(value)))
  )
}

evaluate_trend <- function(trend, expression, x, variables = trend$variables) {
  used <- which(variables %in% all.vars(expression))
  data <- stats::setNames(lapply(used, function(j) x[, j]), variables[used])
  value <- eval(expression, data, trend$scope)
  if (length(value) == 1 && is.numeric(value)) rep(value, nrow(x)) else value
}

# The function of points that an expression stands for.
trend_function <- function(trend, expression, variables = trend$variables) {
  force(trend)
  force(expression)
  force(variables)
  function(x) evaluate_trend(trend, expression, x, variables)
}

# The same, free of this package's internals, so that it can be stored.
stored_function <- function(trend, expression, variables) {
  columns <- lapply(seq_along(variables), function(j) {
    call("<-", as.name(variables[j]), bquote(.points[, .(j)]))
  })
  body <- bquote(splice = TRUE, {
    ..(columns)
    .value <- .(expression)
    if (length(.value) == 1) rep(.value, nrow(.points)) else .value
  })
  rlang::new_function(rlang::pairlist2(.points = ), body, trend$scope)
}

column_expression <- function(factors) {
  if (length(factors) == 0) 1 else Reduce(function(a, b) call("*", a, b), factors)
}

# The trend functions, or their derivatives, at each row of `x`.
trend_values <- function(trend, x, derivative = NULL) {
  values <- matrix(
    0, nrow(x), length(trend$columns),
    dimnames = list(NULL, names(trend$columns))
  )
  for (group in order_groups(derivative, nrow(x), ncol(x))) {
    at <- if (is.null(derivative)) x else x[group$rows, , drop = FALSE]
    for (k in seq_along(trend$columns)) {
      f <- trend_derivative(trend, k, group$order)
      values[group$rows, k] <- call_user(f, trend$arg, nrow(at), at)
    }
  }
  values
}

# A derivative of column k: symbolic where R can, and numerical otherwise.
trend_derivative <- function(trend, k, order) {
  expression <- column_expression(trend$columns[[k]])
  symbolic <- tryCatch(
    Reduce(stats::D, rep(trend$variables, order), expression),
    error = function(cause) NULL
  )
  if (!is.null(symbolic)) {
    return(trend_function(trend, symbolic))
  }
  function(x) {
    slopes <- differentiate(trend_function(trend, expression), x, order)
    if (!isTRUE(all(slopes$error <= 1e-6 * max(abs(slopes$value), 1)))) {
      abort("Term {.code {names(trend$columns)[k]}} of {.arg {trend$arg}} is
             too rough for a derivative of order {sum(order)}.", "unsupported")
    }
    slopes$value[, 1]
  }
}

has_intercept <- function(trend) "(Intercept)" %in% names(trend$columns)

format_trend <- function(trend) {
  terms <- setdiff(names(trend$columns), "(Intercept)")
  if (!has_intercept(trend)) terms <- c("0", terms)
  paste0("~", if (length(terms)) paste(terms, collapse = " + ") else "1")
}

# Stops unless the columns of `values`, which belong to `labels`, are linearly
# independent.
check_independent <- function(values, labels, where, arg = "trend") {
  if (ncol(values) == 0 || (ncol(values) == 1 && isTRUE(max(abs(values)) > 0))) {
    return(invisible())
  }
  sizes <- Reduce(pmax, lapply(seq_len(ncol(values)), function(j) abs(values[, j])))
  scaled <- values / replace(sizes, sizes == 0, 1)
  decomposition <- qr(scaled, tol = 1e-11)
  # A small column that is a difference of large ones keeps their rounding error.
  if (decomposition$rank == ncol(values)) {
    factor <- qr.R(decomposition)
    factor <- scale_columns(factor, 1 / apply(abs(factor), 2, max))
    if (max(abs(backsolve(factor, diag(ncol(factor))))) > 1e15) {
      decomposition <- qr(scaled, tol = 2 * min(abs(diag(factor))) * sqrt(ncol(factor)))
    }
  }
  if (decomposition$rank < ncol(values)) {
    last <- decomposition$pivot[decomposition$rank + 1]
    shares <- qr.coef(decomposition, values[, last] / pmax(sizes, 1e-300))
    shares <- abs(shares) * apply(abs(values), 2, max)
    others <- labels[which(shares > 1e-8 * max(abs(values[, last])))]
    cause <- if (length(others) > 0) "a combination of {.code {others}}." else "zero."
    abort(c(
      paste("{.arg {arg}} is collinear {where}: {.code {labels[last]}} is", cause),
      i = "Drop a term, or add points that tell the terms apart. Powers of a coordinate
           that is far from 0 may need centring, as {.fn poly} does."
    ))
  }
}

# solve(), for a matrix whose rows and columns differ widely in scale.
solve_scaled <- function(a, b = diag(nrow(a))) {
  rows <- 1 / apply(abs(a), 1, max)
  columns <- 1 / apply(abs(a * rows), 2, max)
  columns * solve(scale_columns(a * rows, columns), rows * b, tol = 0)
}
