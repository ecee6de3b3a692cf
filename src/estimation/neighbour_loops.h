#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_LOOPS_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_LOOPS_H_

#include "estimation/neighbour_routines.h"

namespace kerdesign::KD_PATH {

constexpr NeighbourRoutines kNeighbourRoutines{};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_LOOPS_H_
