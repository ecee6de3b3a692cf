// The sums from which the nearest-neighbour likelihood, its gradient and its
// Fisher information follow, in one pass over the targets (Guinness, 2021).
#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_LIKELIHOOD_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_LIKELIHOOD_H_

#include "estimation/neighbour_batch.h"
#include "estimation/scale_gradient.h"

namespace kerdesign {

// With Z the whitened columns, `products` is Z'Z. The slopes are in the numbers
// of scale_gradient(), and then in the logarithm of a factor on the noise.
struct NeighbourSums {
  NeighbourSums(Index width, Index numbers);
  void add(const NeighbourSums& other);

  double log_determinant = 0;
  std::vector<double> products;
  std::vector<double> determinant_slopes;
  std::vector<double> product_slopes;  // 2 Z' dZ, for one number after another
  std::vector<double> information;
};

// `columns` is a matrix of this `width`, with the rows of the model's points.
// Without the `tree` of the model's kernel there are no slopes.
NeighbourSums neighbour_sums(const NeighbourModel& model, const double* columns,
                             Index width, const KernelTree* tree,
                             const NeighbourRoutines& routines, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_LIKELIHOOD_H_
