calls_latin <- function() {
  list(design_lhs = valid_call(design_lhs, n = 3, target = measure_uniform(c(0, 0), 1)))
}
