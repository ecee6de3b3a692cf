# Random integrals, potentials and energies with known values. Each family is a
# function that draws one case: a `call` without arguments, and its `value`.

known <- function(call, value) {
  code <- substitute(call)
  frame <- parent.frame()
  list(call = function() eval(code, frame), value = value)
}

log_uniform <- function(from, to) exp(stats::runif(1, log(from), log(to)))

unit_box <- function(d) measure_uniform(rep(0, d), rep(1, d))

genz_integral <- function(family) {
  function(d = sample(12, 1)) {
    case <- genz_case(family, d, genz_difficulty[[family]] * log_uniform(0.5, 2))
    known(integral(unit_box(d), case$f), case$value)
  }
}

# The mean of |x - y|^-s over y in [0, 1].
riesz_mean <- function(x, s) (x^(1 - s) + (1 - x)^(1 - s)) / (1 - s)

line_families <- list(
  "windows on a line" = function() {
    lower <- stats::rnorm(1) * log_uniform(0.1, 1e4)
    span <- log_uniform(0.01, 1e3)
    width <- log_uniform(0.001, 0.1)
    from <- stats::runif(1, 0, 1 - width)
    height <- log_uniform(1e-3, 1e3)
    slope <- sample(0:1, 1)
    f <- function(x) {
      u <- (x - lower) / span
      slope * exp(u) + height * (u > from & u < from + width)
    }
    known(integral(measure_uniform(lower, lower + span), f), slope * expm1(1) + height * width)
  },
  "peaks under a normal" = function() {
    centre <- stats::runif(1, -3, 3)
    sd <- log_uniform(0.001, 0.1)
    f <- function(x) x^2 + stats::dnorm(x, centre, sd)
    known(integral(measure_normal(), f), 1 + stats::dnorm(centre, 0, sqrt(1 + sd^2)))
  },
  "poles on a line" = function() {
    s <- stats::runif(1, 0.05, 0.98)
    at <- sample(c(0, 1, round(stats::runif(1), 2), stats::runif(1)), 1)
    known(integral(unit_box(1), function(x) 1 + x + abs(x - at)^-s), 1.5 + riesz_mean(at, s))
  },
  "heavy tails" = function() {
    df <- stats::runif(1, 2.1, 5)
    sd <- stats::runif(1, 0.5, 2.5)
    switch(sample(3, 1),
      known(integral(measure_quantile(function(p) qt(p, df)), function(x) x^2), df / (df - 2)),
      known(integral(measure_quantile(function(p) (1 - p)^(-2 / df)), identity), df / (df - 2)),
      known(
        integral(measure_quantile(function(p) qlnorm(p, 0, sd)), function(x) x^2), exp(2 * sd^2)
      )
    )
  }
)

box_families <- list(
  "windows in a box" = function(d = sample(2:8, 1)) {
    cut <- sample(d, sample(min(d, 3), 1))
    side <- log_uniform(0.001, 0.2)^(1 / length(cut))
    from <- stats::runif(length(cut), 0, 1 - side)
    slope <- sample(0:1, 1)
    f <- function(x) {
      u <- t(x[, cut, drop = FALSE]) - from
      slope * exp(rowMeans(x)) + (colSums(u < 0 | u > side) == 0)
    }
    known(integral(unit_box(d), f), slope * (d * expm1(1 / d))^d + side^length(cut))
  },
  "events under a normal" = function(d = sample(2:12, 1)) {
    direction <- if (stats::runif(1) < 0.5) diag(d)[1, ] else rep(1 / sqrt(d), d)
    level <- stats::runif(1, 0, 4.5)
    known(
      integral(measure_normal(rep(0, d)), function(x) x %*% direction < level), stats::pnorm(level)
    )
  },
  "poles and tails in a box" = function(d = sample(2:6, 1)) {
    s <- stats::runif(1, 0.1, 0.9)
    df <- 2 / s
    tailed <- measure_product(measure_quantile(function(p) qt(p, df)), unit_box(d - 1))
    switch(sample(3, 1),
      known(integral(unit_box(d), function(x) (x[, 1] * x[, 2])^-s), (1 - s)^-2),
      known(integral(unit_box(d), function(x) abs(x[, 1] - x[, 2])^-s), 2 / (1 - s) / (2 - s)),
      known(integral(tailed, function(x) x[, 1]^2 * x[, 2]), df / (df - 2) / 2)
    )
  }
)

