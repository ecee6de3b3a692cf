# Stores models, tests and inputs with the numbers that they give. Run it from the root with the
# package installed.

library(kerdesign)
source("tests/testthat/helper-stored.R")
source("tests/testthat/helper-stored-models.R")

path <- "tests/testthat/fixtures/format-1-models.rds"
if (file.exists(path)) {
  stop(path, " exists. It stands for the files that users already have, so keep it.")
}
objects <- stored_models()
saveRDS(list(objects = objects, values = lapply(objects, use_stored_model)), path, compress = "xz")
