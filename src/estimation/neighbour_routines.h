#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_ROUTINES_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_ROUTINES_H_

namespace kerdesign {

struct NeighbourRoutines {};

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_ROUTINES_H_
