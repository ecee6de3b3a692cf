# Points that move freely do so on the scale on which their kernel works.

working_problem <- function(problem) {
  kernel <- problem$kernel
  columns <- if (is_logged(kernel)) which(kernel$logged)
  if (is.null(columns) || !all(vapply(problem$target$terms, has_logs, TRUE, columns))) {
    return(problem)
  }
  problem$target <- new_measure(
    lapply(problem$target$terms, log_term, columns), linear_coordinates(problem$target$coordinates)
  )
  problem$kernel <- unlogged(kernel)
  problem$candidates <- kernel_points(kernel, problem$candidates)
  problem$start <- kernel_points(kernel, problem$start)
  problem
}

# Points of working_problem(problem), in the user's units.
restore_points <- function(x, problem) {
  if (identical(working_problem(problem)$kernel, problem$kernel)) {
    return(x)
  }
  move_within(measure_bounds(problem$target), NULL, take_exps(x, which(problem$kernel$logged)))
}

# The same for a design whose points moved freely.
restore_design <- function(design, problem) {
  design$terms[[1]]$parts[[1]]$x <- restore_points(as.matrix(design), problem)
  design[c("coordinates", "kernel", "target")] <-
    list(problem$target$coordinates, problem$kernel, problem$target)
  design
}
