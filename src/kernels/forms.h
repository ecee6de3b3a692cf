// The two ways to make a kernel in d dimensions from a function of one
// variable: a product over the coordinates, or a function of the distance.
#ifndef KERDESIGN_KERNELS_FORMS_H_
#define KERDESIGN_KERNELS_FORMS_H_

#include "engine/vector_kernel.h"
#include "engine/vector_math.h"
#include "kernels/spec.h"
#include "kernels/wide_radial.h"

namespace kerdesign::KD_PATH {

// A Shape has value(t), and slope(t, value) for its derivative. t is the scaled
// distance or, if kOfSquare, its square. kSingular says that it can be
// infinite.
struct ShapeDefaults {
  static constexpr bool kOfSquare = false;
  static constexpr bool kSingular = false;
};

// A category cannot move, but its rate can. Its slope is the one that gives the
// derivative in log(rate) when multiplied by the gap, as a number's slope does.
KD_INLINE Pack per_gap(const Pack& value, const Pack& gap) {
  return if_less(0.0, abs(gap), value / gap, 0.0);
}

// With kUnitRates the coordinates are not scaled, which saves a third of the
// arithmetic.
template <class Shape, bool kUnitRates = false>
class Radial {
 public:
  Radial(Shape shape, const KernelSpec& spec)
      : shape_(std::move(shape)),
        rates_(spec.rates),
        numbers_(spec.numbers()),
        dimension_(spec.dimension()) {}

  const Shape& shape() const { return shape_; }

  template <class X>
  KD_INLINE Pack value(const X& x, const ManyPoints& y) const {
    return shape_.value(argument(x, y));
  }

  // Two passes, so that each coordinate's sum stays in registers.
  KD_INLINE Pack add_gradients(const Batch& x, const ManyPoints& y,
                               double* gradient, double* factors) const {
    Pack sum = 0.0;
    for (Index i = 0; i < x.size; ++i) {
      const Pack t = argument(x.points[i], y);
      const Pack value = shape_.value(t);
      const Pack slope = x.weights[i] * shape_.slope(t, value);
      store(factors + i * kWidth,
            if_less(0.0, t, Shape::kOfSquare ? slope + slope : slope / t, 0.0));
      sum = fma(x.weights[i], value, sum);
    }
    for (Index j = 0; j < numbers_; ++j) {
      const Pack own = y[j];
      Pack pull = 0.0;
      for (Index i = 0; i < x.size; ++i) {
        pull = fma(load(factors + i * kWidth), own - x.points[i][j], pull);
      }
      add_product(gradient + j * kGroup, rates_[j] * rates_[j], pull);
    }
    for (Index j = numbers_; j < dimension_; ++j) {
      for (Index i = 0; i < x.size; ++i) {
        add_product(gradient + j * kGroup, 2 * rates_[j] * rates_[j],
                    per_gap(load(factors + i * kWidth), y[j] - x.points[i][j]));
      }
    }
    return sum;
  }

 private:
  KD_INLINE Pack scaled(const Pack& gap, Index j) const {
    return kUnitRates ? gap : rates_[j] * gap;
  }

  template <class X>
  KD_INLINE Pack argument(const X& x, const ManyPoints& y) const {
    Pack square = 0.0;
    for (Index j = 0; j < numbers_; ++j) {
      const Pack gap = scaled(x[j] - y[j], j);
      square = fma(gap, gap, square);
    }
    for (Index j = numbers_; j < dimension_; ++j) {
      square = fma(2 * rates_[j] * rates_[j], mismatch(x[j] - y[j]), square);
    }
    return Shape::kOfSquare ? square : sqrt(square);
  }

  Shape shape_;
  std::vector<double> rates_;
  Index numbers_;
  Index dimension_;
};

template <class Shape, bool kUnitRates>
KD_INLINE Pack add_gradients(const Radial<Shape, kUnitRates>& formula,
                             const Batch& x, const ManyPoints& y,
                             double* gradient, double* scratch) {
  return formula.add_gradients(x, y, gradient, scratch);
}

// The product rule, without dividing by factors that may be zero. On entry,
// `scratch` holds for each coordinate its factor, and then its slope times the
// factors before it. `after` multiplies every term.
KD_INLINE void add_product_rule(Pack after, Index dimension, double* gradient,
                                const double* scratch) {
  for (Index j = dimension - 1; j >= 0; --j) {
    add_product(gradient + j * kGroup, after,
                load(scratch + (2 * j + 1) * kWidth));
    after = after * load(scratch + 2 * j * kWidth);
  }
}

// A Factor has value(x, y, rate), and slope(x, y, rate, value) for its
// derivative in y. With categories, it must be 1 wherever x = y.
template <class Factor>
class Product {
 public:
  Product(Factor factor, const KernelSpec& spec)
      : factor_(std::move(factor)),
        rates_(spec.rates),
        numbers_(spec.numbers()),
        dimension_(spec.dimension()) {
    for (Index j = numbers_; j < dimension_; ++j) {
      const Pack value = factor_.value(0.0, 1.0, rates_[j]);
      const Pack slope = factor_.slope(0.0, 1.0, rates_[j], value);
      apart_.push_back({lowest(value * value), lowest(2.0 * value * slope)});
    }
  }

