# Multiplies the variables of each term of a formula into columns. A coding is a logical
# matrix, with a row for each variable and a column for each term, that says where a
# category takes an indicator for `every` level, and not its contrasts.

# The `columns` of a trend, and those that are `droppable`. They span what model.matrix()
# gives. Where the plain coding does so too it is preferred, since it needs no column for
# FALSE, and repeats none in formulas such as ~ 0 + a + a:f.
coded_columns <- function(model, variables, trend, source) {
  codes <- attr(model, "factors")
  kinds <- vapply(variables, function(variable) variable$kind %||% "number", "")
  if (!source$modelled) kinds[kinds == "logical"] <- "number"
  if (length(codes) == 0 || all(kinds == "number")) {
    return(multiply_terms(model, variables, codes < 0))
  }
  every <- standard_coding(model, kinds != "number")
  standard <- multiply_terms(model, variables, every)
  plain <- if (!"factor" %in% kinds) plain_coding(model, kinds == "category")
  if (is.null(plain) || all(plain == every)) {
    return(standard)
  }
  plain <- multiply_terms(model, variables, plain)
  both <- c(plain$columns, standard$columns)
  values <- trend_values(replace(trend, "columns", list(both)), source$x)
  if (all(aliased_columns(values)$aliased[-seq_along(plain$columns)])) plain else standard
}

# The coding of model.matrix(), read from the names that it gives to a model frame of
# stand-ins: a number, or a factor whose first level shows only if every level does.
standard_coding <- function(model, categorical) {
  labels <- paste0("v", seq_along(categorical))
  attr(model, "variables") <- as.call(lapply(c("list", labels), as.name))
  rownames(attr(model, "factors")) <- labels
  attr(model, "offset") <- NULL
  data <- lapply(categorical, function(is) if (is) factor(c("first", "other")) else c(0, 1))
  design <- stats::model.matrix(model, stats::model.frame(model, stats::setNames(data, labels)))
  leading <- colnames(design)[match(seq_along(attr(model, "order")), attr(design, "assign"))]
  vapply(strsplit(leading, ":"), function(parts) paste0(labels, "first") %in% parts, categorical)
}

# Logical values are numbers. Without an intercept, the first category keeps all its
# levels in its main effect.
plain_coding <- function(model, categorical) {
  codes <- attr(model, "factors")
  first <- attr(model, "intercept") == 0 & row(codes) == match(TRUE, categorical, 0)
  categorical & (codes == 2 | (codes == 1 & first & attr(model, "order")[col(codes)] == 1))
}

multiply_terms <- function(model, variables, every) {
  codes <- attr(model, "factors")
  every <- matrix(every, NROW(codes))
  result <- list(columns = list())
  if (attr(model, "intercept") == 1) result$columns[["(Intercept)"]] <- list()
  for (k in seq_along(attr(model, "term.labels"))) {
    used <- which(codes[, k] > 0)
    fields <- ifelse(every[used, k], "every", "columns")
    columns <- Reduce(multiply_columns, Map(`[[`, variables[used], fields))
    result$columns <- c(result$columns, columns)
    result$terms <- c(result$terms, rep(attr(model, "term.labels")[k], length(columns)))
    kinds <- unlist(lapply(variables[used], `[[`, "kind"))
    if (length(kinds) > 0 && (length(used) > 1 || kinds != "logical")) {
      result$droppable <- c(result$droppable, names(columns))
    }
  }
  if (length(result$columns) > 0) names(result$columns) <- make.unique(names(result$columns))
  if (length(result$terms) > 0) {
    names(result$terms) <- utils::tail(names(result$columns), length(result$terms))
  }
  result
}

multiply_columns <- function(a, b) {
  left <- rep(a, length(b))
  right <- rep(b, each = length(a))
  stats::setNames(Map(c, left, right), paste(names(left), names(right), sep = ":"))
}
