# How print() names the route by which a fit was solved.

describe_factor <- function(factor) UseMethod("describe_factor")

#' @export
describe_factor.default <- function(factor) {
  routes <- c(kd_dense = "dense", kd_chain = "linear-time Markov", kd_grid = "Kronecker")
  paste(routes[[class(factor)]], "solver")
}
