# mmd_test() on large samples. Under the null hypothesis, random bins of one size are
# exchangeable, and they stay so when each is thinned alone by the same rule.

most_dealt_rows <- 20000

# Fewer bins thin better, and more bins resolve the null distribution better.
smaller_sample_bins <- 32

# Further rows of the larger sample could lower the variance of the difference by only 3%.
largest_size_ratio <- 31

# How many rows may remain after thinning, or NULL if all the rows are to be dealt.
compression_limit <- function(compress, rows) {
  compress <- compress %||% (rows > most_dealt_rows)
  valid <- function(x) {
    rlang::is_bool(x) || (is_numbers(x) && length(x) == 1 && x == round(x) && x >= 1024)
  }
  check_that(compress, valid, "NULL, TRUE, FALSE or a whole number from 1,024", "compress")
  if (is.numeric(compress)) as.double(compress) else if (compress) max(2^16, 32 * sqrt(rows))
}

# As deal_rows(), with a record of the `compression`.
deal_compressed <- function(kernel, x, sizes, permutations, limit) {
  room <- min(limit, most_dealt_rows)
  if (sum(sizes) <= room) {
    return(deal_rows(kernel, x, sizes, permutations))
  }
  useful <- pmin(sizes, largest_size_ratio * min(sizes))
  if (sum(useful) <= room) {
    used <- pmin(sizes, room - min(sizes))
    dealt <- deal_rows(kernel, take_rows(x, pick_at_random(sizes, used)), used, permutations)
    return(c(dealt, list(compression = c(used = sum(used), bins = 0, kept = sum(used)))))
  }
  size <- min(sizes) %/% smaller_sample_bins
  counts <- pmin(sizes %/% size, largest_size_ratio * (min(sizes) %/% size))
  rows <- pick_at_random(sizes, size * counts)
  bins <- thin_bins(kernel, x, in_chunks(rows, size), max(ceiling(log2(length(rows) / limit)), 0))
  plan <- plan_deals(counts, permutations)
  kept <- sum(lengths(lapply(bins, `[[`, "weights")))
  c(
    cpp_deal_bins(bin_energies(kernel, bins), plan, engine_settings("Permuting the samples")),
    list(complete = FALSE, compression = c(used = length(rows), bins = length(bins), kept = kept))
  )
}

# So many rows of each sample in the pool, in random order.
pick_at_random <- function(sizes, used) {
  c(sample.int(sizes[1], used[1]), sizes[1] + sample.int(sizes[2], used[2]))
}

# For each bin of rows, the points `x` and `weights` that remain after so many halvings, and their
# `squared_mmd` from the bin.
thin_bins <- function(kernel, x, bins, halvings) {
  engine <- packed_engine(kernel, x)
  progress <- progress_reporter("Compressing the samples")
  lapply(seq_along(bins), function(k) {
    rows <- bins[[k]]
    weights <- rep(1 / length(rows), length(rows))
    atoms <- list(x = take_rows(x, rows), weights = weights, squared_mmd = 0)
    for (left in rev(seq_len(halvings))) {
      atoms <- halve_atoms(engine, atoms, cell = if (left > 2) 128 else 512)
    }
    if (halvings > 0) progress(k / length(bins))
    atoms
  })
}

# The matrix of the mutual energies of the bins. The errors of thinning average out between two
# bins, but add to a bin's own energy.
bin_energies <- function(kernel, bins) {
  weights <- lapply(bins, `[[`, "weights")
  x <- stack_rows(lapply(bins, `[[`, "x"))
  engine <- packed_engine(kernel, x)
  energies <- cpp_bin_energies(
    engine$spec, engine$lift(x), unlist(weights), lengths(weights),
    engine_settings(serial = engine$serial)
  )
  energies - diag(vapply(bins, `[[`, 1, "squared_mmd"))
}

describe_compression <- function(compression, rows) {
  if (is.null(compression)) {
    return(NULL)
  }
  counts <- lapply(compression, format_count)
  paste0(
    if (compression[["used"]] < rows) {
      paste0(", on a random ", counts$used, " of the ", format_count(rows), " rows")
    },
    if (compression[["bins"]] > 0) paste0(", permuting ", counts$bins, " bins"),
    if (compression[["kept"]] < compression[["used"]]) {
      paste0(" compressed to ", counts$kept, " rows in all")
    }
  )
}
