#' Nested designs by kernel herding
#'
#' Chooses points one at a time, so that the design and each of its beginnings
#' has a small MMD from the target \eqn{\mu}. With \eqn{\xi_k} the design after
#' \eqn{k} points and \eqn{P} the potential, plain herding takes next the
#' candidate that minimises
#' \deqn{P_{\xi_k}(x) - P_\mu(x).}
#' The first point has the largest \eqn{P_\mu}, and ties go to the lowest index.
#'
#' @section Methods:
#' For \eqn{N} candidates in \eqn{d} dimensions; the equations are those of
#' Pronzato and Zhigljavsky (2020).
#'
#' | `method` | weights | time | memory |
#' | --- | --- | --- | --- |
#' | `"herding"` | equal (4.17) | \eqn{nNd} | \eqn{Nd} |
#' | `"greedy"` | equal; each point minimises the next MMD (4.19) | \eqn{nNd} | \eqn{Nd} |
#' | `"frank_wolfe"` | point \eqn{k + 1} takes a share \eqn{2/(k + 3)} | \eqn{nNd} | \eqn{Nd} |
#' | `"line_search"` | it takes the best share (A.4) | \eqn{nNd} | \eqn{Nd} |
#' | `"exchange"` | it takes weight from the worst point (A.7) | \eqn{nNd} | \eqn{Nd} |
#' | `"simplex"` | the best that are non-negative | \eqn{n^2 N d} | \eqn{Nd + n^2} |
#' | `"min_norm"` | the best that sum to 1 (4.7) | \eqn{n^2 N} | \eqn{nN} |
#' | `"sbq"` | the same; each point minimises the next MMD (4.16) | \eqn{n^2 N} | \eqn{nN} |
#'
#' A data set of \eqn{N} rows also costs \eqn{N^2 d} once, for its potential,
#' which beyond 65,536 rows is approximated; see [kerdesign_scale].
#' Only `"herding"` and `"frank_wolfe"` serve singular kernels, whose MMD is
#' `Inf`; the potential of a data set then leaves out its infinite terms.
#'
#' @section Very smooth kernels:
#' With a kernel such as the Gaussian, (4.16) favours points right beside earlier
#' ones, until rounding error swamps the weights. So `"min_norm"` and `"sbq"`
#' track how much the design magnifies that error, and pass over a candidate
#' whose variance is too small to bear it. Such a `start` point is left out of its
#' own step. Then, and once the MMD is near rounding error, the final weights come
#' from all points in a stable order: [head()] may thus have another MMD than
#' `$mmd` shows for that step. A point that adds only rounding error has weight 0.
#' If the weights are still so large that rounding hides the MMD, a warning says so.
#'
#' @section Defaults:
#' For a continuous target, the kernel is the product Matérn 3/2 with
#' lengthscale \eqn{n^{-1/d}} times each coordinate's width (twice the
#' interquartile range, if it is unbounded). An input from [measure_loguniform()] counts
#' by its logarithm, a polygon has one width for both directions, and the width of a
#' share or a very small region is that of its bulk. The candidates are scrambled Sobol'
#' points, at least 4,096 and about 128 for each design point, so the design
#' depends on [set.seed()].
#'
#' For a data set, the kernel is the energy distance on standardised columns,
#' where a factor counts as one column, and the candidates are its own rows.
#'
#' @section Missing values:
#' With `na = "keep"`, rows with gaps take part like any others, and being missing
#' is itself balanced: the subset has about the data's share of gaps in each column,
#' and in the same kinds of row. Nothing is imputed in the result, where the chosen
#' rows have their `NA`s.
#'
#' In a category, `NA` and blank text are one more level. For a number, let \eqn{m}
#' and \eqn{s} be the mean and standard deviation of the target's observed values,
#' without weights (\eqn{s = 1} if they do not vary). The squared difference is
#'
#' | between | is |
#' | --- | --- |
#' | two observed values | \eqn{(x - y)^2} |
#' | an observed and a missing value | \eqn{(x - m)^2 + s^2} |
#' | two missing values | 0 |
#'
#' So a gap is as far from an observed value as another observed value is on
#' average. To the kernel, and in `as.matrix()`, the column is a pair with one
#' lengthscale: \eqn{(x, 0)} where it is observed, and \eqn{(m, s)} where it is not.
#' The default kernel gives the pair a total variance of 1.
#'
#' @section Worse than random:
#' A design whose MMD is above the root mean square MMD of a random sample of its
#' size comes with a warning of class `kerdesign_warning_quality`; see
#' [random_mmd()]. On skewed data `"herding"` is prone to this, since it favours
#' outliers. So is any nested design that takes nearly all the rows.
#'
#' @inheritSection measure_discrete Columns
#' @param n A whole number: the size of the design, `start` included.
#' @param target A measure (`kd_measure`), an sf [polygon][measure_polygon], a design, or a
#'   data set as a matrix or data frame. It is scaled to mass 1. For weighted data, use
#'   [measure_discrete()].
#' @param kernel A kernel (`kd_kernel`), which acts on the coordinates as given,
#'   or `NULL` for the default.
#' @param candidates Points to choose from, or `NULL` for the default. They must
#'   lie within the bounds of a continuous target. Those outside its region are
#'   passed over.
#' @param method A string; see Methods. `NULL` is `"greedy"` for a data set or any
#'   other discrete target, unless the kernel is singular, and otherwise `"herding"`.
#' @param start `NULL`, or points or a design to extend. They become the first
#'   steps, and the method gives them their weights. With the same `kernel`,
#'   `candidates` and `method`, an extended design is that of one longer run.
#' @param distinct A logical: whether a candidate may be chosen only once.
#' @param moments A one-sided formula, for `"sbq"`: the functions \eqn{r_k} whose
#'   products with the response are all to be integrated, as in
#'   [bayes_quadrature()]. They also serve as its trend. The design's weights and
#'   MMD remain those of the plain integral.
#' @param criterion A string. With several `moments`, each point minimises the
#'   determinant (`"D"`) or the trace (`"A"`) of the integrals' covariance, once
#'   there are as many points as moments.
#' @param na A string: `"fail"` refuses missing values in a data set, and `"keep"`
#'   keeps their rows; see Missing values.
#' @return A design (`kd_design`); see [kd_design] for its methods. `$index`
#'   holds the chosen rows of the candidates (`NA` for a start point that is not
#'   one), and `$mmd` the MMD after each step.
#' @template ref-bq
#' @family designs
#' @export
#' @examples
#' set.seed(1)
#' box <- measure_uniform(c(speed = 10, load = 0), c(50, 1))
#' design <- design_herding(30, box)
#' design
#' plot(design)
#'
#' # Ten more runs, if the budget grows
#' design_herding(40, box, start = design)
#'
#' # Six flowers that stand for all 150
#' as.data.frame(design_herding(6, iris))
#'
#' # A quarter of the days lack an ozone reading, and so does a quarter of the subset
#' as.data.frame(design_herding(20, airquality, na = "keep"))
design_herding <- function(n, target, kernel = NULL, candidates = NULL,
                           method = NULL, start = NULL, distinct = TRUE,
                           moments = ~1, criterion = "D", na = "fail") {
  n <- check_count(n, "n")
  if (!is.null(method)) method <- check_choice(method, herding_methods, "method")
  check_flag(distinct, "distinct")
  criterion <- check_choice(criterion, c("D", "A"), "criterion")
  problem <- design_problem(n, target, kernel, candidates, start, na = check_na(na))
  method <- method %||% default_method(problem)
  check_herding_kernel(problem, method)
  pool <- candidate_pool(n, problem, distinct)
  check_herding_memory(n, method, pool)
  moments <- as_moments(moments, problem$target)
  several <- !identical(names(moments$columns), "(Intercept)")
  if (several) {
    if (method != "sbq") abort("{.arg moments} needs {.code method = \"sbq\"}.", "unsupported")
    pool$start <- several_integrals_steps(n, criterion, moments, problem, pool)
  }
  integrals <- target_integrals(problem$kernel, problem$target, pool$points, 4 * n)
  design <- nested_design(n, method, problem, pool, integrals)
  # With other moments, the points do not aim at the plain integral's MMD.
  if (several) design else warn_if_worse_than_random(design, problem, better_method(method))
}

