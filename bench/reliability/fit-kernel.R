# How often fit_kernel() comes within 0.5 of the best log-likelihood that random
# starts reach. Run it from the root, on the installed package:
#
#   Rscript bench/reliability/fit-kernel.R [problems] [first seed]
#
# One reference has 50 starts over the whole box of the search. Most of those
# begin where the likelihood is flat, so a harder one adds 50 whose lengthscales
# lie between 0.01 and 10 times the range of the points.
library(kerdesign)
problems <- new.env()
sys.source("tests/testthat/helper-likelihoods.R", problems)

settings <- c(count = 240, first = 20001)
given <- as.numeric(commandArgs(TRUE))
settings[seq_along(given)] <- given
seeds <- settings[["first"]] - 1 + seq_len(settings[["count"]])

results <- do.call(rbind, lapply(seeds, function(seed) {
  problem <- problems$likelihood_problem(seed)
  box <- problems$best_of_random_starts(problem)
  both <- max(box, problems$best_of_random_starts(problem, multiples = c(0.01, 10)))
  loglik <- c(logLik(suppressWarnings(do.call(fit_kernel, problem), "kerdesign_warning")))
  data.frame(kind = attr(problem, "kind"), box = box - loglik, both = both - loglik)
}))

row <- function(label, rows) {
  share <- function(hits) sprintf("%d (%.1f%%)", sum(hits), 100 * mean(hits))
  cat(sprintf(
    "| %s | %d | %s | %s | %.2f | %d |\n", label, nrow(rows), share(rows$box <= 0.5),
    share(rows$both <= 0.5), max(rows$both, 0), sum(rows$both < -0.5)
  ))
}
cat(
  "| kind | problems | within 0.5 of 50 starts | of 100 starts | worst shortfall |",
  "beats 100 starts by 0.5 |\n| --- | --- | --- | --- | --- | --- |\n"
)
for (kind in problems$likelihood_kinds) row(kind, results[results$kind == kind, ])
row("all", results)
if (mean(results$box <= 0.5) < 0.98) stop("Fewer than 98% are within 0.5 of 50 random starts.")
