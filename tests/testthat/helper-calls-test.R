calls_test <- function() {
  x <- c(0.1, 0.35, 0.6, 0.9)
  y <- c(1, 3, 2, 5)
  points <- c("negative", "square", "text")
  list(
    mmd_test = valid_call(mmd_test, x = x, y = y, .accepts = paste("y", points)),
    plot_test = valid_method("plot", "kd_test", x = mmd_test(x, y))
  )
}
