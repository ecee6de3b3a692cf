# Test simulators in their physical units: the borehole (Morris, Mitchell and Ylvisaker, 1993), the
# OTL circuit and the piston (Ben-Ari and Steinberg, 2007), the wing weight (Forrester, Sobester
# and Keane, 2008), and the function of Ishigami and Homma (1990).

simulators <- list(
  borehole = list(
    lower = c(rw = 0.05, r = 100, tu = 63070, hu = 990, tl = 63.1, hl = 700, l = 1120, kw = 9855),
    upper = c(0.15, 50000, 115600, 1110, 116, 820, 1680, 12045),
    response = quote(
      2 * pi * tu * (hu - hl) / (log(r / rw) * (1 + tu / tl) + 2 * l * tu / (rw^2 * kw))
    )
  ),
  `OTL circuit` = list(
    lower = c(rb1 = 50, rb2 = 25, rf = 0.5, rc1 = 1.2, rc2 = 0.25, beta = 50),
    upper = c(150, 70, 3, 2.5, 1.2, 300),
    response = quote({
      gain <- beta * (rc2 + 9)
      ((12 * rb2 / (rb1 + rb2) + 0.74 + 0.74 * rf / rc1) * gain + 11.35 * rf) / (gain + rf)
    })
  ),
  piston = list(
    lower = c(m = 30, s = 0.005, v0 = 0.002, k = 1000, p0 = 90000, ta = 290, t0 = 340),
    upper = c(60, 0.02, 0.01, 5000, 110000, 296, 360),
    response = quote({
      force <- p0 * s + 19.62 * m - k * v0 / s
      volume <- s / (2 * k) * (sqrt(force^2 + 4 * k * p0 * v0 * ta / t0) - force)
      2 * pi * sqrt(m / (k + s^2 * p0 * v0 * ta / (t0 * volume^2)))
    })
  ),
  `wing weight` = list(
    lower = c(
      area = 150, fuel = 220, aspect = 6, sweep = -10, pressure = 16, taper = 0.5, thickness = 0.08,
      load = 2.5, gross = 1700, paint = 0.025
    ),
    upper = c(200, 300, 10, 10, 45, 1, 0.18, 6, 2500, 0.08),
    response = quote(
      0.036 * area^0.758 * fuel^0.0035 * (aspect / cospi(sweep / 180)^2)^0.6 * pressure^0.006 *
        taper^0.04 * (100 * thickness / cospi(sweep / 180))^-0.3 * (load * gross)^0.49 +
        area * paint
    )
  ),
  Ishigami = list(
    lower = c(a = -pi, b = -pi, c = -pi), upper = rep(pi, 3),
    response = quote(sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a))
  )
)

# A random Latin hypercube of `n` runs, with the response `y`.
simulator_runs <- function(simulator, n) {
  runs <- list2DF(Map(function(lower, upper) {
    lower + (upper - lower) * (sample(n) - stats::runif(n)) / n
  }, simulator$lower, simulator$upper))
  runs$y <- eval(simulator$response, runs)
  runs
}
