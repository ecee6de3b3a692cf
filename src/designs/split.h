// Splits a data set into parts that each resemble the whole. Both functions
// lower the sum of the parts' squared MMDs from it, starting at random.
#ifndef KERDESIGN_DESIGNS_SPLIT_H_
#define KERDESIGN_DESIGNS_SPLIT_H_

#include <vector>

#include "designs/swaps.h"
#include "engine/kernel.h"
#include "engine/team.h"

namespace kerdesign {

struct SplitPlan {
  std::vector<double> shares;  // of each part; they sum to 1
  std::vector<Index> sizes;    // the shares in whole rows
  std::vector<Index> strata;   // of each row, numbered from 0 without gaps
};

// How to tell which points are close: see spatial_order().
struct Metric {
  std::vector<double> rates;
  Index categories;
};

// The part of each point.
std::vector<Index> split_rows(const Kernel& kernel, const Points& points,
                              const Metric& metric, const SplitPlan& plan,
                              Random& random, Team& team);

// The part of each group. `groups` holds the group of each row, and under the
// kernel `dot` the `features` of a group stand for its rows less their share of
// all rows.
std::vector<Index> split_groups(const Kernel& dot, const Points& features,
                                const std::vector<Index>& groups,
                                const SplitPlan& plan, Random& random,
                                Team& team);

// Writes the potential of each group's points at the landmarks to
// out[group + landmark * count], for `count` groups.
void group_potentials(const Kernel& kernel, const Points& points,
                      const std::vector<Index>& groups, const Points& landmarks,
                      double* out, Team& team);

// For labels that are numbered from 0, the positions of each.
std::vector<std::vector<Index>> positions_of(const std::vector<Index>& labels);

// These rows of the points.
Points gather(const Points& points, const Index* rows, Index count);

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_SPLIT_H_
