calls_sobol <- function() {
  x <- c(0.1, 0.35, 0.6, 0.9)
  fit <- blue(x, c(1, 3, 2, 5), kernel_matern(lengthscale = 0.5))
  list(
    sobol_indices = valid_call(sobol_indices, fit = fit),
    plot_sobol = valid_method("plot", "kd_sobol", x = sobol_indices(fit))
  )
}
