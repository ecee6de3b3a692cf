// Squared distances in many dimensions, as |a|^2 + |b|^2 - 2 a.b for centred
// and scaled points a and b. A product reuses each load several times, where
// the direct sum waits for memory.
//
// A pair's value depends only on its two points and on the set of x, so it is
// the same in any block, and a set's own matrix is exactly symmetric.
#ifndef KERDESIGN_ENGINE_WIDE_DISTANCES_H_
#define KERDESIGN_ENGINE_WIDE_DISTANCES_H_

#include "engine/array_loops.h"

namespace kerdesign::KD_PATH {

// One side of a block: the whole groups that cover a slice.
class WideSide {
 public:
  WideSide(Slice slice, Index column)
      : points_(slice.points),
        column_(column),
        begin_(slice.begin - slice.begin % kGroup),
        size_(padded(slice.end) - begin_),
        norms_(size_),
        rows_(size_ / kGroup) {}

  Index size() const { return size_; }
  const double* at(Index i, Index j = 0) const {
    return points_.at(begin_ + i, column_ + j);
  }
  const double* norms() const { return norms_.data(); }

  // Writes these coordinates of the group at `first`, centred and scaled, and
  // adds their squares to its norms.
  void copy_centred(Index first, Range columns, const double* centre,
                    const double* rates, double* out) {
    // Short sums keep the rounding error below that of the direct sum.
    constexpr Index kRun = 16;
    for (Index lane = 0; lane < kGroup; lane += kWidth) {
      const ManyPoints lanes{at(first + lane)};
      Pack norm = 0.0;
      for (Index run = columns.begin; run < columns.end; run += kRun) {
        Pack part = 0.0;
        for (Index j = run; j < std::min(run + kRun, columns.end); ++j) {
          const Pack value = rates[j] * (lanes[j] - centre[j]);
          store(out + (j - columns.begin) * kGroup + lane, value);
          part = fma(value, value, part);
        }
        norm = norm + part;
      }
      store(&norms_[first + lane], load(&norms_[first + lane]) + norm);
    }
  }

  // The points of the group at `first` one after another, each with `count`
  // coordinates and then zeros to the end of a group.
  const double* rows(Index first, Index count) {
    Buffer& copy = rows_[first / kGroup];
    if (copy.empty()) {
      const Index stride = padded(count);
      copy.resize(kGroup * stride);
      // A cache line of each point at a time.
      constexpr Index kLine = 8;
      for (Index line = 0; line < count; line += kLine) {
        const Index width = std::min(kLine, count - line);
        const double* source = at(first, line);
        for (Index i = 0; i < kGroup; ++i) {
          KD_UNROLL
          for (Index j = 0; j < width; ++j) {
            copy[i * stride + line + j] = source[j * kGroup + i];
          }
        }
      }
    }
    return copy.data();
  }

 private:
  const Points& points_;
  Index column_;
  Index begin_;
  Index size_;
  Buffer norms_;
  std::vector<Buffer> rows_;
};

// The median of five points in each coordinate. No outlier can move it far, and
// whole numbers stay whole.
inline Buffer rough_centre(const Points& points, Index column, Index count) {
  const double* sample[5];
  for (Index k = 0; k < 5; ++k) {
    sample[k] = points.at((2 * k + 1) * points.size() / 10, column);
  }
  Buffer centre(count);
  for (Index j = 0; j < count; ++j) {
    const Index k = j * kGroup;
    const double low = std::max(std::min(sample[0][k], sample[1][k]),
                                std::min(sample[2][k], sample[3][k]));
    const double high = std::min(std::max(sample[0][k], sample[1][k]),
                                 std::max(sample[2][k], sample[3][k]));
    centre[j] = std::max(std::min(low, high),
                         std::min(std::max(low, high), sample[4][k]));
  }
  return centre;
}

class WideDistances {
 public:
  // Of the first `count` coordinates. `rates` is padded with zeros.
  WideDistances(Slice x, Index x_column, Slice y, Index y_column,
                const Buffer& rates, Index count)
      : x_(x, x_column),
        y_(y, y_column),
        rates_(rates),
        count_(count),
        symmetric_(x_.at(0) == y_.at(0) && x_.size() == y_.size()),
        blocks_(x_.size() * y_.size()) {
    multiply(rough_centre(x.points, x_column, count));
  }

