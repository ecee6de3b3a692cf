# Hands one bad value to one argument of a valid call, and records what happens.

bad_values <- function() {
  list(
    absent = NULL, null = NULL, empty = numeric(), empty_list = list(),
    empty_frame = data.frame(a = numeric()), empty_text = character(),
    na = NA, nan = NaN, na_text = NA_character_, hole = c(0.2, NA, 0.5, 0.7),
    inf = Inf, minus_inf = -Inf, negative = -1,
    text = "{a}", digits = "1", complex = 1i, raw = as.raw(1), list = list(1, "a"),
    environment = emptyenv(), symbol = quote(a), formula = b ~ a,
    wrong_function = function(...) "a", kernel = kernel_gaussian(),
    array = array(1:8 / 9, c(2, 2, 2)), square = matrix(c(0.1, 0.2, 0.7, 0.4), 2),
    nested = list2DF(list(a = list(1, 2:3)))
  )
}

# The generics that are passed on from another package are swept by their methods.
own_exports <- function() intersect(getNamespaceExports("kerdesign"), ls(asNamespace("kerdesign")))

# A row for each call, argument and value. A method's first argument only dispatches.
sweep_cases <- function(calls) {
  do.call(rbind, lapply(names(calls), function(name) {
    args <- union(names(calls[[name]]$args), names(calls[[name]]$defaults))
    if (!name %in% own_exports()) args <- args[-1]
    expand.grid(call = name, arg = args, value = names(bad_values()), stringsAsFactors = FALSE)
  }))
}

# Constructors only store a function; its faults show when it is first used.
first_use <- function(result) {
  if (inherits(result, "kd_kernel")) kernel_matrix(result, 0.5)
  if (inherits(result, "kd_measure")) integral(result, rowSums)
}

# The `result` or the `error`, and any `stray` warning that is not the package's.
try_call <- function(call, args, use = FALSE) {
  outcome <- list()
  set.seed(1)
  tryCatch(
    withCallingHandlers(
      {
        # Names, not values, keep the call that an error records short.
        symbols <- sapply(names(args), as.name, simplify = FALSE)
        outcome$result <- eval(as.call(c(call$f, symbols)), args)
        if (use) first_use(outcome$result)
      },
      warning = function(cause) {
        if (!inherits(cause, "kerdesign_warning")) outcome$stray <<- conditionMessage(cause)
        invokeRestart("muffleWarning")
      }
    ),
    error = function(cause) outcome$error <<- cause
  )
  outcome
}

try_case <- function(call, arg, value, values) {
  args <- call$args
  args[arg] <- if (value != "absent") values[value]
  try_call(call, args, use = value == "wrong_function")
}

error_text <- function(error) paste(c(error$message, error$body), collapse = " ")
