#' Train/test splits and cross-validation folds that match the data
#'
#' Gives every row of a data set to one of several parts, so that each part has
#' nearly the distribution of the whole: in each column, and in the way the
#' columns go together. Use it for a train/test split, or for the folds of a
#' cross-validation. `as_rsample()` hands the result to tidymodels.
#'
#' Keep the response among the columns, so that it is balanced too. Rows with
#' missing values get a part like any others, and being missing is itself balanced,
#' as with `na = "keep"` in [design_herding()]. The search starts at random, so
#' [set.seed()] repeats a split, and another seed gives another good one.
#'
#' @section What a matched test set tells you:
#' Its estimate of a model's error varies less from split to split than that of a
#' random test set. It is **no test of shift**: it is made to look like the training
#' set, so it says nothing of how the model does on data from another time, place or
#' population. To see whether new data differ from the old, use [mmd_test()].
#'
#' Similar rows tend to go to different parts. So if rows repeat or depend on each
#' other, as the visits of one patient do, name their `groups`, or the error will look
#' far too small. Even with independent rows it is a little hopeful. On four data sets of 100 to
#' 1,000 rows, the root mean squared error was up to 5% below that from random splits for a linear
#' model, and up to 9% for nearest neighbours. The spread between matched folds is no standard
#' error.
#'
#' @section Sizes, strata and groups:
#' Each part gets its share of the rows, rounded up or down, and likewise its share of
#' each stratum. A stratum is a value of the column that `strata` names, or a combination
#' of values if it names several. A column of measurements is cut at its quartiles. Numbers
#' count as codes instead if they take at most 10 values, or are whole and each
#' occurs five times on average.
#'
#' The rows of a group always share a part, and the columns that `groups` names are left
#' out of the distance. Sizes and strata are then as close as the search can bring them with
#' whole groups, to within a row for many small ones. Among large groups it gives up a
#' small fraction of a group for a better match.
#'
#' In both, the missing values of a column count as one more value.
#'
#' @section Method and cost:
#' The criterion is the sum over the parts of their squared MMD from the whole, by default
#' the energy distance. Each stratum is cut into cells of nearby rows, and each cell is
#' dealt its share of every part. Rows then swap parts within their cell, to make up for its
#' own error and that of the cells around it. Time and memory grow about linearly with the rows,
#' whatever the number of parts.
#'
#' A large part is made from pieces of about the size of the smallest, so that an outlier is about
#' as likely to be tested on as any other row. A subset from [design_support()] is closer to the
#' data, but favours typical rows, and so does a part of under 1% of them.
#'
#' Groups are compared by their potentials at up to 512 rows. A small part favours typical groups;
#' folds test on every one.
#'
#' @inheritSection measure_discrete Columns
#' @param data A data frame or matrix, or other points, such as those of sf. Each row
#'   counts the same.
#' @param proportions A numeric vector of positive shares that sum to 1, whose names become
#'   those of the parts. One whole number `k` means `k` equal folds.
#' @param kernel A kernel (`kd_kernel`), which acts on the columns as given, or `NULL` for the
#'   energy distance on standardised columns.
#' @param strata,groups `NULL`, or a character vector of column names.
#' @param split A factor with a part for each row of `data`, such as `design_split()` returns.
#' @return `design_split()` returns a factor with the part of each row. Folds are called
#'   `fold1`, `fold2` and so on. Two unnamed shares are `train` and `test`, and more are
#'   `part1`, `part2` and so on.
#'
#'   `as_rsample()` returns an `rsplit` for two parts, which trains on the one called `train`,
#'   or else on the larger. For folds it returns an `rset`, in which each is held out in turn.
#' @references Joseph and Vakayil (2022), SPlit: an optimal method for data splitting,
#'   *Technometrics* 64(2), 166-176, proposed the energy distance for this purpose.
#' @family designs
#' @export
#' @examples
#' set.seed(1)
#' part <- design_split(airquality)
#' table(part)
#' sapply(split(airquality, part), colMeans, na.rm = TRUE)
#'
#' # Five folds, with ten flowers of each species in each
#' table(design_split(iris, 5, strata = "Species"), iris$Species)
#'
#' # All the weighings of a chick stay together
#' folds <- design_split(ChickWeight, 5, strata = "Diet", groups = "Chick")
#' table(folds, ChickWeight$Diet)
#' @examplesIf requireNamespace("rsample", quietly = TRUE)
#'
#' head(rsample::testing(as_rsample(part, airquality)))
#' as_rsample(folds, ChickWeight)
design_split <- function(data, proportions = c(train = 0.8, test = 0.2), kernel = NULL,
                         strata = NULL, groups = NULL) {
  check_that(data, is_table, "a data frame, a matrix or other points", "data")
  input <- read_split(data, strata, groups)
  plan <- split_plan(proportions, input)
  x <- input$table$x
  engine <- packed_engine(split_kernel(kernel, input$table), x)
  seed <- sample.int(.Machine$integer.max, 1)
  parts <- if (is.null(input$groups)) {
    split_rows(engine, x, plan, seed)
  } else {
    split_groups(engine, x, input$groups, plan, seed)
  }
  structure(parts, levels = names(plan$shares), class = "factor")
}

