# The names in a trend's expressions, and what they stand for.

# The places in a call that hold expressions of their own.
open_parts <- function(call) {
  if (rlang::is_call(call, c("$", "@"))) {
    return(2)
  }
  given <- !vapply(as.list(call), rlang::is_missing, TRUE)
  if (!rlang::is_call(call, c("::", ":::"))) setdiff(which(given), if (is.name(call[[1]])) 1)
}

# As substitute(), but for variables alone: not functions, fields or a function's arguments.
replace_names <- function(expression, values) {
  if (is.name(expression)) {
    return(values[[as.character(expression)]] %||% expression)
  }
  if (rlang::is_call(expression, "function")) values[names(expression[[2]])] <- NULL
  for (i in if (is.call(expression)) open_parts(expression)) {
    if (is.language(expression[[i]])) expression[[i]] <- replace_names(expression[[i]], values)
  }
  expression
}

# Every name in an expression, and every string, which may name a function.
mentioned_names <- function(expression) {
  if (is.call(expression) || is.pairlist(expression) || is.expression(expression)) {
    return(unique(unlist(lapply(as.list(expression), mentioned_names))))
  }
  if (is.name(expression) || rlang::is_string(expression)) setdiff(as.character(expression), "")
}

# An environment with copies of what `expressions` need from `scope`, apart from the names
# that are `bound`. Later changes to the user's variables do not reach it. It holds
# nothing else that would burden saveRDS(), unless names may be made up as the term runs.
copy_scope <- function(expressions, scope, bound) {
  names <- setdiff(mentioned_names(as.expression(expressions)), bound)
  if ("pnorm" %in% names) names <- union(names, "dnorm") # for its derivative
  dynamic <- any(c("get", "get0", "mget", "eval", "do.call", "match.fun") %in% names)
  copy_names(names, scope, if (dynamic) scope else baseenv(), new.env())
}

# Functions and other values are kept apart, since one name may stand for both. `done`
# holds the `originals` and `copies` of the user's functions, which may call each other.
copy_names <- function(names, scope, parent, done) {
  functions <- new.env(parent = parent)
  values <- list()
  for (name in names[nchar(names, "bytes") < 256 & !grepl("^[.][.]", names, useBytes = TRUE)]) {
    find <- function(mode) tryCatch(get0(name, scope, mode), error = function(cause) NULL)
    f <- find("function") %||% get0(name, asNamespace("stats"), "function", inherits = FALSE)
    if (!is.null(f) && !identical(f, baseenv()[[name]])) keep_function(name, f, functions, done)
    value <- find("any")
    if (!is.null(value) && !is.function(value)) values[[name]] <- value
  }
  if (length(functions) > 0) parent <- functions
  if (length(values) > 0) list2env(values, parent = parent) else parent
}

# A package's function is looked up when it is used, so a stored trend holds no stale copy.
keep_function <- function(name, f, functions, done) {
  home <- environment(f)
  if (isNamespace(home) && name %in% getNamespaceExports(home) && identical(f, home[[name]])) {
    lookup <- call("::", as.name(getNamespaceName(home)), as.name(name))
    makeActiveBinding(name, rlang::new_function(NULL, lookup, baseenv()), functions)
  } else {
    functions[[name]] <- copy_function(f, done)
  }
}

# A function of the user's, with its own copies of the variables that it names. It can
# still reach the others, as by get().
copy_function <- function(f, done) {
  scope <- environment(f)
  if (is.null(scope) || isNamespace(scope) || isS4(f)) {
    return(f)
  }
  known <- Position(function(other) identical(other, f), done$originals)
  if (!is.na(known)) {
    return(done$copies[[known]])
  }
  copy <- `environment<-`(f, new.env(parent = emptyenv()))
  done$originals <- c(done$originals, f)
  done$copies <- c(done$copies, copy)
  names <- setdiff(c(mentioned_names(body(f)), mentioned_names(formals(f))), names(formals(f)))
  own <- environment(copy)
  parent.env(own) <- copy_names(as.character(names), scope, scope, done)
  copy
}
