calls_gp <- function() {
  data <- data.frame(a = 1:8 / 9, z = sin(1:8 / 2))
  list(fit_gp = valid_call(fit_gp, formula = z ~ 1, data = data, .accepts = "noise na"))
}
