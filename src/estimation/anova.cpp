#include "estimation/anova.h"

#include <cmath>

namespace kerdesign {
namespace {

// A number as the unrounded sum of two doubles (Dekker, 1971).
struct Twofold {
  double high = 0;
  double low = 0;
};

Twofold exact_sum(double a, double b) {
  const double sum = a + b;
  const double from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

// A plain product could be fused by the compiler into the sum that follows.
Twofold exact_product(double a, double b) {
  const double product = std::fma(a, b, 0.0);
  return {product, std::fma(a, b, -product)};
}

Twofold operator+(Twofold a, Twofold b) {
  const Twofold sum = exact_sum(a.high, b.high);
  return exact_sum(sum.high, sum.low + a.low + b.low);
}

Twofold operator*(Twofold a, Twofold b) {
  const Twofold product = exact_product(a.high, b.high);
  return {product.high, product.low + a.high * b.low + a.low * b.high};
}

Twofold covariance(const InputFactors& input, Index r, Index s) {
  const double* a = input.centred + r * input.nodes;
  const double* b = input.centred + s * input.nodes;
  Twofold total;
  for (Index q = 0; q < input.nodes; ++q) {
    const Twofold product = exact_product(a[q], b[q]);
    const Twofold sum = exact_sum(total.high, product.high);
    total = {sum.high, total.low + (sum.low + product.low)};
  }
  return exact_sum(total.high, total.low);
}

// What the pairs (r, s) with s <= r add to each variance.
std::vector<Twofold> row_sums(const std::vector<InputFactors>& inputs,
                              const std::vector<double>& coefficients,
                              Index r) {
  const Index d = length(inputs);
  std::vector<Twofold> sums(d + 1);
  std::vector<Twofold> moments(d);
  std::vector<Twofold> leading(d);
  for (Index s = 0; s <= r; ++s) {
    Twofold product =
        exact_product((s < r ? 2 : 1) * coefficients[r], coefficients[s]);
    // The variance over the inputs so far, with the others at their means.
    Twofold variance;
    for (Index j = 0; j < d; ++j) {
      const Twofold shared = covariance(inputs[j], r, s);
      const Twofold means =
          exact_product(inputs[j].means[r], inputs[j].means[s]);
      moments[j] = means + shared;
      leading[j] = product * shared;
      variance = variance * means + leading[j];
      product = product * moments[j];
    }
    sums[d] = sums[d] + variance;
    Twofold trailing{1, 0};
    for (Index j = d - 1; j >= 0; --j) {
      sums[j] = sums[j] + leading[j] * trailing;
      trailing = trailing * moments[j];
    }
  }
  return sums;
}

}  // namespace

std::vector<double> total_variances(const std::vector<InputFactors>& inputs,
                                    const std::vector<double>& coefficients,
                                    Team& team) {
  std::vector<std::vector<Twofold>> rows(coefficients.size());
  team.run(length(rows),
           [&](Index r) { rows[r] = row_sums(inputs, coefficients, r); });
  std::vector<double> variances(inputs.size() + 1);
  for (Index j = 0; j < length(variances); ++j) {
    Twofold total;
    for (const std::vector<Twofold>& row : rows) total = total + row[j];
    variances[j] = total.high;
  }
  return variances;
}

}  // namespace kerdesign
