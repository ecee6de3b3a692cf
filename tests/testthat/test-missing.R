# The squared distances between rows that ?design_herding describes.
described_squares <- function(data) {
  n <- nrow(data)
  Reduce(`+`, lapply(data, function(values) {
    gap <- is.na(values)
    if (is.numeric(values)) {
      filled <- replace(values, gap, mean(values, na.rm = TRUE))
      squares <- outer(filled, filled, "-")^2 + outer(gap, gap, "!=") * var(values, na.rm = TRUE)
    } else {
      squares <- 2 * outer(paste(values), paste(values), "!=")
    }
    squares / (sum(squares) / (2 * n * (n - 1)))
  }))
}

described_mmd <- function(data, rows) {
  weights <- tabulate(rows, nrow(data)) / length(rows) - 1 / nrow(data)
  sqrt(-sum(outer(weights, weights) * sqrt(described_squares(data))))
}

test_that("missing values are an error that points to the argument", {
  for (f in list(design_herding, design_mmd, design_support)) {
    expect_error(f(5, airquality), "na = \"keep\"", class = "kerdesign_error_input")
    expect_error(f(5, airquality, na = TRUE), "`na`", class = "kerdesign_error_input")
  }
  expect_error(mmd(airquality, airquality), "na = \"keep\"", class = "kerdesign_error_input")
  expect_error(design_herding(2, c(1, NA, Inf), na = "keep"), "infinite")
  expect_error(
    design_herding(1, measure_uniform(), candidates = c(0.5, NA), na = "keep"),
    "continuous", class = "kerdesign_error_unsupported"
  )
})

test_that("subsets with gaps have the described MMD, their NAs, and a fair share of them", {
  set.seed(1)
  holed <- transform(
    iris,
    Species = replace(Species, sample(150, 30), NA), plot = sample(c(letters[1:9], NA), 150, TRUE),
    Petal.Width = replace(Petal.Width, Petal.Length > 5, NA)
  )
  shocks <- transform(attenu, station = factor(station, labels = paste0("s", levels(station))))
  for (data in list(airquality, holed, shocks)) {
    for (f in list(design_herding, design_mmd, design_support)) {
      design <- f(30, data, na = "keep")
      rows <- design$index
      expect_equal(as.data.frame(design), data[rows, ])
      expect_equal(tail(design$mmd, 1), described_mmd(data, rows))
      expect_equal(mmd(data[rows, ], data, rescale = TRUE, na = "keep"), described_mmd(data, rows))
      expect_lt(max(abs(colSums(is.na(data[rows, ])) - 30 * colMeans(is.na(data)))), 1.5)
    }
  }
})

test_that("a design with gaps can be extended, cut, judged and drawn", {
  set.seed(2)
  long <- design_herding(25, airquality, na = "keep")
  short <- head(long, 10)
  for (start in list(short, airquality[short$index, 6:1], as.matrix(short), airquality[112, ])) {
    expect_identical(design_herding(25, airquality, start = start, na = "keep")$index, long$index)
  }
  expect_equal(short$mmd, long$mmd[1:10])
  expect_gt(median(random_mmd(long, 20)), 1.3 * long$mmd[25])
  moments <- summary(long)$moments
  expect_equal(moments["Ozone", "target.mean"], mean(airquality$Ozone, na.rm = TRUE))
  expect_equal(moments["Ozone=<NA>", "mean"], mean(is.na(airquality$Ozone[long$index])))
  drawn <- design_view(long, "points", "Ozone")$points[[1]]
  expect_identical(drawn < 0, is.na(airquality$Ozone[long$index]))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (columns in list(1, 1:2, NULL)) expect_silent(plot(long, columns = columns))
})

test_that("every type of column can have gaps, and complete data are unchanged", {
  data <- data.frame(
    none = NA, day = as.Date("2020-01-01") + c(1, NA, 3, 4), text = c("u", NA, "v", "u"),
    flag = c(TRUE, NA, FALSE, TRUE), count = c(NA, 2L, 2L, 2L)
  )
  design <- design_herding(4, data, na = "keep")
  expect_equal(as.data.frame(design), data[design$index, ])
  expect_identical(design_herding(9, iris, na = "keep"), design_herding(9, iris))
})
