# Problems on the unit cube with known answers, to be asked again at another origin and
# in other units. bench/reliability/ranks.R runs many of them, and the tests a few.

# A map to other coordinates, which keeps at least eight digits of the points.
random_frame <- function(d) {
  scale <- 10^stats::runif(d, -8, 8)
  shift <- scale * sample(c(-1, 1), d, TRUE) * 10^stats::runif(d, 0, 6)
  list(
    shift = shift, scale = scale,
    to = function(u) t(t(matrix(u, ncol = d)) * scale + shift),
    from = function(x) t((t(x) - shift) / scale)
  )
}

unit_monomials <- function(u, powers) {
  matrix(apply(powers, 1, function(power) apply(t(u)^power, 2, prod)), nrow(u))
}

# A kernel of finite rank, with the powers of its monomials.
random_finite_kernel <- function(kind) {
  degree <- sample(2:5, 1)
  line <- cbind(0:degree)
  plane <- as.matrix(expand.grid(0:2, 0:2))
  switch(kind,
    polynomial = if (stats::runif(1) < 0.5) {
      list(kernel = kernel_polynomial(degree), powers = line)
    } else {
      list(kernel = kernel_polynomial(2), powers = plane[rowSums(plane) <= 2, ])
    },
    composite = list(
      list(kernel = 2 + kernel_polynomial(1) * kernel_polynomial(degree - 1), powers = line),
      list(kernel = kernel_polynomial(1) + 1e-9 * kernel_polynomial(degree), powers = line),
      list(
        kernel = kernel_tensor(kernel_polynomial(2), kernel_polynomial(1)),
        powers = plane[plane[, 2] <= 1, ]
      )
    )[[sample(3, 1)]],
    features = list(
      list(kernel = kernel_features(function(x) outer(c(x), degree:0, "^")), powers = line),
      list(
        kernel = kernel_features(function(x) cbind(1, 3 * x, x[, 1] * x[, 2])),
        powers = plane[plane[, 1] <= 1 & plane[, 2] <= 1, ]
      )
    )[[sample(2, 1)]]
  )
}

# The variance of c'theta from rows `basis` of equal weight, or Inf.
plain_variance <- function(basis, wanted) {
  parts <- svd(basis / sqrt(nrow(basis)))
  kept <- parts$d > 1e-9 * parts$d[1]
  inside <- crossprod(parts$v[, kept, drop = FALSE], wanted)
  missed <- wanted - parts$v[, kept, drop = FALSE] %*% inside
  if (max(abs(missed)) > 1e-8) Inf else sum((inside / parts$d[kept])^2)
}

# The variance, or Inf, and its stated error.
asked_variance <- function(design, functional, kernel) {
  tryCatch(
    {
      value <- functional_cov(design, functional, kernel)
      c(value, max(attr(value, "error"), 0))
    },
    kerdesign_error_estimable = function(cause) c(Inf, 0)
  )
}

lattice_points <- function(n, d, steps = 8) {
  lattice <- as.matrix(expand.grid(rep(list(0:steps / steps), d)))
  unname(lattice[sample(nrow(lattice), n), , drop = FALSE])
}

finite_case <- function(kind) {
  space <- random_finite_kernel(kind)
  d <- ncol(space$powers)
  frame <- random_frame(d)
  u <- lattice_points(nrow(space$powers) + sample(-1:2, 1), d)
  at <- if (stats::runif(1) < 0.2) u[1, , drop = FALSE] else 1.5 * lattice_points(1, d)
  list(
    got = asked_variance(frame$to(u), measure_discrete(frame$to(at), 1), space$kernel),
    truth = plain_variance(unit_monomials(u, space$powers), t(unit_monomials(at, space$powers)))
  )
}

# Extrapolation is best at the Chebyshev points, with variance T(at)^2 (Hoel and
# Levine, 1964).
extrapolation_case <- function() {
  degree <- sample(2:8, 1)
  frame <- random_frame(1)
  u <- c(stats::runif(30), (1 + cospi(0:degree / degree)) / 2)
  at <- stats::runif(1, 1.1, 2)
  wanted <- measure_discrete(frame$to(at))
  design <- design_functionals(wanted, kernel_polynomial(degree), frame$to(u))
  list(got = c(design$criterion, 0), truth = cosh(degree * acosh(2 * at - 1))^2)
}

# The truth comes from a root of the kernel's matrix in the unit frame.
shared_case <- function() {
  frame <- random_frame(2)
  build <- list(
    function(l) kernel_tensor(kernel_exponential(l[1]), kernel_polynomial(0)),
    function(l) kernel_tensor(kernel_exponential(l[1]), kernel_polynomial(1)),
    function(l) {
      kernel_tensor(kernel_matern(1.5, l[1]), kernel_polynomial(0)) +
        kernel_tensor(kernel_polynomial(0), kernel_exponential(l[2]))
    },
    function(l) kernel_polynomial(1) + kernel_tensor(kernel_polynomial(0), kernel_exponential(l[2]))
  )[[sample(4, 1)]]
  u <- lattice_points(sample(4:9, 1) + 1, 2, 3)
  parts <- eigen(kernel_matrix(build(c(0.3, 0.3)), u), symmetric = TRUE)
  basis <- parts$vectors[, parts$values > 1e-10, drop = FALSE]
  list(
    got = asked_variance(
      frame$to(u[-1, ]), measure_discrete(frame$to(u[1, ]), 1), build(0.3 * frame$scale)
    ),
    truth = plain_variance(basis[-1, , drop = FALSE], basis[1, ])
  )
}

