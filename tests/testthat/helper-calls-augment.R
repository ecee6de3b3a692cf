calls_augment <- function() {
  fit <- blue(c(0.1, 0.6), c(1, 2), kernel_exponential(0.5))
  list(design_augment = valid_call(
    design_augment,
    n = 1, fit = fit, target = c(0.3, 0.8, 0.9),
    .accepts = c("fit negative", "fit square", "fit text")
  ))
}
