# Decides what a column of text holds: dates, numbers, identifiers or categories.

is_text <- function(values) is.character(values) || is.factor(values)

# ASCII in any encoding, with "?" for every other byte and no spare spaces.
plain_text <- function(text) {
  text <- gsub("\\xc2\\xa0|\\xe2\\x80\\xaf|(?<![\\x80-\\xff])\\xa0", " ", text, perl = TRUE,
               useBytes = TRUE)
  text <- gsub("[\\x80-\\xff]", "?", text, perl = TRUE, useBytes = TRUE)
  gsub("^\\s+|\\s+$| +(?= )", "", text, perl = TRUE)
}

# The `values` that a column of text stands for, and what its description `adds`. Text that
# stays as it is `may_label` the rows, unless it looked like something else.
read_text <- function(values, name, arg) {
  labels <- if (is.factor(values)) levels(values) else unique(values)
  labels <- labels[!is.na(labels) & !grepl("^ *$", labels, useBytes = TRUE)]
  column <- list(values = values, labels = labels, name = name, arg = arg)
  # A sample of the labels tells the kind, so that a million identifiers are not parsed.
  sample <- plain_text(labels[unique(round(seq(1, length(labels), length.out = 400)))])
  sample <- sample[!is.na(sample) & !grepl(missing_marks, sample, ignore.case = TRUE)]
  if (!any(grepl("[0-9]", sample))) {
    return(list(values = values, may_label = TRUE))
  }
  check_not_joined(column)
  if (mean(parse_dates(sample)$shaped) > 0.5) {
    return(read_dates(column))
  }
  if (!is_serial(column, sample)) check_not_numbers(column, sample)
  units <- split_quantities(sample)[, 2]
  if (max(table(units), 0) > length(sample) / 3 && mean(!is.na(units)) > 0.5) {
    return(read_quantities(column))
  }
  list(values = values, may_label = TRUE)
}

missing_marks <- "^(#?n/?a|nan|null|n[.]?d[.]?|missing|unknown|[-.?]+)$"

# Codes such as "#12" and "555-010-1001" are no numbers. Nor are digits that differ in each
# row, if they are padded, very long or all of one length, count the rows, or are called an ID.
is_serial <- function(column, sample) {
  if (all(grepl("^#[0-9]+$|^[0-9]+(-[0-9]+){2,}$", sample))) {
    return(TRUE)
  }
  values <- column$values
  telling <- any(grepl("^0.|.{12}", sample)) || all(nchar(sample) == max(nchar(sample), 5)) ||
    grepl("(^|[._ ])id$", column$name, ignore.case = TRUE, useBytes = TRUE) ||
    identical(values, as.character(seq_along(values)))
  telling && all(grepl("^[0-9]+$", sample)) && is_identifier(values)
}

# Signals what is wrong with a column, and quotes the first cell that has this label.
blame_cell <- function(signal, column, label, problem, advice) {
  row <- match(label, as.character(column$values))
  signal(c(
    paste0(
      if (!is.null(column$name)) "Column {.var {column$name}} of ", "{.arg {column$arg}} ",
      problem, " {.val {label}}", if (!is.na(row)) " (row {row})", "."
    ),
    i = advice,
    i = if (isTRUE(row <= 5) && !grepl("[0-9]", label, useBytes = TRUE)) {
      "If that is a heading, read the file again with the right {.arg skip} and {.arg header}."
    }
  ), "input")
}

read_dates <- function(column) {
  text <- plain_text(column$labels)
  dates <- parse_dates(text)
  if (is.factor(column$values) && isTRUE(dates$monthly)) {
    return(column["values"])
  }
  unread <- is.na(dates$seconds)
  if (is.null(dates$doubt) && !any(unread)) {
    return(date_column(dates, match(as.character(column$values), column$labels)))
  }
  # Words can be categories, but bare digits cannot.
  worded <- all(grepl("[[:alpha:]]", text) | !grepl("[0-9]", text))
  odd <- c(which(!dates$shaped), if (is.null(dates$doubt)) which(unread))
  blame_cell(
    if (worded) warn else abort, column, column$labels[c(odd, 1)[1]],
    if (length(odd) > 0) {
      "holds dates as text, but cannot be read at"
    } else {
      paste("holds dates as text, but", dates$doubt, "in")
    },
    paste(
      if (worded) "It is taken as categories.",
      "Convert it with {.fn as.Date} or {.fn as.POSIXct}, and the right {.arg format}."
    )
  )
  column["values"]
}

