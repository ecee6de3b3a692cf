#include "geometry/nearest.h"

#include <cmath>

namespace kerdesign {

Buffer nearest_squares(const Points& sites, const Points& y, Engine& engine) {
  constexpr Index kBand = 16 * kTile;
  Buffer squares(padded(y.size()), kInfinity);
  for (Index band = 0; band < count_blocks(sites.size(), kBand); ++band) {
    engine.team.run(count_blocks(y.size(), kTile), [&](Index k) {
      engine.arrays.lower_to_nearest(
          {sites, nth_block(band, sites.size(), kBand)},
          {y, nth_block(k, y.size())}, &squares[k * kTile]);
    });
  }
  return squares;
}

double least_distance(const Points& sorted, Engine& engine) {
  const Index n = sorted.size();
  const Index tiles = count_blocks(n, kTile);
  Buffer squares(padded(n), kInfinity);
  double least = kInfinity;
  // Tiles that are further apart in the first coordinate than the best pair so
  // far cannot hold a better one.
  for (Index lag = 0; lag < tiles; ++lag) {
    const auto is_near = [&](Index k) {
      return lag == 0 ||
             sorted((k + lag) * kTile, 0) - sorted((k + 1) * kTile - 1, 0) <
                 least;
    };
    bool any = false;
    for (Index k = 0; k + lag < tiles; ++k) any = any || is_near(k);
    if (!any) break;
    engine.team.step(lag, tiles);
    engine.team.run(tiles - lag, [&](Index k) {
      if (!is_near(k)) return;
      engine.arrays.lower_to_nearest({sorted, nth_block(k + lag, n)},
                                     {sorted, nth_block(k, n)},
                                     &squares[k * kTile]);
    });
    least = std::sqrt(*std::min_element(squares.begin(), squares.begin() + n));
  }
  return least;
}

}  // namespace kerdesign
