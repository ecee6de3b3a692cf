// A field at some points, and its integrals, given the observations so far, and
// which point to observe next.
#ifndef KERDESIGN_DESIGNS_POSTERIOR_H_
#define KERDESIGN_DESIGNS_POSTERIOR_H_

#include <Eigen/Core>
#include <vector>

#include "designs/selector.h"
#include "engine/kernel.h"
#include "estimation/growing_factor.h"

namespace kerdesign {

// Integrals of a field that has mean zero and the candidates' kernel.
struct Integrals {
  Eigen::MatrixXd covariance;  // of each candidate with each integral
  Eigen::MatrixXd variance;    // of the integrals
};

enum class Gain {
  kCovariance,   // the minimum-norm rule, for one integral
  kTrace,        // the fall in the sum of the variances
  kDeterminant,  // the fall in their determinant
};

struct GreedyRule {
  const Kernel& kernel;
  Gain gain;
  double floor;
};

struct Observation {
  double deviation;  // of the field at the point; 0 if it is left out
  Eigen::RowVectorXd fall;
};

class Posterior {
 public:
  Posterior(const GreedyRule& rule, const Points& points, Index selectable,
            Buffer variance, Integrals integrals, GrowingFactor& factor,
            Engine& engine);

  // Takes in the last observation, and returns the best point to observe next,
  // or Selector::kNone.
  Index choose();

  // Calls alternate with those of choose().
  const Observation& observe(Index j);

  // The next `steps` choices, as they would be among only the best points of
  // the last choose(): as many as `scratch` has rows. Empty if too few are
  // left.
  std::vector<Index> rehearse(Index steps, GrowingFactor& scratch) const;

 private:
  // The largest values among points that can be chosen.
  struct Peaks {
    double variance = 0;
    double squared_noise = 0;
  };

  void update(Range tile);

  // A point of no more variance than this would make the factor unstable.
  double safe_variance() const;

  // The matrix W for which the gain is |covariance W|^2 / variance.
  Eigen::MatrixXd metric() const;

  void score(Range tile, const Eigen::MatrixXd& root, double floor);

  // The `count` points of least score, in their own order, or else none.
  std::vector<Index> shortlist(Index count) const;

  const GreedyRule& rule_;
  const Points& points_;
  Index selectable_;
  Buffer variance_;
  Integrals integrals_;
  GrowingFactor& factor_;
  Buffer noise_;  // the interpolant of white noise at the observed points
  double noise_step_ = 0;
  std::vector<Peaks> peaks_;  // of each tile
  Buffer scores_;
  Selector selector_;
  Index newest_ = Selector::kNone;
  Observation last_{0, {}};
  Engine& engine_;
};

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_POSTERIOR_H_
