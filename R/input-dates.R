# Reads dates and times from text, by their spelling alone and whatever the locale.

# The groups of `pattern` in each text: "" for an unused group, and NA without a match.
capture_groups <- function(pattern, text) {
  found <- regexpr(pattern, text, perl = TRUE)
  starts <- attr(found, "capture.start")
  groups <- substring(text, starts, starts + attr(found, "capture.length") - 1)
  groups[rep_len(found < 0, length(groups))] <- NA
  matrix(groups, length(text), ncol(starts))
}

# For plain_text(): whether each is `shaped` like a date or a time, and its `seconds` since
# 1970, or NA. `kind` is the type of them all, and `doubt` says why none can be read.
parse_dates <- function(text) {
  text <- tolower(text)
  clock <- parse_clocks(text)
  if (mean(clock$rest == "" & clock$whole) > 0.5) {
    shaped <- clock$rest == ""
    seconds <- ifelse(shaped & clock$whole, clock$seconds, NA)
    return(list(shaped = shaped, seconds = seconds, kind = "duration"))
  }
  days <- parse_days(clock$rest)
  seconds <- 86400 * days$days + clock$seconds
  read <- !is.na(seconds)
  zoned <- any(clock$zoned[read])
  if (zoned) seconds[!clock$zoned] <- NA
  list(
    shaped = days$shaped, seconds = seconds, doubt = days$doubt, monthly = days$monthly,
    kind = if (any(clock$rest[read] != text[read])) "time" else "date", floating = !zoned
  )
}

# The time of day at the end of each text, less any offset from UTC, and the `rest`.
parse_clocks <- function(text) {
  parts <- capture_groups(paste0(
    "^(?:(.*[0-9])(?:t|,? at |[ ,_]+))?([0-9]{1,2}):([0-5][0-9])",
    "(?::([0-5][0-9](?:[.,][0-9]+)?))? ?([ap]m)? ?([a-z]{1,5})? ?",
    "(?:([-+])([01][0-9]):?([0-5][0-9])?)?$"
  ), text)
  timed <- !is.na(parts[, 1])
  parts[!timed, ] <- ""
  number <- function(j) {
    distinct <- unique(parts[, j])
    as.double(paste0("0", chartr(",", ".", distinct)))[match(parts[, j], distinct)]
  }
  hours <- number(2)
  half <- parts[, 5] != ""
  valid <- hours <= ifelse(half, 12, 24) & parts[, 6] %in% c("", "z", "utc", "gmt")
  hours[half] <- hours[half] %% 12 + 12 * (parts[half, 5] == "pm")
  offset <- ifelse(parts[, 7] == "-", -60, 60) * (60 * number(8) + number(9))
  list(
    rest = ifelse(timed, parts[, 1], text), whole = parts[, 4] != "" | half,
    seconds = ifelse(valid, 3600 * hours + 60 * number(3) + number(4) - offset, NA),
    zoned = parts[, 6] != "" | parts[, 7] != ""
  )
}

month_numbers <- function(words) {
  c(1:12, 1:12, 9)[match(words, tolower(c(month.abb, month.name, "Sept")))]
}

# Three fields for each text, with the month's name, if it has one, in the middle.
date_fields <- function(text) {
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* ", "", text)
  text <- gsub("(?<=[0-9])(st|nd|rd|th)( of)?\\b", "", text, perl = TRUE)
  text <- gsub("(?<=[0-9])(?=[a-z])|(?<=[a-z])(?=[0-9])|[-/., ]+", " ", text, perl = TRUE)
  text <- sub("^([a-z?]+) ([0-9]{1,2}) ", "\\2 \\1 ", text, perl = TRUE)
  capture_groups("^([0-9]{1,2}|[0-9]{4}) ([0-9]{1,2}|[a-z?]{3,}) ([0-9]{1,2}|[0-9]{4})$", text)
}

parse_days <- function(text) {
  distinct <- unique(text)
  full <- complete_months(distinct)
  fields <- date_fields(full)
  numbers <- suppressWarnings(array(as.double(fields), dim(fields)))
  named <- is.na(numbers[, 2])
  month <- ifelse(named, month_numbers(fields[, 2]), numbers[, 2])
  early <- nchar(fields[, 1]) %in% 4
  late <- nchar(fields[, 3]) %in% 4
  year <- ifelse(early, numbers[, 1], ifelse(late, numbers[, 3], NA))
  day <- ifelse(early, numbers[, 3], numbers[, 1])
  shaped <- !is.na(day) & !(early & late) & (!is.na(month) | year %in% 1900:2099)
  days <- day_numbers(year, month, day)
  # The order of two numbers before the year is settled by the whole column, or not at all.
  open <- late & !named
  swapped <- day_numbers(year[open], day[open], month[open])
  day_first <- sum(is.na(swapped) & !is.na(days[open]))
  month_first <- sum(!is.na(swapped) & is.na(days[open]))
  doubt <- if (any(shaped) && all(is.na(year[shaped]))) {
    "the year has only two digits"
  } else if (day_first + month_first == 0 && any(swapped != days[open], na.rm = TRUE)) {
    "either the day or the month could come first"
  }
  if (month_first > day_first) days[open] <- swapped
  back <- match(text, distinct)
  list(shaped = shaped[back], days = days[back], doubt = doubt, monthly = any(full != distinct))
}

# A month stands for its first day. "2010-11" and "2011-12" may be seasons.
complete_months <- function(text) {
  months <- grepl("^(19|20)[0-9]{2}-(0[1-9]|1[0-2])$", text)
  year <- as.integer(substr(text[months], 3, 4))
  if (any(as.integer(substr(text[months], 6, 7)) != year + 1) &&
        !any(grepl("^[0-9]{4}-(00|1[3-9]|[2-9][0-9])$", text))) {
    text[months] <- paste0(text[months], "-01")
  }
  named <- !is.na(month_numbers(capture_groups("^([a-z]+)[-. ]+[0-9]{4}$", text)))
  replace(text, named, paste("1", text[named]))
}

day_numbers <- function(year, month, day) {
  as.double(as.Date(paste(year, month, day, sep = "-"), "%Y-%m-%d"))
}

# The dates as a column, and what its description adds. A `floating` time names no zone.
date_column <- function(dates, rows) {
  seconds <- dates$seconds[rows]
  switch(dates$kind,
    date = list(values = .Date(seconds / 86400)),
    duration = list(values = as.difftime(seconds, units = "secs")),
    time = list(values = .POSIXct(seconds, "UTC"), adds = if (dates$floating) list(floating = TRUE))
  )
}
