# How often the errors of integral(), potential() and energy() hold, on random cases with
# known values: Rscript bench/reliability/integrals.R [cases of each family] [seed]
library(kerdesign)
source("tests/testthat/helper-genz.R")
source("tests/testthat/helper-integrals.R")

settings <- replace(c(40, 1), seq_along(commandArgs(TRUE)), as.integer(commandArgs(TRUE)))
set.seed(settings[2])
results <- lapply(integral_families, function(family) {
  t(replicate(settings[1], judge_integral(family())))
})
results$all <- do.call(rbind, results)

cat("| family | cases | within 3 errors | warned | neither | median error | median stated |\n")
cat("| --- | --: | --: | --: | --: | --: | --: |\n")
for (name in names(results)) {
  warned <- results[[name]][, "warned"] == 1
  held <- results[[name]][, "held"] == 1
  errors <- apply(results[[name]][, c("actual", "stated")], 2, stats::median)
  counts <- c(length(held), sum(held & !warned), sum(warned), sum(!held & !warned))
  cat("|", paste(c(name, counts, sprintf("%.0e", errors)), collapse = " | "), "|\n")
}
