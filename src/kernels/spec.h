// One kernel of a family, as plain numbers.
#ifndef KERDESIGN_KERNELS_SPEC_H_
#define KERDESIGN_KERNELS_SPEC_H_

#include <string>
#include <vector>

#include "engine/kernel.h"
#include "measures/line_forms.h"

namespace kerdesign {

struct KernelSpec {
  std::string family;
  std::vector<double> parameters;  // as the family's file lists them
  std::vector<double> rates;       // 1 / lengthscale, for each coordinate
  bool radial;
  double scale;
  Index x_column;  // where the kernel's coordinates start in each point
  Index y_column;
  // So many of the last coordinates are categories. Each holds the number of a
  // level, and stands for one indicator for each level, all at one rate.
  Index categories;

  Index dimension() const { return static_cast<Index>(rates.size()); }
  Index numbers() const { return dimension() - categories; }
};

// `forms` makes the closed forms in one dimension. It may be null, or return
// null.
struct Family {
  const char* name;
  KernelPointer (*kernel)(const KernelSpec&);
  FormsPointer (*forms)(const KernelSpec&);
};

}  // namespace kerdesign

#endif  // KERDESIGN_KERNELS_SPEC_H_
