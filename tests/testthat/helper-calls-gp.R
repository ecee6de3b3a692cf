calls_gp <- function() {
  data <- data.frame(a = 1:8 / 9, z = sin(1:8 / 2) + c(0.02, -0.02))
  fit <- fit_gp(z ~ a, data, noise = 0.01)
  list(
    fit_gp = valid_call(fit_gp, formula = z ~ 1, data = data, noise = 0.01,
      .accepts = c("noise na", "noise null")
    ),
    predict_gp = valid_method("predict", "kd_fit", object = fit, newdata = data,
      .accepts = "newdata absent"
    ),
    simulate = valid_method("simulate", "kd_fit", object = fit, newdata = data,
      .accepts = c("newdata absent", "seed negative")
    ),
    confint_gp = valid_method("confint", "kd_gp", object = fit, parm = 1,
      .accepts = c("parm absent", "parm null")
    ),
    update = valid_method("update", "kd_gp", object = fit, formula. = . ~ 1,
      .accepts = "formula. absent"
    ),
    anova = valid_method("anova", "kd_fit", object = fit),
    residuals = valid_method("residuals", "kd_fit", object = fit),
    tidy = valid_call(tidy, x = fit, .signature = tidy.kd_fit),
    augment = valid_call(augment, x = fit, .signature = augment.kd_fit)
  )
}