  // The kGroup by kGroup squares, row after row, from these points of x and y.
  // They count from the start of the slice's first group. Ask for each once.
  double* squares(Index i, Index j) {
    double* values = block(i, j);
    Pack least = 0.0;
    for (Index row = 0; row < kGroup; ++row) {
      for (Index lane = 0; lane < kGroup; lane += kWidth) {
        double* own = values + row * kGroup + lane;
        const Pack norms = x_.norms()[i + row] + load(y_.norms() + j + lane);
        const Pack square = fma(2.0, load(own), norms);
        // Marks what overflowed, or lost over two bits by cancellation.
        const Pack sound = if_less(0.25 * norms, square, square, -1.0);
        store(own, sound);
        least = min(sound, least);
      }
    }
    if (lowest(least) < 0) sum_directly(i, j, values);
    return values;
  }

 private:
  double* block(Index i, Index j) {
    return &blocks_[i * y_.size() + j * kGroup];
  }

  // Sets the blocks to -a.b, by so many coordinates at a time that the copy of
  // y stays in the second cache.
  void multiply(const Buffer& centre) {
    constexpr Index kDepth = 128;
    const Index depth = count_blocks(count_, count_blocks(count_, kDepth));
    Buffer a(depth * kGroup);
    Buffer b(depth * y_.size());
    for (Index k = 0; k * depth < count_; ++k) {
      const Range columns = nth_block(k, count_, depth);
      for (Index j = 0; j < y_.size(); j += kGroup) {
        y_.copy_centred(j, columns, centre.data(), rates_.data(),
                        &b[j * depth]);
      }
      for (Index i = 0; i < x_.size(); i += kGroup) {
        x_.copy_centred(i, columns, centre.data(), rates_.data(), a.data());
        for (Index j = symmetric_ ? i : 0; j < y_.size(); j += kGroup) {
          subtract_product(a.data(), &b[j * depth], columns.size(),
                           block(i, j));
        }
      }
    }
    if (symmetric_) mirror();
  }

  void mirror() {
    for (Index i = 0; i < x_.size(); i += kGroup) {
      for (Index j = 0; j < i; j += kGroup) {
        const double* source = block(j, i);
        double* target = block(i, j);
        for (Index k = 0; k < kGroup * kGroup; ++k) {
          target[k] = source[k % kGroup * kGroup + k / kGroup];
        }
      }
    }
  }

  // Replaces the marked squares of one block.
  void sum_directly(Index i, Index j, double* values) {
    if (x_.at(i) == y_.at(j)) {
      for (Index k = 0; k < kGroup; ++k) values[k * (kGroup + 1)] = 0;
    }
    Index marked[kGroup * kGroup];
    Index total = 0;
    for (Index k = 0; k < kGroup * kGroup; ++k) {
      marked[total] = k;
      total += static_cast<Index>(values[k] < 0);
    }
    if (total == 0) return;
    const Index stride = padded(count_);
    const double* x = x_.rows(i, count_);
    const double* y = y_.rows(j, count_);
    for (Index pair = 0; pair < total; ++pair) {
      const double* a = x + marked[pair] / kGroup * stride;
      const double* b = y + marked[pair] % kGroup * stride;
      Pack square = 0.0;
      for (Index k = 0; k < stride; k += kWidth) {
        const Pack gap = load(&rates_[k]) * (load(a + k) - load(b + k));
        square = fma(gap, gap, square);
      }
      values[marked[pair]] = add_lanes(add_registers(square));
    }
  }

  WideSide x_;
  WideSide y_;
  const Buffer& rates_;
  Index count_;
  bool symmetric_;
  Buffer blocks_;
};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_ENGINE_WIDE_DISTANCES_H_
