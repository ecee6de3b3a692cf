# How often the errors of integral() hold on polygons, shares, correlated normals and tiny
# regions: Rscript bench/reliability/regions.R [cases of each family] [seed]
library(kerdesign)
source("tests/testthat/helper-expectations.R")
source("tests/testthat/helper-shares.R")

settings <- replace(c(40, 1), seq_along(commandArgs(TRUE)), as.integer(commandArgs(TRUE)))
set.seed(settings[2])

star <- function(corners, radius) {
  angles <- (seq_len(corners) + runif(corners)) * 2 / corners
  ring <- runif(corners, radius / 2, radius) * cbind(cospi(angles), sinpi(angles))
  ring[c(seq_len(corners), 1), ]
}

# Each family gives a `measure`, a function `f` and its `exact` integrals.
families <- list(
  `polygons with a hole` = function() {
    shape <- sf::st_polygon(list(star(sample(8:60, 1), 1), star(6, 0.3)))
    level <- runif(1, -0.3, 0.3)
    above <- sf::st_as_sfc(sf::st_bbox(c(xmin = -1, ymin = level, xmax = 1, ymax = 1)))[[1]]
    share <- sf::st_area(sf::st_intersection(shape, above)) / sf::st_area(shape)
    list(measure = shape, f = function(x) x[, 2] > level, exact = share)
  },
  `bounded shares` = function() {
    d <- sample(3:10, 1)
    middle <- proportions(runif(d, 0.2, 1))
    lower <- middle * runif(d)
    upper <- pmin(middle + runif(d)^2 / 3, 1)
    list(
      measure = measure_simplex(d, lower, upper), f = function(x) x[, 1]^3,
      exact = share_moment(lower, upper, 3)
    )
  },
  `correlated normals` = function() {
    d <- sample(2:10, 1)
    cor <- cov2cor(crossprod(matrix(rnorm(d * (d + 1)), d + 1)))
    level <- runif(1, -2, 2)
    list(
      measure = measure_normal(cor = cor), f = function(x) rowSums(x) < level * sqrt(sum(cor)),
      exact = pnorm(level)
    )
  },
  `tilted ellipsoids of a millionth` = function() {
    d <- sample(2:5, 1)
    axes <- c(runif(d - 1, 0.02, 0.4), NA)
    axes[d] <- 1e-6 * gamma(d / 2 + 1) / pi^(d / 2) / prod(axes[-d])
    frame <- qr.Q(qr(matrix(rnorm(d^2), d))) %*% diag(1 / axes)
    ball <- function(x) (x - 0.5) %*% frame
    list(
      measure = measure_uniform(numeric(d), 1, inside = function(x) rowSums(ball(x)^2) < 1),
      f = function(x) cbind(ball(x), ball(x)^2), exact = rep(c(0, 1 / (d + 2)), each = d)
    )
  }
)

cat("| family | integrals | within 1 error | within 3 errors | median error | median stated |\n")
cat("| --- | --: | --: | --: | --: | --: |\n")
for (name in names(families)) {
  # A tiny region takes seconds to find, and gives several integrals.
  cases <- ceiling(settings[1] / if (grepl("millionth", name)) 4 else 1)
  errors <- do.call(rbind, replicate(cases, simplify = FALSE, {
    case <- families[[name]]()
    value <- integral(case$measure, case$f)
    cbind(abs(c(value) - case$exact), attr(value, "error"))
  }))
  counts <- c(nrow(errors), colSums(errors[, 1] <= outer(errors[, 2], c(1, 3))))
  medians <- sprintf("%.0e", apply(errors, 2, median))
  cat("|", paste(c(name, counts, medians), collapse = " | "), "|\n")
}
