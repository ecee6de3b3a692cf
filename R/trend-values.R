# A trend's functions and their derivatives at points.

evaluate_trend <- function(trend, expression, x, variables = trend$variables) {
  n <- nrow(x)
  names <- all.vars(expression)
  used <- which(variables %in% names)
  data <- stats::setNames(lapply(used, function(j) x[, j]), variables[used])
  if (".row" %in% names) data$.row <- tied_rows(trend, x, variables)
  # Some functions misread a single point: poly(a, b) takes `b` for the degree.
  value <- eval(expression, if (n == 1) lapply(data, rep, 2) else data, trend$scope)
  if (n == 1 && NROW(value) == 2) {
    return(if (is.matrix(value)) value[1, , drop = FALSE] else value[1])
  }
  if (length(value) == 1) rep(value, n) else value
}

# The rows of the data that the points `x` are. A point that the data repeat is known
# only by its place among all of them.
tied_rows <- function(trend, x, variables) {
  data <- trend$tied$x
  if (!setequal(variables, colnames(data))) refuse_tied(trend)
  data <- data[, variables, drop = FALSE]
  if (nrow(x) == nrow(data) && all(x == data)) {
    return(seq_len(nrow(x)))
  }
  first <- first_copies(rbind(data, x))
  own <- first[seq_len(nrow(data))]
  rows <- first[-seq_len(nrow(data))]
  if (any(rows > nrow(data) | rows %in% own[duplicated(own)])) refuse_tied(trend)
  rows
}

refuse_tied <- function(trend) {
  abort(c(
    "In {.arg {trend$arg}}, {.code {trend$tied$labels}} {?is/are} not a function of one point
     alone, and so {?has/have} no value at new points.",
    i = "Write it with fixed numbers in place of what it takes from other rows, or make it
         a column of the points."
  ), "unsupported")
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
  if (".row" %in% all.vars(expression)) refuse_tied(trend)
  columns <- lapply(seq_along(variables), function(j) {
    call("<-", as.name(variables[j]), bquote(.points[, .(j)]))
  })
  body <- bquote(splice = TRUE, {
    .count <- nrow(.points)
    if (.count == 1) .points <- rbind(.points, .points)
    ..(columns)
    .value <- .(expression)
    if (.count == 1 || length(.value) == 1) rep(.value[1], .count) else .value
  })
  rlang::new_function(rlang::pairlist2(.points = ), body, trend$scope)
}

# The trend functions, or their derivatives, at each row of `x`.
trend_values <- function(trend, x, derivative = NULL) {
  check_reach(trend, x)
  values <- matrix(
    0, nrow(x), length(trend$columns),
    dimnames = list(NULL, names(trend$columns))
  )
  for (group in order_groups(derivative, nrow(x), ncol(x))) {
    at <- if (is.null(derivative)) x else x[group$rows, , drop = FALSE]
    shared <- new.env()
    for (k in seq_along(trend$columns)) {
      f <- if (any(group$order > 0)) {
        trend_derivative(trend, k, group$order)
      } else {
        function(x) {
          factors <- lapply(trend$columns[[k]], shared_values, trend, x, shared)
          if (length(factors) == 0) rep(1, nrow(x)) else Reduce(`*`, factors)
        }
      }
      values[group$rows, k] <- call_user(f, trend$arg, nrow(at), at)
    }
  }
  values
}

# The columns of a basis, or of a factor, index one result, which is kept in `shared`.
shared_values <- function(expression, trend, x, shared) {
  i <- if (rlang::is_call(expression, "[", 3)) {
    if (rlang::is_missing(expression[[3]]) && is.numeric(expression[[4]])) 2
  } else if (rlang::is_call(expression, "[", 2) && is.numeric(expression[[2]])) {
    3
  }
  if (is.null(i)) {
    return(evaluate_trend(trend, expression, x))
  }
  key <- rlang::hash(expression[[i]])
  expression[[i]] <- shared[[key]] <- shared[[key]] %||% evaluate_trend(trend, expression[[i]], x)
  eval(expression, baseenv())
}

# Stops at points about which the data of the trend tell nothing.
check_reach <- function(trend, x) {
  for (category in trend$categories) {
    if (!all(all.vars(category$expression) %in% c(trend$variables, ".row"))) next
    found <- withCallingHandlers(
      evaluate_trend(trend, category$expression, x),
      error = function(cause) {
        if (!inherits(cause, "kerdesign_error")) abort("{.arg {trend$arg}} failed.", parent = cause)
      }
    )
    rows <- which(!found %in% category$levels)
    if (length(rows) > 0) {
      abort("Term {.code {category$label}} of {.arg {trend$arg}} was fitted to the levels
             {.val {category$levels}}, and has another at {describe_rows(rows, 'point')}.")
    }
  }
  if (!is.null(trend$aliased)) check_unaliased(trend, x)
}

# A derivative of column k. Factors that do not move need not be differentiable.
trend_derivative <- function(trend, k, order) {
  factors <- trend$columns[[k]]
  if (all(order == 0)) {
    return(trend_function(trend, column_expression(factors)))
  }
  names <- lapply(factors, all.vars)
  if (".row" %in% unlist(names)) refuse_tied(trend)
  if (!all(trend$variables[order > 0] %in% unlist(names))) {
    return(function(x) numeric(nrow(x)))
  }
  moves <- vapply(names, function(used) any(used %in% trend$variables[order > 0]), TRUE)
  level <- trend_function(trend, column_expression(factors[!moves]))
  label <- names(trend$columns)[k]
  slope <- expression_derivative(trend, column_expression(factors[moves]), order, label)
  function(x) level(x) * slope(x)
}

# Symbolic where R can, and numerical otherwise. stats::D() overlooks some arguments, and
# takes a function by its name, so its result must first agree with differences.
expression_derivative <- function(trend, expression, order, label) {
  f <- trend_function(trend, expression)
  symbolic <- tryCatch(
    trend_function(trend, Reduce(stats::D, rep(trend$variables, order), expression)),
    error = function(cause) NULL
  )
  if (!is.null(symbolic) && is_arithmetic(expression)) {
    return(symbolic)
  }
  function(x) {
    if (!is.null(symbolic) && confirms(f, symbolic, x, order)) {
      return(symbolic(x))
    }
    slopes <- differentiate(f, x, order)
    if (!isTRUE(all(slopes$error <= 1e-6 * max(abs(slopes$value), 1)))) {
      abort("Term {.code {label}} of {.arg {trend$arg}} is too rough for a derivative of order
             {sum(order)}.", "unsupported")
    }
    slopes$value[, 1]
  }
}

is_arithmetic <- function(expression) {
  all(setdiff(all.names(expression), all.vars(expression)) %in% c("+", "-", "*", "/", "^", "("))
}

# Whether differences of `f` leave the `symbolic` derivative standing, at some of the points.
confirms <- function(f, symbolic, x, order) {
  claimed <- rep_len(suppressWarnings(symbolic(x)), nrow(x))
  rows <- unique(c(round(seq(1, nrow(x), length.out = 16)), which.max(abs(claimed))))
  slopes <- differentiate(f, take_rows(x, rows), order)
  gaps <- abs(claimed[rows] - slopes$value)
  !any(gaps > 100 * slopes$error + 1e-6 * abs(slopes$value), na.rm = TRUE)
}
