#ifndef KERDESIGN_DESIGNS_LATIN_ROUTINES_H_
#define KERDESIGN_DESIGNS_LATIN_ROUTINES_H_

namespace kerdesign {

struct LatinRoutines {};

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_LATIN_ROUTINES_H_
