local_kernels <- list(
  product = kernel_matern(5 / 2, c(0.2, 0.4), 2),
  radial = kernel_matern(3 / 2, 0.3, form = "radial"),
  bessel = kernel_matern(0.8, c(0.5, 0.2), form = "radial"),
  sum = kernel_gaussian(0.3) + 0.5 * kernel_exponential(c(0.2, 1)) + kernel_polynomial(1),
  times = kernel_gaussian(c(1, 0.6)) * kernel_spherical(0.9) * kernel_multiquadric(1, 1),
  tensor = kernel_tensor(kernel_matern(3 / 2, 0.3), kernel_brownian())
)

test_that("with all earlier points as neighbours, the factor equals the dense one", {
  set.seed(1)
  x <- random_points(45, 2)
  at <- random_points(7, 2)
  y <- sin(4 * x[, 1]) + x[, 2]
  copied <- x[c(1:35, 1:5, 1:5), ]
  cases <- list(list(x, 0), list(x, 0.1), list(copied, c(0, 0, runif(43, 0.01, 0.3))))
  for (name in names(local_kernels)) {
    for (case in cases) {
      fits <- lapply(c(44, Inf), function(count) {
        blue(case[[1]], y, local_kernels[[name]], ~x1, case[[2]], neighbours = count)
      })
      expect_s3_class(fits[[1]]$system$factor, "kd_neighbours")
      results <- lapply(fits, function(fit) {
        list(
          coef(fit), vcov(fit), weights(fit), logLik(fit), logLik(fit, "reml"), predict(fit, at),
          leave_one_out(fit), if (name == "product") predict(fit, at, derivative = c(1, 0))
        )
      })
      expect_equal(results[[1]], results[[2]], tolerance = 1e-9, info = name)
    }
  }
})

test_that("the order is maximin and the neighbours are the nearest, on every path", {
  set.seed(2)
  x <- random_points(1100, 3)
  distances <- as.matrix(dist(x))
  for (path in kerdesign_info()$available) {
    withr::local_options(kerdesign.simd = path)
    order <- maximin_order(x)
    nearest <- distances[order[1], ]
    for (k in 2:1100) {
      if (nearest[order[k]] < max(nearest)) break
      nearest <- pmin(nearest, distances[order[k], ])
    }
    expect_identical(max(nearest), 0)
    found <- in_target_order(earlier_neighbours(x[order, ], 12))
    wanted <- vapply(1:1100, function(k) {
      sort(c(order(distances[order[k], order[seq_len(k - 1)]]), integer(12))[1:12])
    }, integer(12))
    expect_identical(apply(found, 2, sort), wanted)
  }
})

test_that("the likelihood, its gradient and its information are those of the dense model", {
  set.seed(3)
  x <- random_points(36, 2)[c(1:36, 1:4), ]
  y <- sin(4 * x[, 1]) + x[, 2] + rnorm(40, sd = 0.2)
  paths <- rep_len(kerdesign_info()$available, length(local_kernels))
  for (k in seq_along(local_kernels)) {
    withr::local_options(kerdesign.simd = paths[k])
    for (estimated in c(TRUE, FALSE)) {
      noise <- if (estimated) 1 else runif(40, 0.01, 0.1)
      given <- linear_model(as_table(x, "x"), y, local_kernels[[k]], ~x2, noise)
      restricted <- xor(estimated, k > 3)
      model <- likelihood_model(given, restricted)
      problem <- neighbour_problem(model, estimated, restricted)
      logs <- search_space(model, estimated, 1)$given
      ours <- neighbour_likelihood(problem, neighbour_layout(problem, c(1, 1)), 39)(logs)
      dense <- likelihood(model, estimated, restricted)(logs)
      fields <- c("loglik", "gradient", "scale", "kernel")
      expect_equal(ours[fields], dense[fields], tolerance = 1e-8)

      covariance <- function(logs) {
        gram(kernel_at(model, logs), x) + diag(if (estimated) exp(rev(logs)[1]) else noise, 40)
      }
      slopes <- lapply(seq_along(logs), function(j) {
        step <- 1e-5 * (seq_along(logs) == j)
        solve(covariance(logs), covariance(logs + step) - covariance(logs - step)) / 2e-5
      })
      information <- crossprod(sapply(slopes, c), sapply(slopes, t)) / 2
      expect_equal(ours$information, information, tolerance = 1e-6)
    }
  }
})
