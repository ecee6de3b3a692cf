# How often the 95% intervals of fit_gp() hold, where the model is true and on real data.
# Run from the root: Rscript bench/reliability/fit-gp.R [repeats] [seed]

library(kerdesign)
arguments <- as.integer(commandArgs(TRUE))
repeats <- c(arguments, 100)[1]
set.seed(c(arguments[-1], 1)[1])
utils::data("meuse", package = "sp")

within <- function(values, lower, upper) mean(lower <= values & values <= upper)

print_shares <- function(shares) {
  cat(paste0("| ", names(shares), " | ", round(100 * shares, 1), " |\n"), "\n", sep = "")
}

# Fields like that of zinc on the Meuse, fitted at 120 of its sites and predicted at the others.
truth <- c(`(Intercept)` = 7, `sqrt(dist)` = -2.5, variance = 0.15, lengthscale = 300, noise = 0.05)
kernel <- kernel_matern(3 / 2, truth[["lengthscale"]], truth[["variance"]], "radial")
root <- chol(kernel_matrix(kernel, meuse[c("x", "y")]))
print_shares(rowMeans(replicate(repeats, {
  meuse$field <- truth[[1]] + truth[[2]] * sqrt(meuse$dist) + drop(rnorm(155) %*% root)
  meuse$z <- meuse$field + rnorm(155, sd = sqrt(truth[["noise"]]))
  rows <- sample(155, 120)
  fit <- suppressWarnings(fit_gp(z ~ sqrt(dist), meuse[rows, ], ~ x + y, kernel))
  rest <- meuse[-rows, ]
  limits <- confint(fit)
  c(
    confidence = with(predict(fit, rest, interval = "confidence"), within(rest$field, lwr, upr)),
    prediction = with(predict(fit, rest, interval = "prediction"), within(rest$z, lwr, upr)),
    limits[, 1] <= truth & truth <= limits[, 2]
  )
})))

# Prediction intervals with the defaults, for rows that are held out of the fit.
cases <- list(
  `airquality, 70 rows` = list(Ozone ~ 1, stats::na.omit(airquality), 70),
  `MASS::Boston, 150 rows` = list(medv ~ 1, MASS::Boston, 150),
  `MASS::mcycle, 80 rows` = list(accel ~ 1, MASS::mcycle, 80),
  `quakes, 500 rows` = list(stations ~ 1, quakes, 500),
  `swiss, 30 rows` = list(Fertility ~ 1, swiss, 30)
)
print_shares(vapply(cases, function(case) {
  mean(replicate(ceiling(repeats / 10), {
    rows <- sample(nrow(case[[2]]), case[[3]])
    rest <- case[[2]][-rows, ]
    fit <- suppressWarnings(fit_gp(case[[1]], case[[2]][rows, ]))
    predicted <- predict(fit, rest, interval = "prediction")
    within(rest[[all.vars(case[[1]])]], predicted$lwr, predicted$upr)
  }))
}, 1))
