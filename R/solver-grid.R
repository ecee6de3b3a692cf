# The factor for a product kernel on a full grid: a Kronecker product of one
# factor for each axis. With noise, which must be constant, the axes' factors
# are their eigenvectors, and the noise joins the eigenvalues in `spectrum`.

# The grid_layout() of observations that make a grid, with the `kernels` of its axes; or NULL.
grid_form <- function(observations) {
  x <- observations$x
  noise <- observations$noise
  plain <- ncol(x) > 1 && nrow(x) >= 64 && is.null(observations$derivative) &&
    !is.matrix(noise) && all(noise == noise[1]) &&
    !kernel_traits(observations$kernel, ncol(x))$conditional
  # Each column that varies at least doubles the size of a grid.
  plain <- plain && 2^sum(column_spans(x) > 0) <= nrow(x)
  kernels <- if (plain) kernel_factors(observations$kernel, ncol(x))
  layout <- if (!is.null(kernels)) grid_layout(x)
  if (!is.null(layout)) c(layout, list(kernels = kernels))
}

grid_factor <- function(observations) {
  x <- observations$x
  noise <- observations$noise
  layout <- grid_form(observations)
  if (is.null(layout)) {
    return(NULL)
  }
  axes <- Map(grid_axis, layout$kernels, layout$levels, noise[1] > 0, 1e-24^(1 / ncol(x)))
  kept <- lapply(axes, function(axis) axis$factor$rows)
  size <- prod(lengths(kept))
  # Leaving out whole lines is wasteful where single points can be left out.
  if (size < nrow(x) && nrow(x) <= 4096) {
    return(NULL)
  }
  factor <- list(axes = axes, rows = c(do.call(`[`, c(list(layout$rows), kept))))
  if (noise[1] > 0) {
    factor$spectrum <- outer_product(lapply(axes, function(axis) axis$factor$values)) + noise[1]
    factor$log_determinant <- sum(log(factor$spectrum))
  } else {
    logs <- vapply(axes, function(axis) axis$factor$log_determinant, 1)
    factor$log_determinant <- sum(logs * size / lengths(kept))
  }
  structure(factor, class = "kd_grid")
}

# The `levels` of each axis, and the array of `rows`, or NULL if not a grid.
grid_layout <- function(x) {
  levels <- lapply(seq_len(ncol(x)), function(j) sort(unique(x[, j])))
  if (prod(lengths(levels)) != nrow(x) || sum(lengths(levels) > 1) < 2) {
    return(NULL)
  }
  rows <- array(0L, lengths(levels))
  cells <- vapply(seq_along(levels), function(j) match(x[, j], levels[[j]]), integer(nrow(x)))
  rows[cells] <- seq_len(nrow(x))
  if (all(rows > 0)) list(levels = levels, rows = rows)
}

grid_axis <- function(kernel, levels, noisy, floor) {
  line <- list(kernel = kernel, x = matrix(levels), noise = 0 * levels)
  factor <- if (noisy) {
    axis_rotation(observation_covariance(line))
  } else {
    covariance_factor(line, floor = floor)
  }
  list(kernel = kernel, x = take_rows(line$x, factor$rows), factor = factor)
}

# The eigenvectors and eigenvalues of an axis's covariance.
axis_rotation <- function(covariance) {
  n <- nrow(covariance)
  mirrored <- covariance[n:1, n:1]
  parts <- if (n >= 48 && max(abs(covariance - mirrored)) < 1e-12 * max(covariance)) {
    mirrored_eigen((covariance + mirrored) / 2)
  } else {
    eigen(covariance, symmetric = TRUE)
  }
  structure(
    list(vectors = parts$vectors, values = pmax(parts$values, 0), rows = seq_len(n)),
    class = "kd_rotation"
  )
}

# Evenly spaced levels give a matrix that reads the same backwards. Its eigenvectors
# are even or odd, and the two halves take a quarter of the time.
mirrored_eigen <- function(covariance) {
  n <- nrow(covariance)
  half <- function(sign, count) {
    own <- seq_len(count)
    weights <- ifelse(2 * own == n + 1, sqrt(0.5), 1)
    folded <- covariance[own, own] + sign * covariance[own, n + 1 - own]
    parts <- eigen(folded * tcrossprod(weights), symmetric = TRUE)
    vectors <- matrix(0, n, count)
    vectors[own, ] <- parts$vectors * (sqrt(0.5) / weights)
    vectors[n + 1 - own, ] <- sign * vectors[own, ]
    list(vectors = vectors, values = parts$values)
  }
  even <- half(1, ceiling(n / 2))
  odd <- half(-1, floor(n / 2))
  list(vectors = cbind(even$vectors, odd$vectors), values = c(even$values, odd$values))
}

#' @export
whiten.kd_rotation <- function(factor, values) inner_products(t(factor$vectors), t(values))

#' @export
whiten_transposed.kd_rotation <- function(factor, values) inner_products(factor$vectors, t(values))

