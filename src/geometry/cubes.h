// The covering and packing radii in the maximum norm, whose balls are cubes.
#ifndef KERDESIGN_GEOMETRY_CUBES_H_
#define KERDESIGN_GEOMETRY_CUBES_H_

#include "geometry/covering.h"

namespace kerdesign {

// Climbs from each row of `starts`, and then searches the whole box. The search
// ends when the two values meet to rounding error, or after `budget` visits to
// sites.
CoveringRadius cube_covering_radius(const SitesInBox& layout,
                                    const Eigen::MatrixXd& starts,
                                    double budget, Team& team);

// The greatest distance from a row of `probes` to its nearest site.
double cube_farthest_probe(const Eigen::MatrixXd& sites,
                           const Eigen::MatrixXd& probes, Team& team);

// The least distance between two rows, which are sorted by their first
// coordinate.
double cube_least_distance(const Eigen::MatrixXd& sorted, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_GEOMETRY_CUBES_H_
