// Vector loops over plain arrays, for the algorithms' own inner loops.
#ifndef KERDESIGN_ENGINE_ARRAY_LOOPS_H_
#define KERDESIGN_ENGINE_ARRAY_LOOPS_H_

#include "engine/pack.h"

namespace kerdesign::KD_PATH {

inline double lowest_combination(double factor, const double* values,
                                 const double* offsets, Index n) {
  Pack least = kInfinity;
  for (Index j = 0; j < n; j += kWidth) {
    least = min(fma(factor, load(values + j), load(offsets + j)), least);
  }
  return lowest(least);
}

inline void subtract_columns(const Points& matrix, Range rows, Range columns,
                             const double* factors, double* out) {
  for (Index j = 0; j < rows.size(); j += kWidth) {
    const ManyPoints lanes{matrix.at(rows.begin + j)};
    Pack sum = 0.0;
    for (Index k = columns.begin; k < columns.end; ++k) {
      sum = fma(factors[k], lanes[k], sum);
    }
    store(out + j, load(out + j) - sum);
  }
}

inline void lower_to_nearest(Slice sites, Slice y, double* squares) {
  const Index dimension = y.points.dimension();
  for (Index j = y.begin; j < y.end; j += kWidth) {
    const ManyPoints lanes{y.points.at(j)};
    Pack least = load(squares + (j - y.begin));
    for (Index i = sites.begin; i < sites.end; ++i) {
      const OnePoint site{sites.points.at(i)};
      Pack square = 0.0;
      for (Index k = 0; k < dimension; ++k) {
        const Pack gap = site[k] - lanes[k];
        square = fma(gap, gap, square);
      }
      if (&sites.points == &y.points && i >= j && i < j + kWidth) {
        double own[kWidth] = {};
        own[i - j] = kInfinity;
        square = square + load(own);
      }
      least = min(square, least);
    }
    store(squares + (j - y.begin), least);
  }
}

inline void subtract_product(const double* a, const double* b, Index depth,
                             double* c) {
  // As many sums as the registers hold, over as many rows as the first cache.
  constexpr Index kRows = kLanes == 8 ? 4 : 2;
  constexpr Index kDepth = 64;
  for (Index first = 0; first < depth; first += kDepth) {
    const Index last = std::min(first + kDepth, depth);
    for (Index j = 0; j < kGroup; j += kWidth) {
      for (Index i = 0; i < kGroup; i += kRows) {
        Pack sums[kRows];
        KD_UNROLL
        for (Pack& sum : sums) sum = 0.0;
        for (Index k = first; k < last; ++k) {
          const Pack row = load(b + k * kGroup + j);
          KD_UNROLL
          for (Index r = 0; r < kRows; ++r) {
            sums[r] = fma(a[k * kGroup + i + r], row, sums[r]);
          }
        }
        KD_UNROLL
        for (Index r = 0; r < kRows; ++r) {
          double* target = c + (i + r) * kGroup + j;
          store(target, load(target) - sums[r]);
        }
      }
    }
  }
}

inline void solve_block(const double* a, double* c) {
  for (Index j = 0; j < kGroup; j += kWidth) {
    for (Index i = 0; i < kGroup; ++i) {
      Pack rest = load(c + i * kGroup + j);
      for (Index k = 0; k < i; ++k) {
        rest = fma(-a[k * kGroup + i], load(c + k * kGroup + j), rest);
      }
      store(c + i * kGroup + j, rest / a[i * kGroup + i]);
    }
  }
}

constexpr ArrayRoutines kArrayRoutines{lowest_combination, subtract_columns,
                                       lower_to_nearest, subtract_product,
                                       solve_block};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_ENGINE_ARRAY_LOOPS_H_
