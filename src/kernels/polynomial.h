// (offset + x . y)^degree. Parameters: offset, degree. On columns of features,
// it also serves every kernel of finite rank.
#ifndef KERDESIGN_KERNELS_POLYNOMIAL_H_
#define KERDESIGN_KERNELS_POLYNOMIAL_H_

#include "kernels/forms.h"

namespace kerdesign::KD_PATH {

class PolynomialFormula {
 public:
  explicit PolynomialFormula(const KernelSpec& spec)
      : offset_(spec.parameters[0]),
        degree_(static_cast<int>(spec.parameters[1])),
        numbers_(spec.numbers()),
        dimension_(spec.dimension()) {}

  template <class X>
  KD_INLINE Pack value(const X& x, const ManyPoints& y) const {
    return raise(base(x, y), degree_);
  }

  KD_INLINE Pack add_gradient(const OnePoint& x, const ManyPoints& y,
                              double weight, double* gradient,
                              double* /*scratch*/) const {
    const Pack sum = base(x, y);
    const Pack factor = (weight * degree_) * raise(sum, degree_ - 1);
    for (Index j = 0; j < numbers_; ++j) {
      add_product(gradient + j * kGroup, factor, x[j]);
    }
    return raise(sum, degree_);
  }

 private:
  template <class X>
  KD_INLINE Pack base(const X& x, const ManyPoints& y) const {
    Pack sum = offset_;
    for (Index j = 0; j < numbers_; ++j) sum = fma(x[j], y[j], sum);
    for (Index j = numbers_; j < dimension_; ++j) {
      sum = sum + (1.0 - mismatch(x[j] - y[j]));
    }
    return sum;
  }

  KD_INLINE static Pack raise(const Pack& base, int degree) {
    Pack power = 1.0;
    for (int k = 0; k < degree; ++k) power = power * base;
    return power;
  }

  double offset_;
  int degree_;
  Index numbers_;
  Index dimension_;
};

inline KernelPointer polynomial_kernel(const KernelSpec& spec) {
  return make_kernel(PolynomialFormula(spec), spec);
}

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_KERNELS_POLYNOMIAL_H_
