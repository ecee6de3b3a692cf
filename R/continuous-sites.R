# Continuous observation on a box at each of finitely many sites. The sites are a matrix
# of further coordinates, and the fit's `lower` and `upper` are those of the box alone.

# The model's `coordinates` and `sites`.
site_model <- function(domain, sites) {
  table <- as_table(sites, "sites")
  copies <- which(first_copies(table$x) != seq_len(nrow(table$x)))
  if (length(copies) > 0) abort("{.arg sites} repeats a site in {describe_rows(copies)}.")
  shared <- intersect(names(domain$coordinates), names(table$coordinates))
  if (length(shared) > 0 && !has_default_names(table$coordinates)) {
    abort("{.arg sites} holds further coordinates, but {.arg lower} has {.var {shared}} too.")
  }
  coordinates <- measure_product(domain, table_measure(table))$coordinates
  labels <- encoded_names(coordinates)[-seq_along(domain$coordinates)]
  list(coordinates = coordinates, sites = `colnames<-`(table$x, labels))
}

# Each of the points `x` at each of the `sites`, if there are any.
with_sites <- function(x, sites) {
  if (is.null(sites)) {
    return(x)
  }
  pairs <- tensor_grid(list(seq_len(nrow(x)), seq_len(nrow(sites))))
  cbind(take_rows(x, pairs[, 1]), take_rows(sites, pairs[, 2]))
}

# The `kernel` across the sites and the `factor` of their covariance, or NULL if that is
# singular.
site_operator <- function(fit, kernels) {
  kernel <- joint_kernel(kernels)
  covariance <- observation_covariance(list(kernel = kernel, x = fit$sites, noise = 0))
  factor <- plain_cholesky(covariance, 0)
  if (!is.null(factor)) list(kernel = kernel, factor = factor)
}

site_measure <- function(fit, weights) {
  table <- list(x = fit$sites, coordinates = fit$coordinates[-seq_along(fit$lower)])
  table_measure(table, c(weights))
}

# The weights on the sites that have these covariances with them.
site_weights <- function(fit, covariances) {
  whiten_transposed(fit$across$factor, whiten(fit$across$factor, covariances))
}

# The trend, with only the factors that belong to the sites, or only the others.
trend_part <- function(fit, across) {
  d <- length(fit$lower)
  trend <- fit$trend
  trend$columns <- lapply(trend$columns, function(factors) {
    c(list(), factors[(factor_owners(factors, trend, d) > d) == across])
  })
  trend$variables <- trend$variables[(seq_along(trend$variables) > d) == across]
  trend
}

# For the factors of the trend across the sites: their inner products and representers.
site_representers <- function(fit) {
  values <- trend_values(trend_part(fit, TRUE), fit$sites)
  weights <- site_weights(fit, values)
  list(
    information = crossprod(whiten(fit$across$factor, values)),
    measures = lapply(seq_len(ncol(values)), function(k) site_measure(fit, weights[, k]))
  )
}

# With one trend term and a product kernel, the estimator is that on the box times that
# across the sites, whether or not the first has a closed form. Otherwise NULL.
site_product_limit <- function(fit) {
  box <- seq_along(fit$lower)
  kernels <- kernel_factors(fit$kernel, length(fit$trend$variables))
  columns <- fit$trend$columns
  if (is.null(fit$sites) || is.null(kernels) || length(columns) != 1 ||
        anyNA(factor_owners(columns[[1]], fit$trend, length(box)))) {
    return(NULL)
  }
  solved <- replace(fit, "across", list(site_operator(fit, kernels[-box])))
  if (is.null(solved$across)) {
    return(NULL)
  }
  along <- refit(
    fit, kernel = joint_kernel(kernels[box]), coordinates = fit$coordinates[box],
    trend = trend_part(fit, FALSE), y = NULL, sites = NULL
  )
  shares <- site_representers(solved)
  fit$status <- along$status
  fit$vcov <- along$vcov / c(shares$information)
  fit$error <- if (!is.null(along$error)) along$error / c(shares$information)
  if (along$status != "none") {
    across <- scale_measure(shares$measures[[1]], 1 / c(shares$information))
    fit$weights <- list(multiply_measures(list(weights(along), across), fit$coordinates))
  }
  fit
}

