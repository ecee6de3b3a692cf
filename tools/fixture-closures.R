# Stores continuous BLUEs whose densities are closures over the package's internals, as
# release 0.1.0 made them. Run it from the root with that release installed.

library(kerdesign)
options(keep.source = FALSE)

fits <- list(
  symbolic = blue_continuous(kernel_matern(), 0, 1, ~ 0 + exp(30 * x), sin),
  spectral = blue_continuous(kernel_exponential(), 0, 1, ~ 0 + identity(exp(30 * x)), sin),
  markov = blue_continuous(kernel_markov(exp, function(x) exp(-x)), 0, 1, ~ 0 + exp(30 * x), sin)
)
path <- "tests/testthat/fixtures/format-1-closures.rds"
if (file.exists(path)) {
  stop(path, " exists. It stands for the files that users already have, so keep it.")
}
saveRDS(fits, path, compress = "xz")
