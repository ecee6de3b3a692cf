// The NeighbourRoutines of one instruction set.
#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_LOOPS_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_LOOPS_H_

#include "engine/pack.h"
#include "estimation/neighbour_routines.h"

namespace kerdesign::KD_PATH {

namespace bundles {

inline void box_squares(const double* point, const double* lower,
                        const double* upper, Index dimension, double* squares) {
  for (Index lane = 0; lane < kGroup; lane += kWidth) {
    Pack sum = 0.0;
    for (Index j = 0; j < dimension * kGroup; j += kGroup) {
      Pack gap = load(lower + j + lane) - point[j];
      if (upper != lower) {
        gap = max(max(gap, point[j] - load(upper + j + lane)), 0.0);
      }
      sum = fma(gap, gap, sum);
    }
    store(squares + lane, sum);
  }
}

constexpr std::array<double, kGroup> lane_bits() {
  std::array<double, kGroup> bits{};
  for (Index lane = 0; lane < kGroup; ++lane) bits[lane] = Lanes{1} << lane;
  return bits;
}

inline Lanes less(double factor, const double* a, const double* b) {
  static constexpr auto kBits = lane_bits();
  Pack sum = 0.0;
  for (Index lane = 0; lane < kGroup; lane += kWidth) {
    const Pack own = load(a + lane);
    const Pack bits = load(&kBits[lane]);
    sum =
        sum + (b == nullptr ? if_less(own, factor, bits, 0.0)
                            : if_less(factor * own, load(b + lane), bits, 0.0));
  }
  return static_cast<Lanes>(add_lanes(add_registers(sum)));
}

inline double highest_lane(const double* a) {
  Pack most = load(a);
  for (Index lane = kWidth; lane < kGroup; lane += kWidth) {
    most = max(most, load(a + lane));
  }
  return highest(most);
}

// rest - the sum of a * b, in one pack of each bundle.
KD_INLINE Pack less_products(Pack rest, const double* a, const double* b,
                             Index count) {
  for (Index k = 0; k < count * kGroup; k += kGroup) {
    rest = fma(-load(a + k), load(b + k), rest);
  }
  return rest;
}

inline void solve(const double* factor, Index size, double* values) {
  for (Index lane = 0; lane < kGroup; lane += kWidth) {
    for (Index i = 0; i < size; ++i) {
      const double* row = factor + row_start(i) + lane;
      double* own = values + i * kGroup + lane;
      store(own, less_products(load(own), row, values + lane, i) *
                     load(row + i * kGroup));
    }
  }
}

inline void solve_transposed(const double* factor, Index size, double* values) {
  for (Index lane = 0; lane < kGroup; lane += kWidth) {
    for (Index i = size - 1; i >= 0; --i) {
      const double* row = factor + row_start(i) + lane;
      double* own = values + i * kGroup + lane;
      const Pack solved = load(own) * load(row + i * kGroup);
      store(own, solved);
      for (Index k = 0; k < i * kGroup; k += kGroup) {
        add_product(values + k + lane, -solved, load(row + k));
      }
    }
  }
}

inline void factorise(const double* diagonals, const double* added, Index size,
                      double* factor, double* pivots) {
  for (Index i = 0; i < size; ++i) {
    for (Index lane = 0; lane < kGroup; lane += kWidth) {
      double* row = factor + row_start(i) + lane;
      for (Index j = 0; j < i; ++j) {
        const double* earlier = factor + row_start(j) + lane;
        const Pack entry =
            load(diagonals + diagonal_start(i - j, size) + j * kGroup + lane);
        store(row + j * kGroup, less_products(entry, earlier, row, j) *
                                    load(earlier + j * kGroup));
      }
      const Index own = i * kGroup + lane;
      const Pack pivot =
          less_products(load(diagonals + own), row, row, i) + load(added + own);
      store(pivots + own, pivot);
      store(row + i * kGroup, 1.0 / sqrt(pivot));
    }
  }
}

inline void subtract(const double* a, const double* b, Index count,
                     double* out) {
  for (Index k = 0; k < count * kGroup; k += kWidth) {
    store(out + k, load(a + k) - load(b + k));
  }
}

inline void multiply(const double* a, const double* b, Index count,
                     double* out) {
  for (Index k = 0; k < count * kGroup; k += kWidth) {
    store(out + k, load(a + k) * load(b + k));
  }
}

inline void dot(const double* a, const double* b, Index count, double* out) {
  for (Index lane = 0; lane < kGroup; lane += kWidth) {
    store(out + lane, -less_products(0.0, a + lane, b + lane, count));
  }
}

inline double total(const double* a, const double* b, Index count) {
  Pack sum = 0.0;
  for (Index k = 0; k < count * kGroup; k += kWidth) {
    sum = fma(load(a + k), load(b + k), sum);
  }
  return add_lanes(add_registers(sum));
}

inline void add_symmetric(const double* entries, Index stride, Index count,
                          const double* from_above, const double* from_below,
                          double* above, double* below) {
  for (Index i = 0; i < count; ++i) {
    for (Index lane = 0; lane < kGroup; lane += kWidth) {
      const Pack entry = load(entries + i * stride * kGroup + lane);
      const Index own = i * kGroup + lane;
      add_product(above + own, entry, load(from_below + own));
      add_product(below + own, entry, load(from_above + own));
    }
  }
}

}  // namespace bundles

constexpr NeighbourRoutines kNeighbourRoutines{
    bundles::box_squares, bundles::less,         bundles::highest_lane,
    bundles::factorise,   bundles::solve,        bundles::solve_transposed,
    bundles::subtract,    bundles::multiply,     bundles::dot,
    bundles::total,       bundles::add_symmetric};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_LOOPS_H_
