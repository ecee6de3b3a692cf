# Reads the data of fit_gp(): the response, and the columns that the formulas use.

# Returns the `formula` and `coords` with their dots spelt out, the response `y`, the table of
# `inputs` that they use, the `data` of those rows among all that were `given`, what `na.action`
# recorded, and the rows that `failed`: they lack only their response.
read_gp_data <- function(formula, data, coords, action) {
  check_that(
    formula, function(x) rlang::is_formula(x, scoped = TRUE, lhs = TRUE),
    "a formula with a response, such as y ~ 1", "formula"
  )
  check_that(
    coords, function(x) is.null(x) || rlang::is_formula(x, scoped = TRUE, lhs = FALSE),
    "NULL or a one-sided formula, such as ~ x + y", "coords"
  )
  frame <- as_gp_frame(data, "data")
  data <- with_workspace_columns(frame, c(formula, coords))
  source <- read_source(data, "data")
  y <- read_response(formula, source$columns)
  others <- setdiff(names(source$columns), c(all.vars(formula[[2]]), source$aside))
  others <- setdiff(others, setdiff(names(data), names(frame)))
  formula <- spell_dot(formula, setdiff(others, names(source$axes)), "formula")
  coords <- spell_coords(coords, data, source, others)
  used <- intersect(c(all.vars(coords), all.vars(formula[[3]])), names(source$columns))
  if (!any(all.vars(coords) %in% used)) {
    abort("{.arg coords} must use a column of {.arg data}, which has {.var {others}}.")
  }
  response <- intersect(all.vars(formula[[2]]), names(source$columns))
  if (length(response) > 0 && all(response %in% all.vars(coords))) {
    abort("{.arg coords} must not use the response {.var {response}}.")
  }
  absent <- lapply(source$columns[used], is_absent)
  absent[[deparse1(formula[[2]])]] <- is.na(y)
  record <- dropped_rows(absent, action, row.names(data))
  rows <- setdiff(seq_along(y), record)
  failed <- which(is.na(y) & !Reduce(`|`, absent[used]))
  kept <- if (is.null(record)) data else source_rows(data, rows)
  like <- lapply(stats::setNames(nm = used), function(name) source$axes[[name]] %||% list())
  inputs <- as_table(without_unused_levels(kept), "data", like = like)
  list(
    formula = formula, coords = coords, y = y[rows], inputs = inputs[c("x", "coordinates")],
    given = data, data = kept, na.action = record,
    failed = if (length(failed) > 0) source_rows(data, failed)
  )
}

# A data frame, or an sf object, from any table of points with named columns.
as_gp_frame <- function(data, arg) {
  is_table <- function(x) {
    inherits(x, "kd_design") || (is_points(x) && (isS4(x) || is.list(x))) ||
      (is.matrix(x) && is.numeric(x))
  }
  check_that(data, is_table, "a data frame, or sf points", arg)
  if (identical(source_package(data), "sp")) {
    need_package("sf", arg)
    return(sf::st_as_sf(data))
  }
  if (is.data.frame(data)) {
    data
  } else if (inherits(data, "kd_design")) {
    as.data.frame(data)
  } else if (identical(source_package(data), "sf")) {
    sf::st_sf(geometry = sf::st_geometry(data))
  } else {
    list2DF(read_source(data, arg)$columns)
  }
}

# As in lm(), a formula may use a vector from the workspace with a value for each row.
with_workspace_columns <- function(data, formulas) {
  for (formula in formulas) {
    for (name in setdiff(all.vars(formula), names(data))) {
      value <- get0(name, environment(formula))
      if (is.atomic(value) && is.null(dim(value)) && nrow(data) > 1 &&
            length(value) == nrow(data)) {
        data[[name]] <- value
      }
    }
  }
  data
}

