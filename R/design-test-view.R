# What the picture of a two-sample test shows: some `columns` of the pooled rows, a `pair` of
# numeric ones or NULL, and which rows are of the `first` sample.

test_view <- function(test, columns) {
  data <- decode_points(test$points, test$coordinates)
  first <- rep(c(TRUE, FALSE), test$sizes)
  if (is.null(columns)) {
    data <- data[order(-vapply(data, column_distance, 1, first))]
  } else {
    data <- data[pick_columns(columns, test$coordinates)]
    if (length(data) > 11) abort("{.arg columns} can pick 11 columns at most, not {length(data)}.")
  }
  if (identical(names(test$coordinates), "x1")) names(data) <- "value"
  skewed <- vapply(data, is_skewed, TRUE)
  data[skewed] <- lapply(data[skewed], log10)
  names(data)[skewed] <- paste0("log10(", names(data)[skewed], ")")
  list(
    columns = if (is.null(columns)) data[seq_len(min(length(data), 5))] else data,
    pair = telling_pair(Filter(Negate(has_few_values), data), first), first = first
  )
}

has_few_values <- function(values) {
  few <- function(values) length(unique(values)) <= 8
  is_text(values) || (few(utils::head(values, 100)) && few(values))
}

is_skewed <- function(values) {
  is.numeric(values) && !has_few_values(values) && min(values, na.rm = TRUE) > 0 &&
    mean(values, na.rm = TRUE) > 2 * stats::median(values, na.rm = TRUE)
}

# A row for each sample, and a column for each value.
level_shares <- function(values, first) {
  if (is.double(values) && !is.object(values)) values <- signif(values, 12)
  proportions(table(!first, factor(values, exclude = NULL), dnn = NULL), 1)
}

# The energy distance between the samples in one standardised column.
column_distance <- function(values, first) {
  weights <- c(-1 / sum(!first), 1 / sum(first))[first + 1]
  if (is_text(values)) {
    codes <- match(values, unique(values))
    spread <- sqrt(1 - sum((tabulate(codes) / length(codes))^2))
    return(if (spread > 0) sqrt(2) * sum(rowsum(weights, codes)^2) / spread else 0)
  }
  values <- as.double(values)
  gaps <- is.na(values)
  spread <- stats::sd(values[!gaps])
  missing <- 2 * sum(weights[gaps])^2
  if (!isTRUE(spread > 0)) {
    return(missing)
  }
  values[gaps] <- mean(values[!gaps])
  rows <- order(values)
  missing + 2 * sum(cumsum(weights[rows])[-length(rows)]^2 * diff(values[rows])) / spread
}

# The two columns whose rank correlation differs most, if by more than chance would explain
# among so many pairs. Otherwise the first two.
telling_pair <- function(data, first) {
  if (length(data) < 2) {
    return(NULL)
  }
  data <- data[seq_len(min(length(data), 200))]
  samples <- lapply(list(which(first), which(!first)), function(rows) {
    rows[round(seq(1, length(rows), length.out = min(length(rows), 5e5 %/% length(data))))]
  })
  if (min(lengths(samples)) < 10) {
    return(data[1:2])
  }
  scores <- lapply(samples, function(rows) {
    ranks <- vapply(data, function(values) rank(as.double(values[rows]), "keep"), rows + 0)
    ranks <- scale(ranks)
    atanh(0.999 * crossprod(replace(ranks, is.na(ranks), 0)) / (length(rows) - 1))
  })
  change <- abs(scores[[1]] - scores[[2]]) / sqrt(sum(1.06 / (lengths(samples) - 3)))
  change[lower.tri(change, diag = TRUE)] <- 0
  clear <- max(change) > stats::qnorm(0.005 / choose(length(data), 2), lower.tail = FALSE)
  data[if (clear) c(arrayInd(which.max(change), dim(change))) else 1:2]
}

# A grid `at` over the bulk of both samples, in the column's class; the grid `cells` of the values;
# and the `smoother` that turns shares of cells into a density. The bandwidth falls like the
# smaller size to the power `rate`, but only so far: a gap shows noise sooner than a density does.
smoothing_axis <- function(values, first, size, rate) {
  numbers <- as.double(values)
  bulk <- function(own) stats::quantile(numbers[own], c(0.005, 0.995), na.rm = TRUE)
  ends <- range(bulk(first), bulk(!first), na.rm = TRUE)
  if (ends[1] == ends[2]) ends <- range(numbers, na.rm = TRUE)
  spreads <- c(stats::sd(numbers, na.rm = TRUE), stats::IQR(numbers, na.rm = TRUE) / 1.34)
  # Rounded values must not show as ripples.
  step <- stats::median(diff(sort(utils::head(unique(numbers), 10000))))
  width <- max(
    0.9 * min(spreads[spreads > 0]) * min(sum(first), sum(!first), 1000)^-rate,
    0.7 * step, 1.5 * diff(ends) / size
  )
  limits <- range(numbers, na.rm = TRUE) + c(-0.5, 0.5) * width
  ends <- pmin(pmax(ends + c(-2, 2) * width, limits[1]), limits[2])
  at <- seq(ends[1], ends[2], length.out = size)
  cells <- round((numbers - at[1]) / (at[2] - at[1])) + 1
  smoother <- stats::dnorm(outer(at, at, `-`), sd = width)
  if (inherits(values, c("Date", "POSIXct"))) attributes(at) <- attributes(values)
  list(at = at, cells = replace(cells, cells < 1 | cells > size, NA), smoother = smoother)
}
