#' Measures with independent marginals
#'
#' `measure_normal()` has independent normal coordinates. `measure_quantile()`
#' is the distribution on the line with quantile function `q`.
#' `measure_product()` puts measures side by side, so that their coordinates
#' are independent.
#'
#' @param mean,sd Numeric vectors: the mean and the positive standard deviation
#'   of each coordinate. A single number is recycled. Names of `mean` name the
#'   coordinates. They may have units: see [measure_discrete()].
#' @param q A vectorised, non-decreasing function on (0, 1), such as [qexp()].
#' @param ... Measures (`kd_measure`), designs or points. The name of an
#'   argument in one dimension names its coordinate.
#' @inherit measure_uniform return
#' @inheritSection energy How integrals are computed
#' @template ref-bq
#' @family measures
#' @export
#' @examples
#' inputs <- measure_product(
#'   radius = measure_normal(0.1, 0.016),
#'   reach = measure_quantile(function(p) qlnorm(p, 7.71, 1)),
#'   length = measure_uniform(1120, 1680)
#' )
#' inputs
#' design_herding(5, inputs)
measure_normal <- function(mean = 0, sd = 1) {
  pair <- check_pair(mean, sd, c("mean", "sd"), spread = TRUE)
  parts <- Map(
    function(j, mean, sd) new_part("normal", j, mean = mean, sd = sd),
    seq_along(pair[[1]]), unname(pair[[1]]), unname(pair[[2]])
  )
  simple_measure(parts, names(pair[[1]]), columns = attr(pair, "columns"))
}

#' @export
part_map.kd_normal <- function(part, u) {
  list(x = part$mean + part$sd * stats::qnorm(u))
}

#' @export
part_bounds.kd_normal <- function(part) rbind(-Inf, Inf)

#' @export
part_rule.kd_normal <- function(part, order) {
  rule <- gauss_rule(order, "normal")
  list(x = cbind(part$mean + part$sd * rule$nodes), weights = rule$weights)
}

# Beyond 20 standard deviations the density is below 1e-87.
#' @export
part_line.kd_normal <- function(part) {
  list(
    breaks = part$mean + part$sd * c(-20, -5, 0, 5, 20),
    density = function(t) stats::dnorm(t, part$mean, part$sd),
    probability = function(t) stats::pnorm(t, part$mean, part$sd),
    position = identity, locate = identity, grain = rounding_grain, open = TRUE
  )
}

#' @export
part_format.kd_normal <- function(part) {
  paste0(
    "normal(", format_numbers(part$mean), ", ", format_numbers(part$sd), ")"
  )
}
