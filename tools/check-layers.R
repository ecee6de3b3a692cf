# Fails if code in R/ uses anything from a topic above its own: Rscript tools/check-layers.R
# A file's topic is its name up to the first dash, and ?kerdesign_architecture gives their order.

page <- readLines("R/help-architecture.R")
topics <- rev(sub("^#' [|] `([a-z]+)` .*", "\\1", grep("^#' [|] `[a-z]+` [|]", page, value = TRUE)))
files <- setdiff(list.files("R", "[.]R$", full.names = TRUE), "R/RcppExports.R")
topic_of <- function(file) sub("[-.].*", "", basename(file))
rank_of <- function(file) match(topic_of(file), topics)

# The global names that an expression uses. A name in a string could hide a call, so it counts
# wherever R would look it up.
names_used <- function(code) {
  hidden <- function(code) {
    if (!is.call(code)) {
      return(NULL)
    }
    parts <- Filter(Negate(rlang::is_missing), as.list(code))
    looks_up <- deparse(code[[1]])[1] %in% c("do.call", "get", "get0", "match.fun", "call")
    c(if (looks_up) unlist(Filter(is.character, parts)), unlist(lapply(parts, hidden)))
  }
  c(codetools::findGlobals(as.function(list(code))), hidden(code))
}

definitions <- do.call(c, lapply(files, function(file) {
  assignments <- Filter(function(e) is.call(e) && identical(e[[1]], quote(`<-`)), parse(file))
  lapply(assignments, function(e) {
    list(name = as.character(e[[2]]), file = file, uses = names_used(e[[3]]))
  })
}))
homes <- stats::setNames(
  vapply(definitions, `[[`, "", "file"), vapply(definitions, `[[`, "", "name")
)
shares <- prop.table(tapply(lengths(lapply(files, readLines)), topic_of(files), sum))

faults <- c(
  sprintf("The topic `%s` is not in the architecture page.", setdiff(topic_of(files), topics)),
  sprintf("The topic `%s` has no files.", setdiff(topics, topic_of(files))),
  sprintf("The topic `%s` holds over a fifth of the lines.", names(which(shares > 1 / 5))),
  sprintf("`%s` is defined twice.", names(homes)[duplicated(names(homes))]),
  unlist(lapply(definitions, function(own) {
    used <- homes[intersect(own$uses, names(homes))]
    above <- used[which(rank_of(used) > rank_of(own$file))]
    sprintf("%s: `%s` uses `%s`, from %s above it.", own$file, own$name, names(above), above)
  }))
)
writeLines(if (length(faults) > 0) faults else paste(length(topics), "topics, no call upwards"))
quit(status = as.integer(length(faults) > 0))
