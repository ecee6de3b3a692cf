calls_measures <- function() {
  list(
    measure_loguniform = valid_call(measure_loguniform, lower = 0.1, upper = 10),
    measure_simplex = valid_call(measure_simplex, d = 2)
  )
}
