// The order of the observations and their nearest neighbours, by Euclidean
// distance. Both are exact unless the points fill so many dimensions that a
// search would look at a large share of them; it then settles for near ones.
#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_SEARCH_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_SEARCH_H_

#include <vector>

#include "engine/team.h"
#include "estimation/neighbour_routines.h"

namespace kerdesign {

// `size` neighbours for each of `count` targets, one target after another. Rows
// count from 1, and 0 fills a set that is short. A search lists the targets so
// that consecutive ones share neighbours, which then stay in the cache.
template <class Row>
struct SetsOf {
  Row* targets;
  Row* neighbours;
  Index size;
  Index count;
};
using NeighbourSets = SetsOf<const int>;

// From the centre, each next point is the farthest from those before it.
std::vector<Index> maximin_order(const Points& points,
                                 const NeighbourRoutines& routines, Team& team);

// For each of the points that is `wanted`, the nearest of those before it.
void earlier_neighbours(const Points& points, const std::vector<bool>& wanted,
                        const SetsOf<int>& sets,
                        const NeighbourRoutines& routines, Team& team);

// So many `neighbours` are taken from the first `points`.
struct Ring {
  Index points;
  Index neighbours;
};

// For each of `at`, the nearest points of each ring that lie farther away than
// those of the ring before.
void ringed_neighbours(const Points& points, const Points& at,
                       const std::vector<Ring>& rings, const SetsOf<int>& sets,
                       const NeighbourRoutines& routines, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_SEARCH_H_
