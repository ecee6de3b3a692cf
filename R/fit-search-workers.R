# A search on the user's future plan. Each climb depends on those before it, so the workers only
# run ahead and note what they evaluate. The search then takes its usual course through their
# notes, and ends exactly as it would without them.

# A smaller likelihood takes less time than a message to a worker.
search_workers <- function(search) {
  problem <- search$problem
  costly <- !is.null(problem) && search$n >= 800 && !identical(problem$route, "chain")
  if (costly && is_portable(problem$model$kernel)) worker_count() else 1
}

evaluation_key <- function(logs, ...) paste(c(sprintf("%a", logs), ...), collapse = " ")

# Has the workers share the rows of `starts`, and do task(search, rows) with them.
foresee <- function(search, starts, task, workers) {
  shares <- split(seq_len(nrow(starts)), seq_len(nrow(starts)) %% workers)
  if (length(shares) > 1) {
    notes <- across_workers(
      lapply(unname(shares), take_rows, x = starts), note_evaluations, "Fitting the kernel",
      job = task, state = mget(c("problem", "space", "n", "summits"), search)
    )
    search$foreseen <- do.call(c, notes)
  }
}

note_evaluations <- function(starts, job, state) {
  evaluate <- do.call(likelihood, state$problem)
  notes <- new.env()
  search <- new_search(function(logs, ...) {
    point <- evaluate(logs, ...)
    notes[[evaluation_key(logs, ...)]] <- list(point = point)
    point
  }, state$space, state$n)
  search$summits <- state$summits
  job(search, starts)
  as.list(notes)
}
