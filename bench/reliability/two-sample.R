# The level and the power of mmd_test(), beside energy::eqdist.etest(). Run from the root:
# Rscript bench/reliability/two-sample.R
#
# Each entry is the percentage of simulated pairs of samples with p <= 0.05, from 199 permutations.

library(kerdesign)
set.seed(1)

table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

table_head <- function(...) {
  cat("\n")
  table_row(...)
  table_row(rep("---", ...length()))
}

ours <- function(x, y, ...) mmd_test(x, y, permutations = 199, ...)$p.value

peer <- function(x, y) energy::eqdist.etest(rbind(x, y), c(nrow(x), nrow(y)), R = 199)$p.value

# `first` and `second` draw so many rows of each sample.
rejections <- function(label, sizes, first, second = first, runs, tests = list(ours, peer)) {
  rejected <- replicate(runs, {
    x <- as.matrix(first(sizes[1]))
    y <- as.matrix(second(sizes[2]))
    vapply(tests, function(test) test(x, y) <= 0.05, TRUE)
  })
  shares <- rowMeans(matrix(rejected, length(tests)))
  table_row(label, paste(sizes, collapse = " + "), runs, sprintf("%.1f", 100 * shares))
}

normal <- function(d, mean = 0, sd = 1) function(n) matrix(rnorm(n * d, mean, sd), n)
binary <- function(d, p) function(n) matrix(rbinom(n * d, 1, p), n)
from_quakes <- function(n) quakes[sample(1000, n, replace = TRUE), ]

table_head("one distribution", "rows", "runs", "mmd_test()", "eqdist.etest()")
rejections("normal, 5 columns", c(30, 30), normal(5), runs = 2000)
rejections("Cauchy", c(5, 95), rcauchy, runs = 2000)
rejections("rows of `quakes`", c(10, 80), from_quakes, runs = 2000)
rejections("binary", c(15, 15), binary(1, 0.5), runs = 2000)
rejections("binary, 5% ones", c(10, 90), binary(1, 0.05), runs = 2000)
rejections("scores 0.1 to 0.3", c(8, 24), function(n) sample(3, n, TRUE) / 10, runs = 2000)

thinned <- function(x, y) ours(x, y, compress = 1024)
table_head("one distribution", "rows", "runs", "compressed to 1,024 rows")
rejections("normal, 5 columns", c(800, 1300), normal(5), runs = 1000, tests = list(thinned))
rejections("binary, 2 columns", c(1100, 700), binary(2, 0.1), runs = 1000, tests = list(thinned))
rejections("Cauchy", c(20, 5000), rcauchy, runs = 1000, tests = list(thinned))

correlated <- function(n) normal(2)(n) %*% chol(rbind(c(1, 0.7), c(0.7, 1)))
in_units <- function(shift) function(n) cbind(rnorm(n, shift), normal(2, sd = 1000)(n))
table_head("difference", "rows", "runs", "mmd_test()", "eqdist.etest()")
rejections("means 0.25 apart, 5 columns", c(50, 50), normal(5), normal(5, 0.25), 500)
rejections("the same", c(20, 130), normal(5), normal(5, 0.25), 500)
rejections("spread 1.4 times, 5 columns", c(50, 50), normal(5), normal(5, sd = 1.4), 500)
rejections("correlation 0.7", c(100, 100), normal(2), correlated, 500)
rejections("normal and t(2)", c(100, 100), rnorm, function(n) rt(n, 2), 500)
rejections("mean of the column in small units", c(50, 50), in_units(0), in_units(0.7), 500)

tests <- list(ours, thinned, function(x, y) ours(x[1:512, ], y[1:512, ]))
table_head("difference", "rows", "runs", "all rows", "compressed to 1,024", "1,024 at random")
rejections("means 0.03 apart, 10 columns", c(4000, 4000), normal(10), normal(10, 0.03), 100, tests)
rejections("spread 1.04 times", c(4000, 4000), normal(10), normal(10, 0, 1.04), 100, tests)
