#' The MMD of random samples
#'
#' A yardstick for a design: the MMD, from the same target and under the same
#' kernel, of random samples of the same size. Rows of a data set with equal
#' weights are drawn without replacement. Each sample costs \eqn{O(n^2 d)},
#' plus the target's potential at its points.
#'
#' @section Designs that are worse than random:
#' The mean squared MMD of \eqn{n} random points is
#' \deqn{(E K(X, X) - E K(X, Y)) / n,}
#' for independent \eqn{X} and \eqn{Y} from the target. For \eqn{n} of \eqn{N} rows
#' without replacement, it is smaller by the factor \eqn{(N - n) / (N - 1)}.
#'
#' If a design's squared MMD exceeds this by more than its numerical error,
#' `print()` and `summary()` say so. [design_herding()], [design_mmd()] and
#' [design_support()], whose aim is a small MMD, also give a warning of class
#' `kerdesign_warning_quality`. A target with negative weights or derivatives has
#' no random sample, and is not judged.
#'
#' @param design A design (`kd_design`).
#' @param times A whole number: how many samples to draw.
#' @return A numeric vector with the MMD of each sample.
#' @family designs
#' @template ref-bq
#' @export
#' @examples
#' set.seed(1)
#' design <- design_herding(50, quakes)
#' c(design = design$mmd[50], random = median(random_mmd(design)))
random_mmd <- function(design, times = 100) {
  check_design(design)
  times <- check_count(times, "times", to = 1e6)
  if (is.null(design$mmd)) {
    abort("{.arg design} was not made for a target and a kernel, so it has no
           MMD to compare.")
  }
  if (design$integrals$energy$value == Inf) {
    return(rep(Inf, times))
  }
  n <- length(weights(design))
  batches <- in_chunks(seq_len(times), 2^16 / n)
  squared <- unlist(lapply(batches, function(batch) {
    samples <- lapply(batch, function(k) measure_sample(design$target, n))
    potentials <- measure_potential(
      design$kernel, design$target, stack_rows(samples)
    )
    vapply(seq_along(batch), function(k) {
      design_squared_mmd(design$kernel, samples[[k]], rep(1 / n, n), list(
        potential = estimate_rows(potentials, (k - 1) * n + seq_len(n)),
        energy = design$integrals$energy
      ))
    }, 1)
  }))
  sqrt(pmax(squared, 0))
}
