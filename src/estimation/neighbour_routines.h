// The vector code of the nearest-neighbour approximation. Its numbers come in
// bundles of kGroup lanes, and each lane is a problem of its own.
#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_ROUTINES_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_ROUTINES_H_

#include <cstdint>

#include "engine/points.h"

namespace kerdesign {

// One bit for each lane.
using Lanes = std::uint32_t;

// Where row i starts in a triangle of bundles that is stored by rows.
constexpr Index row_start(Index i) { return i * (i + 1) / 2 * kGroup; }

// Where the k-th subdiagonal starts in one that is stored by diagonals.
constexpr Index diagonal_start(Index k, Index size) {
  return (k * size - k * (k - 1) / 2) * kGroup;
}

// Counts and sizes are in bundles.
struct NeighbourRoutines {
  // The squared distances from a point to the boxes between two groups of
  // corners. All three are laid out as in Points.
  void (*box_squares)(const double* point, const double* lower,
                      const double* upper, Index dimension, double* squares);

  // The lanes where factor * a < b or, without `b`, where a < factor.
  Lanes (*less)(double factor, const double* a, const double* b);

  double (*highest)(const double* a);

  // The Cholesky factor, by rows, of a matrix that is given by `diagonals` and
  // has `added` on its diagonal. The factor's own diagonal holds its inverse,
  // and `pivots` its square. An infinite `added` leaves that variable out.
  void (*factorise)(const double* diagonals, const double* added, Index size,
                    double* factor, double* pivots);

  // values = L^-1 values, and L^-T values, for the first rows of such a factor.
  void (*solve)(const double* factor, Index size, double* values);
  void (*solve_transposed)(const double* factor, Index size, double* values);

  // out = a - b, and out = a * b.
  void (*subtract)(const double* a, const double* b, Index count, double* out);
  void (*multiply)(const double* a, const double* b, Index count, double* out);

  // The sum of a * b over the bundles, in each lane; and over the lanes too.
  void (*dot)(const double* a, const double* b, Index count, double* out);
  double (*total)(const double* a, const double* b, Index count);

  // For s = every stride-th bundle of `entries`: below += s * from_above, and
  // above += s * from_below. The two outputs may overlap.
  void (*add_symmetric)(const double* entries, Index stride, Index count,
                        const double* from_above, const double* from_below,
                        double* above, double* below);
};

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_ROUTINES_H_
