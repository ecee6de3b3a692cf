# A thin curved shell stops every straight step. So a polynomial is fitted that is nearly 0 on
# the crowd of walks, and they slide along its level sets. A poor fit costs only speed: each
# slide is a Metropolis-Hastings step, which keeps the uniform distribution.

# The `shell` along which the points `u` slide farthest, if their mean squared move, in units of
# their spread, is above `least`. Otherwise NULL.
fit_shell <- function(u, inside, least) {
  d <- ncol(u)
  best <- NULL
  for (degree in Filter(function(k) d > 1 && choose(d + k, d) <= 256, c(2, 3, 4, 6, 8, 11))) {
    shell <- refit_shell(list(powers = powers_up_to(degree, d)), u)
    moved <- mean_square_move(u, slide(u, shell, inside))
    if (moved > least) {
      best <- shell
      least <- moved
    }
  }
  best
}

# The fit favours the outermost points, beyond which walks have yet to go.
refit_shell <- function(shell, u) {
  ranges <- column_ranges(u)
  shell[c("centre", "half")] <- list(colMeans(ranges), pmax(diff(ranges)[1, ] / 2, 1e-100))
  outermost <- apply(u, 2, order)[c(1:16, nrow(u) - 0:15), ]
  z <- shell_frame(shell, rbind(spaced_rows(u, 768), take_rows(u, c(outermost))))
  values <- power_products(z, shell$powers)
  slopes <- power_products(z + 1e-6 * (stats::runif(length(z)) - 0.5), shell$powers) - values
  # The steepest polynomial for its size on the points (Taubin 1991). The floor rules out
  # squares, which are flat there.
  sizes <- svd(values, nu = 0)
  basis <- scale_columns(sizes$v, 1 / (sizes$d + 1e-7 * sizes$d[1]))
  shell$coefficients <- drop(basis %*% svd(slopes %*% basis, nu = 0)$v[, 1])
  shell
}

# A fit to the whole crowd says little beyond it, but one of low degree to the points around
# an outermost one does. Those points slide along that.
extend_shell <- function(u, shell, inside) {
  degree <- min(max(shell$powers), 4)
  j <- sample.int(ncol(u), 1)
  for (end in c(which.min(u[, j]), which.max(u[, j]))) {
    squares <- rowSums(scale_columns(shift_columns(u, -u[end, ]), 1 / shell$half)^2)
    near <- order(squares)[1:64]
    local <- refit_shell(list(powers = powers_up_to(degree, ncol(u))), take_rows(u, near))
    rows <- which(rowSums(abs(shell_frame(local, u)) > 4) == 0)
    around <- function(v) inside(v) & rowSums(abs(shell_frame(local, v)) > 4) == 0
    for (step in 1:8) u[rows, ] <- slide(take_rows(u, rows), local, around)
  }
  u
}

mean_square_move <- function(from, to) {
  mean(colMeans((to - from)^2) / pmax(apply(to, 2, stats::var), 1e-200))
}

shell_frame <- function(shell, u) scale_columns(shift_columns(u, -shell$centre), 1 / shell$half)

# A row of exponents for each monomial of at most this degree in d coordinates.
powers_up_to <- function(degree, d) {
  powers <- matrix(0, 1, 0)
  for (j in seq_len(d)) {
    room <- degree - rowSums(powers) + 1
    powers <- cbind(take_rows(powers, rep(seq_along(room), room)), sequence(room) - 1)
  }
  powers
}

power_products <- function(z, powers) {
  values <- matrix(1, nrow(z), nrow(powers))
  for (j in seq_len(ncol(z))) {
    power <- 1
    for (k in seq_len(max(powers[, j]))) {
      power <- power * z[, j]
      used <- powers[, j] == k
      values[, used] <- values[, used] * power
    }
  }
  values
}

# Each point takes a random step, and returns to its own level along a random axis.
slide <- function(u, shell, inside) {
  z <- shell_frame(shell, u)
  steps <- (2 * stats::runif(length(z)) - 1) * 2 * 100^-stats::runif(nrow(z))
  tried <- z + steps
  axes <- sample.int(ncol(z), nrow(z), replace = TRUE)
  odds <- numeric(nrow(z))
  for (j in unique(axes)) {
    rows <- which(axes == j)
    here <- along_shell(shell, take_rows(z, rows), j)
    there <- along_shell(shell, take_rows(tried, rows), j)
    start <- horner(here, z[rows, j])
    end <- find_level(there, start$value, tried[rows, j])
    # The opposite step must lead back, and not to another root.
    back <- find_level(here, start$value, end - (tried[rows, j] - z[rows, j]))
    odds[rows] <- (abs(back - z[rows, j]) < 1e-7) * abs(start$slope / horner(there, end)$slope)
    tried[rows, j] <- end
  }
  tried <- shift_columns(scale_columns(tried, shell$half), shell$centre)
  rows <- which(stats::runif(nrow(u)) < odds & rowSums(tried <= 0 | tried >= 1) == 0)
  if (length(rows) > 0) rows <- rows[inside(take_rows(tried, rows))]
  u[rows, ] <- tried[rows, ]
  u
}

# For each point, the coefficients of the shell's polynomial in coordinate j alone.
along_shell <- function(shell, z, j) {
  own <- shell$powers[, j]
  shell$powers[, j] <- 0
  first <- first_copies(shell$powers)
  table <- rowsum(shell$coefficients * outer(own, 0:max(own), "=="), first)
  power_products(z, take_rows(shell$powers, unique(first))) %*% table
}

horner <- function(coefficients, t) {
  value <- slope <- 0
  for (k in rev(seq_len(ncol(coefficients)))) {
    slope <- slope * t + value
    value <- value * t + coefficients[, k]
  }
  list(value = value, slope = slope)
}

# Newton's method from `t`. NA where it does not settle.
find_level <- function(coefficients, level, t) {
  for (iteration in 1:8) {
    at <- horner(coefficients, t)
    step <- (at$value - level) / at$slope
    t <- t - step
  }
  ifelse(abs(step) < 1e-7, t, NA_real_)
}
