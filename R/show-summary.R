new_summary <- function(header, ...) {
  parts <- Filter(Negate(is.null), list(header = header, ...))
  structure(c(parts, version = format_version), class = "kd_summary")
}

#' @rdname summary.kd_design
#' @export
print.kd_summary <- function(x, ...) {
  check_version(x, "x")
  cat(x$header, sep = "\n")
  for (name in setdiff(names(x), c("header", "version"))) {
    cat("\n", toupper(substring(name, 1, 1)), chartr("_", " ", substring(name, 2)), ":\n", sep = "")
    if (name == "moments") print_moments(x$moments) else print(x[[name]], digits = 4)
  }
  invisible(x)
}

# Of many rows, those whose mean is the most standard deviations from the target's.
print_moments <- function(moments) {
  if (nrow(moments) <= 12) {
    return(print(moments, digits = 4))
  }
  misses <- abs(moments$mean - moments$target.mean) / moments$target.sd
  worst <- as.matrix(moments[order(-replace(misses, moments$target.sd == 0, 0))[1:8], ])
  cells <- array(vapply(worst, format, "", digits = 4), dim(worst), dimnames(worst))
  half <- max(getOption("width") - 48, 12) %/% 2 - 1
  ends <- sprintf("^(.{%d}).{3,}(.{%d})$", half, half)
  rownames(cells) <- sub(ends, "\\1..\\2", rownames(cells))
  print(cells, quote = FALSE, right = TRUE)
  rest <- format_count(nrow(moments) - 8)
  cat("... and", rest, "more in $moments, with means nearer the target's\n")
}

# The first rows, and as many columns as fit on a line, always with the `last` if asked.
print_rows <- function(points, last = FALSE) {
  shown <- points[seq_len(if (nrow(points) > 10) 6 else nrow(points)), , drop = FALSE]
  text <- rbind(names(shown), as.matrix(format(shown, digits = 4)))
  widths <- apply(nchar(encodeString(text), "width"), 2, max) + 1
  order <- unique(c(if (last) ncol(shown), seq_along(shown)))
  room <- getOption("width") - max(nchar(rownames(shown))) - 1
  # A table that wraps only once still fits on a screen.
  fitting <- if (sum(widths) > 1.7 * room) sum(cumsum(widths[order]) <= room) else ncol(shown)
  kept <- sort(order[seq_len(min(max(fitting, 1 + last), ncol(shown)))])
  print(shown[kept], digits = 4)
  if (nrow(points) > nrow(shown)) {
    cat("... and", format_count(nrow(points) - nrow(shown)), "more\n")
  }
  rest <- names(shown)[-kept]
  if (length(rest) > 0) {
    noun <- if (length(rest) == 1) "more column:" else "more columns:"
    line <- paste("... and", length(rest), noun, toString(encodeString(rest)))
    cat(strwrap(shorten(line, 2), getOption("width"), exdent = 2), sep = "\n")
  }
}

# Text that takes about so many lines at most.
shorten <- function(text, lines) {
  room <- lines * max(getOption("width") - 15, 20)
  if (nchar(text) <= room) text else paste(sub(" [^ ]*$", "", substr(text, 1, room)), "...")
}
