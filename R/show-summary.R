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
    print(x[[name]], digits = 4)
  }
  invisible(x)
}

print_rows <- function(points) {
  shown <- seq_len(if (nrow(points) > 10) 6 else nrow(points))
  print(points[shown, , drop = FALSE], digits = 4)
  if (nrow(points) > length(shown)) {
    cat("... and", format_count(nrow(points) - length(shown)), "more\n")
  }
}
