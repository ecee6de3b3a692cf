# Tables as spreadsheets save them, and names that look like code.

clean <- data.frame(
  site = c("north", "south", "north", "east", "south", "east"), day = c(4, 1, 7, 2, 9, 5),
  depth = c(1.5, 2.25, 0.75, 3.5, 4.25, 2.75)
)

csv_lines <- function(x = clean, sep = ",", dec = ".", header = names(x)) {
  cells <- lapply(x, function(column) chartr(".", dec, column))
  c(paste(header, collapse = sep), do.call(paste, c(unname(cells), sep = sep)))
}

read_lines <- function(lines, reader = utils::read.csv, ..., end = "\n") {
  path <- withr::local_tempfile(fileext = ".csv")
  writeBin(charToRaw(paste0(lines, end, collapse = "")), path)
  reader(path, ...)
}

# Each line keeps its own bytes, whatever its encoding.
read_saved <- function(lines, reader) {
  path <- withr::local_tempfile(fileext = ".csv")
  writeBin(unlist(lapply(lines, function(line) c(charToRaw(line), charToRaw("\n")))), path)
  reader(path)
}

field <- kernel_matern(lengthscale = 5)

table_uses <- list(
  herding = function(x) design_herding(3, x)[c("index", "mmd")],
  subset = function(x) withr::with_seed(1, design_mmd(3, x, candidates = x)$mmd),
  energy = function(x) energy(x, kernel_distance()),
  kriging = function(x) predict(blue(x, seq_len(nrow(x)), field, noise = 1), x),
  trend = function(x) unname(coef(blue(x, sin(seq_len(nrow(x))), field, ~.))),
  time = function(x) weights(design_time(5, field, x, x))
)

use_table <- function(x) lapply(table_uses, function(use) use(x))

test_that("files that were read rightly give the clean result", {
  lines <- csv_lines()
  european <- csv_lines(sep = ";", dec = ",")
  marked <- replace(lines, 1, paste0("\ufeff", lines[1]))
  accents <- csv_lines(header = c("r\u00e9gion", "day no.", "depth (\u00b5m)"))
  tables <- list(
    read_lines(lines, end = "\r\n"), read_lines(european, utils::read.csv2),
    read_lines(append(lines, c("", ""), 3)), read_lines(lines, stringsAsFactors = TRUE),
    read_lines(marked), read_lines(marked, fileEncoding = "UTF-8-BOM"),
    read_lines(accents), read_lines(accents, check.names = FALSE, encoding = "UTF-8"),
    read_lines(iconv(accents, "UTF-8", "latin1"), check.names = FALSE, encoding = "latin1"),
    read_lines(iconv(accents, "UTF-8", "latin1"), check.names = FALSE)
  )
  expected <- use_table(clean)
  for (x in tables) expect_equal(use_table(x), expected)
})

test_that("a byte-order mark does not hide the first column's name", {
  fit <- blue(clean, 1:6, field, ~site)
  for (name in c("\ufeffsite", "\u00ef..site", "X.U.FEFF.site")) {
    x <- stats::setNames(clean, c(name, "day", "depth"))
    expect_equal(predict(fit, x[3:1]), predict(fit, clean))
    expect_equal(coef(blue(x, 1:6, field, ~site)), coef(fit))
  }
})

test_that("files that were read wrongly give a message that names the cause", {
  lines <- csv_lines()
  cases <- list(
    `sep` = read_lines(csv_lines(sep = ";")),
    `sep` = read_lines(csv_lines(sep = "\t")),
    `wrong separator.*north;4;1` = read_lines(csv_lines(sep = ";", dec = ",")),
    `wrong separator.*north,4,1.5` = read_lines(lines, utils::read.csv2),
    `sep` = read_lines(csv_lines(clean[-1]), utils::read.csv2),
    `depth.*"1,5"` = read_lines(csv_lines(sep = ";", dec = ","), sep = ";"),
    `depth.*"1.5"` = read_lines(csv_lines(sep = ";"), utils::read.csv2),
    `as text` = read_lines(lines, header = FALSE),
    `day.*as text` = read_lines(append(lines, ",d,m", 1)),
    `missing.*site.*row 3` = read_lines(append(lines, ",,", 3)),
    `missing.*site.*row 7` = read_lines(c(lines, "  ")),
    `X.*separator at the end` = read_lines(paste0(lines, ",")),
    `no rows` = read_lines(lines[1])
  )
  for (k in seq_along(cases)) {
    for (use in table_uses[1:3]) expect_refusal(use(cases[[k]]), names(cases)[k])
    expect_refusal(blue(cases[[k]], NULL, field), names(cases)[k])
  }
})

test_that("categories that differ only in case or spaces get a warning", {
  for (spelling in c("North", "north ")) {
    x <- clean
    x$site[3] <- spelling
    expect_caution(energy(x, field), "`site`.*case or spaces", "input")
    expect_no_warning(energy(transform(x, site = factor(site)), field))
  }
  expect_no_error(energy(data.frame(a.b = c("Smith, J", "Jones, K")), field))
  expect_no_error(energy(data.frame(a.b = cut(1:4, 2)), field))
})

