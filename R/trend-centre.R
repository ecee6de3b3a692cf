# The same trend in powers of the distance from the middle of the points `x`, which
# stay distinct on years or on seconds since 1970. It also holds the columns that were
# `given`, the `map` that turns its coefficients into theirs, whose determinant is 1, and
# the relative `noise` that the rounding of the points leaves in it. A trend that gains
# nothing is returned as it is. `family` is as monomial_families() returns.
centre_trend <- function(trend, x, family = probed_monomials(trend, x)) {
  if (length(trend$columns) < 2 || is.null(family)) {
    return(trend)
  }
  ranges <- column_ranges(x)
  centre <- unname(colMeans(ranges))
  trend$given <- trend$columns
  trend$map <- diag(length(trend$columns))
  for (k in which(rowSums(family$powers) > 0)) {
    powers <- family$powers[k, ]
    factors <- lapply(which(powers > 0), function(j) {
      bquote((.(as.name(trend$variables[j])) - .(centre[j]))^.(powers[j]))
    })
    if (family$factor[k] != 1) factors[[1]] <- call("*", family$factor[k], factors[[1]])
    trend$columns[[k]] <- c(trend$given[[family$base[k]]], factors)
    # The binomial theorem.
    for (i in which(family$base == family$base[k])) {
      lower <- family$powers[i, ]
      trend$map[i, k] <- prod(choose(powers, lower) * (-centre)^pmax(powers - lower, 0)) *
        family$factor[k] / family$factor[i]
    }
  }
  moved <- colSums(family$powers) > 0 & diff(ranges)[1, ] > 0
  trend$noise <- min(8 * .Machine$double.eps * max(0, abs(centre / diff(ranges))[moved]), 1e-4)
  trend
}

# Probing finds powers inside any function, but vouches only for the range of `x`.
probed_monomials <- function(trend, x) {
  monomial_families(function(at) trend_values(trend, at), x) %||% written_monomials(trend, x)
}

# Powers that are written out hold everywhere, as a fit that may extrapolate needs.
written_monomials <- function(trend, x) {
  parts <- lapply(unname(trend$columns), function(factors) {
    monomial_parts(column_expression(factors), trend$variables)
  })
  powers <- do.call(rbind, lapply(parts, `[[`, "powers"))
  if (!any(powers > 0)) {
    return(NULL)
  }
  factors <- vapply(parts, `[[`, 1, "factor")
  rests <- vapply(parts, function(part) toString(sort(part$rest)), "")
  keys <- function(powers) paste(rests, apply(powers, 1, toString))
  ranges <- column_ranges(x)
  # Centring is worth its while where the highest power would lose two digits.
  losses <- (1 + 2 * abs(colMeans(ranges) / diff(ranges)[1, ]))^apply(powers, 2, max)
  links <- do.call(rbind, lapply(which(is.finite(losses) & losses > 100), function(j) {
    from <- match(keys(powers - (col(powers) == j)), keys(powers))
    links <- cbind(from, to = seq_along(from), factor = factors / factors[from], axis = j)
    take_rows(links, is.finite(links[, "factor"]) & factors != 0)
  }))
  if (NROW(links) > 0) linked_families(links, length(parts), ncol(x))
}

# An expression as a `factor`, times `powers` of the variables, times the `rest`, which
# are known by their hashes. The indicator of a level is a variable like any other.
monomial_parts <- function(expression, variables) {
  part <- list(factor = 1, powers = numeric(length(variables)), rest = character())
  inner <- function(i) monomial_parts(expression[[i]], variables)
  number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)
  whole <- function(x) number(x) && x %in% 1:99
  if (number(expression)) {
    part$factor <- as.double(expression)
  } else if (is.name(expression) && as.character(expression) %in% variables) {
    part$powers[variables == as.character(expression)] <- 1
  } else if (rlang::is_call(expression, c("(", "I"), 1)) {
    part <- inner(2)
  } else if (rlang::is_call(expression, "*", 2)) {
    a <- inner(2)
    b <- inner(3)
    part[] <- list(a$factor * b$factor, a$powers + b$powers, c(a$rest, b$rest))
  } else if (rlang::is_call(expression, "/", 2) && number(expression[[3]])) {
    part <- inner(2)
    part$factor <- part$factor / expression[[3]]
  } else if (rlang::is_call(expression, "^", 2) && whole(expression[[3]])) {
    a <- inner(2)
    power <- expression[[3]]
    part[] <- list(a$factor^power, a$powers * power, rep(a$rest, power))
  } else {
    part$rest <- rlang::hash(expression)
  }
  part
}
