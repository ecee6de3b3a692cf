# A term such as I(x - mean(x)) learns from the points that it is first given. Here that
# is written into the expression, so that its value at a point depends on that point alone.

# An expression that gives `value` on the rows of `data`, whichever rows come with them;
# or NULL if none is found.
freeze <- function(expression, value, data, scope) {
  run <- function(expression, data) {
    tryCatch(suppressWarnings(eval(expression, data, scope)), error = function(cause) NULL)
  }
  # A count is learnt in x / length(x), but not in rep(1, length(x)).
  for (free in list(character(), c("length", "NROW", "nrow"))) {
    frozen <- freeze_parts(expression, data, run, free)
    if (stands_alone(frozen, value, data, run)) {
      return(frozen)
    }
  }
  if (stands_alone(expression, value, data, run)) expression
}

# Replaces constants and summaries of the data by their values, from the inside out. A
# part that fails when taken alone is left as it is.
freeze_parts <- function(expression, data, run, free) {
  if (!is.language(expression) || rlang::is_call(expression, c("function", "~", "quote", free))) {
    return(expression)
  }
  if (!any(all.names(expression) %in% names(data)) || is.name(expression)) {
    value <- if (!any(all.vars(expression) %in% names(data))) run(expression, NULL)
    return(if (is.atomic(value) && length(value) > 0) value else expression)
  }
  value <- run(expression, data)
  if (is_summary(expression, value, data, run)) {
    return(value)
  }
  for (i in open_parts(expression)) {
    expression[i] <- list(freeze_parts(expression[[i]], data, run, free))
  }
  if (is.null(value)) expression else freeze_call(expression, value, function(part) run(part, data))
}

# A summary does not grow with the data.
is_summary <- function(expression, value, data, run) {
  if (is.null(value) || is.language(value) || (NROW(value) == nrow(data) && nrow(data) > 100)) {
    return(FALSE)
  }
  longer <- run(expression, frame_rows(data, c(seq_len(nrow(data)), 1)))
  length(unlist(longer)) == length(unlist(value))
}

# Writes down what a call has learnt about its own `value`, and spells out the normal
# distribution in the standard form that stats::D() knows.
freeze_call <- function(expression, value, run) {
  head <- expression[[1]]
  f <- run(if (is.name(head)) call("get", as.character(head), mode = "function") else head)
  is <- function(...) any(vapply(list(...), identical, TRUE, f))
  if (is(cut)) f <- cut.default
  matched <- if (is.function(f) && !is.primitive(f)) match.call(f, expression) else expression
  if (is(stats::pnorm, stats::dnorm)) {
    return(standard_normal(matched, is(stats::dnorm)))
  }
  if (is(scale)) {
    learnt <- function(name) attr(value, paste0("scaled:", name)) %||% FALSE
    return(call("scale", matched$x, learnt("center"), learnt("scale")))
  }
  if (is(stats::poly, stats::polym) && inherits(value, "poly")) {
    return(freeze_polynomial(expression, value, run))
  }
  if (is(cut.default) && is.numeric(matched$breaks) && length(matched$breaks) == 1) {
    expression <- freeze_cut(matched, value, run(matched$x))
  } else if (is(factor) && is.null(matched$levels)) {
    expression <- rlang::call_modify(matched, levels = levels(factor(run(matched$x))))
  } else if (is.matrix(value)) {
    expression <- stats::makepredictcall(value, matched)
  }
  if (is.factor(value)) {
    call("factor", expression, levels(value), ordered = is.ordered(value))
  } else if (inherits(value, "difftime")) {
    call("units<-", expression, units(value))
  } else {
    expression
  }
}

# poly() takes back its `coefs` reliably only with a plain vector for each coordinate.
freeze_polynomial <- function(expression, value, run) {
  arguments <- Filter(function(part) length(all.vars(part)) > 0, unname(as.list(expression)[-1]))
  arguments <- do.call(c, lapply(arguments, function(part) {
    width <- ncol(run(part))
    if (is.null(width)) list(part) else lapply(seq_len(width), function(j) bquote(.(part)[, .(j)]))
  }))
  coefs <- attr(value, "coefs")
  if (length(arguments) == 1 && is.null(coefs$alpha)) coefs <- coefs[[1]]
  settings <- list(degree = max(attr(value, "degree")), raw = is.null(coefs), coefs = coefs)
  as.call(c(quote(poly), arguments, settings))
}

