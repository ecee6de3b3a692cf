# Normal coordinates that are correlated: a part with their `mean`, `sd` and `cor`.

# The correlation matrix, in the order of the `labels`, which may be NULL.
check_correlation <- function(cor, d, labels) {
  if (is.data.frame(cor)) cor <- as.matrix(cor)
  expected <- paste0("one correlation, or a ", d, " x ", d, " matrix of them")
  check_that(cor, function(x) {
    is_numbers(x) && if (is.null(dim(x))) length(x) == 1 else identical(dim(x), c(d, d))
  }, expected, "cor")
  if (is.null(dim(cor))) {
    if (d == 1) abort("{.arg cor} needs two or more coordinates in {.arg mean} or {.arg sd}.")
    cor <- `diag<-`(matrix(cor, d, d), 1)
  }
  if (any(abs(diag(cor) - 1) > 1e-8)) {
    abort(c(
      "{.arg cor} must have 1 all along its diagonal.",
      i = "For a covariance {.code v}, use {.code sd = sqrt(diag(v)), cor = cov2cor(v)}."
    ))
  }
  if (any(abs(cor - t(cor)) > 1e-8)) abort("{.arg cor} must be symmetric.")
  own <- colnames(cor) %||% rownames(cor)
  if (!is.null(labels) && !is.null(own)) {
    if (!setequal(own, labels)) {
      abort("{.arg cor} is for {.var {own}}, but the coordinates are {.var {labels}}.")
    }
    cor <- cor[match(labels, own), match(labels, own), drop = FALSE]
  }
  cor <- unname(cor + t(cor)) / 2
  least <- min(eigen(cor, TRUE, only.values = TRUE)$values)
  if (least <= 1e-14 * d) {
    abort(c(
      "{.arg cor} must be positive definite, but its least eigenvalue is
       {signif(zapsmall(c(least, 1))[1], 3)}.",
      i = "Either no inputs can have these correlations, or one is fixed by the others."
    ))
  }
  cor
}

# The principal axes of the coordinates times `rates`: their directions, which are the columns
# of `rotation`, and the `sd` along each.
principal_axes <- function(part, rates = 1) {
  axes <- svd(part$sd * rates * t(chol(part$cor)))
  # Libraries differ in the signs of these vectors.
  signs <- apply(axes$u, 2, function(axis) sign(axis[abs(axis) > 1e-8][1]))
  list(rotation = scale_columns(axes$u, signs), sd = axes$d)
}

from_standard <- function(part, z) {
  axes <- principal_axes(part, 1 / part$sd)
  shift_columns(scale_columns(z %*% (axes$sd * t(axes$rotation)), part$sd), part$mean)
}

#' @export
part_map.kd_correlated <- function(part, u) list(x = from_standard(part, stats::qnorm(u)))

#' @export
part_bounds.kd_correlated <- function(part) matrix(c(-Inf, Inf), 2, length(part$columns))

#' @export
part_rule.kd_correlated <- function(part, order) {
  d <- length(part$columns)
  if (order^d > 2^18) {
    return(NULL)
  }
  rule <- gauss_rule(order, "normal")
  list(
    x = from_standard(part, tensor_grid(rep(list(rule$nodes), d))),
    weights = c(Reduce(outer, rep(list(rule$weights), d)))
  )
}

#' @export
part_widths.kd_correlated <- function(part) 4 * stats::qnorm(0.75) * part$sd

#' @export
part_density.kd_correlated <- function(part, x) {
  root <- chol(part$cor)
  z <- backsolve(root, (t(x) - part$mean) / part$sd, transpose = TRUE)
  exp(colSums(stats::dnorm(z, log = TRUE)) - sum(log(diag(root) * part$sd)))
}

#' @export
part_format.kd_correlated <- function(part) {
  pairs <- range(part$cor[upper.tri(part$cor)])
  paste0(
    "normal(", format_numbers(part$mean), ", ", format_numbers(part$sd), ", cor ",
    paste(unique(signif(pairs, 4)), collapse = " to "), ")"
  )
}
