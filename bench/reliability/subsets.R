# How close design_herding()'s rows are to a data set, beside random rows. Run from the root:
# Rscript bench/reliability/subsets.R
#
# Each entry is the design's MMD over the root mean square MMD of 200 random subsets of its
# size, so below 1 is better than random. A star marks a design that came with a warning.

library(kerdesign)

set.seed(1)
data_sets <- list(
  airquality = na.omit(airquality), beaver1 = beaver1, Boston = MASS::Boston,
  ChickWeight = as.data.frame(ChickWeight)[c("weight", "Time", "Diet")],
  EuStockMarkets = as.data.frame(EuStockMarkets), faithful = faithful, iris = iris,
  quakes = quakes, rivers = data.frame(length = rivers), Cars93 = MASS::Cars93[c(5, 7, 12, 13, 25)],
  mammals = MASS::mammals, islands = data.frame(area = islands), state.x77 = state.x77,
  Melanoma = MASS::Melanoma, Pima.te = MASS::Pima.te, fgl = MASS::fgl,
  sunspots = data.frame(count = c(sunspots)), lynx = data.frame(count = c(lynx)),
  `log-normal (simulated)` = data.frame(a = rlnorm(5000, 0, 2), b = rlnorm(5000, 0, 2))
)
sizes <- c(5, 20, 100)

skewness <- function(data) {
  max(abs(colMeans(scale(Filter(is.numeric, as.data.frame(data)))^3)))
}

against_random <- function(n, data) {
  if (n >= nrow(data)) {
    return(c("", ""))
  }
  random <- sqrt(mean(random_mmd(suppressWarnings(design_herding(n, data)), 200)^2))
  vapply(list(NULL, "herding"), function(method) {
    make <- function() design_herding(n, data, method = method)
    warned <- tryCatch(is.null(make()), kerdesign_warning_quality = function(cause) TRUE)
    sprintf("%.2f%s", suppressWarnings(make())$mmd[n] / random, if (warned) "\\*" else "")
  }, "")
}

table_row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")

table_row(
  "data", "rows", "largest skewness", paste("default, n =", sizes),
  paste("`\"herding\"`, n =", sizes)
)
table_row(rep("---", 9))
for (name in names(data_sets)) {
  data <- data_sets[[name]]
  ratios <- vapply(sizes, against_random, character(2), data)
  table_row(name, nrow(data), sprintf("%.1f", skewness(data)), t(ratios))
}