better_method <- function(method) {
  if (method %in% c("greedy", "simplex", "min_norm", "sbq")) {
    "{.fn design_mmd} chooses all points at once, and can do better."
  } else {
    "The methods {.val greedy} and {.val simplex} usually do better."
  }
}

# The plain rule leaves out the new point's own share of the design. Under an
# unbounded kernel, only that term keeps it from the outliers of a data set.
default_method <- function(problem) {
  if (is_discrete(problem$target) && !problem_traits(problem)$singular) "greedy" else "herding"
}

herding_methods <- c(
  "herding", "greedy", "min_norm", "simplex", "sbq", "frank_wolfe",
  "line_search", "exchange"
)

uses_kriging <- function(method) method %in% c("min_norm", "sbq")

check_herding_kernel <- function(problem, method) {
  if (problem_traits(problem)$singular && !method %in% c("herding", "frank_wolfe")) {
    abort(c(
      "{.arg method} {.val {method}} needs K(x, x), but {.arg kernel} is
       infinite there.",
      i = "The methods {.val herding} and {.val frank_wolfe} serve singular
           kernels."
    ), "unsupported")
  }
}

check_herding_memory <- function(n, method, pool) {
  size <- as.double(nrow(pool$points))
  # The Cholesky factor, a sixteenth of it for rehearsals, and 32 columns of products.
  factor <- (17 / 16 * n + 32) * size
  width <- ncol(cpp_packing(pool$points)$values %||% pool$points)
  check_memory(
    (3 * n + 2 * size) * (width + 4) +
      uses_kriging(method) * factor + (method == "simplex") * 2 * n^2,
    paste0(
      "Method \"", method, "\" for ", format_count(n), " of ",
      format_count(size), " candidates"
    ),
    "Use fewer points or candidates, or the method {.val herding}."
  )
}

