#ifndef KERDESIGN_DESIGNS_LATIN_LOOPS_H_
#define KERDESIGN_DESIGNS_LATIN_LOOPS_H_

#include "designs/latin_routines.h"

namespace kerdesign::KD_PATH {

constexpr LatinRoutines kLatinRoutines{};

}  // namespace kerdesign::KD_PATH

#endif  // KERDESIGN_DESIGNS_LATIN_LOOPS_H_
