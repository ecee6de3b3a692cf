// The inner loops of the search for a Latin hypercube.
#ifndef KERDESIGN_DESIGNS_LATIN_ROUTINES_H_
#define KERDESIGN_DESIGNS_LATIN_ROUTINES_H_

#include "engine/points.h"

namespace kerdesign {

// One point against all the others: what the input in hand adds to each pair,
// and what the other inputs do.
struct PairRow {
  const double* input;
  const double* others;
};

// Every n is a whole number of groups.
struct LatinRoutines {
  // The change in the sum of others * input, if a and b trade their `input`.
  double (*product_change)(PairRow a, PairRow b, Index n);

  // The same for the sum of (others + input)^-p, where p = 2^squarings.
  double (*crowding_change)(PairRow a, PairRow b, Index n, int squarings);

  // Takes `input` into `pairs`, as a factor or as a term, or takes it out.
  void (*multiply)(double* pairs, const double* input, Index n);
  void (*divide)(double* pairs, const double* input, Index n);
  void (*add)(double* pairs, const double* input, Index n, double sign);
};

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_LATIN_ROUTINES_H_