# cut(x, count), with the breaks that ?cut describes. Dates are cut as numbers.
freeze_cut <- function(matched, value, x) {
  ends <- range(as.double(x), na.rm = TRUE)
  breaks <- seq.int(ends[1], ends[2], length.out = matched$breaks + 1)
  matched$breaks <- replace(breaks, c(1, length(breaks)), ends + c(-1, 1) * diff(ends) / 1000)
  if (inherits(x, c("Date", "POSIXt"))) {
    matched$x <- call("as.double", matched$x)
    matched$labels <- levels(value) %||% FALSE
    matched$right <- matched$right %||% FALSE
  }
  matched
}

standard_normal <- function(matched, density) {
  if (length(matched) == 2) {
    return(unname(matched))
  }
  # Under its full name, stats::D() leaves the function alone.
  if (!all(names(matched)[-(1:2)] %in% c("mean", "sd"))) {
    matched[[1]] <- if (density) quote(stats::dnorm) else quote(stats::pnorm)
    return(matched)
  }
  sd <- matched$sd %||% 1
  z <- bquote((.(matched[[2]]) - .(matched$mean %||% 0)) / .(sd))
  if (density) bquote(dnorm(.(z)) / .(sd)) else bquote(pnorm(.(z)))
}

# Whether the expression gives `value` on all the data, and the same on single rows, on
# some rows in another order, and beside points far outside the data.
stands_alone <- function(expression, value, data, run) {
  n <- nrow(data)
  on <- function(data) {
    value <- bare_values(run(expression, data))
    if (length(value) == 1) rep(value, nrow(data)) else value
  }
  whole <- on(data)
  # A basis that is rebuilt from its coefficients may have lost many digits.
  if (!same_values(whole, if (length(value) == 1) rep(value, n) else value, 1e-3)) {
    return(FALSE)
  }
  whole <- as.matrix(whole)
  ranked <- lapply(c(list(whole[, 1]), data), xtfrm)
  ends <- unique(unlist(lapply(ranked, function(x) c(which.min(x), which.max(x)))))
  some <- unique(c(ends, round(seq(n, 1, length.out = 23))))
  agrees <- function(found, rows) same_values(found, whole[rows, , drop = FALSE], 1e-9)
  for (rows in c(lapply(utils::head(some, 8), rep, 2), list(c(some, some[1], some[1])))) {
    if (!agrees(on(frame_rows(data, rows)), rows)) {
      return(FALSE)
    }
  }
  wider <- on(with_outliers(frame_rows(data, c(some, 1, 1))))
  NROW(wider) != length(some) + 2 || agrees(as.matrix(wider)[seq_along(some), ], some)
}

frame_rows <- function(data, rows) list2DF(lapply(data, `[`, rows), length(rows))

# Moves the last two rows far to either side.
with_outliers <- function(data) {
  moves <- c(numeric(nrow(data) - 2), -9, 9)
  for (j in which(vapply(data, is.double, TRUE))) {
    numbers <- as.double(data[[j]])
    moved <- numbers + moves * max(diff(range(numbers)), 1)
    data[[j]] <- `attributes<-`(moved, attributes(data[[j]]))
  }
  data
}

bare_values <- function(value) {
  if (is_text(value)) {
    return(as.character(value))
  }
  if (is.atomic(value) && !is.null(value)) `attributes<-`(value, list(dim = dim(value)))
}

# The tolerance is a share of the range of `b`, beyond its rounding error.
same_values <- function(a, b, tolerance) {
  a <- c(bare_values(a))
  b <- c(bare_values(b))
  if (length(a) != length(b) || is.character(a) || is.character(b)) {
    return(identical(a, b))
  }
  finite <- is.finite(b)
  if (!identical(is.finite(a), finite) || !any(finite)) {
    return(identical(is.finite(a), finite))
  }
  b <- as.double(b[finite])
  all(abs(a[finite] - b) <= tolerance * diff(range(b)) + 1e-12 * max(abs(b)))
}

# The expression for values that belong to the rows of the data: see tied_rows().
row_lookup <- function(value) {
  if (is.matrix(value)) bquote(.(value)[.row, , drop = FALSE]) else bquote(.(value)[.row])
}
