#include "designs/latin_pairs.h"

#include <numeric>
#include <utility>

namespace kerdesign {

namespace {

// The squared distance of a point from itself and from the spare lanes, in
// units of a typical least one. Its powers stay in the normal range.
constexpr double kFar = 1e4;

// Added to squared distances, so that points that coincide can still part.
constexpr double kCushion = 0.05;

}  // namespace

LatinPairs::LatinPairs(std::vector<LatinInput> inputs, LatinCriterion criterion,
                       const LatinRoutines& routines, Engine& engine)
    : inputs_(std::move(inputs)),
      criterion_(std::move(criterion)),
      routines_(routines),
      engine_(engine),
      size_(length(inputs_[0].levels)),
      width_(padded(size_ + length(criterion_.own_weights))),
      // An odd number of cache lines spreads a column over the whole cache.
      stride_(width_ + 8),
      input_(size_ * stride_, 1),
      others_(size_ * stride_) {
  refresh();
}

void LatinPairs::read_row(const LatinInput& input, Index i,
                          double* values) const {
  const Index own = length(criterion_.own_weights);
  const double* column = input.table + input.levels[i] * (input.count + own);
  const std::int32_t* levels = input.levels.data();
#pragma GCC unroll 4
  for (Index k = 0; k < size_; ++k) values[k] = column[levels[k]];
  std::copy_n(column + input.count, own, values + size_);
  values[i] = criterion_.maximin ? kFar : 1;
}

void LatinPairs::take_in(Index i, const double* values) {
  double* pairs = &others_[i * stride_];
  if (criterion_.maximin) {
    routines_.add(pairs, values, width_, 1);
  } else {
    routines_.multiply(pairs, values, width_);
  }
}

void LatinPairs::refresh() {
  const double absent = criterion_.maximin ? kFar : 0;
  for (Index i = 0; i < size_; ++i) {
    double* pairs = &others_[i * stride_];
    std::fill_n(pairs, size_, criterion_.maximin ? kCushion : 1);
    std::fill(std::copy(criterion_.own_weights.begin(),
                        criterion_.own_weights.end(), pairs + size_),
              pairs + width_, absent);
    pairs[i] = absent;
    for (const LatinInput& input : inputs_) {
      read_row(input, i, input_.data());
      take_in(i, input_.data());
    }
    if (i % kGroup == 0) engine_.team.poll();
  }
}

void LatinPairs::open(Index j) {
  open_ = j;
  for (Index i = 0; i < size_; ++i) {
    double* values = &input_[i * stride_];
    double* pairs = &others_[i * stride_];
    read_row(inputs_[j], i, values);
    if (criterion_.maximin) {
      routines_.add(pairs, values, width_, -1);
    } else {
      routines_.divide(pairs, values, width_);
      values[i] = 0;
    }
  }
}

void LatinPairs::close() {
  for (Index i = 0; i < size_; ++i) take_in(i, &input_[i * stride_]);
}

// The loops count the pair of a and b as lost from both rows, but it stays.
double LatinPairs::change(Index a, Index b, int squarings) const {
  const PairRow first = row(a);
  if (!criterion_.maximin) {
    return routines_.product_change(first, row(b), width_) +
           2 * first.others[b] * first.input[b];
  }
  double kept = 1 / (first.others[b] + first.input[b]);
  for (int k = 0; k < squarings; ++k) kept *= kept;
  return routines_.crowding_change(first, row(b), width_, squarings) + 2 * kept;
}

void LatinPairs::trade(Index a, Index b) {
  Levels& levels = inputs_[open_].levels;
  std::swap(levels[a], levels[b]);
  double* values = input_.data();
  std::swap_ranges(values + a * stride_, values + a * stride_ + width_,
                   values + b * stride_);
  for (Index i = 0; i < size_; ++i) {
    std::swap(values[i * stride_ + a], values[i * stride_ + b]);
  }
}

double LatinPairs::value() const {
  double total = criterion_.maximin ? -kInfinity : 0;
  for (Index i = 0; i < size_; ++i) {
    const double* pairs = row(i).others;
    if (criterion_.maximin) {
      total = std::max(
          total, -engine_.arrays.lowest_combination(0, pairs, pairs, width_));
    } else {
      total += std::accumulate(pairs + i + 1, pairs + width_, 0.0);
    }
  }
  return total;
}

}  // namespace kerdesign
