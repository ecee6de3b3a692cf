// One step of a Markov field on the line. Its state is the field and its first
// kStates - 1 derivatives. A Number is a double, or a Dual whose first slope is
// in the logarithm of the rate.
#ifndef KERDESIGN_ESTIMATION_TRANSITIONS_H_
#define KERDESIGN_ESTIMATION_TRANSITIONS_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "estimation/dual.h"

namespace kerdesign {

template <int kRows, int kColumns, class Number>
using Small = std::array<std::array<Number, kColumns>, kRows>;

// The covariance L diag(pivots) L', where L has 1 on its diagonal and `lower`
// below it. This is as accurate as a square root, and takes none.
template <int kSize, class Number>
struct Factored {
  Small<kSize, kSize, Number> lower;
  std::array<Number, kSize> pivots;
};

// The state changes by drift * state, plus an independent `noise`. Keeping the
// change apart from the state preserves its digits in short steps.
template <int kStates, class Number>
struct Transition {
  Small<kStates, kStates, Number> drift;
  Factored<kStates, Number> noise;
};

// The probabilities that a Poisson count is k, and that it is `above` k.
template <int kTop>
struct Poisson {
  std::array<double, kTop + 1> at;
  std::array<double, kTop + 1> above;

  // `none` is exp(-mean).
  Poisson(double mean, double none) {
    at[0] = none;
    KD_SMALL_LOOP(int k = 1; k <= kTop; ++k) {
      at[k] = at[k - 1] * (mean * (1.0 / k));
    }
    double tail = 1;
    if (mean > 0.1 + 0.4 * kTop) {
      for (const double share : at) tail -= share;
    } else {
      tail = at[kTop] * tail_ratio(mean);
    }
    KD_SMALL_LOOP(int k = kTop; k >= 0; --k) {
      above[k] = tail;
      tail += at[k];
    }
  }

 private:
  // above[kTop] / at[kTop] for a small mean, where a difference would lose
  // digits. The odd and the even terms of its series run side by side.
  static double tail_ratio(double mean) {
    constexpr int kTerms = kTop == 0 ? 10 : 16 + kTop / 2 * 2;
    static constexpr auto kFactors = [] {
      std::array<double, kTerms> values{1.0 / (kTop + 1)};
      for (int k = 1; k < kTerms; ++k)
        values[k] = values[k - 1] / (kTop + k + 1);
      return values;
    }();
    const double square = mean * mean;
    Twin sums{};
    KD_SMALL_LOOP(int k = kTerms - 2; k >= 0; k -= 2) {
      sums = sums * square + Twin{kFactors[k], kFactors[k + 1]};
    }
    return mean * sums[0] + square * sums[1];
  }
};

// The Matern field of order kStates - 1/2 solves (D + 1)^kStates f = noise. Its
// generator is N - I for a nilpotent N, so a step is a short series.
template <int kStates>
struct MaternSeries {
  // N^k
  std::array<Small<kStates, kStates, double>, kStates> powers{};
  // The noise's covariance is the sum of these times Poisson(2 gap).above.
  std::array<Small<kStates, kStates, double>, 2 * kStates - 1> noises{};

