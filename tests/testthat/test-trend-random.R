# Random formulas against lm().

random_formula <- function() {
  variables <- expression(
    a, b, k, f, o, s, l, day, log(a), I(a * b), I(b^2), poly(a, 2), poly(b, 2, raw = TRUE),
    poly(a, b, degree = 2), poly(a, b, degree = 2, raw = TRUE), poly(scale(a), 2), scale(b),
    splines::ns(a, 2), splines::bs(b, 3), cbind(a, exp(b)), I(a - mean(a)), I(b / sd(b)),
    I(b > median(b)), I(a > 2), pmax(a - quantile(a, 0.4), 0), factor(k), ordered(k), cut(a, 3),
    cut(b, quantile(b, 0:2 / 2), include.lowest = TRUE), C(factor(k), contr.sum), relevel(f, "q"),
    interaction(s, l), I(f == "p"), I(o > "low"), as.integer(o), months(day), toupper(s),
    I(day - min(day)), I(format(time, "%H") < "12"), as.numeric(time - min(time)), ecdf(a)(a),
    poly(cbind(a, b), degree = 2), polym(a, degree = 2), poly(day, 2), I(a - mean(a[l]))
  )
  chosen <- as.list(sample(variables, sample(4, 1)))
  join <- function(a, b) call(sample(c("+", "+", ":", "*", "/"), 1), a, b)
  terms <- Reduce(join, chosen[-1][-2], chosen[[1]])
  if (length(chosen) > 2) terms <- call("+", terms, chosen[[3]])
  if (stats::runif(1) < 0.3) terms <- call("+", terms, 0)
  if (stats::runif(1) < 0.2) terms <- call("+", terms, quote(offset(sin(a))))
  stats::as.formula(call("~", terms))
}

test_that("random formulas span the columns of lm(), whatever points are evaluated together", {
  set.seed(14)
  data <- mixed_table(150)
  y <- stats::rnorm(150)
  table <- as_table(data, "x")
  unit <- function(x) t(t(x) / pmax(apply(abs(x), 2, max), 1e-300))
  outside <- function(a, b) max(abs(qr.resid(qr(unit(a), tol = 1e-10), unit(b))))
  fits <- 0
  for (i in 1:80) {
    formula <- random_formula()
    label <- deparse1(formula)
    reference <- suppressWarnings(with_lm(data, y, formula))
    trend <- as_trend(formula, table$coordinates, table$x, offset = TRUE)
    ours <- trend_values(trend, table$x)
    theirs <- stats::model.matrix(reference)
    expect_lt(max(outside(ours, theirs), outside(theirs, ours)), 1e-6, label = label)
    fit <- tryCatch(
      suppressWarnings(least_squares(data, y, formula)),
      kerdesign_error = conditionMessage
    )
    if (is.character(fit)) {
      expect_true(grepl("collinear", fit) && anyNA(coef(reference)), label = label)
      next
    }
    fits <- fits + 1
    rows <- sample(150, 3)
    batch <- predict(fit, as_new(data, rows))
    expect_equal(one_at_a_time(fit, as_new(data, rows)), batch, label = label)
    # Where lm() drops a column that is merely close to the others, it fits another model.
    if (reference$rank == length(coef(fit))) {
      expect_close(batch$fit, fitted(reference)[rows], 1e-5, 1, label)
    }
  }
  expect_gt(fits, 0.8 * i)
})
