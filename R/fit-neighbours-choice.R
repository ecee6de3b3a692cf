# When a model uses nearest neighbours, and how many.

# The count of neighbours for a linear_model(), or Inf for the exact solver.
choose_neighbours <- function(neighbours, model) {
  valid <- function(x) {
    is.null(x) || (is.numeric(x) && length(x) == 1 && x >= 1 && x == round(x))
  }
  check_that(neighbours, valid, "NULL, Inf or a whole number from 1", "neighbours")
  n <- length(model$distinct)
  if (is.null(neighbours)) {
    return(automatic_neighbours(model, n))
  }
  count <- as.double(neighbours)
  # With every other observation for a neighbour, nothing is approximated.
  if (count > most_neighbours && count >= n - 1) {
    return(Inf)
  }
  if (count > most_neighbours) {
    abort("{.arg neighbours} must be at most {most_neighbours}, not {format_count(count)}.
           {.code Inf} is exact.")
  }
  obstacle <- neighbour_obstacle(model)
  if (!is.null(obstacle)) {
    abort(c(
      paste0("Nearest {.arg neighbours} cannot serve ", obstacle[1], "."),
      i = paste0(obstacle[2], ", or solve exactly with {.code neighbours = Inf}.")
    ), "unsupported")
  }
  count
}

automatic_neighbours <- function(model, n) {
  # Neighbours surround a point less well in many dimensions, so exactness is worth more there.
  many <- length(model$coordinates) > 3
  if (n <= (if (many) 4000 else 2000) || !is.null(exact_structure(model))) {
    return(Inf)
  }
  obstacle <- neighbour_obstacle(model)
  if (!is.null(obstacle)) {
    inform(c(
      paste0(
        "Solving exactly for {format_count(n)} observations, which is slow: nearest neighbours
         cannot serve ", obstacle[1], "."
      ),
      i = paste0(obstacle[2], ", or say {.code neighbours = Inf}.")
    ), "neighbours")
    return(Inf)
  }
  count <- if (many) 60 else 30
  inform(c(
    "Using the nearest-neighbour (Vecchia) approximation with {count} neighbours, as
     there are {format_count(n)} observations.",
    i = "Set {.arg neighbours} to another number, or to {.code Inf} for the exact solver."
  ), "neighbours")
  count
}

neighbour_count <- function(model) model[["neighbours"]] %||% Inf
