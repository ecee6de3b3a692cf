# A trend is a formula taken apart: `columns` is a named list, and each column
# the product of a list of expressions in the `variables`. Keeping the factors
# apart lets integrals factorise, and lets R differentiate them. The expressions
# find their functions in `scope`.
#
# These fields are there only if the formula needs them:
# * `terms`: the term of the formula that gave each column, by the column's name;
# * `offset`: more columns, whose coefficients are known to be 1;
# * `categories`: for each, its `label`, `expression` and the `levels` that were seen;
# * `droppable`: the names of the columns that belong to categories, and may be aliased;
# * `tied`: the `labels` of terms that have values only at the points `x`.

# Terms such as poly() and factor() learn from the points `example`. Only a caller
# that can honour an `offset` may allow one.
as_trend <- function(formula, coordinates, example, arg = "trend", offset = FALSE) {
  check_that(
    formula, function(x) rlang::is_formula(x, scoped = TRUE, lhs = FALSE),
    "a one-sided formula, such as ~1 or ~x1", arg
  )
  model <- withCallingHandlers(
    stats::terms(formula, data = list2DF(lapply(coordinates, function(column) 0))),
    error = function(cause) abort("{.arg {arg}} is not valid.", parent = cause)
  )
  offsets <- attr(model, "offset")
  if (!offset && !is.null(offsets)) {
    abort("{.arg {arg}} cannot hold an offset here. Subtract it from the response.")
  }
  source <- list(
    coordinates = coordinates, x = example, scope = environment(formula), arg = arg,
    # Moments are functions to integrate, and no model whose levels need coefficients.
    modelled = arg != "moments"
  )
  variables <- read_variables(model, source)
  trend <- list(variables = encoded_names(coordinates), scope = source$scope, arg = arg)
  tied <- Filter(function(variable) isTRUE(variable$tied), variables)
  if (length(tied) > 0) trend$tied <- list(labels = vapply(tied, `[[`, "", "label"), x = example)
  trend <- c(trend, coded_columns(model, variables, trend, source))
  if (!is.null(offsets)) trend$offset <- offset_columns(variables[offsets], arg)
  categories <- Filter(Negate(is.null), lapply(variables, `[[`, "seen"))
  if (length(categories) > 0) trend$categories <- categories
  trend$scope <- copy_scope(lapply(variables, `[[`, "expression"), source$scope, trend$variables)
  trend
}

offset_columns <- function(variables, arg) {
  do.call(c, lapply(variables, function(variable) {
    if (length(variable$columns) != 1 || !is.null(variable$seen)) {
      abort("Term {.code {variable$label}} of {.arg {arg}} must be one number for each point.")
    }
    variable$columns
  }))
}

# The trend whose columns are the offsets of this one.
offset_trend <- function(trend) replace(trend, "columns", list(trend$offset))

column_expression <- function(factors) {
  if (length(factors) == 0) 1 else Reduce(function(a, b) call("*", a, b), factors)
}

has_intercept <- function(trend) "(Intercept)" %in% names(trend$columns)

# The term that gave each column. Without a record, each column stands for itself.
trend_terms <- function(trend) {
  labels <- as.character(names(trend$columns))
  found <- match(labels, names(trend$terms))
  replace(labels, !is.na(found), trend$terms[found[!is.na(found)]])
}

format_trend <- function(trend) {
  terms <- c(setdiff(names(trend$columns), "(Intercept)"), names(trend$offset))
  if (!has_intercept(trend)) terms <- c("0", terms)
  paste0("~", if (length(terms)) paste(terms, collapse = " + ") else "1")
}
