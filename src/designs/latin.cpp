#include "designs/latin.h"

#include <cmath>
#include <random>

namespace kerdesign {

namespace {

// The share of uphill trades that is accepted, at first and at last.
constexpr double kFirstRate = 0.2;
constexpr double kLastRate = 0.003;
// This last share of the search goes only downhill.
constexpr double kDescent = 0.03;
// The most tries for each point, before the next input has its turn.
constexpr double kVisit = 16;

class Annealer {
 public:
  Annealer(LatinPairs& pairs, std::uint64_t seed, Team& team)
      : pairs_(pairs),
        team_(team),
        size_(length(pairs.inputs()[0].levels)),
        random_(seed),
        ranked_(size_) {
    while (Index{1} << octaves_ < size_) ++octaves_;
  }

  // Tries `tries` trades of input j for each point, when the share `done` of
  // the search is over.
  void visit(Index j, Index tries, double done) {
    const LatinInput& input = pairs_.inputs()[j];
    if (input.count == 1) return;
    const bool distinct = input.count == size_;
    for (Index i = 0; i < size_; ++i) {
      ranked_[distinct ? input.levels[i] : i] = i;
    }
    rate_ = kFirstRate * std::pow(kLastRate / kFirstRate, done);
    descending_ = done >= 1 - kDescent;
    gain_ = std::min(0.05, 0.3 / (rate_ * static_cast<double>(tries * size_)));
    // Low powers see the whole design, and high ones its closest pairs.
    const int squarings = done < 0.6 ? 3 : (done < 0.88 ? 4 : 5);
    pairs_.open(j);
    if (temperature_ == 0) temperature_ = typical_change(squarings) / 100;
    for (Index rank = 0; rank < size_; ++rank) {
      for (Index k = 0; k < tries; ++k) {
        const Index other = partner(rank, distinct);
        Index& a = ranked_[rank];
        Index& b = ranked_[other];
        if (input.levels[a] == input.levels[b] ||
            !accepts(pairs_.change(a, b, squarings))) {
          continue;
        }
        pairs_.trade(a, b);
        if (distinct) std::swap(a, b);
      }
      if (rank % kGroup == 0) team_.poll();
    }
    pairs_.close();
  }

 private:
  double typical_change(int squarings) const {
    double total = 0;
    for (Index i = 1; i < size_; ++i) {
      total += std::abs(pairs_.change(i / 2, i, squarings));
    }
    return total / static_cast<double>(size_);
  }

  // Late in a search only small moves succeed, so every order of magnitude of
  // the gap in rank is as likely.
  Index partner(Index rank, bool near) {
    const std::uint64_t bits = random_();
    const auto below = [](std::uint64_t word, Index limit) {
      return static_cast<Index>(((word & 0xffffff) * limit) >> 24);
    };
    if (!near) return below(bits, size_);
    const Index reach = Index{1} << (1 + below(bits >> 24, octaves_));
    const Index gap = 1 + below(bits, std::min(reach, size_ / 2));
    const bool up = rank < gap || (rank + gap < size_ && bits >> 63 != 0);
    return up ? rank + gap : rank - gap;
  }

  // The temperature follows the rate of acceptance, so it needs no scale.
  bool accepts(double change) {
    // Rounding error must not decide between designs that are equally good.
    if (!(std::abs(change) > 1e-6 * temperature_)) return false;
    if (change < 0) return true;
    if (descending_) return false;
    const bool accepted = change < 12 * temperature_ &&
                          static_cast<double>(random_() >> 11) * 0x1p-53 <
                              std::exp(-change / temperature_);
    temperature_ *= accepted ? 1 - gain_ : 1 + gain_ * rate_;
    return accepted;
  }

  LatinPairs& pairs_;
  Team& team_;
  Index size_;
  Index octaves_ = 1;
  std::mt19937_64 random_;
  std::vector<Index> ranked_;
  double temperature_ = 0;
  double rate_ = 0;
  double gain_ = 0;
  bool descending_ = false;
};

}  // namespace

std::vector<Levels> anneal_levels(LatinPairs& pairs, double tries,
                                  std::uint64_t seed, Team& team) {
  const Index dimension = length(pairs.inputs());
  const double visit = std::clamp(std::sqrt(tries), 1.0, kVisit);
  const auto sweeps = static_cast<Index>(std::ceil(tries / visit));
  std::vector<Levels> best(dimension);
  double least = kInfinity;
  const auto keep_if_best = [&] {
    const double value = pairs.value();
    if (best[0].empty() || value + 1e-12 * std::abs(value) < least) {
      least = value;
      for (Index j = 0; j < dimension; ++j) best[j] = pairs.inputs()[j].levels;
    }
  };
  keep_if_best();
  Annealer annealer(pairs, seed, team);
  for (Index step = 0; step < sweeps * dimension; ++step) {
    team.step(step, sweeps * dimension);
    annealer.visit(
        step % dimension, static_cast<Index>(visit),
        static_cast<double>(step) / static_cast<double>(sweeps * dimension));
    if ((step + 1) % dimension == 0) {
      // A product that has underflowed cannot be divided back.
      if ((step + 1) % (4 * dimension) == 0) pairs.refresh();
      keep_if_best();
    }
  }
  return best;
}

}  // namespace kerdesign
