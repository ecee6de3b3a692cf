# Reads the runs so far. A study has a `fit`, and the sites of any runs that `failed`. Sites are
# the encoded `inputs` of the fit, the points `x` that its kernel sees, and its `trend` there.

sites_at <- function(fit, inputs, arg) {
  list(inputs = inputs, x = place_points(fit, inputs, arg), trend = trend_values(fit$trend, inputs))
}

# Runs without results give only a table as the `fit`, until model_study() completes it.
read_study <- function(fit, kernel) {
  check_that(
    fit, function(x) inherits(x, c("kd_fit", "kd_design")) || is_points(x),
    "a fit, such as fit_gp() returns, a design or points", "fit"
  )
  if (!inherits(fit, "kd_fit")) {
    return(read_runs(fit, if (!is.null(kernel)) check_kernel(kernel)))
  }
  if (!is.null(kernel)) abort("{.arg kernel} must be NULL, since {.arg fit} has its own.")
  if (is.null(fit[["system"]])) {
    abort("{.arg fit} must be a fit to finitely many runs, not to a continuous record.",
          "unsupported")
  }
  failed <- failed_inputs(fit)
  list(fit = fit, failed = if (!is.null(failed)) sites_at(fit, failed, "fit"))
}

# A level at which every run failed is not in the model, and so cannot be proposed.
failed_inputs <- function(fit) {
  failed <- fit[["failed"]]
  wanted <- fit_inputs(fit)$coordinates
  known <- rep(TRUE, NROW(failed))
  for (name in intersect(names(wanted)[is_categorical(wanted)], names(failed))) {
    known <- known & as.character(failed[[name]]) %in% wanted[[name]]$levels
  }
  if (any(known)) read_sites(fit, source_rows(failed, known), "fit")
}

read_runs <- function(runs, kernel) {
  table <- with_origin(as_table(runs, "fit"), NULL)
  if (!inherits(runs, "kd_design")) {
    return(list(fit = table, kernel = kernel))
  }
  own <- runs[["kernel"]]
  if (is.null(kernel) && !is.null(own) && !kernel_traits(own, ncol(table$x))$singular) kernel <- own
  previous <- runs[["previous"]]
  if (is.null(previous)) {
    return(list(fit = table, kernel = kernel))
  }
  kept <- setdiff(names(previous$coordinates), previous$covariates)
  old <- table_columns(previous, kept)
  new <- points_in(table_columns(table, kept), old$coordinates, "fit")
  list(
    fit = new_table(stack_rows(list(take_rows(old$x, !previous$failed), new)), old$coordinates),
    kernel = kernel, failed = if (any(previous$failed)) take_rows(old$x, previous$failed)
  )
}

model_study <- function(study, n, target, noise) {
  runs <- study$fit
  found <- find_inputs(target$coordinates, runs$coordinates)
  if (length(target$coordinates) > length(runs$coordinates)) {
    sample <- list(x = spaced_rows(measure_example(target), 4096), coordinates = target$coordinates)
    target <- table_measure(table_columns(sample, found))
  }
  # A few runs need not have met every level of a category.
  if (is.null(study$kernel) && is.null(study$failed)) {
    runs <- align(list(fit = runs, target = target))$fit
  }
  kernel <- study$kernel %||%
    default_kernel(n + nrow(runs$x), measure_in(target, runs$coordinates, "target", "fit"))
  model <- linear_model(runs, NULL, kernel, ~1, noise)
  model$neighbours <- choose_neighbours(NULL, model)
  fit <- quietly(solve_model(model, "blue"))
  list(fit = fit, failed = if (!is.null(study$failed)) sites_at(fit, study$failed, "fit"))
}

# Which of a fit's inputs only its trend uses.
is_covariate <- function(fit) {
  coordinates <- fit_inputs(fit)$coordinates
  terms <- fit[["place"]]$terms
  used <- unlist(lapply(terms, function(term) if (is.character(term)) term else all.vars(term)))
  vapply(names(coordinates), function(name) {
    !is.null(terms) && !any(c(name, encoded_names(coordinates[name])) %in% used)
  }, TRUE, USE.NAMES = FALSE)
}

# Which of them its kernel sees as a logarithm.
is_logged_input <- function(fit) {
  is_log <- function(term) rlang::is_call(term, c("log", "log2", "log10"))
  logs <- Filter(is_log, fit[["place"]]$terms)
  names(fit_inputs(fit)$coordinates) %in% vapply(logs, function(term) deparse1(term[[2]]), "")
}

# Where each of the coordinates `want` is among `have`: by name or, failing all, by position.
find_inputs <- function(have, want) {
  found <- find_columns(have, want)
  unnamed <- has_default_names(have) || has_default_names(want) || all(is.na(found))
  if (anyNA(found) && unnamed && length(have) == length(want)) seq_along(want) else found
}

table_columns <- function(table, columns) {
  positions <- stats::setNames(column_positions(table$coordinates), names(table$coordinates))
  kept <- unlist(positions[columns], use.names = FALSE)
  x <- if (identical(kept, seq_len(ncol(table$x)))) table$x else table$x[, kept, drop = FALSE]
  list(x = x, coordinates = table$coordinates[columns])
}

# The points of a table, in the units and the levels of a fit's `coordinates`.
points_in <- function(table, coordinates, arg) {
  as_points_in(new_design(table$x, 1, list(target = table), "given"), coordinates, arg, "fit")
}

# The argument `arg` as a measure of mass 1. Of a data set, it has only the columns that the fit
# uses, and the whole rows are its origin.
read_region <- function(x, arg, fit) {
  wanted <- fit_inputs(fit)$coordinates
  rows <- !missing(x) && is_points(x) && !is_polygon(x)
  region <- if (rows) read_rows(x, arg, fit) else as_measure(x, arg)
  if (inherits(fit, "kd_gp")) check_same_map(region$coordinates, wanted, arg)
  check_has_inputs(region$coordinates, fit, arg)
  if (any(vapply(region$terms, has_derivatives, TRUE))) {
    abort("{.arg {arg}} must not hold derivatives.", "unsupported")
  }
  with_origin(normalise_target(region, arg), region[["origin"]])
}

read_rows <- function(x, arg, fit) {
  source <- read_source(x, arg)
  have <- lapply(source$columns, function(values) list())
  have[names(source$axes)] <- source$axes
  check_has_inputs(have[!names(have) %in% source$aside], fit, arg)
  wanted <- fit_inputs(fit)$coordinates
  wanted <- wanted[!is.na(find_inputs(have, wanted)) | !is_covariate(fit)]
  if (is.atomic(x) && is.null(colnames(x))) as_points_in(x, wanted, arg, "fit")
  data <- if (is.data.frame(x)) without_unused_levels(x) else x
  table <- as_table(data, arg, if (any(has_absent(wanted))) "keep", like = wanted)
  with_origin(table_measure(table), if (!is.atomic(x)) list(data = x))
}

check_has_inputs <- function(have, fit, arg) {
  wanted <- fit_inputs(fit)$coordinates
  lacking <- names(wanted)[is.na(find_inputs(have, wanted)) & !is_covariate(fit)]
  if (length(lacking) > 0) {
    abort(c(
      "{.arg {arg}} has no {cli::qty(lacking)}column{?s} {.var {lacking}}, which {.arg fit} uses.",
      i = "Its own are {.var {names(have)}}."
    ))
  }
}
