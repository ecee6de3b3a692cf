# Packed categories, against the same indicators in an ordinary matrix.

indicators <- function(data) {
  do.call(cbind, unname(Map(function(values, name) {
    if (is.numeric(values)) {
      return(matrix(values, dimnames = list(NULL, name)))
    }
    labels <- paste0(name, "=", levels(values))
    matrix(diag(nlevels(values))[values, ], length(values), dimnames = list(NULL, labels))
  }, data, names(data))))
}

category <- function(n, levels) factor(sample(levels, n, TRUE), 1:levels, paste0("l", 1:levels))

mixed_table <- function(n) {
  data.frame(f = category(n, 17), a = rnorm(n), g = category(n, 3), b = runif(n))
}

test_that("a packed matrix is the matrix of indicators, and can be changed", {
  set.seed(1)
  data <- mixed_table(50)
  full <- indicators(data)
  measure <- measure_discrete(data)
  x <- as.matrix(measure)
  expect_true(is_packed(x))
  expect_identical(x[7:3, c(2, 18, 22)], full[7:3, c(2, 18, 22)])
  expect_identical(column_ranges(x), column_ranges(full))
  expect_identical(x, full)
  expect_true(is_packed(x))
  x[1, 1] <- full[1, 1] <- 0.5
  expect_identical(take_rows(x, 1:2), full[1:2, ])
  expect_identical(unserialize(serialize(x, NULL)), full)
  expect_identical(as.matrix(measure), indicators(data))
  expect_equal(mmd(x, data), mmd(full, indicators(data)))
})

test_that("every kernel has the values that it has on indicators", {
  set.seed(2)
  data <- mixed_table(70)
  other <- mixed_table(9)
  kernels <- list(
    kernel_distance(), kernel_distance(0.7, 2), kernel_gaussian(2), kernel_exponential(2),
    kernel_matern(5 / 2, 2), kernel_matern(form = "radial"), kernel_matern(1.1, 2),
    kernel_triangular(4), kernel_polynomial(2), kernel_riesz(0.5, 0.1), kernel_log("radial"),
    kernel_multiquadric(1, 2), kernel_multiquadric(form = "radial"), kernel_brownian(),
    kernel_gaussian(seq(1, 3, length.out = 22)), 2 * kernel_gaussian(2) * kernel_matern() + 1,
    kernel_matern() + kernel_features(function(x) x[, c("f=l2", "a")]),
    kernel_custom(function(x, y) tcrossprod(x, y))
  )
  for (kernel in kernels) {
    expect_equal(
      kernel_matrix(kernel, data, other),
      kernel_matrix(kernel, indicators(data), indicators(other)),
      tolerance = 1e-12, info = format(kernel)
    )
  }
  expect_equal(
    kernel_matrix(kernel_matern(lengthscale = 1:4), data),
    kernel_matrix(kernel_matern(lengthscale = rep(1:4, c(17, 1, 3, 1))), indicators(data))
  )
  factors <- data[c("f", "g")]
  expect_equal(energy(factors, kernel_matern()), energy(indicators(factors), kernel_matern()))
})

test_that("inputs with other levels, in another order, are matched by name", {
  set.seed(3)
  data <- mixed_table(40)
  other <- data.frame(b = 1:2 / 3, g = "new", a = 0, f = c("l9", "l0"))
  both <- indicators(rbind(data, other[names(data)]))
  expect_equal(mmd(other, data), mmd(both[41:42, ], both[1:40, ]))
})

test_that("designs, shortcuts and fits are those of the indicators", {
  set.seed(4)
  data <- mixed_table(2100)
  full <- indicators(data)
  for (method in c("greedy", "simplex", "sbq")) {
    design <- design_herding(12, data[1:300, ], method = method)
    plain <- design_herding(12, full[1:300, ], design$kernel, method = method)
    expect_equal(design[c("index", "mmd")], plain[c("index", "mmd")])
    expect_equal(summary(design)$moments, summary(plain)$moments)
  }
  variances <- apply(full[1:300, ], 2, var)
  expect_equal(design$kernel$lengthscale[[1]], sqrt(sum(variances[1:17])))
  for (columns in list("f", c("f", "a"))) {
    own <- data[columns]
    kernel <- kernel_gaussian(if (length(columns) == 1) 1 else 0.05)
    expect_equal(potential(own, kernel, own), rowMeans(kernel_matrix(kernel, indicators(own))))
  }
  y <- sin(data$a[1:60]) + as.integer(data$f[1:60]) %% 3
  expect_equal(
    predict(blue(data[1:60, ], y, kernel_matern(), noise = 0.1), data[61:70, ]),
    predict(blue(full[1:60, ], y, kernel_matern(), noise = 0.1), full[61:70, ])
  )
})

test_that("the likelihood has the gradient that it has on indicators", {
  set.seed(5)
  data <- mixed_table(40)
  kernels <- list(
    kernel_gaussian(), kernel_matern(), kernel_matern(1.1), kernel_triangular(),
    kernel_matern(form = "radial"), kernel_gaussian() * kernel_exponential()
  )
  for (kernel in kernels) {
    slopes <- lapply(list(data, indicators(data)), function(x) {
      model <- likelihood_model(linear_model(as_table(x, "x"), data$a^2, kernel, ~1, 0.1), TRUE)
      count <- length(kernel_parameters(model$kernel, 1)$value)
      likelihood(model, FALSE, TRUE)(rep(0.9, count))[c("loglik", "gradient")]
    })
    expect_equal(slopes[[1]], slopes[[2]], tolerance = 1e-9, info = format(kernel))
  }
})

test_that("thinning keeps its stated error with categories", {
  set.seed(6)
  data <- data.frame(a = rnorm(70000), f = category(70000, 500), g = category(70000, 4))
  at <- data[1:200, ]
  exact <- potential(data, kernel_distance(), at)
  rlang::local_options(kerdesign.tolerance = 0.01)
  expect_message(rough <- potential(data, kernel_distance(), data), class = "kerdesign_message")
  expect_lt(sqrt(mean((rough[1:200] - exact)^2)), attr(rough, "error")[1])
})

test_that("no step needs a column for each level", {
  set.seed(7)
  # In full, these indicators would take 640 MB.
  data <- data.frame(a = rnorm(4000), f = category(4000, 20000))
  other <- data.frame(f = c("l1", "new"), a = 0)
  before <- gc(reset = TRUE)["Vcells", "used"]
  design <- design_herding(20, data)
  design_herding(25, data, start = head(design, 5), candidates = data)
  design_support(10, data)
  random_mmd(design, 5)
  summary(design)
  mmd(data[1:2000, ], data[2001:4000, ], rescale = TRUE)
  potential(data, kernel_matern(), other)
  stored <- serialize(design, NULL)
  expect_lt(8 * (gc()["Vcells", "max used"] - before), 320e6)
  expect_lt(length(stored), 8e6)

  rlang::local_options(kerdesign.memory = 1e8)
  expect_error(energy(data, kernel_brownian()), "each level", class = "kerdesign_error_memory")
})

test_that("a design that was stored in packed form opens", {
  design <- readRDS(test_path("fixtures", "format-1-packed.rds"))
  sites <- data.frame(depth = sin(1:1500), site = paste0("site", 1:1500 %% 750))
  expect_equal(as.data.frame(design$target), sites)
  expect_equal(mmd(sites[design$index, ], sites, rescale = TRUE), design$mmd[10])
})
