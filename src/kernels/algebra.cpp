#include "kernels/algebra.h"

#include <cmath>
#include <utility>

namespace kerdesign {

namespace {

struct Add {
  double operator()(double a, double b) const { return a + b; }
};

// A singular factor makes the product singular, whatever the other one is.
struct Multiply {
  double operator()(double a, double b) const {
    const double product = a * b;
    if (!std::isfinite(product)) return kInfinity;
    return product;
  }
};

template <class Operation>
class Combination : public Kernel {
 public:
  Combination(KernelPointer a, KernelPointer b)
      : a_(std::move(a)), b_(std::move(b)) {}

  void block(Slice x, Slice y, double* out, Index stride) const final {
    const Index width = padded(y.size());
    Buffer other(x.size() * width);
    a_->block(x, y, out, stride);
    b_->block(x, y, other.data(), width);
    for (Index i = 0; i < x.size(); ++i) {
      combine(out + i * stride, &other[i * width], y.size());
    }
  }

  void paired(Slice x, Slice y, double* out) const final {
    Buffer other(padded(y.size()));
    a_->paired(x, y, out);
    b_->paired(x, y, other.data());
    combine(out, other.data(), y.size());
  }

 protected:
  KernelPointer a_;
  KernelPointer b_;

 private:
  static void combine(double* out, const double* other, Index n) {
    std::transform(out, out + n, other, out, Operation());
  }
};

class Sum final : public Combination<Add> {
 public:
  using Combination::Combination;

  void accumulate(Slice x, const double* x_weights, Slice y,
                  double* at_y) const override {
    a_->accumulate(x, x_weights, y, at_y);
    b_->accumulate(x, x_weights, y, at_y);
  }

  void accumulate_both(Slice x, const double* x_weights, double* at_x, Slice y,
                       const double* y_weights, double* at_y) const override {
    a_->accumulate_both(x, x_weights, at_x, y, y_weights, at_y);
    b_->accumulate_both(x, x_weights, at_x, y, y_weights, at_y);
  }

  void accumulate_gradient(Slice x, const double* x_weights, Slice y,
                           double* at_y, double* gradient) const override {
    a_->accumulate_gradient(x, x_weights, y, at_y, gradient);
    b_->accumulate_gradient(x, x_weights, y, at_y, gradient);
  }
};

class Product final : public Combination<Multiply> {
 public:
  using Combination::Combination;

  void accumulate_gradient(Slice x, const double* x_weights, Slice y,
                           double* at_y, double* gradient) const override {
    const Index width = padded(y.size());
    const Index dimension = y.points.dimension();
    const double one = 1;
    // For each factor, its values and then its gradient.
    Buffer a(width * (dimension + 1));
    Buffer b(a.size());
    for (Index i = 0; i < x.size(); ++i) {
      std::fill(a.begin(), a.end(), 0.0);
      std::fill(b.begin(), b.end(), 0.0);
      const Slice row = single(x.points, x.begin + i);
      a_->accumulate_gradient(row, &x_weights[i], y, a.data(), &a[width]);
      b_->accumulate_gradient(row, &one, y, b.data(), &b[width]);
      for (Index j = 0; j < y.size(); ++j) {
        at_y[j] += Multiply()(a[j], b[j]);
        Index k = y.points.at(y.begin + j) - y.points.at(y.begin);
        for (Index column = 0; column < dimension; ++column, k += kGroup) {
          gradient[k] += a[width + k] * b[j] + a[j] * b[width + k];
        }
      }
    }
  }
};

class FinitePart final : public Kernel {
 public:
  explicit FinitePart(KernelPointer kernel) : kernel_(std::move(kernel)) {}

  void block(Slice x, Slice y, double* out, Index stride) const override {
    kernel_->block(x, y, out, stride);
    for (Index i = 0; i < x.size(); ++i) clear(out + i * stride, y.size());
  }

  void paired(Slice x, Slice y, double* out) const override {
    kernel_->paired(x, y, out);
    clear(out, y.size());
  }

 private:
  static void clear(double* values, Index n) {
    std::replace_if(
        values, values + n, [](double v) { return !std::isfinite(v); }, 0.0);
  }

  KernelPointer kernel_;
};

}  // namespace

KernelPointer kernel_sum(KernelPointer a, KernelPointer b) {
  return std::make_unique<Sum>(std::move(a), std::move(b));
}

KernelPointer kernel_product(KernelPointer a, KernelPointer b) {
  return std::make_unique<Product>(std::move(a), std::move(b));
}

KernelPointer finite_part(KernelPointer kernel) {
  return std::make_unique<FinitePart>(std::move(kernel));
}

}  // namespace kerdesign
