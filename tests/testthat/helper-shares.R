# The exact mean of the first share to this power, by inclusion and exclusion over the bounds.
share_moment <- function(lower, upper, power) {
  widths <- upper - lower
  corners <- as.matrix(expand.grid(rep(list(0:1), length(widths) - 1)))
  ends <- 1 - sum(lower) - drop(corners %*% widths[-1])
  density <- function(y) {
    rooms <- outer(-y, ends, "+")
    drop(((rooms > 0) * rooms^(length(widths) - 2)) %*% (-1)^rowSums(corners))
  }
  breaks <- pmin(pmax(c(0, ends, 1), 0), widths[1])
  integrate_pieces(function(y) (lower[1] + y)^power * density(y), breaks) /
    integrate_pieces(density, breaks)
}
