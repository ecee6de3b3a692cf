// Chooses where to observe a field next, so that the variances of some
// quantities fall most in sum: greedily, and then by exchanges.
#ifndef KERDESIGN_DESIGNS_AUGMENT_H_
#define KERDESIGN_DESIGNS_AUGMENT_H_

#include <vector>

#include "engine/engine.h"
#include "engine/kernel.h"

namespace kerdesign {

struct AugmentProblem {
  const Kernel& kernel;  // the field's covariance, given the old observations
  Points candidates;
  Points covariances;  // of each candidate (a row) with each quantity
  double noise;        // the variance of a new observation's error
  double floor;        // a variance this small is rounding error
  bool distinct;
};

// At most n candidates: fewer if no other has a variance above the floor. Each
// is then exchanged for the best in its place, at most `passes` times, until no
// exchange adds a thousandth to what that observation gains.
std::vector<Index> augment(Index n, AugmentProblem problem, Index passes,
                           Engine& engine);

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_AUGMENT_H_
