// The register of kernel families.
#ifndef KERDESIGN_KERNELS_FAMILIES_H_
#define KERDESIGN_KERNELS_FAMILIES_H_

#include "kernels/bessel.h"
#include "kernels/brownian.h"
#include "kernels/compact.h"
#include "kernels/discrepancy.h"
#include "kernels/gaussian.h"
#include "kernels/logarithm.h"
#include "kernels/markov.h"
#include "kernels/matern.h"
#include "kernels/multiquadric.h"
#include "kernels/polynomial.h"
#include "kernels/power.h"
#include "kernels/stein.h"

namespace kerdesign::KD_PATH {

inline Family find_family(const std::string& name) {
  static constexpr Family kFamilies[] = {
      {"bessel", bessel_kernel, nullptr},
      {"brownian", brownian_kernel, brownian_forms},
      {"discrepancy", discrepancy_kernel, discrepancy_forms},
      {"gaussian", gaussian_kernel, gaussian_forms},
      {"integrated_brownian", integrated_brownian_kernel, nullptr},
      {"log", log_kernel, log_forms},
      {"markov", markov_kernel, nullptr},
      {"matern", matern_kernel, matern_forms},
      {"multiquadric", multiquadric_kernel, multiquadric_forms},
      {"polynomial", polynomial_kernel, nullptr},
      {"power", power_kernel, power_forms},
      {"spherical", spherical_kernel, spherical_forms},
      {"stein", stein_kernel, nullptr},
      {"triangular", triangular_kernel, triangular_forms},
  };
  for (const Family& family : kFamilies) {
    if (name == family.name) return family;
  }
  throw std::invalid_argument("unknown kernel family: " + name);
}

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_KERNELS_FAMILIES_H_
