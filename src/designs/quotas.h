// How many rows of each stratum each part of a split gets.
#ifndef KERDESIGN_DESIGNS_QUOTAS_H_
#define KERDESIGN_DESIGNS_QUOTAS_H_

#include <vector>

#include "engine/points.h"

namespace kerdesign {

// quotas[s][p] is sizes[s] * shares[p], rounded up or down so that each stratum
// is used up, and each part's total is also its exact share rounded up or down.
// The totals are the `wanted` ones, which are such a rounding, if the strata
// allow it.
std::vector<std::vector<Index>> round_quotas(const std::vector<Index>& sizes,
                                             const std::vector<double>& shares,
                                             const std::vector<Index>& wanted);

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_QUOTAS_H_
