# Continuous BLUEs that follow from simpler ones. Each returns NULL where it does not
# apply. Where there is a `base`, it makes the predictions.

refit <- function(fit, ...) {
  fields <- c("kernel", "coordinates", "lower", "upper", "trend", "y", "sites", "sets")
  model <- unclass(fit)[intersect(fields, names(fit))]
  continuous_fit(replace(model, names(list(...)), list(...)))
}

# The coefficients are `map` times those of the `base`.
map_limit <- function(fit, base, map) {
  fit$base <- base
  fit$status <- base$status
  fit$vcov <- map %*% base$vcov %*% t(map)
  fit$error <- if (!is.null(base$error)) abs(map) %*% base$error %*% t(abs(map))
  fit$coefficients <- if (!is.null(fit$y)) drop(map %*% coef(base))
  fit$weights <- if (!is.null(base[["weights"]])) {
    lapply(seq_len(nrow(map)), function(k) combine_measures(base$weights, map[k, ]))
  }
  fit
}

centred_limit <- function(fit) {
  # A conditional kernel leaves the intercept's variance undefined, which the map would spread.
  conditional <- kernel_traits(fit$kernel, length(fit$trend$variables))$conditional
  if (!is.null(fit$trend$map) || conditional) {
    return(NULL)
  }
  trend <- centre_trend(fit$trend, observed_example(fit))
  if (!is.null(trend$map)) map_limit(fit, refit(fit, trend = trend), trend$map)
}

# A constant in the kernel is a random level, which adds to the intercept's variance.
level_limit <- function(fit) {
  kernel <- fit$kernel
  level <- if (inherits(kernel, "kd_sum")) vapply(kernel$terms, inherits, TRUE, "kd_constant")
  if (!any(level) || all(level) || !has_intercept(fit$trend)) {
    return(NULL)
  }
  base <- refit(fit, kernel = new_sum(kernel$terms[!level], kernel$weights[!level]))
  fit <- map_limit(fit, base, diag(length(fit$trend$columns)))
  fit$vcov[1, 1] <- fit$vcov[1, 1] + sum(kernel$weights[level])
  # The variance then tends to that of the level, by way of ever higher derivatives.
  if (base$status != "none") fit
}

# With one trend term that is a product, the variances and the estimators multiply.
product_limit <- function(fit) {
  d <- length(fit$lower)
  kernels <- if (d > 1 && length(fit$trend$columns) == 1) kernel_factors(fit$kernel, d)
  factors <- fit$trend$columns[1][[1]]
  uses <- lapply(factors, function(factor) which(fit$trend$variables %in% all.vars(factor)))
  if (is.null(kernels) || any(lengths(uses) > 1)) {
    return(NULL)
  }
  check_few_coordinates(fit)
  owners <- vapply(uses, function(used) c(used, 1L)[1], 1L)
  lines <- lapply(seq_len(d), function(j) {
    trend <- fit$trend
    trend$variables <- trend$variables[j]
    trend$columns[[1]] <- c(list(), factors[owners == j])
    tryCatch(
      refit(
        fit, kernel = kernels[[j]], coordinates = fit$coordinates[j], lower = fit$lower[j],
        upper = fit$upper[j], trend = trend, y = NULL
      ),
      kerdesign_error_unsupported = function(cause) NULL
    )
  })
  statuses <- unlist(lapply(lines, `[[`, "status"))
  if (length(statuses) < d) {
    return(NULL)
  }
  fit$status <- intersect(c("none", "unknown", "generalized", "measure"), statuses)[1]
  variances <- vapply(lines, vcov, 1)
  fit$vcov <- prod(variances)
  if (fit$status == "none") {
    return(fit)
  }
  errors <- vapply(lines, function(line) max(line$error, 0), 1)
  fit$error <- matrix(prod(variances + errors) - fit$vcov)
  fit$weights <- list(multiply_lines(lapply(lines, weights), fit$coordinates))
  fit
}

# A product of measures on lines. A product of very many points stays in factors.
multiply_lines <- function(lines, coordinates) {
  sizes <- vapply(lines, function(line) nrow(measure_example(line, 1)), 1)
  if (prod(sizes) <= 2e6) {
    return(multiply_measures(lines, coordinates))
  }
  labels <- encoded_names(coordinates)
  choices <- tensor_grid(lapply(lines, function(line) seq_along(line$terms)))
  terms <- lapply(asplit(choices, 1), function(choice) {
    terms <- Map(function(line, k, j) {
      renumber_term(line$terms[[k]], j, labels)
    }, lines, choice, seq_along(lines))
    field <- function(name) do.call(c, lapply(terms, `[[`, name))
    new_term(field("parts"), labels, prod(field("weight")), field("densities"))
  })
  new_measure(unname(terms), coordinates)
}

# The reducing measure sees none of the field, so it gives its part of the trend
# exactly. The other coefficients, and all predictions, are those of the `base`.
reduced_limit <- function(fit) {
  kernel <- fit$kernel
  if (!inherits(kernel, "kd_reduced")) {
    return(NULL)
  }
  own <- match(kernel$trend$given %||% kernel$trend$columns, fit$trend$columns)
  bounds <- measure_bounds(kernel$moments[[1]])
  foreign <- !identical(kernel$trend$variables, fit$trend$variables) &&
    length(unlist(kernel$trend$columns)) > 0
  if (anyNA(own) || foreign || any(bounds$lower < fit$lower | bounds$upper > fit$upper)) {
    return(NULL)
  }
  base <- fit$base <- refit(fit, kernel = kernel$kernel)
  p <- length(fit$trend$columns)
  others <- setdiff(seq_len(p), own)
  if (length(others) > 0 && is.null(base[["weights"]])) {
    return(NULL)
  }
  dual <- (kernel$trend$map %||% diag(length(own))) %*% kernel$dual
  seen <- estimate_columns(lapply(kernel$moments, function(m) trend_integrals(fit$trend, m)))
  map <- diag(p)[, others, drop = FALSE]
  map[own, ] <- -dual %*% t(matrix(seen, p))[, others, drop = FALSE]
  direct <- diag(p)[, own, drop = FALSE] %*% dual
  fit$weights <- lapply(seq_len(p), function(k) {
    combine_measures(c(kernel$moments, base$weights[others]), c(direct[k, ], map[k, ]))
  })
  fit$vcov <- map %*% base$vcov[others, others, drop = FALSE] %*% t(map)
  fit$status <- if (length(others) > 0) base$status else measure_status(fit$weights)
  fit$error <- if (length(others) > 0 && !is.null(base$error)) {
    abs(map) %*% base$error[others, others, drop = FALSE] %*% t(abs(map))
  }
  fit
}