# tcrossprod(x, y), on the vector engine if it is large.
inner_products <- function(x, y) {
  if (nrow(x) < 16 || as.double(length(x)) * nrow(y) < 2e5) {
    return(tcrossprod(x, y))
  }
  cpp_kernel_matrix(leaf_spec("polynomial", seq_len(ncol(x)), c(0, 1)), x, y, engine_settings())
}

outer_product <- function(vectors) Reduce(function(a, b) c(outer(a, b)), vectors)

# Applies f(the axis's factor, matrix) along each axis in turn.
along_axes <- function(factor, values, f) {
  count <- ncol(values)
  if (count == 0) {
    return(values)
  }
  for (axis in factor$axes) values <- t(f(axis$factor, matrix(values, nrow(axis$x))))
  t(matrix(values, count))
}

#' @export
whiten.kd_grid <- function(factor, values) {
  along_axes(factor, values, function(axis, x) whiten(axis, x)) / sqrt(factor$spectrum %||% 1)
}

#' @export
whiten_transposed.kd_grid <- function(factor, values) {
  values <- values / sqrt(factor$spectrum %||% 1)
  along_axes(factor, values, function(axis, x) whiten_transposed(axis, x))
}

#' @export
precision_diagonal.kd_grid <- function(factor) {
  if (is.null(factor$spectrum)) {
    return(outer_product(lapply(factor$axes, function(axis) precision_diagonal(axis$factor))))
  }
  drop(along_axes(factor, cbind(1 / factor$spectrum), function(axis, x) axis$vectors^2 %*% x))
}

#' @export
krige.kd_grid <- function(factor, observations, values, whitened, at, derivative) {
  whitened <- whitened / sqrt(factor$spectrum %||% 1)
  size <- 2^22 / max(nrow(whitened) / nrow(factor$axes[[1]]$x), nrow(factor$axes[[1]]$x))
  sums <- do.call(rbind, lapply(in_chunks(seq_len(nrow(at)), size), function(rows) {
    lines <- lapply(seq_along(factor$axes), function(j) {
      axis <- factor$axes[[j]]
      orders <- if (any(derivative[, j] > 0)) derivative[rows, j, drop = FALSE]
      points <- at[rows, j, drop = FALSE]
      whiten(axis$factor, derivative_gram(axis$kernel, axis$x, points, NULL, orders))
    })
    squares <- lapply(lines, `^`, 2)
    explained <- if (is.null(factor$spectrum)) {
      Reduce(`*`, lapply(squares, colSums))
    } else {
      contract(1 / factor$spectrum, squares)
    }
    means <- lapply(seq_len(ncol(whitened)), function(k) contract(whitened[, k], lines))
    do.call(cbind, c(means, list(explained)))
  }))
  list(
    means = sums[, -ncol(sums), drop = FALSE],
    variance = prior_variance(observations$kernel, at, derivative) - sums[, ncol(sums)]
  )
}

# A draw on the grid of all the levels, old and new, less the kriging of it from its noisy values
# at the observations. Scattered points would make that grid too large.
#' @export
draw_errors.kd_grid <- function(factor, observations, at, nsim) {
  levels <- Map(function(axis, j) unique(c(axis$x, at[, j])), factor$axes, seq_len(ncol(at)))
  sizes <- lengths(levels)
  if (prod(sizes) > 16 * (length(factor$rows) + nrow(at)) || max(sizes) > nrow(at) / 4) {
    return(NextMethod())
  }
  check_memory(6 * prod(sizes) * nsim, "A draw on the grid", "Lower {.arg nsim}.")
  cells <- function(x) {
    places <- vapply(seq_along(sizes), function(j) match(x[, j], levels[[j]]), integer(nrow(x)))
    array(seq_len(prod(sizes)), sizes)[matrix(places, nrow(x))]
  }
  # Multiplies by the Kronecker product of f(axis, its levels).
  multiply <- function(f, values) {
    axes <- Map(function(axis, own) {
      map <- f(axis, cbind(own))
      list(x = t(map), factor = map)
    }, factor$axes, levels)
    along_axes(list(axes = axes), values, function(map, x) inner_products(map, t(x)))
  }
  field <- multiply(function(axis, x) {
    rotation <- axis_rotation(gram(axis$kernel, x))
    scale_columns(rotation$vectors, sqrt(rotation$values))
  }, matrix(stats::rnorm(prod(sizes) * nsim), ncol = nsim))
  observed <- take_rows(field, cells(observations$x))
  observed <- observed + sqrt(observations$noise) * stats::rnorm(length(observed))
  kriged <- multiply(
    function(axis, x) t(whiten(axis$factor, gram(axis$kernel, axis$x, x))),
    whiten(factor, observed) / sqrt(factor$spectrum %||% 1)
  )
  take_rows(field - kriged, cells(at))
}

# The inner products of a grid of values with the outer products of matching
# columns of `lines`.
contract <- function(values, lines) {
  count <- ncol(lines[[1]])
  values <- crossprod(matrix(values, nrow(lines[[1]])), lines[[1]])
  for (line in lines[-1]) {
    rest <- nrow(values) / nrow(line)
    products <- values * line[rep(seq_len(nrow(line)), rest), , drop = FALSE]
    values <- matrix(colSums(matrix(products, nrow(line))), rest, count)
  }
  drop(values)
}
