# The signed measure of least energy on equally spaced points under a Gaussian kernel, whose
# matrix q^((i - j)^2) is far too ill-conditioned to factorise.
#
# Counting from 0, its inverse is M' D^-1 M. Here D_i is the product of 1 - q^(2k) over k <= i,
# and M_ij = (-q)^(i - j) D_i / (D_j D_(i - j)) for j <= i. Row i of M sums to the product of
# 1 + (-q)^k over k <= i. So the capacity is a sum of positive terms, and each weight is one
# alternating sum, whose rounding error is known.

gaussian_minimum <- function(kernel, domain, signed) {
  x <- if (is_discrete(domain)) bind_atoms(domain$terms)$x
  if (!signed || !inherits(kernel, "kd_gaussian") || !is_equally_spaced(x)) {
    abort("{.arg exact} needs {.code signed = TRUE}, {.fn kernel_gaussian}, and as
           {.arg domain} two or more equally spaced points on a line.", "unsupported")
  }
  n <- nrow(x)
  rate <- (diff(range(x)) / (n - 1) / unname(kernel$lengthscale))^2 / 2
  k <- seq_len(n - 1)
  log_pivots <- cumsum(c(0, log(-expm1(-2 * rate * k))))
  log_sums <- cumsum(c(0, ifelse(k %% 2 == 1, log(-expm1(-rate * k)), log1p(exp(-rate * k)))))
  capacity <- sum(exp(2 * log_sums - log_pivots))
  # The weights are symmetric, and the later half has the shorter sums.
  sums <- vapply(seq(n %/% 2 + 1, n), function(j) {
    lag <- 0:(n - j)
    terms <- exp(log_sums[j + lag] - rate * lag - log_pivots[j] - log_pivots[lag + 1])
    c(sum((-1)^lag * terms), sum(terms))
  }, numeric(2)) / capacity
  if (!isTRUE(all(sums[2, ] < 1e300))) {
    abort("The weights on {n} points of {.arg domain} exceed the largest number. Use fewer
           points, or a shorter lengthscale.", "accuracy")
  }
  errors <- 4 * .Machine$double.eps * (1 - log_pivots[n]) * sums[2, ]
  vague <- errors > 1e-6 * abs(sums[1, ])
  if (any(vague)) {
    warn("Some weights may have fewer than 6 correct digits: their errors reach
          {format_numbers(max(errors[vague]), 2)}.", "accuracy")
  }
  weights <- c(rev(sums[1, ])[seq_len(n %/% 2)], sums[1, ])[rank(x)]
  list(
    measure = table_measure(new_table(x, domain$coordinates), weights),
    energy = kernel$variance / capacity, gap = NA_real_, method = "closed form"
  )
}

is_equally_spaced <- function(x) {
  if (NROW(x) < 2 || ncol(x) > 1) {
    return(FALSE)
  }
  gaps <- diff(sort(x))
  min(gaps) > 0 && diff(range(gaps)) <= 1e-9 * min(gaps) + 8 * .Machine$double.eps * max(abs(x))
}
