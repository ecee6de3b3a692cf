// The code that each path compiles, in its own namespace.
#ifndef KERDESIGN_PATHS_CONTENTS_H_
#define KERDESIGN_PATHS_CONTENTS_H_

#include "designs/latin_loops.h"
#include "engine/array_loops.h"
#include "estimation/neighbour_loops.h"
#include "kernels/families.h"
#include "measures/mixture_loops.h"

namespace kerdesign::KD_PATH {

constexpr Path kContents{kArrayRoutines, find_family, mixture_potential,
                         kNeighbourRoutines, kLatinRoutines};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_PATHS_CONTENTS_H_
