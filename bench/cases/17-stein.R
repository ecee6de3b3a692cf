# Stein thinning, against the same recursion in vectorised base R.

thin_in_r <- function(n, draws, gradients) {
  scales <- apply(draws, 2, stats::sd)
  x <- t(draws) / scales
  slopes <- t(gradients) * scales
  scores <- (nrow(x) + colSums(slopes^2)) / 2
  rows <- integer(n)
  for (step in seq_len(n)) {
    i <- rows[step] <- which.min(scores)
    gaps <- x - x[, i]
    squares <- colSums(gaps^2)
    drift <- nrow(x) + colSums(gaps * (slopes - slopes[, i]))
    inverse <- 1 / (1 + squares)
    scores <- scores + sqrt(inverse) *
      (drop(crossprod(slopes, slopes[, i])) + inverse * (drift - 3 * squares * inverse))
  }
  rows
}

# An autoregressive chain for a normal posterior, with a burn-in.
chain <- unclass(stats::filter(
  sqrt(1 - 0.9^2) * normal_rows(5e4, 10), 0.9, "recursive", init = matrix(10, 1, 10)
))
draws <- matrix(chain, ncol = 10) * rep(1:10, each = 5e4)
gradients <- -draws / rep(1:10, each = 5e4)^2

ours <- timed(design_stein(100, draws, gradients)$index)
theirs <- timed(thin_in_r(100, draws, gradients))
same <- sum(ours$value == theirs$value)
report(
  "Stein thinning, 100 of 50,000 x 10 draws", paste(same, "of the 100 points are the same"),
  same == 100, ours, "vectorised base R", theirs, 50
)
