// A radial kernel in many dimensions. Blocks with enough rows take their
// distances from a matrix product, and the rest go to the direct form.
#ifndef KERDESIGN_KERNELS_WIDE_RADIAL_H_
#define KERDESIGN_KERNELS_WIDE_RADIAL_H_

#include "engine/wide.h"
#include "engine/wide_distances.h"
#include "kernels/spec.h"

namespace kerdesign::KD_PATH {

// Between two levels of a category, two indicators differ by this much.
KD_INLINE Pack mismatch(const Pack& gap) { return min(abs(gap), 1.0); }

class WideRadial : public Kernel {
 public:
  WideRadial(KernelPointer direct, const KernelSpec& spec)
      : direct_(std::move(direct)),
        spec_(spec),
        rates_(padded_copy(spec.rates.data(), spec.numbers())) {}

  void block(Slice x, Slice y, double* out, Index stride) const final {
    if (x.size() < kWideRows) return direct_->block(x, y, out, stride);
    for_each_part(x, y, Store{out, stride});
  }

  void paired(Slice x, Slice y, double* out) const final {
    direct_->paired(x, y, out);
  }

  void accumulate(Slice x, const double* x_weights, Slice y,
                  double* at_y) const final {
    if (x.size() < kWideRows) return direct_->accumulate(x, x_weights, y, at_y);
    for_each_part(x, y, Add{x_weights, nullptr, nullptr, at_y});
  }

  void accumulate_both(Slice x, const double* x_weights, double* at_x, Slice y,
                       const double* y_weights, double* at_y) const final {
    if (x.size() < kWideRows) {
      return direct_->accumulate_both(x, x_weights, at_x, y, y_weights, at_y);
    }
    for_each_part(x, y, Add{x_weights, at_x, y_weights, at_y});
  }

  void accumulate_gradient(Slice x, const double* x_weights, Slice y,
                           double* at_y, double* gradient) const final {
    direct_->accumulate_gradient(x, x_weights, y, at_y, gradient);
  }

 private:
  // Replaces squared distances by the shape's values, times `scale`.
  virtual void apply_shape(double* squares, Index count,
                           double scale) const = 0;

  // Each takes the values, row after row, of some `rows` of the slice x and the
  // group at j of the slice y.
  struct Store {
    double* out;
    Index stride;

    void operator()(Range rows, Index j, const double* values) const {
      for (Index i = rows.begin; i < rows.end; ++i, values += kGroup) {
        for (Index lane = 0; lane < kGroup; lane += kWidth) {
          store(out + i * stride + j + lane, load(values + lane));
        }
      }
    }
  };

  struct Add {
    const double* x_weights;
    double* at_x;  // may be null
    const double* y_weights;
    double* at_y;

    void operator()(Range rows, Index j, const double* values) const {
      for (Index lane = 0; lane < kGroup; lane += kWidth) {
        Pack sum = 0.0;
        for (Index i = rows.begin; i < rows.end; ++i) {
          const Pack value = load(values + (i - rows.begin) * kGroup + lane);
          sum = fma(x_weights[i], value, sum);
          if (at_x == nullptr) continue;
          at_x[i] +=
              add_lanes(add_registers(load(y_weights + j + lane) * value));
        }
        store(at_y + j + lane, load(at_y + j + lane) + sum);
      }
    }
  };

  template <class Use>
  void for_each_part(Slice x, Slice y, const Use& use) const {
    if (y.size() == 0) return;
    WideDistances distances(x, spec_.x_column, y, spec_.y_column, rates_,
                            spec_.numbers());
    const Index skipped = x.begin % kGroup;
    for (Index i = 0; i < skipped + x.size(); i += kGroup) {
      const Range rows{std::max<Index>(i - skipped, 0),
                       std::min(i + kGroup - skipped, x.size())};
      for (Index j = 0; j < y.size(); j += kGroup) {
        double* values =
            distances.squares(i, j) + (rows.begin + skipped - i) * kGroup;
        add_categories({x.points, {x.begin + rows.begin, x.begin + rows.end}},
                       y.points.at(y.begin + j, spec_.y_column), values);
        apply_shape(values, rows.size() * kGroup, spec_.scale);
        use(rows, j, values);
      }
    }
  }

  void add_categories(Slice x, const double* group, double* squares) const {
    for (Index k = spec_.numbers(); k < spec_.dimension(); ++k) {
      const double apart = 2 * spec_.rates[k] * spec_.rates[k];
      for (Index i = 0; i < x.size(); ++i) {
        const double level = x.points(x.begin + i, spec_.x_column + k);
        for (Index lane = 0; lane < kGroup; lane += kWidth) {
          add_product(squares + i * kGroup + lane, apart,
                      mismatch(level - load(group + k * kGroup + lane)));
        }
      }
    }
  }

  KernelPointer direct_;
  KernelSpec spec_;
  Buffer rates_;  // of the numbers
};

template <class Shape>
class WideShape final : public WideRadial {
 public:
  WideShape(Shape shape, KernelPointer direct, const KernelSpec& spec)
      : WideRadial(std::move(direct), spec), shape_(std::move(shape)) {}

 private:
  void apply_shape(double* squares, Index count, double scale) const override {
    for (Index k = 0; k < count; k += kWidth) {
      const Pack square = load(squares + k);
      store(squares + k,
            scale * shape_.value(Shape::kOfSquare ? square : sqrt(square)));
    }
  }

  Shape shape_;
};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_KERNELS_WIDE_RADIAL_H_
