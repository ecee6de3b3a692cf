test_that("rescale = TRUE is the distance on standardised columns", {
  standard <- scale(quakes)
  kernels <- list(kernel_distance(), kernel_matern(lengthscale = 1:5), kernel_gaussian(2) + 1)
  for (k in kernels) {
    expect_equal(mmd(quakes[1:30, ], quakes, k, rescale = TRUE), mmd(standard[1:30, ], standard, k))
    expect_equal(energy(quakes, k, rescale = TRUE), energy(standard, k))
    expect_equal(
      energy(quakes[1:30, ], k, quakes, rescale = TRUE), energy(standard[1:30, ], k, standard)
    )
    expect_equal(
      potential(quakes, k, quakes[1:3, ], rescale = TRUE), potential(standard, k, standard[1:3, ])
    )
  }
  expect_error(
    energy(quakes, kernel_polynomial(2), rescale = TRUE), "lengthscale",
    class = "kerdesign_error_unsupported"
  )
})

test_that("rescale = TRUE gives a design's own MMD", {
  set.seed(1)
  for (data in list(iris, mtcars, as.data.frame(ChickWeight)[-3], cbind(faithful, one = 1))) {
    design <- design_herding(12, data)
    expect_equal(mmd(data[design$index, ], data, rescale = TRUE), design$mmd[12])
  }
  box <- measure_uniform(c(0, 0), c(1, 1000))
  design <- design_support(6, box)
  expect_equal(c(mmd(design, box, rescale = TRUE)), design$mmd)
})

test_that("scales that differ a hundredfold get a message, unless that is dealt with", {
  rows <- quakes[1:30, ]
  class <- "kerdesign_message_scale"
  expect_message(value <- mmd(rows, quakes), "`depth`.*`mag`", class = class)
  expect_message(energy(rows, kernel_gaussian(50)), class = class)
  expect_message(potential(rows, kernel_matern(), rows), class = class)
  expect_identical(expect_silent(mmd(rows, quakes, rescale = FALSE)), value)
  expect_silent(mmd(rows, quakes, rescale = TRUE))
  expect_silent(mmd(rows, quakes, kernel_gaussian(sapply(quakes, sd))))
  expect_silent(energy(cbind(1:9, 99 * 1:9, 0), kernel_distance()))
  expect_message(energy(cbind(1:9, 101 * 1:9, 0), kernel_distance()), class = class)
  # This integrand runs inside one of the package's functions.
  expect_silent(integral(1, function(x) mmd(rows, quakes)))
})

test_that("the summary of a design from 74 columns fits on a screen", {
  set.seed(1)
  data <- data.frame(
    replicate(34, rlnorm(300, 9), FALSE), replicate(40, sample(letters[1:6], 300, TRUE), FALSE)
  )
  names(data) <- paste0(strrep("long_name_", 4), 1:74)
  result <- summary(design_herding(20, data))
  lines <- capture.output(result)
  expect_lte(length(lines), 24)
  expect_lte(max(nchar(lines)), 80)
  expect_identical(nrow(result$moments), 34L + 40L * 6L)
})
