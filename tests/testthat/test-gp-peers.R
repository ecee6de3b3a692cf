# fit_gp() against nlme and gstat.

skip_if_not_installed("sp")
skip_if_not_installed("nlme")
utils::data("meuse", "meuse.grid", package = "sp", envir = environment())
round <- kernel_exponential(form = "radial")
zinc <- fit_gp(log(zinc) ~ sqrt(dist) + ffreq, meuse, ~ x + y, round)

expect_as_gls <- function(fit, peer) {
  expect_equal(coef(fit), coef(peer), tolerance = 1e-4)
  expect_close(sqrt(diag(vcov(fit))), unname(sqrt(diag(vcov(peer)))), 1e-4)
  expect_lt(abs(AIC(fit) - AIC(peer)), 1e-4)
  expect_lt(abs(BIC(fit) - BIC(peer)), 1e-4)
}

test_that("meuse gives the model of gls(), in metres and in kilometres", {
  peer <- nlme::gls(
    log(zinc) ~ sqrt(dist) + ffreq, meuse, nlme::corExp(c(400, 0.2), ~ x + y, nugget = TRUE)
  )
  expect_lt(abs(logLik(zinc) + 55.2359), 1e-4)
  expect_as_gls(zinc, peer)
  kilometres <- update(zinc, data = transform(meuse, x = x / 1000, y = y / 1000))
  expect_as_gls(kilometres, peer)
  expect_close(kilometres$parameters$estimate, zinc$parameters$estimate * c(1, 1e-3, 1), 1e-3)

  expect_close(as.matrix(summary(zinc)$coefficients), unname(summary(peer)$tTable), 1e-3, 1e-6)
  for (type in c("sequential", "marginal")) {
    expect_close(anova(zinc, type = type)$`F value`, anova(peer, type = type)$`F-value`, 1e-3)
  }
  for (type in c("response", "pearson")) {
    expect_close(residuals(zinc, type), c(unname(residuals(peer, type))), 1e-3, 1)
  }
  expect_close(sum(residuals(zinc, "normalized")^2), 155 - 4, 1e-6)
  limits <- nlme::intervals(peer)
  expect_close(confint(zinc, 1:4), unname(limits$coef[, -2]), 1e-3)
  expect_close(confint(zinc, "lengthscale"), unname(limits$corStruct["range", -2]), 0.01)
})

test_that("a dated series with a covariate gives the model of gls(), under ML too", {
  air <- transform(airquality, date = as.Date(sprintf("1973-%d-%d", Month, Day)))
  air$day <- as.double(air$date)
  for (method in c("reml", "ml")) {
    fit <- fit_gp(Temp ~ log(Ozone) + Wind, air, ~date, kernel_exponential(), method = method)
    peer <- nlme::gls(
      Temp ~ log(Ozone) + Wind, air, nlme::corExp(c(8, 0.1), ~day, nugget = TRUE),
      method = toupper(method), na.action = na.omit
    )
    expect_as_gls(fit, peer)
  }
  expect_output(print(fit), "37 rows dropped")
  smaller <- update(fit, . ~ . - Wind)
  peers <- anova(update(peer, . ~ . - Wind), peer)
  expect_close(anova(smaller, fit)$Chisq[2], peers$L.Ratio[2], 1e-3)
  expect_close(anova(smaller, fit)$`Pr(>Chisq)`[2], peers$`p-value`[2], 1e-3)
  expect_message(
    table <- anova(update(smaller, method = "reml"), fit), class = "kerdesign_message_input"
  )
  expect_close(table$Chisq[2], peers$L.Ratio[2], 1e-3)
})

test_that("predictions and block means are those of gstat", {
  skip_if_not_installed("gstat")
  grid <- meuse.grid[seq(1, 3103, by = 40), ]
  values <- zinc$parameters$estimate
  model <- gstat::vgm(values[1], "Exp", values[2], Err = values[3])
  peer <- gstat::krige(
    log(zinc) ~ sqrt(dist) + ffreq, ~ x + y, meuse, grid, model, debug.level = 0
  )
  expect_close(predict(zinc, grid)$fit, peer$var1.pred, 1e-8)
  expect_close(predict(zinc, grid)$se^2, peer$var1.var, 1e-7)

  offsets <- expand.grid(x = (1:20 - 10.5) * 15, y = (1:20 - 10.5) * 15)
  centre <- grid[30, ]
  block <- gstat::krige(
    log(zinc) ~ sqrt(dist) + ffreq, ~ x + y, meuse, centre, model, block = offsets, debug.level = 0
  )
  cells <- transform(centre[rep(1, 400), ], x = x + offsets$x, y = y + offsets$y)
  expect_close(unlist(blup(zinc, cells)[1:2]), c(block$var1.pred, block$var1.var), 1e-5)
  expect_refusal(blup(zinc, measure_uniform(c(x = 179000, y = 330000), 331000)), "`dist`")
})

test_that("anisotropy and a polygon are those of gstat", {
  skip_if_not_installed("gstat")
  skip_if_not_installed("sf")
  sites <- sf::st_as_sf(meuse, coords = c("x", "y"), crs = 28992)
  fit <- fit_gp(log(zinc) ~ 1, sites, kernel = kernel_matern(), estimate = "anisotropy")
  values <- fit$parameters$estimate
  expect_gt(values[2], values[3])
  model <- gstat::vgm(
    values[1], "Mat", values[2] / sqrt(3), Err = values[4], kappa = 1.5,
    anis = c(values[5], values[3] / values[2])
  )
  grid <- sf::st_as_sf(meuse.grid[seq(1, 3103, by = 80), ], coords = c("x", "y"), crs = 28992)
  peer <- gstat::krige(log(zinc) ~ 1, sites, grid, model, debug.level = 0)
  predicted <- predict(fit, grid)
  expect_s3_class(predicted, "sf")
  expect_close(predicted$fit, peer$var1.pred, 1e-6)

  corners <- cbind(c(179200, 180100, 179700, 179200), c(330300, 330700, 331400, 330300))
  triangle <- sf::st_sfc(sf::st_polygon(list(corners)), crs = 28992)
  block <- predict(
    gstat::gstat(formula = log(zinc) ~ 1, data = sf::as_Spatial(sites), model = model),
    sf::as_Spatial(triangle), debug.level = 0,
    sps.args = list(n = 3000, type = "regular", offset = c(0.5, 0.5))
  )
  mean <- blup(fit, triangle)
  expect_close(mean$estimate, block$var1.pred, 3e-4)
  expect_close(mean$mse, block$var1.var, 0.02)
  expect_refusal(predict(fit, sf::st_transform(grid, 4326)), "coordinate reference system")
  expect_refusal(predict(fit, sf::st_set_crs(grid, NA)), "coordinate reference system")
  expect_refusal(blup(fit, sf::st_transform(triangle, 4326)), "coordinate reference system")
})
