// The Stein kernel of a smooth stationary kernel k, for a density whose
// logarithm has the gradient s (Oates, Girolami and Chopin, 2017):
//   sum over j of w_j (d/dx_j + s_j(x)) (d/dy_j + s_j(y)) k(x, y).
// Parameters: the profile of k, its two parameters, how many columns after the
// coordinates s starts, and then the weights w.
#ifndef KERDESIGN_KERNELS_STEIN_H_
#define KERDESIGN_KERNELS_STEIN_H_

#include "engine/vector_math.h"
#include "kernels/spec.h"

namespace kerdesign::KD_PATH {

// Only a tenth of the work depends on the profile, so one copy of the loops
// serves them all.
class SteinKernel final : public Kernel {
 public:
  explicit SteinKernel(const KernelSpec& spec)
      : profile_(static_cast<Profile>(static_cast<int>(spec.parameters[0]))),
        power_(-spec.parameters[1] / 2),
        epsilon_(spec.parameters[2]),
        radial_(spec.radial),
        scale_(spec.scale),
        column_(spec.x_column),
        slopes_(static_cast<Index>(spec.parameters[3])),
        standard_(radial_ && profile_ == Profile::kMultiquadric &&
                  power_.exponent() == -0.5) {
    for (Index j = 0; j < spec.dimension(); ++j) {
      const double rate = spec.rates[j] * spec.rates[j];
      const double weight = spec.parameters[4 + j];
      axes_.push_back({rate, weight, weight * rate});
      trace_ += weight * rate;
      standard_ = standard_ && std::abs(weight * rate - 1) < 1e-14;
    }
  }

  void block(Slice x, Slice y, double* out, Index stride) const override {
    for (Index i = 0; i < x.size(); ++i) {
      std::fill_n(out + i * stride, padded(y.size()), 0.0);
      add_row(x, i, 1, y, out + i * stride);
    }
  }

  void paired(Slice x, Slice y, double* out) const override {
    for (Index j = 0; j < y.size(); j += kWidth) {
      store(out + j, scale_ * value(many(x, j), many(y, j)));
    }
  }

  void accumulate(Slice x, const double* x_weights, Slice y,
                  double* at_y) const override {
    for (Index i = 0; i < x.size(); ++i) add_row(x, i, x_weights[i], y, at_y);
  }

 private:
  enum class Profile { kMultiquadric, kGaussian, kMatern3, kMatern5 };

  struct Axis {
    double rate;  // squared
    double weight;
    double both;
  };

  // A profile f(u), where u is half of the squared distance, with f' / f and
  // f'' / f.
  struct Jet {
    Pack value;
    Pack first;
    Pack second;
  };

  KD_INLINE Jet jet(const Pack& square) const {
    if (profile_ == Profile::kMultiquadric) {
      const double p = power_.exponent();
      const Pack shifted = square + epsilon_;
      const Pack value = power_(shifted);
      const Pack inverse = p == -0.5 ? value * value : 1.0 / shifted;
      return {value, 2 * p * inverse, 4 * p * (p - 1) * inverse * inverse};
    }
    return decaying_jet(square);
  }

  __attribute__((noinline)) Jet decaying_jet(const Pack& square) const {
    if (profile_ == Profile::kGaussian) return {exp(-0.5 * square), -1.0, 1.0};
    const Pack t = min(sqrt(square), 1e3);
    const bool rough = profile_ == Profile::kMatern3;
    const Pack factor = fma(rough ? 0.0 : 1.0 / 3, t * t, t + 1.0);
    const Pack inverse = 1.0 / factor;
    const Pack value = factor * exp(-t);
    // The pole of f'' meets a squared gap, which vanishes faster.
    if (rough) return {value, -inverse, if_less(0.0, t, inverse / t, 0.0)};
    return {value, (t + 1.0) * inverse * (-1.0 / 3), inverse * (1.0 / 3)};
  }

  template <class X>
  KD_INLINE Pack value(const X& x, const ManyPoints& y) const {
    Pack slopes = 0.0;
    if (!radial_) {
      Pack product = 1.0;
      for (Index j = 0; j < length(axes_); ++j) {
        const Axis& axis = axes_[j];
        const Pack gap = x[j] - y[j];
        const Pack square = axis.rate * gap * gap;
        const Jet f = jet(square);
        const Pack drift = fma(gap, y[slopes_ + j] - x[slopes_ + j], -1.0);
        slopes = fma(axis.weight * x[slopes_ + j], y[slopes_ + j], slopes);
        slopes = fma(axis.both, f.first * drift - f.second * square, slopes);
        product = product * f.value;
      }
      return product * slopes;
    }
    Pack square = 0.0;
    Pack bend = 0.0;
    Pack drift = -trace_;
    for (Index j = 0; j < length(axes_); ++j) {
      const Axis& axis = axes_[j];
      const Pack gap = x[j] - y[j];
      const Pack scaled = axis.rate * gap;
      const Pack weighted = axis.both * gap;
      square = fma(scaled, gap, square);
      bend = fma(scaled, weighted, bend);
      drift = fma(weighted, y[slopes_ + j] - x[slopes_ + j], drift);
      slopes = fma(axis.weight * x[slopes_ + j], y[slopes_ + j], slopes);
    }
    const Jet f = jet(square);
    return f.value * (fma(f.first, drift, slopes) - f.second * bend);
  }

  // The same for the default kernel, in two thirds of the operations.
  KD_INLINE Pack standard_value(const OnePoint& x, const ManyPoints& y) const {
    Pack square = 0.0;
    Pack drift = trace_;
    Pack slopes = 0.0;
    for (Index j = 0; j < length(axes_); ++j) {
      const Pack gap = x[j] - y[j];
      const Pack own = x[slopes_ + j];
      const Pack other = y[slopes_ + j];
      square = fma(axes_[j].rate * gap, gap, square);
      drift = fma(gap, own - other, drift);
      slopes = fma(axes_[j].weight * own, other, slopes);
    }
    const Pack value = 1.0 / sqrt(square + epsilon_);
    const Pack inverse = value * value;
    return value * fma(inverse, fma(-3.0 * square, inverse, drift), slopes);
  }

  __attribute__((noinline)) void add_row(Slice x, Index i, double weight,
                                         Slice y, double* at_y) const {
    const OnePoint one{x.points.at(x.begin + i, column_)};
    for (Index j = 0; standard_ && j < y.size(); j += kWidth) {
      add_product(at_y + j, scale_ * weight, standard_value(one, many(y, j)));
    }
    for (Index j = 0; !standard_ && j < y.size(); j += kWidth) {
      add_product(at_y + j, scale_ * weight, value(one, many(y, j)));
    }
  }

  KD_INLINE ManyPoints many(Slice y, Index j) const {
    return {y.points.at(y.begin + j, column_)};
  }

  Profile profile_;
  Power power_;
  double epsilon_;
  bool radial_;
  double scale_;
  Index column_;
  Index slopes_;
  std::vector<Axis> axes_;
  double trace_ = 0;
  // Whether k is the radial multiquadric of power 1, and w undoes its rates.
  bool standard_;
};

inline KernelPointer stein_kernel(const KernelSpec& spec) {
  return KernelPointer(new SteinKernel(spec));
}

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_KERNELS_STEIN_H_
