// Matern kernels of order p + 1/2, p = 0, 1, 2: a polynomial times exp(-t).
// Parameters: p. The rates include sqrt(2 p + 1).
#ifndef KERDESIGN_KERNELS_MATERN_H_
#define KERDESIGN_KERNELS_MATERN_H_

#include "kernels/forms.h"

namespace kerdesign::KD_PATH {

template <int kOrder>
struct MaternShape : ShapeDefaults {
  KD_INLINE static Pack polynomial(const Pack& t) {
    if (kOrder == 0) return 1.0;
    return kOrder == 1 ? t + 1.0 : fma(fma(t, 1.0 / 3, 1.0), t, 1.0);
  }
  // The derivative of the shape, without its factor exp(-t).
  KD_INLINE static Pack slope_polynomial(const Pack& t) {
    if (kOrder == 0) return -1.0;
    return kOrder == 1 ? -t : t * fma(t, -1.0 / 3, -1.0 / 3);
  }

  // The bound keeps the polynomial finite where exp(-t) is 0.
  KD_INLINE Pack value(const Pack& t) const {
    return polynomial(min(t, 1e3)) * exp(-t);
  }
  KD_INLINE Pack slope(const Pack& t, const Pack& value) const {
    const Pack bounded = min(t, 1e3);
    return value * slope_polynomial(bounded) / polynomial(bounded);
  }
};

// One exp for each pair: the exponents of the factors add.
template <int kOrder>
class MaternProduct {
 public:
  // Up to this dimension, exp(-sum) underflows only where K is below 1e-200.
  static constexpr Index kMostCoordinates = 48;

  explicit MaternProduct(const KernelSpec& spec)
      : rates_(spec.rates),
        numbers_(spec.numbers()),
        dimension_(spec.dimension()) {}

  template <class X>
  KD_INLINE Pack value(const X& x, const ManyPoints& y) const {
    const Pack first = abs(x[0] - y[0]);
    Pack product = Shape::polynomial(rates_[0] * first);
    Pack sum = -rates_[0] * first;
    for (Index j = 1; j < numbers_; ++j) {
      const Pack t = rates_[j] * abs(x[j] - y[j]);
      product = product * Shape::polynomial(t);
      sum = sum - t;
    }
    for (Index j = numbers_; j < dimension_; ++j) {
      const Pack t = rates_[j] * mismatch(x[j] - y[j]);
      const Pack factor = Shape::polynomial(t);
      product = product * (factor * factor);
      sum = fma(t, -2.0, sum);
    }
    return min(product, 1e308) * exp(sum);
  }

  KD_INLINE Pack add_gradient(const OnePoint& x, const ManyPoints& y,
                              double weight, double* gradient,
                              double* scratch) const {
    Pack product = 1.0;
    Pack sum = 0.0;
    for (Index j = 0; j < numbers_; ++j) {
      const Pack gap = y[j] - x[j];
      const Pack t = min(rates_[j] * abs(gap), 1e3);
      const Pack factor = Shape::polynomial(t);
      const Pack slope = rates_[j] * Shape::slope_polynomial(t);
      store(scratch + 2 * j * kWidth, factor);
      store(scratch + (2 * j + 1) * kWidth, product * times_sign(gap, slope));
      product = product * factor;
      sum = sum - t;
    }
    for (Index j = numbers_; j < dimension_; ++j) {
      const Pack gap = y[j] - x[j];
      const Pack t = min(rates_[j] * mismatch(gap), 1e3);
      const Pack factor = Shape::polynomial(t);
      const Pack slope = 2 * rates_[j] * factor * Shape::slope_polynomial(t);
      store(scratch + 2 * j * kWidth, factor * factor);
      store(scratch + (2 * j + 1) * kWidth, product * per_gap(slope, gap));
      product = product * (factor * factor);
      sum = fma(t, -2.0, sum);
    }
    const Pack decay = exp(sum);
    add_product_rule(weight * decay, dimension_, gradient, scratch);
    return product * decay;
  }

