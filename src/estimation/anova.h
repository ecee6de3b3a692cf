// The variance of a sum of product functions of independent inputs, and the
// part of it in which each input has a share.
#ifndef KERDESIGN_ESTIMATION_ANOVA_H_
#define KERDESIGN_ESTIMATION_ANOVA_H_

#include <vector>

#include "engine/team.h"

namespace kerdesign {

// The factors of all the products in one input. `centred` has a column for
// each product: its values at the `nodes` of a rule, less its mean, times the
// roots of the weights.
struct InputFactors {
  const double* means;
  const double* centred;
  Index nodes;
};

// For each input, the variance that is left when all the others are known;
// and last, the whole variance.
//
// An interpolant's coefficients are huge and cancel, and a quadratic form in
// them squares the loss. So all sums are carried in twice the precision.
std::vector<double> total_variances(const std::vector<InputFactors>& inputs,
                                    const std::vector<double>& coefficients,
                                    Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_ANOVA_H_
