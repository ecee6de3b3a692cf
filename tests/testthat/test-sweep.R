# Each argument of each export gets bad values. A seeded few of them keep this
# quick; KERDESIGN_SWEEP=all tries every one, and a number is another seed.

# Values that are valid for some arguments. Anything else must be refused.
point_arguments <- c(
  "x", "y", "at", "newdata", "measure", "target", "domain", "design", "candidates", "first",
  "sites"
)

is_valid <- function(call, arg, value, defaults) {
  has_default <- arg %in% names(defaults) && !rlang::is_missing(defaults[[arg]])
  key <- paste(call, arg)
  points <- arg %in% point_arguments && call != "kernel_tensor" &&
    (arg != "y" || call %in% c("energy", "mmd", "kernel_matrix"))
  switch(value,
    absent = has_default || key %in% c("predict newdata", "confint parm"),
    null = (has_default && is.null(defaults[[arg]])) ||
      key %in% c("confint parm", "plot_fit which"),
    kernel = arg == "kernel" || call %in% c("kernel_tensor", "kernel_plus", "kernel_times"),
    negative = points || arg %in% c("lower", "mean", "breaks") ||
      key %in% c("head n", "measure_times e2", "measure_over e2"),
    square = ,
    text = points,
    inf = arg == "neighbours",
    na = key == "fit_kernel noise",
    FALSE
  )
}

# The same points, written in another way.
respelt <- list(
  negative = data.frame(x1 = -1L), text = factor("{a}"),
  square = data.frame(x1 = c(0.1, 0.2), x2 = c(0.7, 0.4))
)

# A value that is valid in itself may clash with another argument, which the
# message may then name instead.
names_argument <- function(error, arg, valid) {
  text <- error_text(error)
  grepl(paste0("`(", arg, "|[.]{3})[`[]"), text) ||
    (valid && grepl("`(y|kernel|functionals)`", text))
}

# What is wrong with the outcome of a case, or NULL.
case_fault <- function(call, name, arg, value, values) {
  outcome <- try_case(call, arg, value, values)
  valid <- is_valid(name, arg, value, call$defaults) || paste(arg, value) %in% call$accepts
  if (!is.null(outcome$stray)) {
    paste("unclassed warning:", outcome$stray)
  } else if (!is.null(outcome$error)) {
    if (!inherits(outcome$error, "kerdesign_error") || !names_argument(outcome$error, arg, valid)) {
      paste("unclear error:", error_text(outcome$error))
    }
  } else if (!valid) {
    "accepted"
  } else if (arg %in% point_arguments && value %in% names(respelt)) {
    if (!isTRUE(all.equal(
      numbers_in(outcome$result), numbers_in(try_case(call, arg, value, respelt)$result)
    ))) {
      "misread"
    }
  }
}

# The fields that hand a data frame back as it came have no match for a matrix.
numbers_in <- function(x) {
  if (inherits(x, "kd_measure")) x <- unclass(x)[setdiff(names(x), c("origin", "data"))]
  rapply(list(x), as.double, c("numeric", "matrix"), how = "unlist")
}

calls <- valid_calls()

test_that("every export has a valid call", {
  expect_equal(setdiff(own_exports(), names(calls)), character())
  withr::local_pdf(NULL)
  for (name in names(calls)) {
    expect_named(try_call(calls[[name]], calls[[name]]$args), "result", label = name)
  }
})

test_that("the sweep notices each kind of fault", {
  fault <- function(f) case_fault(valid_call(f, n = 1), "f", "n", "na", bad_values())
  expect_match(fault(function(n) n), "accepted")
  expect_match(fault(function(n) seq(1, n)), "unclear error")
  expect_match(fault(function(n) check_count(n, "m")), "unclear error")
  expect_match(fault(function(n) max(n, na.rm = TRUE)), "unclassed warning")
  expect_null(fault(function(n) check_count(n, "n")))
})

test_that("a bad argument is refused by name, or read rightly", {
  withr::local_pdf(NULL)
  # Backtraces would take most of the time.
  withr::local_options(`rlang:::disable_trace_capture` = TRUE)
  values <- bad_values()
  cases <- sweep_cases(calls)
  # R settles these before any method runs.
  operands <- cases$arg == "e2" & cases$value %in% c("absent", "empty_frame", "nested")
  cases <- cases[!operands, ]
  setting <- Sys.getenv("KERDESIGN_SWEEP", "1")
  if (setting != "all") {
    set.seed(as.integer(setting))
    rank <- stats::ave(runif(nrow(cases)), cases$call, cases$arg, FUN = rank)
    cases <- cases[rank <= 5, ]
  }
  for (group in split(cases, cases$call)) {
    name <- group$call[1]
    faults <- Map(case_fault, calls[name], name, group$arg, group$value, list(values))
    names(faults) <- paste0(name, "(", group$arg, " = <", group$value, ">)")
    faults <- unlist(faults)
    expect(is.null(faults), paste(names(faults), faults, collapse = "\n"))
  }
})

test_that("near misses are refused, or mean what they say", {
  x <- 1:8 / 9
  kernel <- kernel_exponential()
  expect_refusal(fit_kernel(x, sin(x), kernel, noise = NaN), "`noise`")
  expect_refusal(time_estimator(1:4, diag(2), kernel), "`y`")
  expect_refusal(design_time(1, kernel, x, function(x) "a"), "`target` must return")
  expect_refusal(design_time(1e-300, kernel, x, x), "`budget`")
  expect_refusal(design_time(1, kernel, x, x, unit = 1e-300), "`unit`")
  expect_close(sum(weights(design_time(1e-100, kernel, x, x))), 1e-100)
  expect_close(sum(weights(design_time(1, kernel, x, x, unit = 1e-11))), 1, 1e-10)
  expect_refusal(design_energy(3, kernel, 1:2), "`domain` offers only 2")
  expect_refusal(kernel * cube(1), "`e2`")
  expect_refusal(cube(1) + kernel, "`e2`")
  fit <- blue(x, sin(x), kernel, ~ poly(x, 6))
  expect_identical(confint(fit, NULL), confint(fit))
  expect_refusal(confint(fit, levl = 0.5), "`levl`")
  expect_refusal(confint(fit, sin), "`parm`")
  expect_refusal(logLik(fit, REML = TRUE), "`REML`")
  expect_no_warning(whole <- bayes_integrate(exp, 1:3))
  expect_close(coef(whole), mean(exp(1:3)), 1e-8)
})
