test_that("every finite entry of Dette et al.'s Tables 1 to 4 is reproduced", {
  tables <- read.csv(test_path("fixtures", "blup-tables.csv"), colClasses = "character")
  words <- function(text) strsplit(text, " ")[[1]]
  for (row in asplit(tables, 1)) {
    at <- as.double(words(row[["at"]]))
    d <- length(at)
    kernel <- if (row[["table"]] %in% c(1, 4)) {
      kernel_exponential(0.5)
    } else {
      kernel_matern(1.5, sqrt(3) / 2)
    }
    actual <- vapply(as.integer(words(row[["n"]])), function(n) {
      grid <- as.matrix(expand.grid(rep(list(seq(0, 1, length.out = n)), d)))
      ends <- rowSums(grid == 0 | grid == 1)
      sites <- which(switch(row[["design"]],
        values = FALSE, corners = ends == d, boundary = ends > 0, gradients = ends >= 0
      ))
      orders <- as.matrix(expand.grid(rep(list(0:1), d)))[-1, , drop = FALSE]
      if (row[["design"]] == "gradients") orders <- diag(d)
      x <- rbind(grid, grid[rep(sites, nrow(orders)), , drop = FALSE])
      derivative <- rbind(
        0 * grid, orders[rep(seq_len(nrow(orders)), each = length(sites)), , drop = FALSE]
      )
      sqrt(blup(blue(x, kernel = kernel, derivative = derivative), at)$mse)
    }, 1)
    printed <- words(row[["root_mse"]])
    expect_close(actual - as.double(printed), 0, 1, floor = 10^(2 - nchar(printed)), toString(row))
  }
})

test_that("the BLUE agrees with nlme::gls() on Lake Huron", {
  skip_if_not_installed("nlme")
  lake <- data.frame(year = c(time(LakeHuron)), level = c(LakeHuron))
  peer <- nlme::gls(level ~ year, lake, nlme::corAR1(0.8, fixed = TRUE))
  kernel <- kernel_exponential(-1 / log(0.8), peer$sigma^2)
  for (kernel in list(kernel, unstructured(kernel))) {
    fit <- blue(lake["year"], lake$level, kernel, ~year)
    expect_equal(names(coef(fit)), names(coef(peer)))
    expect_close(coef(fit), coef(peer), 1e-10)
    expect_close(vcov(fit), vcov(peer), 1e-10)
    expect_close(logLik(fit, "reml"), logLik(peer), 1e-10)
    expect_close(fitted(fit), fitted(peer), 1e-10)
    expect_close(residuals(fit), residuals(peer), 1e-8, floor = 1)
    expect_equal(nobs(fit), nobs(peer))
  }
  free <- nlme::gls(level ~ year, lake, nlme::corAR1())
  fitted <- fit_kernel(lake["year"], lake$level, kernel_exponential(), ~year)
  expect_close(logLik(fitted), logLik(free), 1e-8)
  expect_close(sqrt(fitted$variance), free$sigma, 1e-4)
})

test_that("kriging agrees with gstat on the meuse data", {
  skip_if_not_installed("gstat")
  skip_if_not_installed("sp")
  utils::data("meuse", "meuse.grid", package = "sp", envir = environment())
  grid <- meuse.grid[seq(1, 3103, by = 31), ]
  models <- list(
    list(gstat::vgm(0.59, "Sph", 897, 0.05), kernel_spherical(897, 0.59), 0.05),
    list(gstat::vgm(0.7, "Exp", 450), kernel_exponential(450, 0.7, "radial"), 0),
    list(
      gstat::vgm(0.6, "Mat", 200, 0.1, kappa = 1.2),
      kernel_matern(1.2, 200 * sqrt(2.4), 0.6, "radial"), 0.1
    ),
    list(gstat::vgm(0.002, "Pow", 1), 0.002 * kernel_distance(), 0)
  )
  for (model in models) {
    for (trend in list(~1, ~ x + y)) {
      formula <- stats::update(trend, log(zinc) ~ .)
      peer <- gstat::krige(formula, ~ x + y, meuse, grid, model[[1]], debug.level = 0)
      ours <- predict(
        blue(meuse[c("x", "y")], log(meuse$zinc), model[[2]], trend, model[[3]]), grid
      )
      expect_close(ours$fit, peer$var1.pred, 1e-8)
      expect_close(ours$se^2 + model[[3]], peer$var1.var, 1e-8)
    }
  }
})

test_that("kriging agrees with DiceKriging, and fit_kernel() does as well on the borehole", {
  skip_if_not_installed("DiceKriging")
  set.seed(1)
  box <- do.call(measure_uniform, borehole_box)
  x <- as.matrix(design_sobol(60, box))
  new <- as.data.frame(design_sobol(20, box))
  y <- borehole(x)
  widths <- unname(borehole_box$upper - borehole_box$lower)
  kernels <- list(
    matern3_2 = kernel_matern(3 / 2, widths, 900), matern5_2 = kernel_matern(5 / 2, widths, 900),
    gauss = kernel_gaussian(widths, 900)
  )
  for (type in names(kernels)) {
    peer <- DiceKriging::km(~rw, data.frame(x), y, type, coef.cov = widths, coef.var = 900)
    expected <- DiceKriging::predict(peer, new, "UK")
    ours <- predict(blue(x, y, kernels[[type]], ~rw), new)
    expect_close(ours$fit, expected$mean, 1e-10)
    expect_close(ours$se, expected$sd, 1e-10)

    peer <- DiceKriging::km(~1, data.frame(x), y, type, control = list(trace = FALSE))
    expect_warning(fitted <- fit_kernel(x, y, kernels[[type]], method = "ml"), "Tu.*upper bound")
    expect_gt(logLik(fitted), peer@logLik)
    expect_close(
      logLik(fitted), DiceKriging::logLikFun(unname(fitted$lengthscale), peer), 1e-4
    )
  }
})
