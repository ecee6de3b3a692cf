// The vector code of designs/latin_routines.h.
#ifndef KERDESIGN_DESIGNS_LATIN_LOOPS_H_
#define KERDESIGN_DESIGNS_LATIN_LOOPS_H_

#include "designs/latin_routines.h"
#include "engine/pack.h"

namespace kerdesign::KD_PATH {

inline double product_change(PairRow a, PairRow b, Index n) {
  Pack sum = 0.0;
  for (Index k = 0; k < n; k += kWidth) {
    sum = fma(load(a.others + k) - load(b.others + k),
              load(b.input + k) - load(a.input + k), sum);
  }
  return add_lanes(add_registers(sum));
}

// x^-p + y^-p, with one division.
KD_INLINE Pack crowding(const Pack& x, const Pack& y, int squarings) {
  const Pack inverse = 1.0 / (x * y);
  Pack first = y * inverse;
  Pack second = x * inverse;
  for (int k = 1; k < squarings; ++k) {
    first = first * first;
    second = second * second;
  }
  return fma(first, first, second * second);
}

inline double crowding_change(PairRow a, PairRow b, Index n, int squarings) {
  Pack sum = 0.0;
  for (Index k = 0; k < n; k += kWidth) {
    const Pack from_a = load(a.others + k);
    const Pack from_b = load(b.others + k);
    const Pack input_a = load(a.input + k);
    const Pack input_b = load(b.input + k);
    sum = sum + (crowding(from_a + input_b, from_b + input_a, squarings) -
                 crowding(from_a + input_a, from_b + input_b, squarings));
  }
  return add_lanes(add_registers(sum));
}

inline void multiply_pairs(double* pairs, const double* input, Index n) {
  for (Index k = 0; k < n; k += kWidth) {
    store(pairs + k, load(pairs + k) * load(input + k));
  }
}

inline void divide_pairs(double* pairs, const double* input, Index n) {
  for (Index k = 0; k < n; k += kWidth) {
    store(pairs + k, load(pairs + k) / load(input + k));
  }
}

inline void add_pairs(double* pairs, const double* input, Index n,
                      double sign) {
  for (Index k = 0; k < n; k += kWidth) {
    add_product(pairs + k, sign, load(input + k));
  }
}

constexpr LatinRoutines kLatinRoutines{product_change, crowding_change,
                                       multiply_pairs, divide_pairs, add_pairs};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_DESIGNS_LATIN_LOOPS_H_
