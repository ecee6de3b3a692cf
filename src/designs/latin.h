// Simulated annealing of a Latin hypercube: pairs of points trade their levels
// of one input, so every input keeps its values.
#ifndef KERDESIGN_DESIGNS_LATIN_H_
#define KERDESIGN_DESIGNS_LATIN_H_

#include <cstdint>
#include <vector>

#include "designs/latin_pairs.h"

namespace kerdesign {

// The best levels of each input that were met, in about `tries` trades for each
// point and input. The levels of an input without repeats are its ranks.
std::vector<Levels> anneal_levels(LatinPairs& pairs, double tries,
                                  std::uint64_t seed, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_LATIN_H_
