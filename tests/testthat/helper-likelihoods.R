# Problems for fit_kernel(), and a search from random starts to judge it by.
# bench/reliability/fit-kernel.R uses them too.

`%||%` <- rlang::`%||%`

likelihood_kinds <- c("seasonal", "two kernels", "unequal inputs", "smooth", "field", "regression")

# The arguments of fit_kernel() for problem number `seed`. The kinds take turns.
likelihood_problem <- function(seed) {
  set.seed(seed)
  kind <- likelihood_kinds[(seed - 1) %% length(likelihood_kinds) + 1]
  problem <- switch(kind,
    seasonal = seasonal_problem(),
    `two kernels` = two_kernel_problem(),
    `unequal inputs` = unequal_problem(),
    smooth = smooth_problem(),
    field = field_problem(),
    regression = regression_problem()
  )
  x <- as.matrix(problem$x)
  problem$x <- unname(x) * rep(10^runif(ncol(x), -2, 3), each = nrow(x))
  problem$kernel <- problem$kernel %||% any_kernel(ncol(x))
  structure(c(problem, method = one_of("reml", "reml", "ml")), kind = kind)
}

one_of <- function(...) list(...)[[sample.int(...length(), 1)]]

any_kernel <- function(d) {
  scales <- rep(1, d)
  one_of(
    kernel_gaussian(scales), kernel_matern(5 / 2, scales), kernel_matern(3 / 2, scales),
    kernel_matern(5 / 2, scales, form = "radial"), kernel_gaussian(scales),
    kernel_exponential(scales)
  )
}

seasonal_problem <- function() {
  series <- one_of(
    datasets::nottem, datasets::co2, log(datasets::AirPassengers), datasets::ldeaths,
    log(datasets::UKgas), datasets::USAccDeaths, datasets::UKDriverDeaths, log(datasets::lynx),
    datasets::sunspot.year, log(datasets::JohnsonJohnson)
  )
  n <- min(sample(60:120, 1), length(series))
  rows <- sample.int(length(series) - n + 1, 1) - 1 + seq_len(n)
  if (runif(1) < 0.3) rows <- sort(sample(rows, 0.8 * n))
  list(x = c(time(series))[rows], y = c(series)[rows], noise = NA, trend = one_of(~1, ~1, ~x1))
}

two_kernel_problem <- function() {
  c(seasonal_problem(), list(kernel = kernel_gaussian(10) + any_kernel(1)))
}

# One input acts quickly, and the others slowly or not at all.
unequal_problem <- function() {
  d <- sample(2:8, 1)
  n <- sample(30:60, 1)
  x <- matrix(runif(n * d), n)
  sizes <- 10^runif(d - 1, -2, 0) * (runif(d - 1) < 0.7)
  y <- sin(runif(1, 5, 30) * x[, 1]) + drop(x[, -1, drop = FALSE]^sample(2, 1) %*% sizes)
  c(list(x = x[, sample(d)]), with_noise(y))
}

smooth_problem <- function() {
  d <- sample(6, 1)
  n <- sample(15:30, 1) + 6 * d
  x <- matrix(runif(n * d), n)
  rates <- 10^runif(d, -1, 1)
  y <- one_of(cos(1 + x %*% rates), exp(-(x - 0.4)^2 %*% rates), 1 / (1 + x %*% rates))
  c(list(x = x), with_noise(drop(y)))
}

field_problem <- function() {
  d <- sample(4, 1)
  n <- sample(40:80, 1)
  x <- matrix(runif(n * d)^sample(3, 1), n)
  truth <- kernel_matern(one_of(0.5, 1.5, 2.5), 10^runif(d, -1.5, 0.7))
  y <- crossprod(chol(kernel_matrix(truth, x) + diag(1e-8, n)), rnorm(n))
  c(list(x = x), with_noise(drop(y)))
}

regression_problem <- function() {
  data <- one_of(
    datasets::mtcars[c(1, 3:7)], datasets::swiss, datasets::trees[3:1], datasets::rock[4:1],
    stats::na.omit(datasets::airquality[1:4]), datasets::quakes[c(3, 1, 2, 4)], datasets::attitude,
    datasets::LifeCycleSavings, datasets::USArrests, datasets::iris[1:4]
  )
  data <- data[sample(nrow(data), min(0.9 * nrow(data), 60)), ]
  list(x = data[-1], y = data[[1]], noise = NA)
}

# Exact responses, or noisy ones whose noise is to be estimated or is known.
with_noise <- function(y) {
  deviation <- sd(y) * 10^runif(1, -2.5, -0.5)
  noisy <- y + rnorm(length(y), sd = deviation)
  one_of(
    list(y = y, noise = 0), list(y = y, noise = 0), list(y = noisy, noise = NA),
    list(y = noisy, noise = NA), list(y = noisy, noise = deviation^2)
  )
}

# The best log-likelihood that optim() reaches from random starts. Lengthscales
# start log-uniformly between these multiples of the range of the points, and
# variances within a factor of 1e4 of that of the response.
best_of_random_starts <- function(problem, starts = 50, multiples = c(1e-4, 1e3)) {
  inside <- asNamespace("kerdesign")
  estimated <- is.na(problem$noise)
  model <- inside$linear_model(
    inside$as_table(problem$x, "x"), problem$y, problem$kernel, problem$trend %||% ~1,
    if (estimated) 1 else problem$noise
  )
  model$trend <- model$values
  evaluate <- inside$likelihood(model, estimated, problem$method == "reml")
  widths <- c(inside$kernel_parameters(model$kernel, inside$column_spans(model$x))$width)
  widths <- c(widths, if (estimated) NA)
  scales <- !is.na(widths)
  edge <- function(multiple, factor) log(ifelse(scales, widths * multiple, var(model$y) * factor))
  lower <- edge(1e-4, exp(-30))
  best <- -Inf
  last <- NULL
  at <- function(logs) {
    if (!identical(logs, last$logs)) {
      point <- evaluate(logs)
      if (is.null(point)) point <- list(loglik = -1e6, gradient = 0 * logs, logs = logs)
      best <<- max(best, point$loglik)
      last <<- point
    }
    last
  }
  for (start in seq_len(starts)) {
    logs <- runif(length(widths), edge(multiples[1], 1e-4), edge(multiples[2], 1e4))
    for (k in 1:16) if (at(logs)$loglik == -1e6) logs <- pmax(logs - scales, lower)
    # A short first step keeps optim() from leaping to a corner of the box.
    try(silent = TRUE, optim(
      logs, function(logs) -at(logs)$loglik, function(logs) -at(logs)$gradient,
      method = "L-BFGS-B", lower = lower, upper = edge(1e3, exp(30)),
      control = list(parscale = rep(sum(1, at(logs)$gradient^2)^-0.25, length(logs)), factr = 1e9)
    ))
  }
  best
}
