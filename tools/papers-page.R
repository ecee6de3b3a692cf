# Writes docs/papers.md from the scripts in inst/papers/: Rscript tools/papers-page.R
# With the argument `check`, it fails instead if the page is out of date.

introduction <- c(
  "# The five papers, call by call",
  "",
  "Every numbered example, table, figure and algorithm is here, with the call that reproduces",
  "it or the reason why none can. `agrees(value, expected, tolerance)` stops unless the two",
  "agree, and `?kerdesign_departures` lists the places where a paper is wrong. To run it all:",
  "",
  "```r",
  "source(system.file(\"papers\", \"run.R\", package = \"kerdesign\"), chdir = TRUE)",
  "```",
  "",
  "`tools/papers-page.R` makes this page from those scripts, so edit them instead."
)

# A section's opening comments are its prose, and the rest is its code.
as_markdown <- function(lines, heading) {
  lines <- lines[seq_len(max(which(lines != "")))]
  prose <- cumprod(startsWith(lines, "#")) == 1
  text <- sub("^# ?", "", sub(" ----$", "", lines[prose]))
  code <- lines[!prose][cumsum(lines[!prose] != "") > 0]
  c(
    "", paste(heading, text[1]), if (length(text) > 1) c("", text[-1]),
    if (length(code) > 0) c("", "```r", code, "```")
  )
}

scripts <- sprintf("inst/papers/paper-%s.R", c("bq", "olse", "blup", "sim", "field"))
page <- c(introduction, unlist(lapply(scripts, function(script) {
  lines <- readLines(script, encoding = "UTF-8")
  sections <- split(lines, cumsum(grepl("^# .* ----$", lines)))
  Map(as_markdown, sections, c("##", rep("###", length(sections) - 1)))
}), use.names = FALSE))

if (!identical(commandArgs(TRUE), "check")) {
  writeLines(page, "docs/papers.md", useBytes = TRUE)
} else if (!identical(page, readLines("docs/papers.md", encoding = "UTF-8"))) {
  stop("docs/papers.md is out of date. Run Rscript tools/papers-page.R.")
}