# The mean over a box, from a design whose density vanishes like r^order: on a face, on
# a plane inside, at a corner, or on the diagonal.
pole_case <- function(strength = sample(c(0.2, 0.5, 0.8, 0.95, 1, 1, 1.2, 2), 1)) {
  shape <- sample(c("face", "plane", "corner", "diagonal"), 1)
  d <- sample(if (shape %in% c("corner", "diagonal")) 2:4 else 1:4, 1)
  frame <- random_frame(d)
  cut <- stats::runif(1, 0.1, 0.9)
  j <- sample(d, 1)
  zero <- switch(shape,
    face = function(u) abs(u[, j]),
    plane = function(u) abs(u[, j] - cut),
    corner = function(u) do.call(pmax, asplit(abs(u), 2))^d,
    diagonal = function(u) abs(u[, 1] - u[, 2])
  )
  mass <- switch(shape,
    plane = cut^(1 - strength) + (1 - cut)^(1 - strength),
    diagonal = 2 / (2 - strength),
    1
  )
  ends <- frame$to(matrix(0:1, 2, d))
  density <- function(x) c(zero(frame$from(x)))^strength / prod(frame$scale)
  list(
    got = asked_variance(
      measure_density(density, ends[1, ], ends[2, ]), measure_uniform(ends[1, ], ends[2, ]),
      kernel_exponential(frame$scale)
    ),
    truth = if (strength < 1) mass / (1 - strength) else Inf
  )
}

# A moment in z from a density u^strength (1 + slope z), where the response is a field in u
# times a polynomial in z. At each u this is a polynomial regression.
fibre_case <- function() {
  frame <- random_frame(2)
  degree <- sample(1:3, 1)
  strength <- sample(c(0, 0, 0.5, 0.9, 1, 1.5), 1)
  cut <- sample(c(0, stats::runif(1, 0.1, 0.9)), 1)
  slope <- stats::runif(1, -0.9, 3)
  power <- sample(0:4, 1)
  ends <- frame$to(matrix(0:1, 2, 2))
  on_box <- function(f) {
    measure_density(function(x) f(frame$from(x)) / prod(frame$scale), ends[1, ], ends[2, ])
  }
  k <- 0:degree
  information <- 1 / (outer(k, k, "+") + 1) + slope / (outer(k, k, "+") + 2)
  moments <- 1 / (k + power + 1)
  mass <- (cut^(1 - strength) + (1 - cut)^(1 - strength)) / (1 - strength)
  list(
    got = asked_variance(
      on_box(function(u) abs(u[, 1] - cut)^strength * (1 + slope * u[, 2])),
      on_box(function(u) u[, 2]^power),
      kernel_tensor(kernel_exponential(frame$scale[1]), kernel_polynomial(degree))
    ),
    truth = if (strength < 1) mass * sum(moments * solve(information, moments)) else Inf
  )
}

# A value of a polynomial whose mean over the unit interval is known to be 0.
reduced_case <- function() {
  degree <- sample(1:5, 1)
  frame <- random_frame(1)
  u <- lattice_points(max(degree + sample(-1:2, 1), 1), 1)
  at <- 1.5 * lattice_points(1, 1)
  basis <- function(u) t(t(outer(c(u), 1:degree, "^")) - 1 / (1:degree + 1))
  box <- measure_uniform(c(frame$to(0)), c(frame$to(1)))
  kernel <- kernel_reduce(kernel_polynomial(degree), box)
  list(
    got = asked_variance(frame$to(u), measure_discrete(frame$to(at), 1), kernel),
    truth = plain_variance(basis(u), t(basis(at)))
  )
}

# The variance of the highest coefficient of a polynomial trend, from a continuous
# record of an exponential field.
trend_case <- function() {
  degree <- sample(2:4, 1)
  frame <- random_frame(1)
  trend <- stats::reformulate(sprintf("I(x^%d)", seq_len(degree)))
  fit <- blue_continuous(kernel_exponential(frame$scale), c(frame$to(0)), c(frame$to(1)), trend)
  k <- 0:degree
  information <- (1 + outer(k == 0, k == 0) + 1 / (outer(k, k, "+") + 1) +
    outer(k, k) / pmax(outer(k, k, "+") - 1, 1)) / 2
  list(
    got = c(vcov(fit)[degree + 1, degree + 1] * frame$scale^(2 * degree), 0),
    truth = solve(information)[degree + 1, degree + 1]
  )
}

rank_families <- list(
  "polynomial kernels" = function() finite_case("polynomial"),
  "their sums, products and tensors" = function() finite_case("composite"),
  "powers as a user's features" = function() finite_case("features"),
  "optimal extrapolation" = extrapolation_case,
  "semi-definite kernels" = shared_case,
  "densities under semi-definite kernels" = fibre_case,
  "reduced polynomial kernels" = reduced_case,
  "densities with a zero, d = 1 to 4" = pole_case,
  "polynomial trends of a continuous BLUE" = trend_case
)

# A case is `decided` if it is estimable just when it should be, and `right` if its
# variance is also within the stated error and 1e-5 of its size.
judge_rank <- function(case) {
  decided <- is.finite(case$got[1]) == is.finite(case$truth)
  gap <- if (decided && is.finite(case$truth)) abs(case$got[1] - case$truth) else 0
  c(
    estimable = is.finite(case$truth), decided = decided,
    right = decided && gap <= case$got[2] + 1e-5 * case$truth
  )
}
