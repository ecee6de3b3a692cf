# The text that a plot writes, read back from its PDF file.
plotted_text <- function(...) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, plot(...), compress = FALSE, useKerning = FALSE)
  lines <- grep("[)] Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines)
}

expect_writes <- function(text, ...) expect_equal(setdiff(text, plotted_text(...)), character())

awkward_design <- function() {
  runs <- expand.grid(
    k = 10^(-3:0), metal = c("tin", "zinc"), day = as.Date("2024-03-01") + c(0, 92),
    hot = c(FALSE, TRUE)
  )
  runs$y <- replace(log(runs$k) * (1 + runs$hot) + sin(1:32), 5, NA)
  fit <- suppressWarnings(fit_gp(y ~ 1, runs[-(7:12), ], ~ log(k) + metal + day + hot, noise = 0))
  design_augment(2, fit, runs)
}

test_that("plots have keys, named levels, dates, log axes and notes", {
  design <- awkward_design()
  keys <- c("new", "earlier", "failed")
  april <- format(as.Date("2024-04-01"), "%b")
  expect_writes(c(keys, "tin", "zinc", "TRUE", "0.001", april), design)
  note <- "Not shown: day and hot."
  expect_writes(c(keys, "tin", "0.01", note, "Mine"), design, columns = 1:2, main = "Mine")
  expect_writes(c(keys, "zinc"), design, columns = "metal")
  expect_false("tin" %in% plotted_text(design, columns = 1:2, yaxt = "n"))
  withr::with_pdf(NULL, {
    plot(design, columns = c("day", "k"))
    expect_equal(par("xlog", "ylog"), list(xlog = FALSE, ylog = TRUE))
  })

  nested <- design_herding(9, mtcars)
  expect_message(
    expect_writes(c("order", "9", "Not shown: qsec, vs and 3 more columns."), nested), "6 of 11"
  )
  expect_false("order" %in% plotted_text(design_mmd(3, faithful)))
  withr::with_pdf(NULL, {
    design <- design_herding(4, measure_loguniform(1e-3, 1))
    for (type in c("points", "potential")) {
      plot(design, type)
      expect_close(par("usr")[1:2], c(-3, 0), 0.15, floor = 1)
    }
  })
})

test_that("three shares are drawn in a triangle, at the places that its labels give", {
  set.seed(1)
  shares <- proportions(random_points(200, 3), 1) * 0.4 + rep(c(0.5, 0.1, 0), each = 200)
  colnames(shares) <- c("sand", "silt", "clay")
  design <- design_herding(6, 100 * shares)
  view <- design_view(design, "points", NULL)
  expect_close(view$points[[2]] / sqrt(0.75), design[, "clay"] / 40)
  expect_close(dist(view$points), dist(design[, ]) / 40 / sqrt(2))
  expect_equal(view$labels$label[1:5], c("60", "70", "80", "90", "sand"))
  expect_lt(max(abs(view$labels[4, c("x", "y")])), 0.05)
  expect_writes(colnames(shares), design)
  expect_equal(design_view(design_herding(4, trees), "points", NULL)$kind, "pairs")
  skip_if_not_installed("ggplot2")
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(design), 3)$y, view$points[[2]])
})

test_that("a polygon has its outline, and a map its shape", {
  skip_if_not_installed("sf")
  corners <- cbind(c(0, 4, 4, 0), c(0, 0, 1, 0))
  view <- design_view(design_sobol(3, sf::st_polygon(list(corners))), "points", NULL)
  lengths <- with(view$outline, sqrt((xend - x)^2 + (yend - y)^2))
  expect_equal(c(sort(lengths), view$aspect), c(1, 4, sqrt(17), 1))
  north <- sf::st_sfc(sf::st_polygon(list(corners + 59.5)), crs = 4326)
  view <- design_view(suppressWarnings(design_sobol(3, north)), "points", NULL)
  expect_close(c(range(view$outline[c("y", "yend")]), view$aspect), c(59.5, 60.5, 2), 0.01)
})

test_that("autoplot() has the same keys, axes and notes", {
  skip_if_not_installed("ggplot2")
  design <- awkward_design()
  picture <- ggplot2::autoplot(design, columns = 1:2)
  built <- ggplot2::ggplot_build(picture)
  expect_equal(picture$labels$caption, "Not shown: day and hot.")
  expect_equal(built$data[[3]]$x, log10(design[, "k"]))
  expect_equal(c(table(built$data[[2]]$shape)), c(`1` = 25, `4` = 1))
  expect_equal(built$layout$panel_params[[1]]$y$get_labels(), c("tin", "zinc"), ignore_attr = TRUE)

  built <- ggplot2::ggplot_build(ggplot2::autoplot(design, columns = 1:3))
  ticks <- built$layout$panel_params[[1]]$x
  drawn <- built$data[[3]]$x[built$data[[3]]$PANEL == 1]
  expect_equal(as.double(ticks$get_labels()[match(drawn, ticks$get_breaks())]), design[, "k"])
})
