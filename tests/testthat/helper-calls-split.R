calls_split <- function() {
  x <- c(0.1, 0.35, 0.6, 0.9)
  list(
    design_split = valid_call(design_split, data = x, .accepts = c("data square", "data hole")),
    as_rsample = valid_call(
      if (requireNamespace("rsample", quietly = TRUE)) as_rsample else as_rsample_checks,
      split = factor(c(1, 2, 1, 2)), data = data.frame(x)
    ),
    design_stein = valid_call(design_stein, n = 2, draws = x, gradients = function(x) -x,
                              .accepts = c("draws square", "draws negative")),
    stein_discrepancy = valid_call(stein_discrepancy, x = x, gradients = function(x) -x)
  )
}

# Without rsample, the checks of the arguments still run.
as_rsample_checks <- function(split, data) {
  tryCatch(as_rsample(split, data), kerdesign_error_unsupported = function(cause) TRUE)
}
