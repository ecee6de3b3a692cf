# How often the errors of bayes_integrate() hold, on the Genz families in 1 to 8 dimensions.
# Run from the root: Rscript bench/reliability/bayes-integrate.R [repeats] [seed]
#
# Each repeat draws three integrands for each family and dimension, one for each setting:
# - "default": the usual difficulty, and no arguments;
# - "tolerance": a tolerance of 0.3% to 30% of the integral;
# - "budget": tolerance 0, and 64 or 128 evaluations, which are sizes that suit Sobol' points.
# The last two have half to twice the usual difficulty. A repeat takes a few minutes.
#
# The gain is the geometric mean of the error of scrambled Sobol' points, over that of
# bayes_integrate() with as many evaluations, in the setting "budget".

library(kerdesign)
genz <- new.env()
source("tests/testthat/helper-genz.R", local = genz)

arguments <- as.integer(commandArgs(TRUE))
repeats <- c(arguments, 2)[1]
seed <- c(arguments[-1], 1)[1]

log_uniform <- function(lower, upper) exp(runif(1, log(lower), log(upper)))
geometric_mean <- function(x) exp(mean(log(x)))

one_run <- function(family, d, setting) {
  hardness <- if (setting == "default") 1 else log_uniform(1 / 2, 2)
  case <- genz$genz_case(family, d, hardness * genz$genz_difficulty[[family]])
  options <- switch(setting,
    default = list(),
    tolerance = list(tolerance = abs(case$value) * log_uniform(0.003, 0.3)),
    budget = list(tolerance = 0, budget = sample(c(64, 128), 1))
  )
  fit <- suppressWarnings(
    do.call(bayes_integrate, c(list(case$f, measure_uniform(rep(0, d), 1)), options))
  )
  stopifnot(fit$status %in% c("tolerance", "budget"))
  sobol <- replicate(30, {
    mean(case$f(spacefillr::generate_sobol_owen_set(length(fit$y), d, sample.int(1e9, 1))))
  })
  data.frame(
    family, d, setting,
    n = length(fit$y), error = max(abs(coef(fit) - case$value), 1e-16), se = sqrt(c(vcov(fit))),
    model_se = sqrt(fit$check$model), claimed = fit$status == "tolerance",
    tolerance = c(options$tolerance, formals(bayes_integrate)$tolerance)[1],
    sobol = geometric_mean(pmax(abs(sobol - case$value), 1e-16))
  )
}

plan <- expand.grid(
  family = genz$genz_families, d = 1:8, setting = c("default", "tolerance", "budget"),
  copy = seq_len(repeats), stringsAsFactors = FALSE
)
runs <- do.call(rbind, lapply(seq_len(nrow(plan)), function(k) {
  set.seed(1e5 * seed + k)
  one_run(plan$family[k], plan$d[k], plan$setting[k])
}))

table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")
percent <- function(x) sprintf("%.0f%%", 100 * mean(x))
gain <- function(runs) {
  if (nrow(runs) > 0) format(signif(geometric_mean(runs$sobol / runs$error), 2)) else ""
}

summarise <- function(label, runs) {
  fixed <- runs[runs$setting == "budget", ]
  table_row(
    label, nrow(runs), percent(runs$error <= 2 * runs$se), percent(runs$error <= 2 * runs$model_se),
    sprintf("%.1f", median(runs$se / runs$error)),
    paste(sum(runs$claimed & runs$error > runs$tolerance), "of", sum(runs$claimed)),
    gain(fixed[fixed$d <= 2, ]), gain(fixed[fixed$d %in% 3:4, ]), gain(fixed[fixed$d >= 5, ])
  )
}

table_row(
  "integrands", "runs", "within 2 se", "by the model alone", "median se / error",
  "claims that miss", paste("gain, d =", c("1, 2", "3, 4", "5 to 8"))
)
table_row(rep("---", 9))
for (family in genz$genz_families) {
  summarise(chartr("_", " ", family), runs[runs$family == family, ])
}
summarise(
  "corner peaks and kinks, d = 5 to 8",
  runs[runs$family %in% c("corner_peak", "kink") & runs$d >= 5, ]
)
summarise("default arguments", runs[runs$setting == "default", ])
summarise("all", runs)
