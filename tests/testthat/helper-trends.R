# A fit with independent errors of variance 1, which is least squares.
least_squares <- function(data, y, trend) blue(data, y, 0 * kernel_exponential(), trend, noise = 1)

with_lm <- function(data, y, trend) {
  formula <- stats::as.formula(call("~", quote(.y), trend[[2]]), environment(trend))
  stats::lm(formula, cbind(data, .y = y))
}

# Rows of the data as new points, which differ in a column `id` that no formula uses.
as_new <- function(data, rows) transform(data[rows, ], id = -1)

one_at_a_time <- function(fit, newdata) {
  rows <- lapply(seq_len(nrow(newdata)), function(i) predict(fit, newdata[i, , drop = FALSE]))
  do.call(rbind, rows)
}

# Columns of every type.
mixed_table <- function(n) {
  data.frame(
    id = 0, a = stats::runif(n, 1, 3), b = stats::rnorm(n), k = sample(c(4L, 6L, 8L), n, TRUE),
    f = factor(sample(c("p", "q", "r"), n, TRUE), c("unused", "r", "p", "q")),
    o = factor(sample(3, n, TRUE), labels = c("low", "mid", "high"), ordered = TRUE),
    s = sample(c("east", "west"), n, TRUE), l = sample(c(TRUE, FALSE), n, TRUE),
    day = as.Date("2021-01-01") + sample(0:89, n, TRUE),
    time = as.POSIXct("2021-06-01", "Asia/Tokyo") + stats::runif(n, 0, 3 * 86400)
  )
}
