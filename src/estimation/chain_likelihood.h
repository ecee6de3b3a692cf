// The likelihood of a linear model on a chain, with its derivatives, in one
// pass of the Kalman filter and in constant memory.
#ifndef KERDESIGN_ESTIMATION_CHAIN_LIKELIHOOD_H_
#define KERDESIGN_ESTIMATION_CHAIN_LIKELIHOOD_H_

#include <array>
#include <optional>

#include "estimation/kalman.h"
#include "estimation/likelihood.h"

namespace kerdesign {

// The covariance is `variance` times that of the chain, whose gaps are
// multiplied by `rate` and whose noises by `ratio`. No derivative is observed.
struct ChainModel {
  Chain chain;
  double variance;
  double rate;
  double ratio;
  const double* columns;  // the trend's terms, and then the responses
  Index terms;
  bool restricted;
  bool profiled;
};

// Derivatives are in the logarithms of the variance, the rate and the ratio.
struct ChainLikelihood {
  Likelihood likelihood;  // without its slopes
  std::array<double, 3> gradient;
  std::array<double, 9> information;  // Fisher's, roughly
};

// Empty if the covariance is singular.
std::optional<ChainLikelihood> chain_likelihood(const ChainModel& model,
                                                ConditionPenalty penalty,
                                                bool slopes, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_CHAIN_LIKELIHOOD_H_
