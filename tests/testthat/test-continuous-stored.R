# A density of wide range has no accurate series, and is stored as a function.

old_fits <- readRDS(test_path("fixtures", "format-1-closures.rds"))

holds_package <- function(fit) grepl("\nkerdesign\n", rawToChar(serialize(fit, NULL, ascii = TRUE)))

test_that("fits that hold closures over the package still work, and new ones hold none", {
  withr::local_pdf(NULL)
  for (old in old_fits) {
    expect_true(holds_package(old))
    trend <- stats::reformulate(c("0", names(coef(old))), env = globalenv())
    new <- blue_continuous(old$kernel, 0, 1, trend, sin)
    expect_false(holds_package(new))
    for (fit in list(old, new)) {
      expect_close(integral(weights(fit), function(x) exp(30 * x)), 1, 1e-6)
      expect_close(integral(weights(fit), sin), coef(old), 1e-6)
      expect_close(integral(blup(fit, 2)$measure, sin), predict(old, 2)$fit, 1e-6)
      expect_identical(plot(fit, "weights"), fit)
    }
  }
})

test_that("the other routes store no function of the package", {
  line <- stats::reformulate("x", env = globalenv())
  fits <- list(
    blue_continuous(kernel_matern(7 / 2), 2000, 2020, line),
    blue_continuous(kernel_matern(1), 0, 500, line),
    blue_continuous(kernel_triangular(), c(0, 0), 9),
    design_functionals(measure_discrete(2030), kernel_polynomial(2), 2000:2020)
  )
  for (fit in fits) expect_false(holds_package(fit))
})
