#include "kernels/bessel_table.h"

#include <algorithm>
#include <cmath>

#include "engine/points.h"
#include "engine/series.h"

namespace kerdesign {

namespace {

// The trapezoid rule, outwards from the peak of the integrand.
long double log_integral(double order, double z) {
  const double curvature = std::hypot(order, z);
  // At the peak, `rising` is e^s and `falling` is z^2 e^-s / 4.
  const double larger = (curvature + std::abs(order)) / 2;
  const double smaller = z / 2 * (z / 2 / larger);
  const double rising = order >= 0 ? larger : smaller;
  const double falling = order >= 0 ? smaller : larger;
  const double step = std::min(0.22, 0.4 / std::sqrt(curvature));
  long double sum = 1;
  for (const double direction : {-step, step}) {
    double term = 1;
    for (int k = 1; term > 1e-19 && k * step < 700; ++k) {
      const double u = k * direction;
      term = std::exp(order * u - rising * std::expm1(u) -
                      falling * std::expm1(-u));
      sum += term;
    }
  }
  return std::log(sum * step) - rising - falling +
         order * std::log(static_cast<long double>(rising));
}

struct Remembered {
  double order;
  double nu;
  BesselTable table;
};

constexpr std::size_t kRemembered = 8;

}  // namespace

// A table takes longer to build than a small likelihood does to compute, so the
// last few are kept. Kernels are built on the calling thread alone.
BesselTable::BesselTable(double order, double nu)
    : first_(std::floor(std::max(-320.0, -19 / std::min(nu, 1.0) - 1))) {
  static std::vector<Remembered> recent;
  for (const Remembered& old : recent) {
    if (old.order == order && old.nu == nu) {
      pieces_ = old.table.pieces_;
      return;
    }
  }
  const long double log_gamma = std::lgamma(static_cast<long double>(nu));
  const double last = std::log(1500 + 60 * std::sqrt(nu));
  for (int piece = 0; first_ + piece < last; ++piece) {
    pieces_.push_back(interpolate<kTerms>([&](double x) {
      const double z = std::exp(first_ + piece + (x + 1) / 2);
      return log_integral(order, z) - log_gamma;
    }));
  }
  if (recent.size() == kRemembered) recent.erase(recent.begin());
  recent.push_back({order, nu, *this});
}

double BesselTable::operator()(double log_z) const {
  const double position = std::max(log_z - first_, 0.0);
  if (!(position < static_cast<double>(pieces_.size()))) {
    return -kInfinity;
  }
  const auto piece = static_cast<std::size_t>(position);
  const double x = 2 * (position - static_cast<double>(piece)) - 1;
  double value = 0;
  for (std::size_t k = kTerms; k > 0; --k) {
    value = value * x + pieces_[piece][k - 1];
  }
  return value;
}

}  // namespace kerdesign
