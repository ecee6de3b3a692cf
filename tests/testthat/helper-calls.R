# One small valid call for each export and each main method, in one dimension.
# Arguments that are not listed keep their defaults. Each helper-calls-<topic>.R adds
# a function calls_<topic>(), which returns a named list of more.

# `.accepts` names the bad_values() that this call takes, as in "noise na".
valid_call <- function(.f, ..., .signature = .f, .accepts = character()) {
  defaults <- as.list(formals(.signature))
  list(f = .f, args = list(...), defaults = defaults[names(defaults) != "..."], accepts = .accepts)
}

valid_method <- function(.generic, .class, ...) {
  valid_call(get(.generic), ..., .signature = utils::getS3method(.generic, .class))
}

export_arguments <- function() {
  x <- c(0.1, 0.35, 0.6, 0.9)
  y <- c(1, 3, 2, 5)
  k <- kernel_exponential(0.5)
  line <- kernel_polynomial(1)
  unit <- measure_uniform()
  fit <- blue(x, y, k)
  design <- design_herding(3, unit, k, x)
  times <- design_time(4, k, x, unit)
  wave <- function(x) sin(3 * x[, 1])
  list(
    bayes_integrate = list(f = wave, measure = x, tolerance = 0, budget = 3, refit = FALSE),
    bayes_quadrature = list(x = x, y = y, kernel = k, measure = unit),
    blue = list(x = x, y = y, kernel = k),
    blue_continuous = list(kernel = k, lower = 0, upper = 1),
    blup = list(fit = fit, at = 0.5),
    compare_designs = list(first = design, sizes = 3, plot = FALSE),
    compare_estimators = list(kernel = k, sizes = 2, families = "midpoints"),
    covering_bound = list(x = x, kernel = kernel_gaussian()),
    covering_radius = list(x = x),
    design_energy = list(n = 2, kernel = kernel_riesz(1), domain = unit),
    design_functionals = list(functionals = list(unit), kernel = line, candidates = x),
    design_herding = list(n = 2, target = unit, candidates = x),
    design_lattice = list(n = 2, target = unit),
    design_mmd = list(n = 2, target = unit, candidates = x),
    design_polish = list(design = x, rounds = 1),
    design_sobol = list(n = 2, target = unit),
    design_support = list(n = 2, target = x),
    design_time = list(budget = 4, kernel = k, candidates = x, target = unit),
    discrepancy = list(x = x),
    energy = list(x = x, kernel = k),
    estimable = list(design = x, functionals = list(unit), kernel = line),
    estimator_error = list(fit = fit, at = 0.5, f = wave),
    fit_kernel = list(x = x, y = y, kernel = kernel_brownian()),
    functional_cov = list(design = x, functionals = list(unit), kernel = line),
    imspe = list(x = x, kernel = k, measure = c(0.2, 0.7)),
    integral = list(measure = unit, f = wave),
    kerdesign_info = list(),
    kernel_brownian = list(),
    kernel_custom = list(f = tcrossprod),
    kernel_discrepancy = list(),
    kernel_distance = list(),
    kernel_exponential = list(),
    kernel_features = list(f = wave),
    kernel_gaussian = list(),
    kernel_integrated_brownian = list(),
    kernel_log = list(),
    kernel_markov = list(u = exp, v = function(x) exp(-x)),
    kernel_matern = list(),
    kernel_matrix = list(kernel = k, x = x),
    kernel_multiquadric = list(),
    kernel_polynomial = list(degree = 2),
    kernel_posterior = list(kernel = k, design = x),
    kernel_reduce = list(kernel = k, measure = unit),
    kernel_riesz = list(s = 1),
    kernel_spherical = list(),
    kernel_tensor = list(first = k),
    kernel_triangular = list(),
    leave_one_out = list(fit = fit),
    measure_ball = list(d = 2),
    measure_density = list(f = wave, lower = 0, upper = 1),
    measure_discrete = list(x = x),
    measure_normal = list(),
    measure_product = list(first = unit),
    measure_quantile = list(q = stats::qexp),
    measure_sphere = list(d = 2),
    measure_uniform = list(),
    min_energy = list(kernel = k, domain = x),
    mmd = list(x = x, y = unit),
    olse = list(x = x, y = y, kernel = k),
    olse_efficiency = list(x = x, kernel = k),
    packing_radius = list(x = x),
    potential = list(x = unit, kernel = k, at = x),
    random_mmd = list(design = design, times = 2),
    sensitivity = list(design = times),
    star_discrepancy = list(x = x),
    time_criterion = list(design = times),
    time_estimator = list(design = times)
  )
}

valid_calls <- function() {
  given <- export_arguments()
  exports <- Map(
    function(name, args) do.call(valid_call, c(list(.f = get(name)), args)), names(given), given
  )
  fit <- given$blup$fit
  design <- given$random_mmd$design
  operator <- function(name, e1, e2) {
    valid_call(function(e1, e2) get(name)(e1, e2), e1 = e1, e2 = e2)
  }
  topics <- mget(ls(environment(valid_calls), pattern = "^calls_"), inherits = TRUE)
  c(exports, do.call(c, lapply(unname(topics), function(topic) topic())), list(
    predict = valid_method("predict", "kd_fit", object = fit, newdata = 0.5),
    confint = valid_method("confint", "kd_fit", object = fit, parm = 1),
    logLik = valid_method("logLik", "kd_fit", object = fit),
    head = valid_method("head", "kd_design", x = design),
    plot_fit = valid_method("plot", "kd_fit", x = fit, type = "weights"),
    plot_design = valid_method("plot", "kd_design", x = design),
    kernel_plus = operator("+", fit$kernel, 2),
    kernel_times = operator("*", fit$kernel, 2),
    kernel_over = operator("/", fit$kernel, 2),
    measure_plus = operator("+", design$target, design$target),
    measure_times = operator("*", design$target, 2),
    measure_over = operator("/", design$target, 2)
  ))
}
