// How a weighted sum of a kernel's matrix changes with the kernel's scales.
#ifndef KERDESIGN_ESTIMATION_SCALE_GRADIENT_H_
#define KERDESIGN_ESTIMATION_SCALE_GRADIENT_H_

#include <vector>

#include "engine/engine.h"
#include "engine/kernel.h"

namespace kerdesign {

// A kernel with the `terms` that it is the sum or the product of.
struct KernelTree {
  KernelPointer kernel;
  std::vector<KernelTree> terms;
  bool product;
  // The coordinates that a stationary leaf has lengthscales to fit for.
  Range stretched;
};

// Symmetric weights on the pairs of n points, as the blocks of kGroup x kGroup
// entries on and below the diagonal. Those below count twice, and the rows
// after the last point are 0.
using PairWeights = Points;

// `total` is sum(weights * K). Appends, for each leaf, its derivative in the
// logarithm of the leaf's scale, and then those in the logarithms of the rates
// of its stretched coordinates.
void scale_gradient(const KernelTree& tree, const Points& x,
                    const PairWeights& weights, double total,
                    std::vector<double>& gradient, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_SCALE_GRADIENT_H_
