library(kerdesign)
set.seed(1)

# A Gaussian process, from a data frame
fit <- fit_gp(Volume ~ 1, trees)
predict(fit, data.frame(Girth = 15, Height = 80), interval = "prediction")

# Where to run a simulator: the eight inputs of the borehole function
borehole <- measure_uniform(
  lower = c(rw = 0.05, r = 100, Tu = 63070, Hu = 990, Tl = 63.1, Hl = 700, L = 1120, Kw = 9855),
  upper = c(0.15, 50000, 115600, 1110, 116, 820, 1680, 12045)
)
runs <- as.data.frame(design_lhs(80, borehole))
runs$flow <- with(
  runs, 2 * pi * Tu * (Hu - Hl) / (log(r / rw) * (1 + Tu / Tl) + 2 * L * Tu / (rw^2 * Kw))
)

# Its emulator: the mean flow, which inputs matter, and where to run next
emulator <- fit_gp(flow ~ 1, runs)
blup(emulator, borehole)
sobol_indices(emulator, borehole)
design_augment(5, emulator, borehole)

# Which rows stand for a data set
rows <- design_herding(50, quakes)
rows
c(mmd = rows$mmd[50], random = median(random_mmd(rows)))
