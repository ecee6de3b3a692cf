# The route of likelihood() for a product kernel on a full grid. In the eigenvectors of the
# axes the covariance is diagonal, whatever the noise.

grid_likelihood <- function(model, estimated, restricted, profiled) {
  rows <- grid_layout(model$x)$rows
  columns <- ordered_columns(model, c(rows))
  engine <- model_engine(model)
  own <- seq_len(ncol(engine$powers))
  settings <- quiet_settings(engine$serial)
  # On the lines through one point, the kernel is that of an axis times a constant. So the
  # covariance is the Kronecker product of theirs, over a power of the variance at that point.
  origin <- which.max(paired(model$kernel, model$x))
  cell <- as.list(which(rows == origin, arr.ind = TRUE))
  points <- function(rows) engine$lift(take_rows(model$x, rows))
  lines <- lapply(seq_along(cell), function(j) {
    points(do.call(`[`, c(list(rows), replace(cell, j, TRUE))))
  })
  origin <- points(origin)
  at <- function(logs, slopes, limit, informed) {
    spec <- engine$spec(logs[own])
    size <- c(cpp_kernel_matrix(spec, origin, origin, settings))
    covariances <- lapply(lines, function(x) cpp_kernel_matrix(spec, x, x, settings) / size)
    if (!all(is.finite(vapply(covariances, sum, 1)))) {
      return(NULL)
    }
    axes <- Map(function(x, matrix) list(x = x, factor = axis_rotation(matrix)), lines, covariances)
    signal <- size * outer_product(lapply(axes, function(axis) axis$factor$values))
    noise <- if (estimated) exp(logs[-own]) else model$noise[1]
    factor <- structure(list(axes = axes, spectrum = signal + noise), class = "kd_grid")
    found <- spectral_likelihood(factor, columns, restricted, profiled, limit)
    if (is.null(found) || !slopes) {
      return(found$point)
    }
    diagonal <- rowSums(found$pulls^2) + found$diagonal
    total <- sum(signal * diagonal)
    slope <- function(x, weights) cpp_scale_gradient(spec, x, weights, total, settings)
    weights <- line_derivatives(axes, found$pulls, found$diagonal)
    gradient <- Reduce(`+`, Map(slope, lines, weights)) -
      (length(axes) - 1) * slope(origin, cbind(total / size))
    found$point$gradient <- c(gradient %*% engine$powers, if (estimated) noise * sum(diagonal))
    found$point
  }
  list(at = at, wall = log(condition_limit))
}

# The `point` of the likelihood, or NULL. In the eigenvectors, the derivative of its value
# in the covariance is tcrossprod(pulls) + diag(diagonal).
spectral_likelihood <- function(factor, columns, restricted, profiled, limit) {
  spectrum <- factor$spectrum
  n <- length(spectrum)
  precisions <- 1 / spectrum
  condition <- log(mean(spectrum) * mean(precisions))
  if (!isTRUE(condition < log(1e3 * condition_limit))) {
    return(NULL)
  }
  whitened <- whiten(factor, columns)
  root <- qr.R(qr(whitened, tol = 0))
  last <- ncol(columns)
  spent <- seq_len(restricted * (last - 1))
  count <- n - length(spent)
  squares <- diag(root)^2
  scale <- if (profiled) squares[last] / count else 1
  misfit <- squares[last] / scale
  loglik <- -(count * log(2 * pi * scale) + misfit + sum(log(spectrum), log(squares[spent]))) / 2
  if (!is.finite(loglik) || any(squares == 0)) {
    return(NULL)
  }
  excess <- max(condition - limit, 0)
  shares <- diag(sqrt(c(rep(1, last - 1), misfit) / 2), last)[, c(spent, last), drop = FALSE]
  list(
    point = list(
      loglik = loglik, value = loglik - n * excess^2, scale = scale, condition = condition
    ),
    pulls = whitened %*% backsolve(root, shares) * sqrt(precisions),
    diagonal = -precisions / 2 -
      2 * n * excess * (1 / sum(spectrum) - precisions^2 / sum(precisions))
  )
}

# For each axis, the derivative in the covariance of its line.
line_derivatives <- function(axes, pulls, diagonal) {
  values <- lapply(axes, function(axis) axis$factor$values)
  sizes <- lengths(values)
  lapply(seq_along(axes), function(j) {
    unfold <- function(grids) {
      before <- prod(sizes[seq_len(j - 1)])
      dim(grids) <- c(before, sizes[j], length(grids) / before / sizes[j])
      matrix(aperm(grids, c(2, 1, 3)), sizes[j])
    }
    others <- outer_product(values[-j])
    own <- unfold(pulls) * rep(sqrt(others), each = sizes[j])
    rotated <- inner_products(own, own) + diag(drop(unfold(diagonal) %*% others), sizes[j])
    vectors <- axes[[j]]$factor$vectors
    inner_products(inner_products(vectors, rotated), vectors)
  })
}
