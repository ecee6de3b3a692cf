# A jet is a function of points and an order that returns that derivative. A term of the
# trend is taken in pieces: their `edges`, and for each a smooth jet among the `jets`.

# The pieces of an expression in one variable of the trend. NULL if it may lie in the
# kernel's space but has no closed form there, as with a fractional power.
expression_pieces <- function(expression, trend, variable, operator, label) {
  at <- line_evaluator(trend, variable)
  f <- function(x) at(expression, x)
  ends <- c(operator$lower, operator$upper)
  edges <- c(ends[1], switch_points(expression, at, ends), ends[2])
  parts <- lapply(seq_along(edges)[-1], function(k) {
    span <- edges[k - 1:0]
    branch <- or_null(take_branch(expression, at, span[1] + 0.382 * diff(span)))
    jet <- symbolic_jet(branch, trend, variable, 2 * operator$states)
    inner <- span[1] + diff(span) * stats::ppoints(257)
    if (!is.null(jet) && isTRUE(all.equal(jet(inner, 0), f(inner), tolerance = 1e-12)) &&
          is_smooth_jet(jet, 2 * operator$states, span)) {
      return(list(edges = span, jets = list(jet)))
    }
    searched_pieces(function(x) at(branch %||% expression, x), span)
  })
  pieces <- list(
    edges = unique(unlist(lapply(parts, `[[`, "edges"))),
    jets = do.call(c, lapply(parts, `[[`, "jets"))
  )
  flaw <- space_flaw(pieces, f, operator$states)
  # The high derivatives that tell are uncertain, and the numerical limit needs none.
  if (!is.null(flaw) && operator$states <= 3) {
    abort(c(
      "Term {.code {label}} of {.arg trend} is too rough for this kernel: {flaw}.",
      i = "The field has no such feature, so the record would give this coefficient
           exactly: its variance tends to 0. Drop the term, or use a rougher kernel.",
      i = "A term needs {2 * operator$states} derivatives between its kinks, and only those
           of order {operator$states} or more may jump."
    ), "unsupported")
  }
  whole <- all(lengths(pieces$jets) > 0) && all(is.na(first_jumps(pieces, operator$states)))
  if (whole) pieces
}

symbolic_jet <- function(expression, trend, variable, order) {
  derivatives <- if (!is.null(expression)) {
    or_null(Reduce(stats::D, rep(variable, order), expression, accumulate = TRUE))
  }
  if (is.null(derivatives)) {
    return(NULL)
  }
  functions <- lapply(as.list(derivatives), stored_function, trend = trend, variables = variable)
  self_contained(
    function(x, k) as.double(suppressWarnings(functions[[k + 1]](cbind(x)))),
    functions = functions
  )
}

searched_pieces <- function(f, ends) {
  found <- series_pieces(f, ends)
  list(edges = found$edges, jets = lapply(found$series, series_jet))
}

series_jet <- function(series) {
  values <- self_contained(chebyshev_values)
  if (!is.null(series)) {
    self_contained(function(x, k) values(series, x, k), series = series, values = values)
  }
}

# A symbolic derivative misses a jump, which its integral then fails to match.
is_smooth_jet <- function(jet, order, ends) {
  all(vapply(seq_len(order), function(k) {
    values <- jet(seq(ends[1], ends[2], length.out = 65), k - 1)
    rise <- quadrature(function(x, i) jet(x, k), t(ends))
    size <- max(abs(values), abs(jet(ends[1] + diff(ends) * stats::ppoints(2003), k - 1)))
    slack <- 1e-6 * size + 1e-300
    gap <- abs(rise$value - (values[65] - values[1])) + rise$error
    is.finite(size) && isTRUE(gap <= slack)
  }, TRUE))
}

# Why f is outside the space of functions with this `order` of derivatives whose squares
# can be integrated, or NULL. For a Markov field, the order is the number of states.
space_flaw <- function(pieces, f, order) {
  edges <- pieces$edges
  jumps <- first_jumps(pieces, order)
  for (k in which(!is.na(jumps))) {
    # A series can err at its end, so the function's own differences must agree.
    reach <- min(diff(edges)[k + 0:1])
    if (local_power(f, edges[k + 1], edges[k + 1] + reach, ceiling(order), TRUE) < jumps[k] + 0.5) {
      subject <- if (jumps[k] == 0) "it" else paste("its derivative of order", jumps[k])
      return(paste(subject, "jumps at", format_numbers(edges[k + 1])))
    }
  }
  for (k in which(lengths(pieces$jets) == 0)) {
    powers <- c(
      local_power(f, edges[k], edges[k + 1], ceiling(order)),
      local_power(f, edges[k + 1], edges[k], ceiling(order))
    )
    if (min(powers) < order - 0.499) {
      return(paste0(
        "at ", format_numbers(edges[k - 1 + which.min(powers)]), " it changes like the distance ",
        "to the power ", round(min(powers), 2), ", and the power must exceed ", order - 0.5
      ))
    }
  }
  NULL
}

# After each piece but the last, the lowest derivative that jumps and must not, or NA.
first_jumps <- function(pieces, order) {
  vapply(seq_along(pieces$jets[-1]), function(k) {
    smooth <- all(lengths(pieces$jets[k + 0:1]) > 0)
    if (smooth) which(vapply(0:floor(order - 0.5), has_jump, TRUE, pieces, k))[1] - 1 else NA_real_
  }, 1)
}

# Whether this derivative jumps between piece k and the next.
has_jump <- function(order, pieces, k) {
  values <- vapply(0:1, function(side) {
    pieces$jets[[k + side]](seq(pieces$edges[k + 1], pieces$edges[k + 2 * side], length = 9), order)
  }, numeric(9))
  abs(values[1, 1] - values[1, 2]) > 1e-6 * max(abs(values))
}

# The term at `x`, as a jet.
joined_jet <- function(pieces) {
  function(x, k) {
    owners <- findInterval(x, pieces$edges, all.inside = TRUE)
    values <- numeric(length(x))
    for (i in unique(owners)) values[owners == i] <- pieces$jets[[i]](x[owners == i], k)
    values
  }
}