nested_design <- function(n, method, problem, pool, integrals) {
  run <- if (uses_kriging(method)) kriging_steps else herding_steps
  steps <- run(n, method, problem$kernel, pool, integrals)
  index <- steps$index
  x <- take_rows(pool$points, index)
  if (!is.null(integrals$thinned)) {
    # The same steps again, for weights and MMDs from the exact potential.
    used <- unique(index)
    again <- new_pool(take_rows(pool$points, used), match(index, used), pool$distinct)
    integrals <- exact_integrals(problem, integrals, again$points)
    steps <- run(n, method, problem$kernel, again, integrals)
  }
  new_design(
    x, steps$weights, problem, method,
    index = pool$rows[index], squared_mmd = steps$squared_mmd,
    integrals = integrals_at(integrals, steps$index), nested = TRUE
  )
}

# Where most candidates are beyond the kernel's reach, puts them in spatial
# order and notes their old `places`, so that herding can skip far tiles.
in_spatial_order <- function(n, spec, pool) {
  x <- head_rows(pool$points, pool$selectable)
  if (n < 512 || !is_short_range(spec, x, x, 512)) {
    return(pool)
  }
  starts <- setdiff(seq_len(nrow(pool$points)), seq_len(nrow(x)))
  places <- cpp_spatial_order(x, spec$rates, 512, engine_settings(), spec$categories)
  pool$places <- c(places, starts)
  pool$points <- take_rows(pool$points, pool$places)
  pool$start <- match(pool$start, pool$places)
  pool
}

herding_steps <- function(n, method, kernel, pool, integrals) {
  engine <- packed_engine(kernel, pool$points)
  pool$points <- engine$lift(pool$points)
  if (!method %in% c("simplex", "exchange")) pool <- in_spatial_order(n, engine$spec, pool)
  potential <- integrals$potential$value
  steps <- cpp_herd(
    n, method, engine$spec, pool, if (is.null(pool$places)) potential else potential[pool$places],
    integrals$energy$value, engine_settings("Herding", engine$serial)
  )
  if (!is.null(pool$places)) steps$index <- pool$places[steps$index]
  if (integrals$energy$value == Inf) steps$squared_mmd[] <- Inf
  if (steps$blind_steps > 0) {
    warn(c(
      "At {steps$blind_steps} step{?s}, {.arg kernel} was infinite between the
       design and every candidate, and the first free one was taken.",
      i = "A singular product kernel needs candidates that share no coordinate."
    ), "singular")
  }
  steps
}
