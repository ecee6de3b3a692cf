# Stores a design whose target has so many levels that it is written in packed form. Run it
# from the root with the package installed.

library(kerdesign)

sites <- data.frame(depth = sin(1:1500), site = paste0("site", 1:1500 %% 750))
path <- "tests/testthat/fixtures/format-1-packed.rds"
if (file.exists(path)) {
  stop(path, " exists. It stands for the files that users already have, so keep it.")
}
saveRDS(design_herding(10, sites), path, compress = "xz")
