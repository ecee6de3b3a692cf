# What tools/fixture-models.R stores, and how each such object is put to use.

stored_models <- function() {
  alone <- function(x) `environment<-`(x, globalenv())
  set.seed(1)
  cars <- mtcars[c("mpg", "wt", "hp", "qsec", "cyl")]
  cars$mpg[3] <- NA
  emulator <- fit_gp(alone(mpg ~ qsec), cars, alone(~ log(wt) + hp + factor(cyl)))
  list(
    gp = emulator,
    turned = fit_gp(alone(z ~ 1), MASS::topo[1:30, ], estimate = "anisotropy"),
    neighbours = fit_gp(alone(mpg ~ 1), mtcars[c("mpg", "wt", "cyl")], neighbours = 5),
    sobol = sobol_indices(fit_gp(alone(Volume ~ 1), trees)),
    test = mmd_test(iris[1:12, ], iris[51:60, ], permutations = 19),
    stein = design_stein(3, c(-1, 0, 0.5, 2), cbind(c(1, 0, -0.5, -2))),
    latin = design_lhs(4, measure_product(x = measure_uniform(), g = c("a", "b")), "maxpro"),
    added = design_augment(2, blue(c(0, 1), c(1, 2), kernel_exponential()), 1:9 / 10),
    logged = design_lattice(3, measure_loguniform(1e-3, 10)),
    simplex = measure_simplex(3, 0.1, 0.6),
    correlated = measure_normal(c(0, 0), cor = 0.5),
    polygon = measure_product(sf::st_as_sfc("POLYGON ((0 0, 2 0, 0 1, 0 0))")),
    constrained = measure_product(
      n = 1:3, x = measure_uniform(), inside = alone(function(x) x$n * x$x < 1)
    ),
    tiny = measure_uniform(inside = alone(function(x) x[, 1] < 1e-3))
  )
}

use_stored_model <- function(object) {
  if (!inherits(object, c("kd_gp", "kd_sobol", "kd_test"))) {
    return(use_stored(object))
  }
  withr::local_pdf(NULL)
  utils::capture.output(print(object))
  plot(object)
  as.double(unlist(switch(class(object)[1],
    kd_gp = list(coef(object), logLik(object), predict(object, interval = "prediction")),
    kd_sobol = object[c("first", "total")],
    kd_test = object[c("statistic", "p.value")]
  )))
}