kernel_families <- list(
  "potentials at a pole" = function() {
    s <- stats::runif(1, 0.05, 0.97)
    at <- stats::runif(1)
    flat <- switch(sample(2, 1),
      measure_quantile(function(p) p),
      measure_density(function(x) 1 + 0 * x, 0, 1)
    )
    known(potential(flat, kernel_riesz(s), at), riesz_mean(at, s))
  },
  "energies at a pole" = function() {
    s <- stats::runif(1, 0.05, 0.97)
    inside <- function(x) rowSums(x^2) <= 1
    disc <- 2^(3 - 2 * s) * beta(3 / 2 - s, 3 / 2) / (pi * (1 - s))
    switch(sample(5, 1),
      known(energy(measure_sphere(2), kernel_riesz(s)), gamma(1 - s) / gamma(1 - s / 2)^2),
      known(energy(measure_sphere(3), kernel_riesz(2 * s)), 2^(-2 * s) / (1 - s)),
      known(energy(measure_ball(2), kernel_riesz(2 * s)), disc),
      known(energy(measure_uniform(c(-1, -1), 1, inside), kernel_riesz(2 * s)), disc),
      known(
        energy(measure_density(function(x) 1 + 0 * x, 0, 1), kernel_riesz(s)),
        2 / (1 - s) / (2 - s)
      )
    )
  },
  "narrow densities" = function(d = sample(c(1, 1, 2, 3), 1)) {
    # Normal peaks, whose integrals under the Gaussian kernel are normal densities.
    centres <- matrix(stats::runif(2 * d, 0.3, 0.7), 2)
    sds <- c(log_uniform(c(2e-4, 3e-3, 0.01)[d], 0.03), 0.03)
    scale <- log_uniform(0.02, 1)
    peak <- function(x, k, extra = 0) {
      exp(colSums(stats::dnorm(t(x), centres[k, ], sqrt(sds[k]^2 + extra), log = TRUE)))
    }
    mixture <- measure_density(function(x) peak(x, 1) + peak(x, 2), rep(0, d), rep(1, d))
    smoothed <- function(x, extra = 0) {
      (2 * pi * scale^2)^(d / 2) * (peak(x, 1, scale^2 + extra) + peak(x, 2, scale^2 + extra))
    }
    at <- centres[1, , drop = FALSE] + scale * stats::rnorm(d)
    if (stats::runif(1) < 0.5) {
      known(potential(mixture, kernel_gaussian(scale), at), smoothed(at))
    } else {
      own <- vapply(1:2, function(k) smoothed(centres[k, , drop = FALSE], sds[k]^2), 1)
      known(energy(mixture, kernel_gaussian(scale)), sum(own))
    }
  },
  "windows as densities" = function() {
    width <- log_uniform(0.001, 0.1)
    from <- stats::runif(1, 0, 1 - width)
    window <- measure_density(function(x) (x > from & x < from + width) / width, 0, 1)
    ratio <- log_uniform(0.01, 100)
    known(energy(window, kernel_exponential(width / ratio)), 2 * (ratio + expm1(-ratio)) / ratio^2)
  }
)

integral_families <- c(
  stats::setNames(
    lapply(genz_families, genz_integral), paste("Genz", sub("_", " ", genz_families))
  ),
  line_families, box_families, kernel_families
)

# Whether the case `warned`, whether its error `held` three times over, and the
# `actual` and `stated` errors relative to the value. A closed form states none, and
# must be right to 1e-11.
judge_integral <- function(case) {
  seen <- new.env()
  result <- withCallingHandlers(case$call(), kerdesign_warning = function(cause) {
    seen$warned <- TRUE
    invokeRestart("muffleWarning")
  })
  errors <- c(abs(c(result) - case$value), attr(result, "error")) / abs(case$value)
  errors <- stats::setNames(c(errors, 1e-11 / 3)[1:2], c("actual", "stated"))
  c(warned = isTRUE(seen$warned), held = errors[["actual"]] <= 3 * errors[["stated"]], errors)
}