  constexpr MaternSeries() {
    constexpr int kOrder = kStates - 1;
    constexpr double kBinomials[3][3] = {{1}, {1, 2}, {1, 3, 3}};
    constexpr double kIntensity[3] = {2, 4, 16.0 / 3};
    constexpr double kFactorials[5] = {1, 1, 2, 6, 24};
    for (int j = 0; j < kStates; ++j) {
      powers[0][j][j] = 1;
      for (int k = 1; k < kStates; ++k) {
        for (int i = 0; i < kStates; ++i) {
          powers[k][i][j] += powers[k - 1][i][j];
          if (i > 0) powers[k][i - 1][j] += powers[k - 1][i][j];
          powers[k][kOrder][j] -= kBinomials[kOrder][i] * powers[k - 1][i][j];
        }
      }
    }
    for (int a = 0; a < kStates; ++a) {
      for (int b = 0; b < kStates; ++b) {
        const double weight =
            kIntensity[kOrder] * kFactorials[a + b] /
            (kFactorials[a] * kFactorials[b] * (2 << (a + b)));
        for (int i = 0; i < kStates; ++i) {
          for (int j = 0; j < kStates; ++j) {
            noises[a + b][i][j] +=
                weight * powers[a][i][kOrder] * powers[b][j][kOrder];
          }
        }
      }
    }
  }
};

// The sum of weights[k] * matrices[k][i][j].
template <class Matrices, class Number, std::size_t kCount>
inline Number combine(const Matrices& matrices, int i, int j,
                      const std::array<Number, kCount>& weights) {
  Number sum{};
  KD_SMALL_LOOP(std::size_t k = 0; k < kCount; ++k) {
    if (matrices[k][i][j] != 0) sum = sum + matrices[k][i][j] * weights[k];
  }
  return sum;
}

// For variance 1, over a gap that is in units of one over the rate.
template <int kStates, class Number>
void matern_transition(double gap, Transition<kStates, Number>& step) {
  static constexpr MaternSeries<kStates> kSeries;
  constexpr int kOrder = kStates - 1;
  // Nothing is remembered over a longer step.
  const double h = std::min(gap, 60.0);

  const Poisson<kOrder> once(h, std::exp(-h));
  std::array<Number, kStates> terms;
  terms[0] = number<Number>(-once.above[0], -h * once.at[0]);
  KD_SMALL_LOOP(int k = 1; k < kStates; ++k) {
    terms[k] = number<Number>(once.at[k], (k - h) * once.at[k]);
  }
  KD_SMALL_LOOP(int i = 0; i < kStates; ++i) {
    KD_SMALL_LOOP(int j = 0; j < kStates; ++j) {
      step.drift[i][j] = combine(kSeries.powers, i, j, terms);
    }
  }
  step.drift[0][0] = number<Number>(-once.above[kOrder], -h * once.at[kOrder]);

  const Poisson<2 * kOrder> twice(2 * h, once.at[0] * once.at[0]);
  std::array<Number, 2 * kOrder + 1> tails;
  KD_SMALL_LOOP(int k = 0; k <= 2 * kOrder; ++k) {
    tails[k] = number<Number>(twice.above[k], 2 * h * twice.at[k]);
  }
  auto& [lower, pivots] = step.noise;
  KD_SMALL_LOOP(int i = 0; i < kStates; ++i) {
    std::array<Number, kStates> row;
    KD_SMALL_LOOP(int j = 0; j <= i; ++j) {
      row[j] = combine(kSeries.noises, i, j, tails);
      KD_SMALL_LOOP(int k = 0; k < j; ++k) {
        row[j] = row[j] - row[k] * lower[j][k];
      }
      if (j == i) break;
      lower[i][j] = value_of(pivots[j]) > 0 ? row[j] / pivots[j] : Number{};
    }
    pivots[i] = row[i];
  }
}

// Remembers recent transitions, as a regular series has few distinct gaps.
template <int kStates, class Number>
class MaternTransitions {
 public:
  MaternTransitions() { gaps_.fill(-1); }

  const Transition<kStates, Number>& over(double gap) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &gap, sizeof(bits));
    const std::size_t slot = (bits * 0x9E3779B97F4A7C15U) >> (64 - kSlotBits);
    if (gaps_[slot] != gap) {
      gaps_[slot] = gap;
      matern_transition(gap, steps_[slot]);
    }
    return steps_[slot];
  }

 private:
  static constexpr int kSlotBits = 5;
  std::array<double, 1 << kSlotBits> gaps_;
  std::array<Transition<kStates, Number>, 1 << kSlotBits> steps_{};
};

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_TRANSITIONS_H_
