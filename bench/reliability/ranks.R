# Do rank decisions depend on the origin or the units? Each case has a known answer on
# the unit cube, and is asked in units of 1e-8 to 1e8, up to 1e6 widths from the origin.
# Run from the root: Rscript bench/reliability/ranks.R [cases for each family] [first seed]

library(kerdesign)
source("tests/testthat/helper-ranks.R")

count <- as.integer(c(commandArgs(TRUE), 100)[1])
seeds <- as.integer(c(commandArgs(TRUE)[-1], 1)[1]) + seq_len(count) - 1
cat("| family | cases | estimable | decided rightly | variance right |\n")
cat("| --- | ---: | ---: | ---: | ---: |\n")
for (name in names(rank_families)) {
  results <- vapply(seeds, function(seed) {
    set.seed(seed)
    tryCatch(judge_rank(rank_families[[name]]()), error = function(cause) c(NA, FALSE, FALSE))
  }, logical(3))
  cat("|", paste(c(name, count, rowSums(results, na.rm = TRUE)), collapse = " | "), "|\n")
  if (!all(results[3, ])) message("Missed at seeds ", toString(seeds[!results[3, ]]))
}
