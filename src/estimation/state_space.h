// The Cholesky factor L of a Markov field's covariance, applied in linear time
// by a Kalman filter. Matrices have a row for each point of the
// chain, and are changed in place.
#ifndef KERDESIGN_ESTIMATION_STATE_SPACE_H_
#define KERDESIGN_ESTIMATION_STATE_SPACE_H_

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "engine/team.h"
#include "estimation/kalman.h"

namespace kerdesign {

class Filter {
 public:
  using Columns = Eigen::Map<Eigen::MatrixXd>;
  virtual ~Filter() = default;

  // The diagonal of L; 0 at points that are not observed or are passed over.
  virtual const std::vector<double>& deviations() const = 0;

  // Multiplies by L^-T. On whitened values, that also puts the mean, given all
  // observations, in the rows that are not observed.
  virtual void whiten_transposed(Columns values) const = 0;

  // The variance given all observations where there is none, and elsewhere the
  // diagonal of the inverse covariance.
  virtual std::vector<double> variances() const = 0;
};

enum class Pass {
  kWhiten,  // multiplies by L^-1
  kKeep,    // and keeps the steps, most of the memory, for going backwards
  kColour   // multiplies by L
};

// Runs the filter, and changes `values` on the way.
std::unique_ptr<const Filter> make_filter(const Chain& chain,
                                          const Filter::Columns& values,
                                          Pass pass, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_STATE_SPACE_H_