 private:
  using Shape = MaternShape<kOrder>;
  std::vector<double> rates_;
  Index numbers_;
  Index dimension_;
};

class MaternForms final : public StationaryForms {
 public:
  explicit MaternForms(const KernelSpec& spec)
      : StationaryForms(spec.rates[0], spec.scale),
        shape_{1, spec.parameters[0] >= 1 ? 1.0 : 0.0,
               spec.parameters[0] >= 2 ? 1.0 / 3 : 0.0} {}

 private:
  // Stands for (c[0] + c[1] t + c[2] t^2) exp(-t).
  using Terms = std::array<double, 3>;

  static double evaluate(const Terms& c, double t) {
    return t > 800 ? 0 : (c[0] + t * (c[1] + t * c[2])) * std::exp(-t);
  }
  // The integral from t to infinity.
  static Terms tail(const Terms& c) {
    return {c[0] + c[1] + 2 * c[2], c[1] + 2 * c[2], c[2]};
  }

  double shape(double t) const override { return evaluate(shape_, t); }

  double integral(double from, double width) const override {
    const Terms q = tail(shape_);
    const double start = from == 0 ? q[0] : evaluate(q, from);
    if (width > 0.25) return start - evaluate(q, from + width);
    const double growth = width * (q[1] + q[2] * (2 * from + width));
    return -start * std::expm1(-width) - growth * std::exp(-from - width);
  }

  double second_integral(double t) const override {
    if (t > 1) {
      const Terms twice = tail(tail(shape_));
      return tail(shape_)[0] * t - twice[0] + evaluate(twice, t);
    }
    double sum = 0;
    double power = t * t;  // t^2 (-t)^k / k!
    for (int k = 0; k < 20; ++k) {
      const double taylor = shape_[0] - k * shape_[1] + k * (k - 1) * shape_[2];
      sum += taylor * power / ((k + 1) * (k + 2));
      power *= -t / (k + 1);
    }
    return sum;
  }

  // The means of T^k exp(-T) over T > 0, for T normal.
  static Terms half_moments(double mean, double sd) {
    const double z = sd - mean / sd;
    const double density = normal_density(mean / sd);
    if (z > 4) {
      const std::array<double, 2> ratios = mills_ratios(z);
      const double mass = density / (z + ratios[0]);
      return {mass, mass * sd * ratios[0],
              mass * sd * ratios[0] * sd * ratios[1]};
    }
    const double mass = std::exp(sd * sd / 2 - mean) * normal_tail(z);
    const double first = sd * (density - z * mass);
    return {mass, first, sd * (sd * mass - z * first)};
  }

  Sloped smoothed(double mean, double sd) const override {
    const Terms above = half_moments(mean, sd);
    const Terms below = half_moments(-mean, sd);
    const Terms slope{shape_[1] - shape_[0], 2 * shape_[2] - shape_[1],
                      -shape_[2]};
    Sloped sum{0, 0};
    for (std::size_t k = 0; k < shape_.size(); ++k) {
      sum.value += shape_[k] * (above[k] + below[k]);
      sum.slope += slope[k] * (above[k] - below[k]);
    }
    return sum;
  }

  Terms shape_;
};

template <int kOrder>
KernelPointer make_matern_of_order(const KernelSpec& spec) {
  using Fast = MaternProduct<kOrder>;
  if (!spec.radial && spec.numbers() > 0 &&
      spec.dimension() + spec.categories <= Fast::kMostCoordinates) {
    return make_kernel(Fast(spec), spec);
  }
  return make_either_form(MaternShape<kOrder>{}, spec);
}

inline KernelPointer matern_kernel(const KernelSpec& spec) {
  if (spec.parameters[0] == 0) return make_matern_of_order<0>(spec);
  return spec.parameters[0] == 1 ? make_matern_of_order<1>(spec)
                                 : make_matern_of_order<2>(spec);
}

inline FormsPointer matern_forms(const KernelSpec& spec) {
  return FormsPointer(new MaternForms(spec));
}

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_KERNELS_MATERN_H_