read_response <- function(formula, columns) {
  for (name in intersect(all.vars(formula[[2]]), names(columns))) {
    if (is.name(formula[[2]])) check_not_text(columns[[name]], name)
  }
  y <- withCallingHandlers(
    eval(formula[[2]], columns, environment(formula)),
    error = function(cause) {
      abort("The response {.code {deparse1(formula[[2]])}} of {.arg formula} failed on {.arg data},
             which has {.var {names(columns)}}.", parent = cause)
    }
  )
  numbers <- is.numeric(y) || is.logical(y) || inherits(y, "difftime")
  if (!numbers || length(y) != length(columns[[1]])) {
    abort("The response {.code {deparse1(formula[[2]])}} of {.arg formula} must be a number for
           each row of {.arg data}, not {describe_value(y)}.")
  }
  huge <- which(abs(as.double(y)) > largest_value)
  if (length(huge) > 0) {
    abort("The response {.code {deparse1(formula[[2]])}} of {.arg formula} is infinite or huge in
           {describe_rows(huge)} of {.arg data}.")
  }
  if (is.matrix(y)) y[, 1] else y
}

sum_of <- function(terms) Reduce(function(a, b) call("+", a, b), terms)

# The formula with these `columns` in place of its dot, and without terms that it subtracts.
spell_dot <- function(formula, columns, arg) {
  if (!"." %in% all.vars(formula)) {
    return(formula)
  }
  frame <- list2DF(lapply(stats::setNames(nm = columns), function(name) 0))
  withCallingHandlers(
    stats::formula(stats::terms(formula, data = frame, simplify = TRUE)),
    error = function(cause) abort("{.arg {arg}} is not valid.", parent = cause)
  )
}

# `coords` in the names of columns. The name of a geometry stands for its axes.
spell_coords <- function(coords, data, source, others) {
  axes <- lapply(names(source$axes), as.name)
  if (is.null(coords)) {
    terms <- if (length(axes) > 0) axes else lapply(varying_columns(source, others), as.name)
    return(stats::as.formula(call("~", sum_of(terms)), baseenv()))
  }
  if (length(axes) > 0) {
    names <- union(names(data)[is_geometry(data)], setdiff("geometry", names(data)))
    coords[[2]] <- replace_names(
      coords[[2]], lapply(stats::setNames(nm = names), function(name) sum_of(axes))
    )
  }
  spell_dot(coords, others, "coords")
}

# The columns that can serve as inputs: all but identifiers, and those with one value.
varying_columns <- function(source, columns) {
  if (length(columns) == 0) {
    abort("{.arg data} has no column but the response, so the kernel has no input.")
  }
  table <- as_table(list2DF(source$columns[columns]), "data", na = "keep")
  columns <- names(table$coordinates)
  constant <- vapply(source$columns[columns], function(values) {
    values <- values[!is_absent(values)]
    all(values == values[1])
  }, TRUE)
  if (any(constant) && !all(constant)) {
    inform("Column{?s} {.var {columns[constant]}} of {.arg data} never var{?ies/y}, and {?is/are}
            left out of the kernel.", "input")
    columns <- columns[!constant]
  }
  columns
}

# What `action` records of the rows with an `absent` value in some column, or NULL.
dropped_rows <- function(absent, action, labels) {
  incomplete <- Reduce(`|`, absent)
  if (!any(incomplete)) {
    return(NULL)
  }
  frame <- structure(
    list(row = replace(seq_along(incomplete), incomplete, NA)),
    row.names = labels, class = "data.frame"
  )
  record <- tryCatch(attr(action(frame), "na.action"), error = function(cause) NULL)
  if (all(incomplete) || length(record) != sum(incomplete)) {
    abort(c(
      "{.arg data} has missing values in {.var {names(Filter(any, absent))}}
       ({if (all(incomplete)) 'every row' else describe_rows(which(incomplete))}).",
      i = if (all(incomplete)) {
        "Name the columns to use in {.arg coords}."
      } else {
        "With {.code na.action = na.omit}, such rows are dropped."
      }
    ))
  }
  record
}

without_unused_levels <- function(data) {
  for (name in names(Filter(is.factor, as.list(data)))) {
    values <- data[[name]]
    if (any(tabulate(values, nlevels(values)) == 0)) data[[name]] <- droplevels(values)
  }
  data
}
