# Far from the origin, the values of 1, x, x^2, ... are too alike for their digits to
# tell them apart. Where a user's functions have that form, their span can be written
# in powers of x less a centre instead.

# For functions `f`, the columns of a matrix, on points `x`: column k is `factor`[k]
# times column `base`[k] times the monomial `powers`[k, ], and the columns of one base
# hold every lower power too. Only coordinates far from 0 count. The form is checked
# at `everywhere`. NULL if no column is such a multiple.
monomial_families <- function(f, x, everywhere = x) {
  ranges <- column_ranges(x)
  far <- which(abs(colMeans(ranges)) > 2 * diff(ranges)[1, ])
  probes <- if (length(far) > 0) family_probes(everywhere, far)
  values <- if (length(far) > 0) tryCatch(suppressWarnings(f(probes)), error = function(cause) NULL)
  if (NCOL(values) < 2) {
    return(NULL)
  }
  links <- do.call(rbind, lapply(far, function(j) {
    found <- proportional_columns(values * probes[, j], values)
    cbind(found, axis = rep(j, nrow(found)))
  }))
  linked_families(links, ncol(values), ncol(x))
}

# The same for `p` columns in `d` coordinates, from `links`: column `to` is `factor` times
# column `from` times the coordinate `axis`.
linked_families <- function(links, p, d) {
  depth <- numeric(p)
  for (pass in seq_len(p)) {
    for (i in seq_len(nrow(links))) {
      depth[links[i, "to"]] <- max(depth[links[i, "to"]], depth[links[i, "from"]] + 1)
    }
  }
  family <- list(base = seq_len(p), factor = rep(1, p), powers = matrix(0, p, d))
  for (i in order(depth[links[, "to"]])) family <- join_family(family, as.list(links[i, ]))
  if (any(family$powers > 0)) family
}

# Some of the points, and others nearer the origin, where no two functions agree by
# rounding alone.
family_probes <- function(x, far) {
  rows <- c(seq(1, nrow(x), length.out = 200), apply(x, 2, which.min), apply(x, 2, which.max))
  x <- take_rows(x, unique(round(rows)))
  moved <- take_rows(x, round(seq(1, nrow(x), length.out = 8)))
  moved[, far] <- moved[, far] * (0.5 + (outer(1:8, sqrt(2 + far * pi)) %% 1) / 2)
  rbind(x, moved)
}

# The pairs for which column `to` of `b` is `factor` times column `from` of `a`.
proportional_columns <- function(a, b) {
  do.call(rbind, lapply(seq_len(ncol(a)), function(from) {
    top <- which.max(abs(a[, from]))
    factor <- unname(b[top, ] / a[top, from])
    to <- which(factor != 0 & colSums(abs(b - outer(a[, from], factor)) > 1e-14 * abs(b)) == 0)
    cbind(from = rep(from, length(to)), to = unname(to), factor = factor[to])
  }))
}

# A column joins the family of another if all its lower powers are there.
join_family <- function(family, link) {
  powers <- family$powers[link$from, ] + (seq_len(ncol(family$powers)) == link$axis)
  members <- t(take_rows(family$powers, family$base == family$base[link$from]))
  present <- function(j) any(colSums(members != powers - (seq_along(powers) == j)) == 0)
  if (family$base[link$to] == link$to && all(vapply(which(powers > 0), present, TRUE))) {
    family$base[link$to] <- family$base[link$from]
    family$factor[link$to] <- family$factor[link$from] * link$factor
    family$powers[link$to, ] <- powers
  }
  family
}