test_that("names, levels and values never run as code", {
  withr::local_pdf(NULL)
  withr::local_options(kerdesign.ran = FALSE)
  code <- "options(kerdesign.ran = TRUE)"
  expected <- use_table(clean)
  for (name in c(code, paste0("{", code, "}"), paste0("a` + ", code, " + `b"), "{", "%s\\")) {
    x <- stats::setNames(clean, paste0(name, c("", " b", " c")))
    x[[1]] <- paste(x[[1]], name)
    expect_equal(use_table(x), expected)

    box <- measure_uniform(stats::setNames(c(0, 0), names(x)[2:3]), 10)
    designs <- list(
      design_herding(3, x), design_herding(3, box), design_time(5, field, x[2:3], box)
    )
    fits <- list(blue(x[3], 1:6, field, ~.), bayes_quadrature(x[2:3], 1:6, field, box, ~., ~.))
    for (object in c(designs, fits)) {
      expect_output(print(summary(object)), name, fixed = TRUE)
      utils::capture.output(print(object))
      plot(object)
    }
    plot(box)
    do.call(compare_designs, stats::setNames(designs[2], name))

    quoted <- function(code, kind = "input") {
      error <- expect_refusal(code, NULL, kind)
      text <- gsub("\\s+", " ", conditionMessage(error))
      expect_match(text, sub("[`\\].*", "", name), fixed = TRUE)
    }
    quoted(energy(replace(x, 2, NA), field))
    quoted(energy(replace(x, 2, "1,5"), field))
    quoted(energy(x, name))
    quoted(discrepancy(x[2:3]))
    quoted(blue(x, 1:6, field, ~unknown))
    quoted(blue(replace(x, 2, 1), 1:6, field, ~.))
    quoted(predict(blue(clean, 1:6, field), replace(clean, 1, name)))
    quoted(confint(fits[[1]], "unknown"))
    quoted(plot(designs[[1]], columns = "unknown"))
    quoted(integral(box, function(x) stop(name)))
    quoted(functional_cov(x[2:3], stats::setNames(list(box), name), field), "estimable")
  }
  expect_false(getOption("kerdesign.ran"))
})

test_that("each reader gives the clean design of a saved table, or a message with the cause", {
  skip_if_not_installed("readr")
  skip_if_not_installed("data.table")
  skip_if_not(l10n_info()$`UTF-8`)
  withr::local_locale(c(LC_TIME = "C"))
  survey <- transform(clean, day = as.Date("2023-03-10") + 17 * day)
  survey$site[c(4, 6)] <- "\u00e9cole"
  spelt <- function(format) csv_lines(transform(survey, day = format(day, format)))
  typed <- function(column, row, text) {
    survey[[column]] <- replace(as.character(survey[[column]]), row, text)
    csv_lines(survey)
  }
  lines <- csv_lines(survey)
  same <- c(
    list(lines, toupper(lines), iconv(lines, "UTF-8", "latin1"), paste0(lines, "\r")),
    list(replace(lines, 1, paste0("\ufeff", lines[1]))),
    lapply(
      c("%d %b %Y", "%d-%b-%Y", "\"%b %d, %Y\"", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%FT10:00Z"),
      spelt
    )
  )
  either <- list(
    `wrong separator` = csv_lines(survey, ";"), `wrong separator` = csv_lines(survey, "\t"),
    `wrong separator|depth.*"1,5"` = csv_lines(survey, ";", ","),
    `"day".*skip` = c("Survey,,", lines), `whole lines.*skip` = c("Survey", lines),
    `day.*day or the month` = spelt("01/%m/%Y"), `day.*two digits` = spelt("%d-%b-%y"),
    `site.*NORTH.*case` = typed("site", 1, "NORTH"), `site.*stop` = typed("site", 1, "north."),
    `site.*accents` = typed("site", 4, "e\u0301cole"),
    `site.*accents` = replace(lines, 5, iconv(lines[5], "UTF-8", "latin1")),
    `depth.*"<4"` = typed("depth", 2, "<4"), `day.*"tbc"` = typed("day", 2, "tbc")
  )
  readers <- list(
    utils::read.csv, data.table::fread,
    function(path) readr::read_csv(path, show_col_types = FALSE, progress = FALSE, lazy = FALSE)
  )
  expected <- table_uses$herding(survey)
  files <- c(same, either)
  for (k in seq_along(files)) {
    for (reader in readers) {
      # A reader may itself refuse the file.
      x <- try(suppressMessages(suppressWarnings(read_saved(files[[k]], reader))), silent = TRUE)
      if (k > length(same) && inherits(x, "try-error")) next
      result <- tryCatch(
        table_uses$herding(x),
        kerdesign_error = conditionMessage, kerdesign_warning = conditionMessage
      )
      if (k > length(same) && is.character(result)) {
        expect_match(gsub("\\s+", " ", result), names(files)[k])
      } else {
        expect_equal(result, expected, label = paste("file", k))
      }
    }
  }
})
