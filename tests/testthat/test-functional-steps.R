coefficients_of <- function(orders) {
  lapply(orders, function(order) measure_discrete(0, 1 / factorial(order), derivative = order))
}

test_that("a decreasing procedure reaches the classical optima", {
  grid <- -10:10 / 10
  decrease <- function(orders, ...) {
    design_functionals(coefficients_of(orders), kernel_polynomial(2), grid, ..., "decreasing")
  }
  d <- decrease(0:2, "D")
  expect_close(d$criterion, 27 / 4, 1e-6)
  expect_close(weights(d), (grid %in% -1:1) / 3, 1e-5, 1)
  expect_close(decrease(0:2, "A")$criterion, 8, 1e-6)
  # The best design for the slope is singular.
  expect_close(decrease(1, "D")$criterion, 1, 1e-6)

  expect_true(all(diff(d$steps$criterion) < 1e-12))
  expect_true(all(d$steps$efficiency <= (27 / 4 / d$steps$criterion)^(1 / 3) + 1e-12))
  expect_lt(sum(d$steps$share[-1]), 5)
})

test_that("each step takes out, or mixes in, a design of the stated share", {
  grid <- -5:5 / 5
  for (method in c("decreasing", "one_point")) {
    designs <- lapply(3:4, function(count) {
      suppressWarnings(design_functionals(
        coefficients_of(0:3), kernel_polynomial(3), grid, "A", method,
        iterations = count
      ))
    })
    steps <- designs[[2]]$steps
    w <- vapply(designs, weights, grid)
    sizes <- apply(w, 2, function(w) sum(diag(solve(crossprod(outer(grid, 0:3, "^") * sqrt(w))))))
    expect_close(steps$criterion[4:5], sizes, 1e-9)
    if (method == "one_point") w <- w[, 2:1]
    correction <- (w[, 1] - (1 - steps$share[5]) * w[, 2]) / steps$share[5]
    expect_close(c(min(correction), sum(correction)), 0:1, 1e-9, 1)
  }
})
