# Can the status and the error of blue_continuous() be believed? The intervals span 0.001
# to 100,000 lengthscales, and each true variance comes from a formula or a dense solve.
# Run from the root: Rscript bench/reliability/limits.R [cases for each family] [seed]

library(kerdesign)
source("tests/testthat/helper-limits.R")

count <- as.integer(c(commandArgs(TRUE), 30)[1])
first <- as.integer(c(commandArgs(TRUE)[-1], 1000)[1])
cat("| family | cases | decided | no wrong status | truth within the error | worst if decided |\n")
cat("| --- | ---: | ---: | ---: | ---: | ---: |\n")
for (name in names(limit_families)) {
  results <- vapply(seq_len(count), function(seed) {
    set.seed(first + seed)
    tryCatch(judge_limit(limit_families[[name]]()), error = function(cause) c(0, 0, 0, NA))
  }, numeric(4))
  worst <- format(max(results[4, ], 0, na.rm = TRUE), digits = 1)
  counts <- rowSums(results[1:3, , drop = FALSE])
  cat("|", paste(c(name, count, counts, worst), collapse = " | "), "|\n")
}

covered <- vapply(seq_len(count), function(seed) {
  set.seed(first + seed)
  prediction_covers()[["covers"]]
}, 1)
cat("| variances of two predictions, custom kernel |", count, "| | |", sum(covered), "| |\n")
