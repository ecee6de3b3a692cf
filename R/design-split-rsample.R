#' @rdname design_split
#' @export
as_rsample <- function(split, data) {
  check_that(split, is.factor, "a factor, such as design_split() returns", "split")
  check_that(data, function(x) is.data.frame(x) || is.matrix(x), "a data frame or a matrix", "data")
  check_length(split, nrow(data), "split", "row of `data`")
  if (anyNA(split)) {
    abort("{.arg split} has no part for {describe_rows(which(is.na(split)))}.")
  }
  rows <- base::split(seq_along(split), split, drop = TRUE)
  training <- grepl("^(train|analysis)", names(rows), ignore.case = TRUE)
  if (length(rows) < 2 || (length(rows) > 2 && any(training))) {
    abort(c(
      "{.arg split} must have two parts, or folds, but has {.val {names(rows)}}.",
      i = if (length(rows) > 2) {
        "Pass two parts at a time, as in {.code as_rsample(split[kept], data[kept, ])}."
      }
    ))
  }
  need_package("rsample", "split")
  hold_out <- function(held, class) {
    indices <- list(analysis = seq_along(split)[-held], assessment = held)
    rsample::make_splits(indices, data, class = class)
  }
  if (length(rows) == 2 && !all(grepl("^fold", names(rows), ignore.case = TRUE))) {
    held <- rows[[order(!training, -lengths(rows))[2]]]
    return(hold_out(held, c("initial_split", "mc_split")))
  }
  rsample::new_rset(
    lapply(unname(rows), hold_out, "vfold_split"), names(rows),
    attrib = list(v = length(rows), repeats = 1), subclass = c("vfold_cv", "rset")
  )
}
