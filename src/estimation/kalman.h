// The steps of a Kalman filter that keeps its covariance in factored form
// (Bierman 1977), for plain numbers or for those that carry derivatives.
#ifndef KERDESIGN_ESTIMATION_KALMAN_H_
#define KERDESIGN_ESTIMATION_KALMAN_H_

#include "engine/points.h"
#include "estimation/transitions.h"

namespace kerdesign {

// Sorted points. Each array has `size` entries.
struct Chain {
  Index size;
  int states;
  const double* gaps;  // for a Matern kernel; the first is infinite
  // Or, with no gaps, for one state: the relative change of the mean, and the
  // variance that each step adds.
  const double* drifts;
  const double* variances;
  const int* orders;     // of the derivative at each point
  const double* noises;  // variances; infinite where nothing is observed
  double floor;          // an observation with no more variance is passed over
};

// The factors of rows * diag(weights) * rows', by Gram-Schmidt.
template <int kRows, int kColumns, class Number>
inline void triangularise(
    Small<kRows, kColumns, Number>& rows,
    const std::array<Number, std::size_t{kColumns}>& weights,
    Factored<kRows, Number>& result) {
  KD_SMALL_LOOP(int j = 0; j < kRows; ++j) {
    std::array<Number, kColumns> weighted;
    KD_SMALL_LOOP(int k = 0; k < kColumns; ++k) {
      weighted[k] = weights[k] * rows[j][k];
    }
    KD_SMALL_LOOP(int i = j; i < kRows; ++i) {
      Number product = weighted[kColumns - 1] * rows[i][kColumns - 1];
      KD_SMALL_LOOP(int k = kColumns - 2; k >= 0; --k) {
        product = product + weighted[k] * rows[i][k];
      }
      if (i == j) {
        result.pivots[j] = product;
        continue;
      }
      const Number share = value_of(result.pivots[j]) > 0
                               ? product / result.pivots[j]
                               : Number{};
      result.lower[i][j] = share;
      KD_SMALL_LOOP(int k = 0; k < kColumns; ++k) {
        rows[i][k] = rows[i][k] - share * rows[j][k];
      }
    }
  }
}

template <int kStates, class Number>
class Kalman {
 public:
  using State = std::array<Number, kStates>;
  using Drift = Small<kStates, kStates, Number>;

  // The chain's gaps are multiplied by `rate`.
  Kalman(const Chain& chain, double rate) : chain_(chain), rate_(rate) {}

  // Moves the covariance on to point i, and returns the drift of that step.
  const Drift& advance(Index i) {
    const auto& [drift, noise] = transition(i);
    Small<kStates, 2 * kStates, Number> rows;
    std::array<Number, kStates + kStates> weights;
    KD_SMALL_LOOP(int b = 0; b < kStates; ++b) {
      weights[b] = covariance_.pivots[b];
      weights[kStates + b] = noise.pivots[b];
      KD_SMALL_LOOP(int a = 0; a < kStates; ++a) {
        Number change = drift[a][b];
        KD_SMALL_LOOP(int k = b + 1; k < kStates; ++k) {
          change = change + drift[a][k] * covariance_.lower[k][b];
        }
        rows[a][b] = a < b ? change : entry(covariance_, a, b) + change;
        rows[a][kStates + b] = entry(noise, a, b);
      }
    }
    triangularise<kStates, 2 * kStates>(rows, weights, covariance_);
    return drift;
  }

  // The covariances of the state with its derivative of this order.
  State covariances(int order) const {
    State sums{};
    for (int a = 0; a < kStates; ++a) {
      for (int b = 0; b < kStates; ++b) {
        sums[a] = sums[a] + entry(covariance_, a, b) * covariance_.pivots[b] *
                                entry(covariance_, order, b);
      }
    }
    return sums;
  }

  // Observes the field, sets the `gain`, and returns the innovation's variance.
  // If that is not above the chain's floor, nothing changes and it returns 0.
  Number observe(const Number& noise, State& gain) {
    const Number variance = covariance_.pivots[0] + noise;
    if (!(value_of(variance) > chain_.floor)) return Number{};
    gain[0] = covariance_.pivots[0] / variance;
    KD_SMALL_LOOP(int a = 1; a < kStates; ++a) {
      gain[a] = gain[0] * covariance_.lower[a][0];
    }
    covariance_.pivots[0] = gain[0] * noise;
    return variance;
  }

  // The same for a derivative.
  Number observe(int order, const Number& noise, State& gain) {
    if (order == 0) return observe(noise, gain);
    Small<kStates + 1, kStates + 1, Number> rows{};
    std::array<Number, kStates + 1> weights{noise};
    rows[0][0] = number<Number>(1);
    for (int b = 0; b < kStates; ++b) {
      weights[b + 1] = covariance_.pivots[b];
      rows[0][b + 1] = entry(covariance_, order, b);
      for (int a = b; a < kStates; ++a) {
        rows[a + 1][b + 1] = entry(covariance_, a, b);
      }
    }
    Factored<kStates + 1, Number> joint{};
    triangularise<kStates + 1, kStates + 1>(rows, weights, joint);
    if (!(value_of(joint.pivots[0]) > chain_.floor)) return Number{};
    for (int a = 0; a < kStates; ++a) {
      gain[a] = joint.lower[a + 1][0];
      covariance_.pivots[a] = joint.pivots[a + 1];
      std::copy_n(&joint.lower[a + 1][1], a, covariance_.lower[a].begin());
    }
    return joint.pivots[0];
  }

  // Moves a mean on by one step, and returns what it misses `value` by.
  static Number forecast(const Drift& drift, int order, double value,
                         State& mean) {
    const State old = mean;
    Number innovation{};
    KD_SMALL_LOOP(int a = 0; a < kStates; ++a) {
      Number change = drift[a][0] * old[0];
      KD_SMALL_LOOP(int b = 1; b < kStates; ++b) {
        change = change + drift[a][b] * old[b];
      }
      mean[a] = old[a] + change;
      if (a == order) innovation = (number<Number>(value) - old[a]) - change;
    }
    return innovation;
  }

  static void correct(const State& gain, const Number& innovation,
                      State& mean) {
    KD_SMALL_LOOP(int a = 0; a < kStates; ++a) {
      mean[a] = mean[a] + gain[a] * innovation;
    }
  }

 private:
  static Number entry(const Factored<kStates, Number>& factors, int a, int b) {
    return a > b ? factors.lower[a][b] : number<Number>(a == b ? 1 : 0);
  }

  const Transition<kStates, Number>& transition(Index i) {
    if (kStates > 1 || chain_.gaps != nullptr) {
      return matern_.over(rate_ * chain_.gaps[i]);
    }
    given_.drift[0][0] = number<Number>(chain_.drifts[i]);
    given_.noise.pivots[0] = number<Number>(chain_.variances[i]);
    return given_;
  }

  Factored<kStates, Number> covariance_{};
  Transition<kStates, Number> given_{};
  MaternTransitions<kStates, Number> matern_;
  Chain chain_;
  double rate_;
};

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_KALMAN_H_
