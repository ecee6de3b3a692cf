# How often the standard errors of sobol_indices() hold, on five simulators fitted with defaults.
# Run from the root: Rscript bench/reliability/sobol.R [seeds]
#
# The truth comes from the simulator itself, by quasi-Monte Carlo. Only indices above 0.001 count,
# since it is too coarse to judge the others.

library(kerdesign)
bench <- new.env()
source("bench/simulators.R", local = bench)
seeds <- seq_len(c(as.integer(commandArgs(TRUE)), 10)[1])

true_indices <- function(simulator) {
  d <- length(simulator$lower)
  respond <- function(u) {
    columns <- Map(function(lower, upper, j) lower + (upper - lower) * u[, j],
                   simulator$lower, simulator$upper, seq_len(d))
    eval(simulator$response, columns)
  }
  u <- spacefillr::generate_sobol_owen_set(2^18, 2 * d, 1)
  a <- respond(u)
  b <- respond(u[, -seq_len(d)])
  changes <- vapply(seq_len(d), function(j) respond(u[, replace(seq_len(d), j, d + j)]) - a, a)
  c(colMeans((b - mean(b)) * changes), colMeans(changes^2) / 2) / var(c(a, b))
}

table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")
table_row("simulator", "runs", "largest error", "within 2 se", "root mean square of error / se")
table_row(rep("---", 5))
for (name in names(bench$simulators)) {
  simulator <- bench$simulators[[name]]
  truth <- true_indices(simulator)
  for (n in c(10, 30) * length(simulator$lower)) {
    results <- do.call(rbind, lapply(seeds, function(seed) {
      set.seed(seed)
      fit <- suppressWarnings(fit_gp(y ~ 1, bench$simulator_runs(simulator, n)))
      indices <- sobol_indices(fit, measure_uniform(simulator$lower, simulator$upper))
      data.frame(
        error = abs(c(indices$first, indices$total) - truth),
        se = c(indices$first_se, indices$total_se)
      )[truth > 0.001, ]
    }))
    scores <- results$error / results$se
    table_row(
      name, n, signif(max(results$error), 2), sprintf("%.0f%%", 100 * mean(scores <= 2)),
      signif(sqrt(mean(scores^2)), 2)
    )
  }
}
