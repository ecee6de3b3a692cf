// The Gaussian likelihood of a linear model, and its derivatives in the
// entries of the covariance. Matrices are column-major.
#ifndef KERDESIGN_ESTIMATION_LIKELIHOOD_H_
#define KERDESIGN_ESTIMATION_LIKELIHOOD_H_

#include <optional>

#include "engine/engine.h"
#include "engine/kernel.h"

namespace kerdesign {

struct LinearModel {
  const Kernel& kernel;
  const Points& x;
  const double* noise;  // a variance for each point, or their covariance
  bool correlated;      // whether `noise` is a matrix
  // A column for each of the trend's terms, then the responses, and then
  // irregular signs that probe the covariance for a tiny eigenvalue.
  const double* columns;
  Index terms;
  bool restricted;  // REML
  bool profiled;    // whether the covariance takes its best scale
};

// The penalty is stiffness * max(condition - limit, 0)^2.
struct ConditionPenalty {
  double limit;
  double stiffness;
};

struct Likelihood {
  double loglik;
  double scale;
  // The logarithm of the probe's mean square after whitening or, if that is
  // larger, of the most that a variance exceeds its pivot by.
  double condition;
  double penalty;
  // The derivatives of loglik - penalty in the logarithm of a factor on the
  // kernel, and of one on the noise. They are set along with the weights.
  double kernel_slope;
  double noise_slope;
};

// Empty if the covariance is singular. Unless `weights` is null, it takes the
// derivative of loglik - penalty in each entry of the covariance.
std::optional<Likelihood> likelihood(const LinearModel& model,
                                     ConditionPenalty penalty, double* weights,
                                     Engine& engine);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_LIKELIHOOD_H_
