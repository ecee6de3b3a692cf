#include "estimation/likelihood.h"

#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "engine/pair_sums.h"
#include "estimation/cholesky.h"
#include "estimation/small_loops.h"

namespace kerdesign {

namespace {

using Vector = std::vector<double>;

constexpr double kLeastPivot = 1e-14;
constexpr double kLogTwoPi = 1.8378770664093453;

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Scales to length 1, and returns the squared length from before.
double normalise(Vector& values) {
  const double squares = dot(values, values);
  const double factor = 1 / std::sqrt(squares);
  for (double& value : values) value *= factor;
  return squares;
}

// Writes the lower triangle of the covariance, and returns its diagonal.
Vector fill_covariance(const LinearModel& model, Points& rows, Team& team) {
  const Index n = model.x.size();
  Vector variances(n);
  team.run(count_blocks(n, kGroup), [&](Index k) {
    const Range group = nth_block(k, n, kGroup);
    for (Index t = 0; t < count_blocks(group.end, kTile); ++t) {
      const Range tile = nth_block(t, group.end);
      model.tree.kernel->block({model.x, tile}, {model.x, group},
                               rows.at(group.begin, tile.begin), kGroup);
    }
    for (Index j = 0; j < group.end; ++j) {
      double* column = rows.at(group.begin, j);
      std::fill(column + group.size(), column + kGroup, 0.0);
      for (Index i = 0; model.correlated && i < group.size(); ++i) {
        column[i] += model.noise[j * n + group.begin + i];
      }
    }
    for (Index i = group.begin; i < group.end; ++i) {
      if (!model.correlated) rows(i, i) += model.noise[i];
      variances[i] = rows(i, i);
    }
  });
  return variances;
}

void whiten(const Triangle& factor, std::vector<Vector>& columns,
            Engine& engine) {
  const Index n = factor.size();
  engine.team.run(count_blocks(length(columns), kGroup), [&](Index k) {
    const Range part = nth_block(k, length(columns), kGroup);
    Points group(kGroup, padded(n));
    for (Index j = 0; j < part.size(); ++j) {
      for (Index i = 0; i < n; ++i) group(j, i) = columns[part.begin + j][i];
    }
    factor.solve_group(group.at(0), engine.arrays);
    for (Index j = 0; j < part.size(); ++j) {
      for (Index i = 0; i < n; ++i) columns[part.begin + j][i] = group(j, i);
    }
  });
}

// `direction` has length 1.
void remove_part(const Vector& direction, Vector& values) {
  const double share = dot(direction, values);
  for (Index i = 0; i < length(values); ++i) values[i] -= share * direction[i];
}

// Gram-Schmidt, twice over for accuracy. Returns the squared length of what
// each column adds to those before it.
Vector orthonormalise(std::vector<Vector>& columns, Team& team) {
  Vector squares;
  for (Index j = 0; j < length(columns); ++j) {
    team.poll();
    for (Index k = 0; k < 2 * j; ++k) remove_part(columns[k % j], columns[j]);
    squares.push_back(normalise(columns[j]));
  }
  return squares;
}

// The derivative of `value` in the covariance is the diagonal matrix of
// `diagonal`, less pull pull'.
struct Condition {
  double value;
  Vector pull;
  Vector diagonal;
};

Condition condition_of(const Triangle& factor, const Vector& variances,
                       const Vector& probe, Vector whitened, double limit) {
  const Index n = factor.size();
  const double squares = normalise(whitened);
  double most = squares / static_cast<double>(n);
  Index worst = -1;
  for (Index i = 0; i < n; ++i) {
    const double ratio = variances[i] / (factor.pivot(i) * factor.pivot(i));
    if (ratio > most) {
      most = ratio;
      worst = i;
    }
  }
  Condition condition{std::log(most), Vector(n), Vector(n)};
  if (condition.value <= limit) return condition;
  if (worst >= 0) {
    condition.pull[worst] = 1;
    condition.pull = factor.solve_transposed(condition.pull);
    condition.diagonal[worst] = 1 / variances[worst];
    return condition;
  }
  condition.pull = factor.solve_transposed(whitened);
  for (Index i = 0; i < n; ++i) {
    condition.diagonal[i] =
        condition.pull[i] * probe[i] / (variances[i] * std::sqrt(squares));
  }
  return condition;
}

// The sum of shares[k] pulls[k] pulls[k]', less half the precision.
PairWeights pair_weights(Triangle&& factor, std::vector<Vector> pulls,
                         const Vector& shares, Engine& engine) {
  const Index n = factor.size();
  PairWeights weights = std::move(factor).precision(engine);
  for (Vector& pull : pulls) pull.resize(padded(n));
  engine.team.run(count_blocks(n, kGroup), [&](Index block) {
    const Range part = nth_block(block, n, kGroup);
    for (Index j = 0; j < part.end; ++j) {
      double* column = weights.at(part.begin, j);
      for (Index k = 0; k < length(pulls); ++k) {
        const double old = k == 0 ? -0.5 : 1;
        const double share = shares[k] * pulls[k][j];
        const double* pull = &pulls[k][part.begin];
        KD_SMALL_LOOP(Index i = 0; i < kGroup; i += 2) {
          store_twin(column + i,
                     old * load_twin(column + i) + share * load_twin(pull + i));
        }
      }
    }
  });
  return weights;
}

double noise_slope(const LinearModel& model, const PairWeights& weights) {
  const Index n = model.x.size();
  double slope = 0;
  for (Index i = 0; i < n; ++i) {
    slope += weights(i, i) * model.noise[model.correlated ? i * (n + 1) : i];
    for (Index j = 0; model.correlated && j < i; ++j) {
      slope += 2 * weights(i, j) * model.noise[i * n + j];
    }
  }
  return slope;
}

Vector kernel_times(const Kernel& kernel, const Points& x, const Buffer& values,
                    Team& team) {
  const Buffer products = self_potential(kernel, x, values, true, team);
  return {products.begin(), products.begin() + x.size()};
}

// Half the inner products of the changes in covariance * pull, after whitening
// and without their parts along the orthonormal `basis`.
Vector average_information(const LinearModel& model,
                           const std::vector<KernelPointer>& moved,
                           const Triangle& factor, const Vector& pull,
                           const std::vector<Vector>& basis, Engine& engine) {
  const Index n = factor.size();
  const Buffer values = padded_copy(pull.data(), n);
  const Vector before =
      kernel_times(*model.tree.kernel, model.x, values, engine.team);
  std::vector<Vector> changes;
  for (const KernelPointer& kernel : moved) {
    changes.push_back(kernel_times(*kernel, model.x, values, engine.team));
    for (Index i = 0; i < n; ++i) changes.back()[i] -= before[i];
  }
  changes.emplace_back(n);
  // A matrix of noise is never estimated.
  for (Index i = 0; !model.correlated && i < n; ++i) {
    changes.back()[i] = model.noise[i] * pull[i];
  }
  whiten(factor, changes, engine);
  for (Vector& change : changes) {
    for (const Vector& direction : basis) remove_part(direction, change);
  }
  Vector information;
  for (const Vector& a : changes) {
    for (const Vector& b : changes) information.push_back(dot(a, b) / 2);
  }
  return information;
}

}  // namespace

std::optional<Likelihood> profile_likelihood(LikelihoodSums sums, bool profiled,
                                             ConditionPenalty penalty) {
  const double scale = profiled ? sums.squares / sums.count : 1;
  const double misfit = sums.squares / scale;
  const double deviance = sums.count * (kLogTwoPi + std::log(scale)) + misfit +
                          sums.log_determinants;
  if (!std::isfinite(deviance + sums.condition)) return std::nullopt;
  const double excess = std::max(sums.condition - penalty.limit, 0.0);
  const double force = 2 * penalty.stiffness * excess;
  return Likelihood{-deviance / 2,      scale, sums.condition,
                    force * excess / 2, force, misfit};
}

std::optional<DenseLikelihood> dense_likelihood(
    const LinearModel& model, ConditionPenalty penalty, bool slopes,
    const std::vector<KernelPointer>& moved, Engine& engine) {
  const Index n = model.x.size();
  Vector variances;
  Triangle factor(
      n,
      [&](Points& rows) {
        variances = fill_covariance(model, rows, engine.team);
      },
      engine.team);
  if (!factor.factorise(kLeastPivot, engine)) return std::nullopt;

  std::vector<Vector> columns;
  for (Index j = 0; j < model.terms + 2; ++j) {
    columns.emplace_back(model.columns + j * n, model.columns + (j + 1) * n);
  }
  for (Index i = 0; i < n; ++i) columns.back()[i] *= std::sqrt(variances[i]);
  const Vector probe = columns.back();
  whiten(factor, columns, engine);
  const Condition condition =
      condition_of(factor, variances, probe, columns.back(), penalty.limit);
  columns.pop_back();
  const Vector squares = orthonormalise(columns, engine.team);

  const Index spent = model.restricted ? model.terms : 0;
  const auto count = static_cast<double>(n - spent);
  double determinants = 0;
  for (Index i = 0; i < n; ++i) determinants += 2 * std::log(factor.pivot(i));
  for (Index j = 0; j < spent; ++j) determinants += std::log(squares[j]);
  const auto likelihood =
      profile_likelihood({determinants, squares.back(), count, condition.value},
                         model.profiled, penalty);
  if (!likelihood) return std::nullopt;
  const double misfit = likelihood->misfit;
  const double force = likelihood->force;
  DenseLikelihood result{*likelihood, {}, {}};
  if (!slopes) return result;

  std::vector<Vector> pulls{factor.solve_transposed(columns.back())};
  Vector shares{misfit / 2};
  for (Index j = 0; j < spent; ++j) {
    engine.team.poll();
    pulls.push_back(factor.solve_transposed(columns[j]));
    shares.push_back(0.5);
  }
  if (force > 0) {
    pulls.push_back(condition.pull);
    shares.push_back(force);
  }
  if (!moved.empty()) {
    if (!model.profiled) columns.pop_back();
    result.information =
        average_information(model, moved, factor, pulls[0], columns, engine);
    for (double& entry : result.information) entry *= misfit;
  }
  PairWeights weights =
      pair_weights(std::move(factor), std::move(pulls), shares, engine);
  for (Index i = 0; i < n; ++i) weights(i, i) -= force * condition.diagonal[i];
  // The two slopes add up to that of a factor on the whole covariance.
  const double of_noise = noise_slope(model, weights);
  scale_gradient(model.tree, model.x, weights, (misfit - count) / 2 - of_noise,
                 result.gradient, engine.team);
  result.gradient.push_back(of_noise);
  return result;
}

}  // namespace kerdesign
