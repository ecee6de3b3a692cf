// When radial kernels take their distances from a matrix product.
#ifndef KERDESIGN_ENGINE_WIDE_H_
#define KERDESIGN_ENGINE_WIDE_H_

#include "engine/points.h"

namespace kerdesign {

// The least number of coordinates, and of points x in a block, that repay the
// centred copies. The larger the block, the less the copies count.
constexpr Index kWideColumns = 96;
constexpr Index kWideRows = kGroup;

}  // namespace kerdesign

#endif  // KERDESIGN_ENGINE_WIDE_H_
