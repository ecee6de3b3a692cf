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
  rownames(cells) <- cli::ansi_strtrim(rownames(cells), max(getOption("width") - 48, 12))
  print(cells, quote = FALSE, right = TRUE)
  cat("... and", format_count(nrow(moments) - 8), "more in $moments, with means nearer the target's\n")
}

print_rows <- function(points) {
  shown <- seq_len(if (nrow(points) > 10) 6 else nrow(points))
  print(points[shown, , drop = FALSE], digits = 4)
  if (nrow(points) > length(shown)) {
    cat("... and", format_count(nrow(points) - length(shown)), "more\n")
  }
}