looks_numeric <- function(text) {
  grepl("^-?[.,]?[0-9][0-9.,;:/-]*([eE]-?[0-9]+)?$", gsub("[^[:alnum:].,;:/-]", "", text)) &
    !grepl("^[[(].*,.*[])]$|^[0-9]+ ?(-|[?]{3}) ?[0-9]+$|[<>]|[+]$", text)
}

is_plain_number <- function(text) grepl("^[-+]?[0-9]*[.]?[0-9]+([eE][-+]?[0-9]+)?$", text)

# Numbers that were read as text must not pass for categories. A factor of plain numbers,
# such as factor(cyl), is taken as meant, and so are a few numbers among words.
check_not_numbers <- function(column, sample) {
  values <- column$values
  suspect <- looks_numeric(sample)
  mostly <- mean(suspect | grepl("^[<>]=? ?[0-9.,]+$", sample)) > 0.5
  if (is.factor(values)) {
    suspect <- suspect & !is_plain_number(sample)
  } else if (!mostly && sum(suspect) > 1) {
    mostly <- mean(looks_numeric(plain_text(utils::head(values, 1000)))) > 0.5
  }
  if (mostly && any(suspect)) refuse_numbers(column)
  measured <- length(sample) > 10 && any(grepl("^[0-9]*[.][0-9]|^[<>]", sample))
  if (mostly && is.factor(values) && measured && length(column$labels) > length(values) / 2) {
    odd <- column$labels[!is_plain_number(plain_text(column$labels))]
    if (length(odd) > 0) {
      blame_cell(warn, column, odd[1], "is a factor of numbers, except for", "Correct that cell.")
    }
  }
}

refuse_numbers <- function(column) {
  text <- plain_text(column$labels)
  odd <- which(!looks_numeric(text))
  worst <- c(odd, which(!is_plain_number(text)), grep(".", text, fixed = TRUE), 1)[1]
  blame_cell(
    abort, column, column$labels[worst],
    paste("holds numbers as text,", if (length(odd) > 0) "because of" else "such as"),
    paste(
      if (length(odd) > 0) {
        "Correct that cell, or name it in {.arg na.strings} when you read the file."
      } else {
        "Convert it, or read the file again with the right {.arg sep} and {.arg dec}."
      },
      if (!is.null(column$name)) "For categories, use a factor with word labels."
    )
  )
}

# For an argument that must be numbers.
check_not_text <- function(values, arg) {
  if (is_text(values)) {
    labels <- unique(as.character(values[!is.na(values)]))
    column <- list(values = values, labels = labels, arg = arg)
    text <- plain_text(column$labels)
    if (any(looks_numeric(text) | !is.na(split_quantities(text)[, 1]))) refuse_numbers(column)
  }
}

# The number and the unit of text such as "2142.5 kg". Without a space, "2a" or "4WD" is
# more likely a name, so then the unit must be a common one.
split_quantities <- function(text) {
  capture_groups(paste0(
    "^([-+]?[0-9]*[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?)",
    "(?: |(?=(?:[kcm]m|[km]g|m[lL]|min|[?]+[CF])$)|(?<=[.][0-9]|[.][0-9]{2}))",
    "([A-Za-z?][A-Za-z?/^]*[23]?)$"
  ), text)
}

read_quantities <- function(column) {
  values <- column$values
  if (is.factor(values) && length(column$labels) <= max(length(values) / 2, 4)) {
    return(column["values"])
  }
  parts <- split_quantities(plain_text(column$labels))
  unit <- names(which.max(table(parts[, 2])))
  odd <- c(which(!parts[, 2] %in% unit), which(!is_plain_number(parts[, 1])))
  if (length(odd) > 0 || is.factor(values)) {
    blame_cell(
      warn, column, column$labels[c(odd, 1)[1]],
      "seems to hold numbers with units as text, but is taken as categories. See",
      "Convert it to numbers in one unit."
    )
    return(column["values"])
  }
  blame_cell(
    warn, column, column$labels[1], "is read as numbers, but holds them as text, such as",
    "Convert it to numbers or, for categories, to a factor."
  )
  list(
    values = as.double(parts[match(values, column$labels), 1]),
    adds = if (!grepl("?", unit, fixed = TRUE)) list(units = unit)
  )
}
