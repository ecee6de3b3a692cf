# Reads the arguments of design_split().

# The `table` that the kernel sees, and the number of each row's stratum and group.
read_split <- function(data, strata, groups) {
  if (is.null(strata) && is.null(groups)) {
    table <- as_table(data, "data", "keep")
    return(list(table = table, strata = rep(1L, nrow(table$x))))
  }
  if (inherits(data, "kd_design")) data <- as.data.frame(data)
  source <- read_source(data, "data")
  columns <- source$columns
  layers <- lapply(named_columns(strata, columns, "strata"), as_stratum)
  members <- named_columns(groups, columns, "groups")
  size <- length(columns[[1]])
  input <- list(strata = number_rows(layers, size))
  if (!is.null(groups)) input$groups <- number_rows(members, size)
  if (max(input$strata) > max(size / 2, 10)) {
    warn("{.arg strata} makes {max(input$strata)} strata of {size} rows, so most rows get their
          part at random. Use fewer or coarser columns.", "input")
  }
  kept <- setdiff(names(columns), c(groups, source$aside))
  if (length(kept) == 0) {
    data <- numeric(size)
  } else {
    if (!is.data.frame(data) || !all(c(strata, groups) %in% names(data))) {
      data <- list2DF(columns[kept])
    }
    for (name in intersect(setdiff(groups, source$aside), names(data))) data[[name]] <- NULL
    # Text that names strata holds categories, whatever it looks like.
    for (name in intersect(strata, kept)) {
      if (is.character(data[[name]])) data[[name]] <- factor(data[[name]])
    }
  }
  c(input, list(table = as_table(data, "data", "keep")))
}

named_columns <- function(labels, columns, arg) {
  if (is.null(labels)) {
    return(list())
  }
  is_names <- function(x) is.character(x) && length(x) > 0 && !anyNA(x)
  check_that(labels, is_names, "NULL, or names of columns of `data`", arg)
  unknown <- setdiff(labels, names(columns))
  if (length(unknown) > 0) {
    abort(c(
      "{.arg {arg}} must name columns, but {.arg data} has no {.var {unknown[1]}}.",
      i = "Its columns are {.var {names(columns)}}."
    ))
  }
  for (name in labels) {
    if (!is.atomic(columns[[name]])) {
      abort("{.arg {arg}} names {.var {name}}, which is {describe_value(columns[[name]])}. It
             must hold one value for each row.")
    }
  }
  columns[labels]
}

# Measurements give their quartile, and codes stay as they are.
as_stratum <- function(values) {
  if (is_text(values) || !typeof(values) %in% c("integer", "double")) {
    return(values)
  }
  values <- as.double(values)
  seen <- values[!is.na(values)]
  count <- length(unique(seen))
  if (count <= 10 || (5 * count <= length(seen) && all(seen == round(seen)))) {
    return(values)
  }
  findInterval(values, stats::quantile(seen, 1:3 / 4), left.open = TRUE)
}

# Numbers the combinations of values from 1, in the order that they come.
number_rows <- function(columns, size) {
  if (length(columns) == 0) {
    return(rep(1L, size))
  }
  first <- first_copies(do.call(cbind, lapply(unname(columns), function(values) {
    replace(match(unclass(values), unclass(values)), is_absent(values), 0L)
  })))
  match(first, unique(first))
}

# The named `shares` of the parts, their `sizes` in rows, and the `strata`.
split_plan <- function(proportions, input) {
  size <- length(input$strata)
  shares <- check_numbers(proportions, "proportions", above = 0)
  count <- if (length(shares) == 1) check_folds(shares) else length(shares)
  check_enough(count, if (length(shares) == 1) "folds" else "parts", input)
  shares <- if (length(shares) == 1) {
    stats::setNames(rep(1 / count, count), paste0("fold", seq_len(count)))
  } else {
    check_shares(shares)
  }
  check_memory(
    as.double(count) * max(input$strata), "A count for each part in each stratum",
    "Use fewer folds or {.arg strata}."
  )
  list(shares = shares, sizes = part_sizes(shares, size), strata = input$strata)
}

check_folds <- function(count) {
  if (count < 2 || count != round(count)) {
    abort(c(
      "{.arg proportions} must be shares that sum to 1, or a whole number of folds from 2,
       not {count}.",
      i = if (count < 1) "For two parts, write {.code c(train = {count}, test = {1 - count})}."
    ))
  }
  unname(count)
}

check_enough <- function(count, noun, input) {
  grouped <- !is.null(input$groups)
  units <- if (grouped) max(input$groups) else length(input$strata)
  if (count > units) {
    abort("{.arg proportions} asks for {format_count(count)} {noun}, but
           {.arg {if (grouped) 'groups' else 'data'}} has only
           {units} {if (grouped) 'group' else 'row'}{cli::qty(units)}{?s}.")
  }
}

check_shares <- function(shares) {
  if (abs(sum(shares) - 1) > 1e-8) {
    abort("{.arg proportions} must sum to 1, not {format_numbers(sum(shares), 10)}.")
  }
  labels <- names(shares) %||%
    if (length(shares) == 2) c("train", "test") else paste0("part", seq_along(shares))
  if (any(labels %in% c("", NA)) || anyDuplicated(labels)) {
    abort("{.arg proportions} must have a different name for each part, or no names.")
  }
  stats::setNames(shares / sum(shares), labels)
}

# Rounds up the parts that would be empty, and then those that are nearest to it.
part_sizes <- function(shares, size) {
  exact <- unname(shares) * size
  sizes <- floor(exact * (1 + 1e-13))
  up <- order(sizes > 0, sizes - exact)[seq_len(size - sum(sizes))]
  sizes[up] <- sizes[up] + 1
  if (any(sizes == 0)) {
    abort("{.arg proportions} leaves no row for {.val {names(shares)[sizes == 0]}}, since
           {.arg data} has only {size} rows.")
  }
  as.integer(sizes)
}