is_table <- function(x) inherits(x, "kd_design") || is_points(x)

split_kernel <- function(kernel, table) {
  coordinates <- table$coordinates
  # On plain numbers these are the default kernel's scales, without its copies of each column.
  if (is.null(kernel) && !any(is_categorical(coordinates))) {
    kernel <- kernel_distance(lengthscale = cpp_column_scales(table$x))
  }
  kernel <- bind_kernel(kernel %||% default_kernel(1, table_measure(table)), coordinates)
  if (kernel_traits(kernel, ncol(table$x))$singular) {
    abort(c(
      "{.arg kernel} is infinite at distance 0, so every split has an infinite MMD.",
      i = "Give it a positive {.arg epsilon}, or use {.fn kernel_distance}."
    ), "unsupported")
  }
  kernel
}

split_rows <- function(engine, x, plan, seed) {
  cpp_split_rows(
    engine$spec, engine$lift(x), cell_rates(engine, x), engine$categories, plan, seed,
    engine_settings("Splitting", engine$serial)
  )
}

# How much each of the engine's own columns counts in the shape of the cells.
cell_rates <- function(engine, x) {
  own <- if (engine$categories > 0) length(cpp_packing(x)$widths) else ncol(x)
  if (length(engine$spec$rates) == own) engine$spec$rates else rep(1, own)
}

split_groups <- function(engine, x, groups, plan, seed) {
  features <- group_features(engine, x, groups)
  cpp_split_groups(
    dot_spec(features), features, groups, plan, seed, engine_settings("Splitting")
  )[groups]
}

dot_spec <- function(x) leaf_spec("polynomial", seq_len(ncol(x)), c(0, 1))

# A row for each group. Their dot products are the mutual energies of the groups, each less
# its share of all rows, as far as differences between some landmark rows can show them.
group_features <- function(engine, x, groups) {
  settings <- engine_settings("Comparing the groups", engine$serial)
  sizes <- tabulate(groups)
  points <- engine$lift(x)
  count <- min(nrow(points), 512, max(2^22 %/% length(sizes), 32))
  landmarks <- take_rows(points, sample.int(nrow(points), count))
  sums <- cpp_group_potentials(engine$spec, points, groups, landmarks, settings)
  sums <- sums - sums[, 1]
  sums <- sums - outer(sizes / nrow(points), colSums(sums))
  values <- cpp_kernel_matrix(engine$spec, landmarks, landmarks, settings)
  values <- values - outer(values[, 1], values[1, ] - values[1, 1], `+`)
  # chol() warns of the low rank that is expected here.
  root <- suppressWarnings(chol(values, pivot = TRUE, tol = 1e-10 * max(diag(values))))
  rank <- attr(root, "rank")
  if (rank == 0) {
    return(matrix(0, length(sizes), 1))
  }
  sums <- sums[, attr(root, "pivot")[seq_len(rank)], drop = FALSE]
  cpp_kernel_matrix(dot_spec(sums), sums, t(backsolve(root, diag(rank), rank)), settings)
}
