# Errors, warnings and messages. `kind` becomes a class such as
# kerdesign_error_<kind>; ?kerdesign_conditions lists the kinds.

#' Errors and warnings
#'
#' Every error inherits from `kerdesign_error`, every warning from
#' `kerdesign_warning`, and every message from `kerdesign_message`. A second class,
#' such as `kerdesign_error_input`, gives the kind.
#'
#' | kind | meaning |
#' | --- | --- |
#' | `input` | an argument has the wrong type, shape or value |
#' | `unsupported` | the method cannot serve this kernel or measure |
#' | `memory` | the work would not fit in memory |
#' | `singular` | a kernel is infinite where the work needs its value |
#' | `estimable` | a functional has no unbiased estimate |
#' | `convergence` | an iteration stopped short of its tolerance, or an integral did not converge |
#' | `boundary` | a fitted parameter ended on a bound of its search, or on white noise |
#' | `quality` | a design is worse than a random sample |
#' | `worker` | a worker of the future plan failed |
#' | `accuracy` | rounding or quadrature error limits the result |
#' | `scale` | the columns' scales differ a hundredfold |
#' | `neighbours` | large data get the nearest-neighbour approximation, or cannot get it |
#' | `effort` | a search was left out for its size |
#' | `identifier` | a column only labels the rows |
#'
#' @name kerdesign_conditions
#' @examples
#' tryCatch(measure_uniform(1, 0), kerdesign_error = conditionMessage)
NULL

abort <- function(message, kind = "input", ..., .envir = parent.frame()) {
  cli::cli_abort(
    message, ...,
    class = c(paste0("kerdesign_error_", kind), "kerdesign_error"),
    call = entry_call(), .envir = .envir
  )
}

warn <- function(message, kind, .envir = parent.frame()) {
  cli::cli_warn(
    message,
    class = c(paste0("kerdesign_warning_", kind), "kerdesign_warning"),
    .envir = .envir
  )
}

inform <- function(message, kind, ..., .envir = parent.frame()) {
  cli::cli_inform(
    message, ...,
    class = c(paste0("kerdesign_message_", kind), "kerdesign_message"),
    .envir = .envir
  )
}

# The call by which the user entered the package.
entry_call <- function() {
  home <- topenv()
  ours <- function(frame) identical(topenv(environment(sys.function(frame)) %||% baseenv()), home)
  sys.call(Find(ours, seq_len(sys.nframe())))
}

# "row 4", "rows 4 and 17", or the first few of many.
describe_rows <- function(rows, noun = "row") {
  count <- length(rows)
  if (count == 1) {
    return(paste(noun, rows))
  }
  last <- if (count > 6) paste(count - 5, "more") else rows[count]
  first <- rows[seq_len(min(count - 1, 5))]
  paste0(noun, "s ", paste(first, collapse = ", "), " and ", last)
}

describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) encodeString(x, quote = "\"") else format(x)
  } else if (is.atomic(x) && !is.object(x)) {
    shape <- if (is.null(dim(x))) "vector of length" else "array of size"
    paste("a", mode(x), shape, paste(dim(x) %||% length(x), collapse = " x "))
  } else if (inherits(x, "formula")) {
    deparse1(x)
  } else {
    paste0("an object of class <", class(x)[1], ">")
  }
}

format_count <- function(n) format(n, big.mark = ",", scientific = FALSE)

format_numbers <- function(x, digits = 4) {
  text <- paste(vapply(x, format, "", digits = digits), collapse = ", ")
  if (length(x) == 1) text else paste0("c(", text, ")")
}

# The value of `code`, or NULL if a user's function fails in it. A search goes far into
# tails and close to ends, where a function that is otherwise sound may overflow.
unless_failing <- function(code) {
  tryCatch(suppressWarnings(code), kerdesign_error = function(cause) NULL)
}

# For a step whose warnings would be about a result that nobody sees.
quietly <- function(code) suppressWarnings(code, "kerdesign_warning")
