# docs/ is kept for pages written in Markdown.
destination: site

template:
  bootstrap: 5

articles:
  - title: Designs
    navbar: ~
    contents: [kerdesign, space-filling, subsets, generalized]
  - title: Estimation
    navbar: ~
    contents: [emulator, mapping, quadrature, kriging]

reference:
  - title: Designs
    desc: Choose points for a distribution, or rows for a data set.
    contents:
      - design_herding
      - design_lhs
      - design_augment
      - design_mmd
      - design_energy
      - design_polish
      - design_sobol
      - kd_design
      - summary.kd_design
      - plot.kd_design
  - title: Data sets
    desc: Split them, compare them, and thin MCMC output.
    contents:
      - design_split
      - mmd_test
      - plot.kd_test
      - design_stein
  - title: Judging designs
    contents:
      - compare_designs
      - random_mmd
      - covering_radius
      - covering_bound
      - discrepancy
      - imspe
  - title: Generalized designs
    desc: Share out simulation time or observations over candidates.
    contents:
      - design_time
      - time_estimator
      - estimator_error
      - design_functionals
      - functional_cov
      - kd_allocation
  - title: Gaussian-process models
    desc: Emulators, maps, and regression with correlated errors.
    contents:
      - fit_gp
      - kd_gp
      - simulate.kd_fit
      - anova.kd_fit
      - tidy.kd_fit
      - sobol_indices
  - title: Estimation
    desc: The BLUE, kriging and Bayesian quadrature.
    contents:
      - blue
      - blue_continuous
      - predict.kd_fit
      - bayes_quadrature
      - bayes_integrate
      - fit_kernel
      - compare_estimators
      - kd_fit
      - plot.kd_fit
  - title: Kernels
    contents:
      - kernel_matern
      - kernel_triangular
      - kernel_distance
      - kernel_brownian
      - kernel_discrepancy
      - kernel_features
      - kernel_tensor
      - kernel_reduce
      - kernel_posterior
      - kernel_matrix
      - kerdesign_parameters
  - title: Measures
    contents:
      - measure_uniform
      - measure_normal
      - measure_loguniform
      - measure_simplex
      - measure_polygon
      - measure_ball
      - measure_discrete
      - measure_algebra
      - kd_measure
      - plot.kd_measure
  - title: Energies and integrals
    contents:
      - energy
      - min_energy
      - integral
  - title: The package
    contents:
      - kerdesign-package
      - kerdesign_info
      - kerdesign_conditions
      - kerdesign_scale
      - kerdesign_formats
      - kerdesign_departures
      - kerdesign_architecture
