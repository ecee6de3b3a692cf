// The Gaussian likelihood of a linear model, and its derivatives in the
// scales of the covariance. Matrices are column-major.
#ifndef KERDESIGN_ESTIMATION_LIKELIHOOD_H_
#define KERDESIGN_ESTIMATION_LIKELIHOOD_H_

#include <optional>
#include <vector>

#include "engine/engine.h"
#include "estimation/scale_gradient.h"

namespace kerdesign {

struct LinearModel {
  const KernelTree& tree;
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
  double force;   // the penalty's derivative in the condition
  double misfit;  // the sum of the squared whitened residuals, at that scale
};

// What a factor of the covariance says of the data.
struct LikelihoodSums {
  double log_determinants;  // of the covariance and, for REML, the trend's
  double squares;           // of the whitened residuals
  double count;             // of the observations, less any spent on the trend
  double condition;
};

// Empty unless it is finite.
std::optional<Likelihood> profile_likelihood(LikelihoodSums sums, bool profiled,
                                             ConditionPenalty penalty);

struct DenseLikelihood {
  Likelihood likelihood;
  // Of loglik - penalty: that of scale_gradient(), and then the derivative in
  // the logarithm of a factor on the noise.
  std::vector<double> gradient;
  // The average information (Gilmour, Thompson and Cullis 1995) for the steps
  // to each of the `moved` kernels, and then for the logarithm of the noise.
  std::vector<double> information;
};

// Empty if the covariance is singular. Only `slopes` gives the derivatives.
std::optional<DenseLikelihood> dense_likelihood(
    const LinearModel& model, ConditionPenalty penalty, bool slopes,
    const std::vector<KernelPointer>& moved, Engine& engine);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_LIKELIHOOD_H_
