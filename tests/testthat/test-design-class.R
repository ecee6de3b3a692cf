test_that("a design prints its method, kernel, MMD and first points", {
  design <- design_herding(12, faithful, method = "sbq")
  expect_output(
    print(design),
    paste0(
      "12 points in 2 coordinates, by \"sbq\".*kernel_distance.*MMD: ",
      format(design$mmd[12], digits = 4), ".*\\(weight\\).*and 6 more"
    )
  )
  expect_length(weights(head(design, -2)), 10)
  expect_refusal(head(design, 0), "must not be 0")
})

test_that("a design is indexed like the matrix of its rows", {
  design <- design_herding(5, faithful)
  rows <- as.matrix(faithful[design$index, ], rownames.force = FALSE)
  expect_equal(dim(design), c(5, 2))
  expect_equal(colnames(design), names(faithful))
  expect_equal(design[2:3, ], rows[2:3, ])
  expect_equal(design[, "waiting"], rows[, "waiting"])
  expect_equal(design[1, , drop = FALSE], rows[1, , drop = FALSE])
  expect_equal(apply(design, 1, sum), rowSums(rows))
  expect_equal(tail(design, 2), rows[4:5, ])
  expect_equal(design["index"], list(index = design$index))
  expect_output(str(design), "index")
})

test_that("random samples have the MMD that theory predicts", {
  set.seed(1)
  kernel <- kernel_gaussian(0.2)
  design <- design_herding(10, cube(2), kernel)
  expect_close(mean(random_mmd(design, 1000)^2), (1 - energy(cube(2), kernel)) / 10, 0.05)
  expect_close(random_mmd(design_herding(5, 1:5), 3), 0, 1e-7, floor = 1)
})

test_that("plots cover the target, in any dimension", {
  withr::local_pdf(NULL)
  set.seed(2)
  for (d in 1:2) {
    design <- design_herding(8, measure_uniform(rep(10, d), 20), method = "sbq")
    for (type in c("points", "potential")) {
      expect_identical(plot(design, type, main = "Runs"), design)
      # A map's colour key stands to its right, within the plot's coordinates.
      keyed <- d == 2 && type == "potential"
      expect_close(par("usr")[if (keyed) 3:4 else 1:2], c(10, 20), 0.06)
      expect_true(par("usr")[1] < 10.1 && par("usr")[2] > 19.9)
    }
  }
  plot(design, "mmd")
  expect_true(par("ylog"))
  flowers <- design_herding(8, iris)
  expect_identical(plot(flowers), flowers)
  plot(flowers, columns = c("Species", "Petal.Width"))
  expect_close(par("usr")[1:2], c(1, 3), 0.1)
  expect_refusal(plot(flowers, "potential"), "at most two coordinates", "unsupported")
  expect_refusal(plot(flowers, columns = "height"), "`columns` must be names")
})
