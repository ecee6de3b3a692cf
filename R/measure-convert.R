# Measures in other units.

#' @export
convert_object.kd_measure <- function(object, change, coordinates, arg) {
  new_measure(lapply(object$terms, convert_term, change, arg), coordinates)
}

convert_term <- function(term, change, arg) {
  if (is_atoms(term) && !has_derivatives(term)) {
    x <- change_points(term$parts[[1]]$x, change)
    return(atoms_term(x, term$weight * term$parts[[1]]$weights))
  }
  if (!is.null(change$systems)) {
    abort(c(
      "{.arg {arg}} is in the coordinate reference system {change$systems[1]}, but
       {change$reference} is in {change$systems[2]}.",
      i = "Bring it there with {.fn sf::st_transform}."
    ), "unsupported")
  }
  refuse <- function() {
    abort(c(
      "{.arg {arg}} has other units than the input that it must match, and a measure of
       this kind cannot be converted.",
      i = "Make both in the same units, time zone and coordinate reference system."
    ), "unsupported")
  }
  changed <- which(change$scale != 1 | change$shift != 0)
  touched <- function(item) any(item$columns %in% changed)
  if (!is.null(change$move) || any(vapply(term$densities, touched, TRUE))) refuse()
  term$parts <- lapply(term$parts, function(part) {
    if (!touched(part)) {
      return(part)
    }
    convert_part(part, change$scale[part$columns], change$shift[part$columns]) %||% refuse()
  })
  term
}

convert_part <- function(part, scale, shift) {
  if (inherits(part, "kd_atoms")) {
    part$x <- change_points(part$x, list(scale = scale, shift = shift))
    # A slope per kilometre is a thousand times the slope per metre.
    if (!is.null(part$derivative)) {
      part$weights <- part$weights * exp(drop(part$derivative %*% log(scale)))
    }
  } else if (inherits(part, "kd_uniform") || (inherits(part, "kd_loguniform") && shift == 0)) {
    part[c("lower", "upper")] <- as.list(scale * c(part$lower, part$upper) + shift)
  } else if (inherits(part, c("kd_normal", "kd_correlated"))) {
    part[c("mean", "sd")] <- list(scale * part$mean + shift, scale * part$sd)
  } else {
    return(NULL)
  }
  part
}
