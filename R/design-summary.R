#' Summarise a design
#'
#' Reports the criteria of [compare_designs()], the range of the weights, and
#' the mean and standard deviation of each column beside those of the target.
#'
#' The cost is that of [covering_radius()] and one MMD.
#'
#' @param object A design (`kd_design`).
#' @param x Its summary (`kd_summary`).
#' @param ... Unused.
#' @return A list of class `kd_summary`, with a `header`, the `criteria`, and
#'   data frames: here, the `moments`.
#' @family designs
#' @template ref-bq
#' @export
#' @examples
#' summary(design_herding(30, faithful))
summary.kd_design <- function(object, ...) {
  check_version(object, "object")
  criteria <- design_judge(object, 0.25, object$integrals$energy)(object, "object")
  moments <- function(measure) {
    first <- integral(measure, identity)
    second <- integral(measure, function(x) shift_columns(x, -first)^2)
    list(mean = as.vector(first), sd = sqrt(pmax(as.vector(second), 0)))
  }
  table <- data.frame(
    moments(object),
    target = moments(object$target), row.names = colnames(as.matrix(object))
  )
  new_summary(
    c(
      design_header(object),
      paste("Weights:", paste(unique(signif(range(weights(object)), 4)), collapse = " to "))
    ),
    criteria = if (length(criteria) > 1) criteria[-1], moments = table[c(1, 3, 2, 4)]
  )
}
