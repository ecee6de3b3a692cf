#' Compare designs
#'
#' Tabulates and plots several designs under one kernel and one target. The
#' criteria are the MMD and, for a bounded target without categories, the
#' covering and packing radii and the centered discrepancy, all with each
#' coordinate in units of its width. Nested designs are also followed along
#' their size. The cost is that of [covering_radius()] for each row.
#'
#' @param ... Designs (`kd_design`) or points, whose names label them. For the
#'   methods, further arguments that are unused.
#' @param target,kernel A measure (`kd_measure`) or a data set, and a kernel
#'   (`kd_kernel`). `NULL` takes each from the first design, or else the unit
#'   cube and the default of [design_herding()].
#' @param sizes `NULL` for a dozen sizes, or whole numbers: where to judge the
#'   nested designs.
#' @param plot A logical: whether to draw the plot at once.
#' @param x,object A comparison (`kd_comparison`).
#' @param type A string: `"criteria"` draws each criterion, along the size where
#'   a design is nested, and `"points"` draws the designs side by side.
#' @return A data frame of class `kd_comparison`, with a row for each design at
#'   its full size. Its attribute `along` has the same columns for each size.
#' @template ref-bq
#' @family criteria
#' @export
#' @examples
#' set.seed(1)
#' square <- measure_uniform(c(0, 0), c(1, 1))
#' table <- compare_designs(
#'   herding = design_herding(40, square),
#'   sobol = design_sobol(40, square),
#'   support = design_support(40, square)
#' )
#' table
#' plot(table, "points")
compare_designs <- function(..., target = NULL, kernel = NULL, sizes = NULL, plot = TRUE) {
  check_flag(plot, "plot")
  designs <- label_designs(list(...), as.list(substitute(list(...)))[-1])
  measures <- Map(as_discrete, designs, names(designs))
  first <- Find(function(design) inherits(design, "kd_design"), designs)
  d <- length(measures[[1]]$coordinates)
  target <- as_measure(target %||% first$target %||% measure_uniform(numeric(d), 1), "target")
  measures <- align(c(list(target = target), measures))
  counts <- vapply(measures[-1], function(measure) length(bind_atoms(measure$terms)$weights), 1)
  problem <- design_problem(
    max(counts), measures[[1]], kernel %||% if (!is.null(first$mmd)) first$kernel
  )
  sizes <- sizes %||% round(exp(seq(log(2), log(max(counts)), length.out = 12)))
  sizes <- sort(unique(vapply(check_numbers(sizes, "sizes"), check_count, 1L, "sizes")))
  judge <- design_judge(problem, 1 / sqrt(length(designs) * length(sizes)))
  along <- do.call(rbind, lapply(seq_along(designs), function(k) {
    steps <- if (is.list(designs[[k]]) && isTRUE(designs[[k]][["nested"]])) sizes[sizes < counts[k]]
    parts <- c(lapply(steps, function(size) head(designs[[k]], size)), measures[k + 1])
    rows <- lapply(parts, function(part) {
      inputs <- stats::setNames(list(problem$target, part), c("target", names(designs)[k]))
      judge(align(inputs)[[2]], names(designs)[k])
    })
    data.frame(design = names(designs)[k], n = c(steps, counts[[k]]), do.call(rbind, rows))
  }))
  table <- along[!duplicated(along$design, fromLast = TRUE), ]
  rownames(table) <- NULL
  table <- structure(
    table,
    along = along, version = format_version, class = c("kd_comparison", "data.frame"),
    designs = lapply(measures[-1], function(measure) {
      atoms <- bind_atoms(measure$terms)
      new_design(atoms$x, atoms$weights, problem, "given")
    })
  )
  if (plot) graphics::plot(table)
  table
}

label_designs <- function(designs, expressions) {
  if (length(designs) == 0) abort("{.arg ...} must hold at least one design.")
  labels <- rlang::names2(designs)
  for (k in which(labels == "")) {
    labels[k] <- if (is.name(expressions[[k]])) {
      as.character(expressions[[k]])
    } else if (inherits(designs[[k]], "kd_design")) {
      designs[[k]]$method
    } else {
      paste("design", k)
    }
  }
  stats::setNames(designs, make.unique(c("target", labels), " ")[-1])
}

# A function that gives the criteria of a discrete measure, as a named vector.
design_judge <- function(problem, effort, energy = NULL) {
  target <- problem$target
  bounds <- measure_bounds(target)
  boxed <- all(is.finite(unlist(bounds))) && all(bounds$lower < bounds$upper) &&
    !any(is_categorical(target$coordinates))
  singular <- problem_traits(problem)$singular
  energy <- energy %||% if (!singular) measure_energy(problem$kernel, target)
  function(measure, arg) {
    atoms <- bind_atoms(measure$terms)
    squared <- if (singular) {
      Inf
    } else {
      potential <- measure_potential(problem$kernel, target, atoms$x)
      design_squared_mmd(
        problem$kernel, atoms$x, atoms$weights, list(potential = potential, energy = energy)
      )
    }
    criteria <- c(mmd = sqrt(max(squared, 0)))
    if (!boxed) {
      return(criteria)
    }
    check_within(atoms$x, bounds$lower, bounds$upper, arg)
    design <- new_design(atoms$x, atoms$weights, problem, "given")
    c(
      criteria,
      covering = covering_radius(design, scale = TRUE, effort = effort),
      packing = packing_radius(design, scale = TRUE),
      discrepancy = if (!is_discrete(target) && !has_region(target)) discrepancy(design)
    )
  }
}

criterion_labels <- c(
  mmd = "MMD", covering = "covering radius", packing = "packing radius",
  discrepancy = "centered discrepancy"
)

#' @rdname compare_designs
#' @export
plot.kd_comparison <- function(x, type = "criteria", ...) {
  check_version(x, "x")
  type <- check_choice(type, c("criteria", "points"), "type")
  along <- attr(x, "along")
  panels <- if (type == "points") x$design else intersect(names(criterion_labels), names(x))
  old <- graphics::par(mfrow = rev(grDevices::n2mfrow(length(panels))), mar = c(4, 4.2, 2, 1))
  on.exit(graphics::par(old))
  colours <- stats::setNames(series_colours(nrow(x)), x$design)
  for (panel in panels) {
    if (type == "points") {
      design <- attr(x, "designs")[[panel]]
      plot(design, columns = seq_len(min(length(design$coordinates), 2)), main = panel)
    } else if (nrow(along) > nrow(x)) {
      plot_along(along, panel, colours, legend = panel == panels[1])
    } else {
      values <- replace(x[[panel]], !is.finite(x[[panel]]), 0)
      graphics::barplot(
        values,
        names.arg = x$design, col = colours, border = NA, ylab = criterion_labels[[panel]]
      )
    }
  }
  invisible(x)
}

plot_along <- function(along, criterion, colours, legend) {
  values <- along[[criterion]]
  values[!(values > 0 & values < Inf)] <- NA
  graphics::plot(
    along$n, values,
    type = "n", log = "xy", xlab = "points", ylab = criterion_labels[[criterion]],
    ylim = if (all(is.na(values))) c(1, 10)
  )
  for (design in names(colours)) {
    rows <- along$design == design
    graphics::lines(
      along$n[rows], values[rows],
      type = "o", col = colours[[design]], pch = if (sum(rows) == 1) 17 else 20
    )
  }
  if (legend) graphics::legend("bottomleft", names(colours), col = colours, lwd = 2, bty = "n")
}
