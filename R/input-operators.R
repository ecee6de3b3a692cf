# R refuses to dispatch when two operands bring different methods, so kernels
# and measures share this one, and a mixed pair gets a clear error.
combine_operands <- function(e1, e2) {
  own <- if (inherits(e1, c("kd_kernel", "kd_measure"))) e1 else e2
  operate(own, .Generic, e1, e2) # nolint: object_usage_linter.
}

operate <- function(own, operator, e1, e2) UseMethod("operate")
