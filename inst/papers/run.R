# Reproduces the examples, tables, figures and algorithms of the five papers. Source it
# with `chdir = TRUE`, since each paper has a script beside this one. Their figures go to
# papers.pdf in R's temporary directory.

library(kerdesign)

# Stops unless each value is within `tolerance` of the one that is expected.
agrees <- function(value, expected, tolerance) {
  gap <- max(abs(as.vector(value) - as.vector(expected)))
  if (!isTRUE(gap <= tolerance)) stop(deparse1(substitute(value)), " is off by ", signif(gap, 3))
  invisible(value)
}

grDevices::pdf(file.path(tempdir(), "papers.pdf"))
for (script in list.files(pattern = getOption("papers", "^paper-.*[.]R$"))) {
  set.seed(1)
  seconds <- system.time(source(script, local = new.env()))[["elapsed"]]
  cat(script, "ran in", round(seconds), "s\n")
}
invisible(grDevices::dev.off())
