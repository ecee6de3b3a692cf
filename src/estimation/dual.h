// A number that carries its derivatives in two directions.
#ifndef KERDESIGN_ESTIMATION_DUAL_H_
#define KERDESIGN_ESTIMATION_DUAL_H_

#include <type_traits>

#include "estimation/small_loops.h"

namespace kerdesign {

struct Dual {
  double value;
  Twin slopes;
};

inline Dual operator+(const Dual& a, const Dual& b) {
  return {a.value + b.value, a.slopes + b.slopes};
}
inline Dual operator-(const Dual& a, const Dual& b) {
  return {a.value - b.value, a.slopes - b.slopes};
}
inline Dual operator*(const Dual& a, const Dual& b) {
  return {a.value * b.value, a.slopes * b.value + a.value * b.slopes};
}
inline Dual operator*(double a, const Dual& b) {
  return {a * b.value, a * b.slopes};
}
inline Dual operator/(const Dual& a, const Dual& b) {
  const double ratio = a.value / b.value;
  return {ratio, (a.slopes - ratio * b.slopes) / b.value};
}

inline double value_of(double a) { return a; }
inline double value_of(const Dual& a) { return a.value; }

// A double or a Dual.
template <class Number>
Number number(double value, double first = 0, double second = 0) {
  if constexpr (std::is_same_v<Number, Dual>) {
    return {value, Twin{first, second}};
  } else {
    return value;
  }
}

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_DUAL_H_
