// Lets herding skip the candidates that are far from its newest point.
#ifndef KERDESIGN_DESIGNS_REACH_H_
#define KERDESIGN_DESIGNS_REACH_H_

#include <cmath>
#include <vector>

#include "designs/herding.h"
#include "engine/cells.h"

namespace kerdesign {

// The tiles of candidates whose scores a new point changes by more than
// rounding error. The design's weights sum to 1, and so the skipped terms stay
// below it.
class Reach {
 public:
  Reach(const Candidates& candidates, const Target& target)
      : kernel_(candidates.kernel),
        tiles_(candidates.points, kTile),
        floors_(tiles_.size(), kInfinity) {
    for (Index j = 0; j < candidates.points.size(); ++j) {
      const double rounding = 0x1p-53 * std::abs(target.potential[j]);
      floors_[j / kTile] = std::min(floors_[j / kTile], rounding);
    }
  }

  // Takes the first `count` of the points as the new ones.
  void aim(const Points& points, Index count) {
    largest_.clear();
    if (count != 1) return;
    Points point(1, points.dimension());
    point.set(0, points, 0);
    largest_ = largest_values(kernel_, Cells(point, 1), 0, tiles_);
  }

  bool misses(Range tile) const {
    const Index k = tile.begin / kTile;
    return !largest_.empty() && largest_[k] <= floors_[k];
  }

 private:
  const Kernel& kernel_;
  Cells tiles_;
  std::vector<double> floors_;
  Buffer largest_;
};

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_REACH_H_
