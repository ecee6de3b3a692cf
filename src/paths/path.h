// A path is all the vector code, compiled for one instruction set.
#ifndef KERDESIGN_PATHS_PATH_H_
#define KERDESIGN_PATHS_PATH_H_

#include <string>
#include <vector>

#include "designs/latin_routines.h"
#include "engine/engine.h"
#include "estimation/neighbour_routines.h"
#include "kernels/spec.h"
#include "measures/gaussian_mixture.h"

namespace kerdesign {

struct Path {
  ArrayRoutines arrays;
  Family (*find_family)(const std::string& name);
  // Writes the potential at y to `values`, and adds its gradient to those rows
  // of `gradient`, unless that is null.
  void (*mixture_potential)(const GaussianMixture& mixture, Slice y,
                            double* values, Points* gradient);
  NeighbourRoutines neighbours;
  LatinRoutines latin;
};

// The paths that this processor can run, fastest first.
std::vector<std::string> path_names();
const Path& find_path(const std::string& name);

}  // namespace kerdesign

#endif  // KERDESIGN_PATHS_PATH_H_