# As project_line(), for the columns `x` of the sites. A site predicts itself.
project_sites <- function(fit, x, orders) {
  n <- nrow(x)
  covariances <- derivative_gram(fit$across$kernel, fit$sites, x, NULL, orders)
  weights <- t(site_weights(fit, covariances))
  prior <- prior_variance(fit$across$kernel, x, orders)
  explained <- rowSums(weights * t(covariances))
  own <- site_rows(fit, x, orders)
  seen <- which(!is.na(own))
  weights[seen, ] <- outer(own[seen], seq_len(ncol(weights)), "==")
  explained[seen] <- prior[seen]
  lapply(seq_len(ncol(x)), function(j) {
    line <- list(x = matrix(fit$sites[, j], n, ncol(weights), byrow = TRUE), order = 0 * weights)
    if (j > 1) {
      return(c(line, list(weights = 1 + 0 * weights, prior = 1, explained = 1)))
    }
    c(line, list(weights = weights, prior = prior, explained = explained))
  })
}

# The site of each row of `x`, or NA if it is none or a derivative across the sites.
site_rows <- function(fit, x, orders = NULL) {
  replace(match_rows(x, fit$sites), rowSums(orders %||% (0 * x)) > 0, NA)
}

# A term as the product of one `along` the box and one `across` the sites, or NULL.
split_at_sites <- function(term, fit) {
  d <- length(fit$lower)
  shares <- function(items) vapply(items, function(item) mean(item$columns > d), 1)
  if (!all(shares(c(term$parts, term$densities)) %in% 0:1)) {
    return(NULL)
  }
  side <- function(across, weight) {
    own <- function(items) items[shares(items) == across]
    columns <- seq_along(term$labels)
    renumber_term(
      new_term(own(term$parts), term$labels, weight, own(term$densities)),
      columns - d * across, term$labels[(columns > d) == across]
    )
  }
  across <- side(1, 1)
  if (length(across$densities) == 0) across <- merge_atoms(across)
  list(along = side(0, term$weight), across = across)
}

# The simple predictor of such a product is the product of the two.
project_site_term <- function(sides, fit) {
  box <- seq_along(fit$lower)
  target <- new_measure(list(sides$across), fit$coordinates[-box])
  covariances <- measure_potential(fit$across$kernel, target, fit$sites)$value
  along <- project_term(
    sides$along, list(operators = fit$operators, coordinates = fit$coordinates[box])
  )
  across <- site_measure(fit, site_weights(fit, cbind(covariances)))
  multiply_measures(list(along, across), fit$coordinates)
}

# A weighted sum of the records at these `rows` of the sites, as a record on the box.
site_record <- function(fit, rows, weights = 1) {
  box <- seq_along(fit$lower)
  y <- if (is.function(fit$y)) {
    function(x) {
      at <- with_sites(x, take_rows(fit$sites, rows))
      c(matrix(call_user(fit$y, "y", nrow(at), at), nrow(x)) %*% weights)
    }
  } else {
    array(matrix(fit$y, ncol = nrow(fit$sites))[, rows, drop = FALSE] %*% weights, dim(fit$y)[box])
  }
  list(lower = fit$lower, upper = fit$upper, coordinates = fit$coordinates[box], y = y)
}

site_values <- function(fit, x, derivative) {
  box <- seq_along(fit$lower)
  own <- site_rows(fit, x[, -box, drop = FALSE])
  values <- numeric(nrow(x))
  for (rows in split(seq_along(own), own)) {
    along <- function(columns) columns[rows, box, drop = FALSE]
    values[rows] <- record_values(site_record(fit, own[rows[1]]), along(x), along(derivative))
  }
  values
}

# The integral of the record over a term that is one on the box times points of the sites.
observe_sites <- function(term, fit) {
  sides <- split_at_sites(term, fit)
  atoms <- bind_atoms(list(sides$across))
  observe(list(terms = list(sides$along)), site_record(fit, site_rows(fit, atoms$x), atoms$weights))
}
