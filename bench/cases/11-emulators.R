# Emulators of five test simulators in their physical units, with every package's defaults.

source("bench/simulators.R", local = TRUE)

# Each returns the mean and the 95% prediction interval.
emulators <- list(
  ours = function(x, y, new) {
    fit <- suppressWarnings(fit_gp(y ~ 1, cbind(x, y)))
    predict(fit, new, interval = "prediction")[c("fit", "lwr", "upr")]
  },
  DiceKriging = function(x, y, new) {
    fit <- DiceKriging::km(design = x, response = y, control = list(trace = FALSE))
    stats::predict(fit, new, "UK")[c("mean", "lower95", "upper95")]
  },
  hetGP = function(x, y, new) {
    predicted <- stats::predict(hetGP::mleHomGP(as.matrix(x), y), as.matrix(new))
    reach <- stats::qnorm(0.975) * sqrt(predicted$sd2 + predicted$nugs)
    list(predicted$mean, predicted$mean - reach, predicted$mean + reach)
  }
)

# The error and the interval score (Gneiting and Raftery, 2007) are over the response's spread.
# A run in which a peer fails is left out of its mean.
scores <- function(emulate, train, test) {
  inputs <- setdiff(names(train), "y")
  start <- proc.time()[["elapsed"]]
  predicted <- try(suppressWarnings(emulate(train[inputs], train$y, test[inputs])), silent = TRUE)
  if (inherits(predicted, "try-error")) {
    return(c(error = NA, coverage = NA, score = NA, time = NA))
  }
  miss <- pmax(predicted[[2]] - test$y, test$y - predicted[[3]], 0)
  c(
    error = sqrt(mean((predicted[[1]] - test$y)^2)) / stats::sd(test$y),
    coverage = mean(miss == 0),
    score = mean(predicted[[3]] - predicted[[2]] + 40 * miss) / stats::sd(test$y),
    time = proc.time()[["elapsed"]] - start
  )
}

ratios <- numeric()
for (name in names(simulators)) {
  for (multiple in c(10, 30)) {
    n <- multiple * length(simulators[[name]]$lower)
    runs <- vapply(1:10, function(seed) {
      set.seed(seed)
      train <- simulator_runs(simulators[[name]], n)
      test <- simulator_runs(simulators[[name]], 1000)
      vapply(emulators, scores, numeric(4), train, test)
    }, matrix(0, 4, 3))
    means <- apply(runs, 1:2, mean, na.rm = TRUE)
    best <- 1 + which.min(means["error", -1])
    ratios <- c(ratios, means["error", 1] / means["error", best])
    listed <- function(row) toString(vapply(means[row, ], number, ""))
    report(
      paste0("emulator, ", name, ", ", n, " runs"),
      paste0(
        "ours, DiceKriging, hetGP: error ", listed("error"), "; coverage ", listed("coverage"),
        "; interval score ", listed("score")
      ),
      !anyNA(runs[, 1, ]) && utils::tail(ratios, 1) <= 1 && means["coverage", 1] >= 0.9,
      list(time = means["time", 1]), colnames(means)[best], list(time = means["time", best])
    )
  }
}
mean_ratio <- exp(mean(log(ratios)))
report(
  "emulators, geometric mean", paste("error", number(mean_ratio), "of the better peer's"),
  mean_ratio <= 0.5
)