  template <class X>
  KD_INLINE Pack value(const X& x, const ManyPoints& y) const {
    Pack product = 1.0;
    for (Index j = 0; j < numbers_; ++j) {
      product = product * factor_.value(x[j], y[j], rates_[j]);
    }
    for (Index j = numbers_; j < dimension_; ++j) {
      product = product * category(x[j] - y[j], j);
    }
    return settled(product);
  }

  KD_INLINE Pack add_gradient(const OnePoint& x, const ManyPoints& y,
                              double weight, double* gradient,
                              double* scratch) const {
    Pack product = 1.0;
    for (Index j = 0; j < numbers_; ++j) {
      const Pack value = factor_.value(x[j], y[j], rates_[j]);
      store(scratch + 2 * j * kWidth, value);
      store(scratch + (2 * j + 1) * kWidth,
            product * factor_.slope(x[j], y[j], rates_[j], value));
      product = product * value;
    }
    for (Index j = numbers_; j < dimension_; ++j) {
      const Pack gap = y[j] - x[j];
      const Pack value = category(gap, j);
      store(scratch + 2 * j * kWidth, value);
      store(scratch + (2 * j + 1) * kWidth,
            product * per_gap(apart_[j - numbers_].slope, gap));
      product = product * value;
    }
    add_product_rule(weight, dimension_, gradient, scratch);
    return settled(product);
  }

 private:
  KD_INLINE Pack category(const Pack& gap, Index j) const {
    return if_less(0.0, abs(gap), apart_[j - numbers_].value, 1.0);
  }

  // One infinite factor makes the kernel +Inf, whatever the others are.
  KD_INLINE static Pack settled(const Pack& product) {
    return Factor::kSingular
               ? if_less(abs(product), kInfinity, product, kInfinity)
               : product;
  }

  Factor factor_;
  std::vector<double> rates_;
  Index numbers_;
  Index dimension_;
  std::vector<Sloped> apart_;  // each category's factor between two levels
};

// The Factor of a Shape.
template <class Shape>
struct Stationary {
  static constexpr bool kSingular = Shape::kSingular;
  Shape shape;

  KD_INLINE static Pack argument(const Pack& gap) {
    return Shape::kOfSquare ? gap * gap : abs(gap);
  }
  KD_INLINE Pack value(const Pack& x, const Pack& y, double rate) const {
    return shape.value(argument(rate * (y - x)));
  }
  KD_INLINE Pack slope(const Pack& x, const Pack& y, double rate,
                       const Pack& value) const {
    const Pack gap = rate * (y - x);
    const Pack slope = rate * shape.slope(argument(gap), value);
    return Shape::kOfSquare ? (gap + gap) * slope : times_sign(gap, slope);
  }
};

template <class Formula>
KernelPointer make_kernel(Formula formula, const KernelSpec& spec) {
  return KernelPointer(new VectorKernel<Formula>(
      std::move(formula), {spec.x_column, spec.y_column, spec.scale}));
}

template <class Shape, bool kUnitRates>
KernelPointer make_kernel(const Radial<Shape, kUnitRates>& formula,
                          const KernelSpec& spec) {
  KernelPointer direct = make_kernel<Radial<Shape, kUnitRates>>(formula, spec);
  if (spec.numbers() < kWideColumns) return direct;
  return KernelPointer(
      new WideShape<Shape>(formula.shape(), std::move(direct), spec));
}

template <class Shape>
KernelPointer make_radial(Shape shape, const KernelSpec& spec) {
  return make_kernel(Radial<Shape>(std::move(shape), spec), spec);
}

template <class Factor>
KernelPointer make_product(Factor factor, const KernelSpec& spec) {
  return make_kernel(Product<Factor>(std::move(factor), spec), spec);
}

template <class Shape>
KernelPointer make_either_form(Shape shape, const KernelSpec& spec) {
  return spec.radial ? make_radial(std::move(shape), spec)
                     : make_product(Stationary<Shape>{std::move(shape)}, spec);
}

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_KERNELS_FORMS_H_
