# Spatial points, posterior draws and other classes: read, and given back.

test_that("chosen rows come back in their class, and as.data.frame() stays plain", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  makers <- list(
    function(x) design_herding(5, x), function(x) head(design_herding(9, x), 5),
    function(x) head(design_support(9, x), 5), function(x) design_mmd(5, iris, candidates = x),
    function(x) design_herding(5, measure_discrete(x, iris$Sepal.Width)),
    function(x) design_herding(5, design_herding(150, x), candidates = x),
    function(x) design_energy(5, kernel_riesz(1), x)
  )
  for (convert in list(identity, tibble::as_tibble, data.table::as.data.table)) {
    for (make in makers) {
      design <- make(convert(iris))
      expect_equal(design$data, convert(iris[design$index, ]))
      expect_identical(as.data.frame(design), iris[design$index, ])
    }
  }
  design <- design_herding(3, mtcars)
  expect_identical(design$data, mtcars[design$index, ])
  expect_null(design_support(3, faithful)$data)
})

test_that("every format of draws gives the draws' matrix, with their weights", {
  skip_if_not_installed("posterior")
  draws <- posterior::example_draws()
  values <- matrix(draws, 400, dimnames = list(NULL, posterior::variables(draws)))
  shares <- exp(values[, "mu"] / 3) / sum(exp(values[, "mu"] / 3))
  for (format in paste0("draws_", c("df", "matrix", "array", "list", "rvars"))) {
    x <- getExportedValue("posterior", paste0("as_", format))(draws)
    expect_equal(as.matrix(design_herding(8, x)), as.matrix(design_herding(8, values)))
    weighted <- posterior::weight_draws(x, shares)
    expect_close(integral(weighted, function(x) x[, "mu"]), sum(shares * values[, "mu"]))
    design <- design_herding(8, weighted)
    expect_identical(design$index, design_herding(8, measure_discrete(values, shares))$index)
    expect_s3_class(design$data, format)
    expect_equal(as.matrix(measure_discrete(design$data)), values[design$index, ])
    expect_null(weights(design$data))
    expect_equal(as.data.frame(design)$.draw, design$index)
    expect_equal(posterior::ndraws(head(design, 3)$data), 3)
    expect_message(again <- mmd(as.data.frame(design), weighted, design$kernel), "log_weight")
    expect_close(again, design$mmd[8], 1e-9)
  }
})

test_that("coda chains give the draws' matrix", {
  skip_if_not_installed("coda")
  set.seed(1)
  values <- cbind(a = rnorm(60), b = rexp(60))
  chains <- coda::mcmc.list(coda::mcmc(values[1:30, ]), coda::mcmc(values[31:60, ]))
  for (x in list(chains, coda::mcmc(values))) {
    design <- design_herding(6, x)
    expect_identical(design$index, design_herding(6, values)$index)
    expect_s3_class(design$data, class(x))
    expect_equal(as.matrix(design$data), values[design$index, ])
  }
})

soil <- function() {
  testthat::skip_if_not_installed("sp")
  testthat::skip_if_not_installed("sf")
  home <- new.env()
  utils::data("meuse", package = "sp", envir = home)
  home$meuse[c("x", "y", "zinc", "soil")]
}

test_that("sf and sp points give their coordinates and their other columns", {
  plain <- soil()
  expected <- design_herding(7, plain)
  points <- sf::st_as_sf(plain, coords = c("x", "y"), crs = 28992)
  both <- sf::st_as_sf(plain, coords = c("x", "y"), remove = FALSE)
  for (x in list(points, both, as.data.frame(points), sf::as_Spatial(points))) {
    design <- design_herding(7, x)
    expect_equal(unname(as.matrix(design)), unname(as.matrix(expected)))
    expect_equal(design$data, x[design$index, ])
    expect_close(mmd(x, points, expected$kernel), 0, 1e-6, 1)
  }
  design <- design_herding(7, sf::st_geometry(points))
  expect_equal(design$data, sf::st_geometry(points)[design_herding(7, plain[1:2])$index])
  cells <- sp::SpatialGrid(sp::GridTopology(c(0, 0), c(1, 1), c(4, 5)))
  design <- design_herding(3, cells)
  expect_equal(sp::coordinates(design$data), as.matrix(design), ignore_attr = TRUE)
})

test_that("points in another reference system are transformed", {
  plain <- soil()
  points <- sf::st_as_sf(plain, coords = c("x", "y"), crs = 28992)
  exponential <- function(scale) kernel_exponential(scale, form = "radial")
  reference <- blue(plain[1:2], log(plain$zinc), exponential(300), noise = 0.1)
  expected <- predict(reference, plain)
  expect_equal(predict(reference, points), expected)
  kernel <- exponential(units::set_units(0.3, "km"))
  fit <- blue(sf::st_geometry(points), log(plain$zinc), kernel, noise = 0.1)
  degrees <- sf::st_transform(points, 4326)
  for (at in list(plain, degrees, sf::st_transform(points, 3035), sf::as_Spatial(degrees))) {
    expect_equal(expect_silent(predict(fit, at)), expected, tolerance = 1e-4)
  }
  expect_equal(blup(fit, sf::st_geometry(points)[[3]])$estimate, expected$fit[3])
  expect_caution(design_herding(3, degrees), "longitude.*st_transform", "input")
  expect_refusal(suppressWarnings(energy(sf::st_geometry(degrees), kernel)), "km.*cannot be")
  expect_refusal(measure_discrete(sf::st_buffer(points, 9)), "POLYGON", "unsupported")
  expect_refusal(
    measure_discrete(sf::as_Spatial(sf::st_buffer(points, 9))), "SpatialPolygons", "unsupported"
  )
  gap <- sf::st_sfc(sf::st_point(1:2 / 2), sf::st_point())
  expect_refusal(energy(gap, kernel), "missing.*row 2")
})

test_that("a design from 74 columns prints on one screen", {
  set.seed(1)
  x <- as.data.frame(random_points(60, 74))
  names(x) <- paste0("a_long_name_", 1:74)
  kernel <- do.call(kernel_tensor, rep(list(kernel_matern()), 74))
  for (design in list(design_herding(10, x), design_herding(30, x, kernel, method = "simplex"))) {
    lines <- utils::capture.output(print(design))
    expect_lte(length(lines), 24)
    expect_lte(max(nchar(lines)), getOption("width"))
    expect_match(lines, "more columns", all = FALSE)
  }
  expect_match(lines, "(weight)", fixed = TRUE, all = FALSE)
})
