# Pazman (1976), Optimum designs of experiments for uncorrelated observations on fields

unit <- measure_uniform()
value <- function(x) measure_discrete(x, 1)
grid <- -10:10 / 10
quadratic <- kernel_polynomial(2)
betas <- lapply(0:2, function(k) measure_discrete(0, 1 / factorial(k), derivative = k))

# Section 1, equation (1.1): ordinary regression, as a kernel of finite rank ----
agrees(functional_cov(grid, betas, quadratic), solve(crossprod(outer(grid, 0:2, "^")) / 21), 1e-9)

# Section 1, first example: a potential on the cube that varies along one axis only ----
# Only the design's marginal in that axis matters, so one edge serves as well as the cube.
constant <- kernel_polynomial(0)
potential <- kernel_tensor(kernel_brownian(), constant, constant)
cube <- measure_uniform(c(0, 0, 0), 1)
tilted <- measure_density(function(x) 2 * x[, 2], c(0, 0, 0), 1)
agrees(functional_cov(tilted, cube, potential), 1, 1e-9)
agrees(functional_cov(measure_product(unit, 0, 0), cube, potential), 1, 1e-9)

# Section 1, second example: the Brownian sheet on the cube ----
# No point tells about another, and the tilted design is too thin near one face.
sheet <- kernel_tensor(kernel_brownian(), kernel_brownian(), kernel_brownian())
agrees(functional_cov(cube, cube, sheet), 1, 1e-9)
agrees(estimable(tilted, cube, sheet), FALSE, 0)

# Section 2, example: a criterion that is not continuous in the design ----
# The printed values need a field that is not 0 at the origin; see ?kerdesign_departures.
agrees(sapply(1 / 2:9, estimable, value(0), 1 + kernel_brownian()), FALSE, 0)
agrees(functional_cov(0, value(0), 1 + kernel_brownian()), 1, 1e-12)
agrees(functional_cov(1 / 2, value(0), kernel_brownian()), 0, 0)

# Procedure (2.5): increasing, with corrections at one point ----
up <- design_functionals(betas, quadratic, grid, "A", "one_point", tolerance = 0.01)
agrees(up$criterion, 8, 0.08)

# Procedure (2.6), Theorems 4.3 and 4.4: decreasing, to the optimum ----
# The shares have a finite sum, and the criterion tends to that of the limit.
down <- design_functionals(betas, quadratic, grid, "D", "decreasing")
plot(cumsum(down$steps$share[-1]), down$steps$criterion[-1], xlab = "sum of shares", ylab = "det D")
agrees(down$criterion, 27 / 4, 1e-5)

# Procedure (2.7), Theorem 4.6: designs for growing subspaces ----
moments <- list(unit, measure_density(function(x) x, 0, 1))
cells <- ppoints(100, 0.5)
growing <- design_functionals(moments, kernel_exponential(), cells, subspaces = c(4, 8, 16, 32))
limit <- design_functionals(moments, kernel_exponential(), cells)
agrees(growing$subspaces$criterion[4], limit$criterion, 1e-3)

# Theorem 4.1: which functionals are estimable, and with what variance ----
agrees(estimable(c(-1, 1), betas, quadratic), c(FALSE, TRUE, FALSE), 0)
agrees(functional_cov(unit, moments, kernel_brownian()), 1 / c(1, 2, 2, 3), 1e-9)

# Proposition 4.5: restricting a design to the points that another design spans ----
# It can raise the variance; see ?kerdesign_departures. One point spans only itself here.
origin <- kernel_features(function(x) cbind(x, x^2))
agrees(functional_cov(0.1, value(0.1), origin), 1, 1e-9)
agrees(functional_cov(c(0.1, 0.5, 1), value(0.1), origin), 0.36, 0.005)

# Propositions 4.7 and 4.8: the determinant after a correction at one point ----
# Inside the span of the design, and then outside it.
ends <- measure_discrete(-1:1)
size <- function(design, wanted = betas) det(functional_cov(design, wanted, quadratic))
d <- sensitivity(down, 0.5)
agrees(size(0.8 * ends + 0.2 * value(0.5)) / size(ends), (1 - d / (4 + d)) / 0.8^3, 1e-4)
pair <- measure_discrete(c(-1, 1))
agrees(size(0.8 * pair + 0.2 * value(0.5), betas[2]) / size(pair, betas[2]), 1 / 0.8, 1e-9)

# Theorems 4.9 and 4.10: the greatest sensitivity bounds the efficiency ----
efficiency <- (down$criterion / down$steps$criterion)^(1 / 3)
agrees(down$steps$efficiency <= efficiency + 1e-9, TRUE, 0)
