skip_if_not_installed("sf")

field <- sf::st_as_sfc(
  "MULTIPOLYGON (((0 0, 4 0, 4 3, 0 3, 0 0), (1 1, 2 1, 2 2, 1 2, 1 1)), ((6 0, 6 3, 9 0, 6 0)))"
)
counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)

area_of <- function(x) polygon_area(as_measure(x, "x")$terms[[1]]$parts[[1]])

covered <- function(x, shape) {
  points <- sf::st_as_sf(as.data.frame(x), coords = 1:2, crs = sf::st_crs(shape))
  lengths(sf::st_intersects(points, shape)) > 0
}

test_that("a polygon with a hole and two pieces has its exact moments", {
  moments <- function(x) cbind(x[, "X"], x[, "Y"], x[, "X"]^2)
  exact <- (12 * c(2, 1.5, 16 / 3) - c(1.5, 1.5, 7 / 3) + 4.5 * c(7, 1, 49.5)) / 15.5
  forms <- list(field, field[[1]], sf::st_sf(id = 1:2, sf::st_cast(field, "POLYGON")))
  if (requireNamespace("sp", quietly = TRUE)) forms <- c(forms, sf::as_Spatial(field))
  expect_within_error(integral(field, moments), exact, 1e-9)
  for (form in forms) {
    expect_close(area_of(form), 15.5)
    expect_close(colMeans(moments(measure_example(as_measure(form, "x"), 4096))), exact, 1e-3)
  }
  expect_within_error(integral(field, function(x) x[, 2] > 2), 4.5 / 15.5, 2e-3)
  withr::local_pdf(NULL)
  plot(measure_product(field))
  expect_true(all(graphics::par("usr")[c(2, 4)] >= c(9, 3)))
  expect_output(print(measure_product(field)), "on X, Y.*polygon\\(area 15.5\\)")
})

test_that("areas and membership agree with sf on random shapes that overlap", {
  set.seed(1)
  for (trial in 1:5) {
    stars <- sf::st_sfc(lapply(1:3, function(k) {
      angles <- (1:9 + stats::runif(9)) * 2 / 9 * sample(c(-1, 1), 1)
      ring <- stats::runif(9, 0.2, 1) * cbind(cospi(angles), sinpi(angles)) + stats::runif(1)
      sf::st_polygon(list(1e5 + ring[c(1:9, 1), ]))
    }))
    measure <- as_measure(stars, "x")
    expect_close(area_of(stars), sf::st_area(sf::st_union(stars)), 1e-8)
    x <- 1e5 - 1 + 3 * random_points(100, 2)
    expect_identical(measure_contains(measure, x), covered(x, stars))
    expect_true(all(covered(measure_example(measure, 100), stars)))
    expect_true(all(measure_contains(measure, sf::st_coordinates(stars)[, 1:2])))
    expect_true(all(covered(part_project(measure$terms[[1]]$parts[[1]], x, c(1, 1)), stars)))
  }
})

test_that("longitude and latitude are uniform by area", {
  globe <- function(text) sf::st_as_sfc(paste0("POLYGON ((", text, "))"), crs = 4326)
  shapes <- list(
    sf::st_geometry(counties), globe("0 10, 60 10, 60 70, 0 70, 0 10"),
    globe("170 -20, -170 -20, -165 5, 170 0, 170 -20"), globe("0 70, 120 75, -120 70, 0 70"),
    globe("5 52, 5.001 52, 5.001 52.001, 5 52")
  )
  for (shape in shapes) {
    expect_close(area_of(shape), sum(as.double(sf::st_area(shape))), 1e-5)
    expect_true(all(covered(measure_example(as_measure(shape, "x"), 64), shape)))
  }
  # An eighth of the sphere has the mean latitude pi / 2 - 1.
  octant <- globe("0 0, 90 0, 0 90, 0 0")
  expect_within_error(integral(octant, identity), c(45, 90 - 180 / pi), 1e-2)
  # The centre of a spherical triangle lies along the sum of its sides times their normals.
  corners <- rbind(c(1, 0, 0), c(0, 1, 0), c(1, 0, 1) / sqrt(2))
  normals <- rbind(c(0, 0, 1), c(1, 0, -1) / sqrt(2), c(0, 1, 0))
  height <- sum(acos(rowSums(corners * corners[c(2, 3, 1), ])) * normals[, 3]) / 2 / (pi / 4)
  triangle <- globe("0 0, 90 0, 0 45, 0 0")
  expect_within_error(integral(triangle, function(x) sinpi(x[, 2] / 180)), height, 1e-5)
  expect_caution(design_sobol(4, octant), "distorted", "input")
})

test_that("a polygon that fills a millionth of its box is sampled inside", {
  sliver <- sf::st_as_sfc("POLYGON ((0 0, 1 1, 1 1.000001, 0 0.000001, 0 0))")
  across <- function(x) cbind(x[, 1]^2, 1e6 * (x[, 2] - x[, 1]))
  expect_close(integral(sliver, across), c(1 / 3, 1 / 2), 1e-8)
  withr::local_options(kerdesign.nodes = 2^12)
  expect_within_error(energy(sliver, kernel_distance()), -sqrt(2) / 3, 1e-4)
  set.seed(1)
  design <- design_herding(20, sliver)
  expect_true(all(covered(design, sliver)))
  expect_lt(max(diff(sort(c(0, design[, 1], 1)))), 0.1)
})

test_that("a rectangle gives what the box does", {
  withr::local_options(kerdesign.nodes = 2^12)
  rectangle <- sf::st_as_sfc("POLYGON ((0 0, 2 0, 2 1, 0 1, 0 0))")
  box <- measure_uniform(c(X = 0, Y = 0), c(2, 1))
  kernel <- kernel_matern(5 / 2, 0.7)
  x <- cbind(X = c(0.3, 1, 1.8), Y = c(0.2, 0.9, 0.4))
  expect_within_error(energy(rectangle, kernel), energy(box, kernel), 1e-3)
  expect_within_error(potential(rectangle, kernel, x), potential(box, kernel, x), 1e-3)
  expect_within_error(imspe(x, kernel, rectangle), imspe(x, kernel, box), 1e-3)
})

test_that("a polygon carries its coordinate reference system", {
  withr::local_options(kerdesign.nodes = 2^10)
  county <- sf::st_transform(counties[1, ], 32119)
  set.seed(1)
  sites <- sf::st_as_sf(design_herding(6, county))
  expect_true(sf::st_crs(sites) == sf::st_crs(county))
  expect_true(all(lengths(sf::st_intersects(sites, county)) == 1))
  fit <- blue(sites, 1:6, kernel_matern(lengthscale = 1e4))
  expect_refusal(
    blup(fit, measure_product(counties[1, ])), "NAD27 .EPSG:4267.*fit.*EPSG:32119", "unsupported"
  )
  expect_refusal(sf::st_as_sf(measure_discrete(1:3)), "no map coordinates")
})

test_that("an empty or mislabelled polygon is refused", {
  expect_refusal(design_herding(3, sf::st_polygon()), "`target` is an empty region")
  expect_refusal(energy(counties[0, ], kernel_matern()), "empty region|no rows")
  expect_refusal(integral(sf::st_as_sfc("POLYGON ((0 0, 1 1, 2 2, 0 0))"), identity), "no area")
  metres <- suppressWarnings(sf::st_set_crs(field * 1000, 4326))
  expect_refusal(integral(metres, identity), "longitude and latitude, but")
  expect_refusal(design_herding(3, cube(2), candidates = field), "MULTIPOLYGON", "unsupported")
})
