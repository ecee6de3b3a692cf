# How a fit prints, and its summary.

fit_titles <- c(
  blue = "BLUE", olse = "OLSE", quadrature = "Bayesian quadrature", continuous = "Continuous BLUE"
)

fit_header <- function(fit) UseMethod("fit_header")

#' @export
fit_header.kd_fit <- function(fit) {
  n <- nrow(fit$x)
  unused <- n - length(fit$system$rows)
  noise <- unique(signif(range(noise_variances(fit$noise)), 4))
  c(
    paste0(
      "<fit> ", fit_titles[[fit$method]], " from ", format_count(n), " observation",
      if (n > 1) "s", " (", describe_factor(fit$system$factor),
      if (unused > 0) paste0("; ", format_count(unused), " left out"), ")"
    ),
    describe_model(fit),
    if (any(noise > 0)) paste("Noise variance:", paste(noise, collapse = " to ")),
    if (!is.null(fit$accuracy)) paste("Variances", fit$accuracy),
    if (!is.null(fit$status)) paste("Stopped by:", fit$status)
  )
}

describe_model <- function(fit) {
  c(paste("Kernel:", format(fit$kernel)), paste("Trend:", format_trend(fit$trend)))
}

estimate_table <- function(fit) {
  table <- data.frame(
    estimate = coef(fit), se = sqrt(diag(vcov(fit))), row.names = names(coef(fit))
  )
  if (nrow(table) > 0) if (all(is.na(table$estimate))) table["se"] else table
}

#' @rdname kd_fit
#' @export
print.kd_fit <- function(x, ...) {
  check_version(x, "x")
  cat(strwrap(fit_header(x), getOption("width"), exdent = 2), sep = "\n")
  table <- estimate_table(x)
  if (!is.null(table)) print(table, digits = 7)
  invisible(x)
}

#' @rdname kd_fit
#' @export
summary.kd_fit <- function(object, ...) {
  table <- estimate_table(object)
  if (!is.null(table$estimate)) table <- cbind(table, confint(object))
  new_summary(
    strwrap(fit_header(object), getOption("width"), exdent = 2),
    estimates = table,
    leave_one_out = if (!is.null(object[["whitened"]]) && !inherits(object, "kd_olse")) {
      leave_one_out_scores(object)
    }
  )
}
