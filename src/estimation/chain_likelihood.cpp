#include "estimation/chain_likelihood.h"

#include <vector>

namespace kerdesign {

namespace {

constexpr Index kBlock = 128;

// Eight sums at once, which hides the latency of an addition.
double dot(const double* a, const double* b) {
  std::array<Twin, 4> sums{};
  for (Index i = 0; i < kBlock; i += 8) {
    KD_SMALL_LOOP(Index k = 0; k < 4; ++k) {
      const Index at = i + 2 * k;
      sums[k] += load_twin(a + at) * load_twin(b + at);
    }
  }
  const Twin total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return total[0] + total[1];
}

// What the likelihood needs of the whitened columns W, which arrive in blocks
// of rows: the R of W = Q R, and W' dW.
class Whitened {
 public:
  explicit Whitened(Index count)
      : count_(count),
        block_(3 * count * kBlock),
        root_(count * count),
        products_(count * count) {}

  void set(Index row, Index column, double value) { part(column)[row] = value; }
  void set(Index row, Index column, const Dual& value) {
    part(column)[row] = value.value;
    part(count_ + column)[row] = value.slopes[0];
    part(2 * count_ + column)[row] = value.slopes[1];
  }

  // Takes in the first `rows` rows of the block.
  void absorb(Index rows, bool slopes) {
    for (Index j = 0; j < 3 * count_; ++j) {
      std::fill(part(j) + rows, part(j) + kBlock, 0.0);
    }
    for (Index a = 0; slopes && a < count_; ++a) {
      for (Index b = 0; b < count_; ++b) {
        products_[a * count_ + b] += Twin{dot(part(a), part(count_ + b)),
                                          dot(part(a), part(2 * count_ + b))};
      }
    }
    for (Index j = 0; j < count_; ++j) reflect(j);
  }

  // The squared length of what a column adds to those before it.
  double squares(Index j) const { return root(j, j) * root(j, j); }

  // The derivatives of half the logarithm of that.
  Twin slopes(Index j) const {
    std::vector<double> weights(j + 1);
    for (Index a = j; a >= 0; --a) {
      double rest = a == j ? 1 : 0;
      for (Index b = a + 1; b <= j; ++b) rest -= root(a, b) * weights[b];
      weights[a] = rest / root(a, a);
    }
    Twin sum{};
    for (Index a = 0; a <= j; ++a) {
      for (Index b = 0; b <= j; ++b) {
        sum += weights[a] * weights[b] * products_[a * count_ + b];
      }
    }
    return sum;
  }

 private:
  double* part(Index j) { return &block_[j * kBlock]; }
  double root(Index a, Index b) const { return root_[a * count_ + b]; }

  // Householder's reflection, which moves column j of the block into R.
  void reflect(Index j) {
    const double* column = part(j);
    const double below = dot(column, column);
    if (below == 0) return;
    double* row = &root_[j * count_];
    const double norm = std::sqrt(row[j] * row[j] + below);
    const double head = row[j] + norm;
    for (Index k = j + 1; k < count_; ++k) {
      double* other = part(k);
      const double share = (head * row[k] + dot(column, other)) / (head * norm);
      row[k] = share * head - row[k];
      for (Index i = 0; i < kBlock; i += 2) {
        store_twin(other + i,
                   load_twin(other + i) - share * load_twin(column + i));
      }
    }
    row[j] = norm;
  }

  Index count_;
  std::vector<double> block_;
  std::vector<double> root_;
  std::vector<Twin> products_;
};

// A sum of outer products of slopes.
struct Outer {
  Twin squares{};
  double cross = 0;

  void add(Twin a) {
    squares += a * a;
    cross += a[0] * a[1];
  }
  double operator()(int a, int b) const { return a == b ? squares[a] : cross; }
};

// Sums over the innovations, whose variances are the pivots.
struct Innovations {
  Dual log_determinant{};
  Dual least_share{1, Twin{}};  // of its variance that any point has left
  Outer pivots;                 // of the slopes of their logarithms
  Outer forecasts;              // of the responses, whitened
};

template <int kStates, class Number>
[[gnu::flatten]] bool run_filter(const ChainModel& model, Whitened& whitened,
                                 Innovations& out, Team& team) {
  constexpr bool kSlopes = std::is_same_v<Number, Dual>;
  using Filter = Kalman<kStates, Number>;
  const Index n = model.chain.size;
  const bool stationary = model.chain.gaps != nullptr;
  Filter filter(model.chain, model.rate);
  std::vector<typename Filter::State> means(model.terms + 1);
  Innovations sums;
  for (Index k = 0; k < count_blocks(n, kBlock); ++k) {
    const Range rows = nth_block(k, n, kBlock);
    if (k % 64 == 63) team.poll();
    double product = 1;  // which saves a logarithm for each point
    for (Index i = rows.begin; i < rows.end; ++i) {
      const auto& drift = filter.advance(i);
      const double noise = model.ratio * model.chain.noises[i];
      typename Filter::State gain;
      const Number pivot =
          filter.observe(number<Number>(noise, 0, noise), gain);
      if (value_of(pivot) == 0) return false;
      product *= value_of(pivot);
      if (product < 1e-100 || product > 1e100) {
        sums.log_determinant.value += std::log(product);
        product = 1;
      }
      if (stationary &&
          value_of(pivot) < sums.least_share.value * (1 + noise)) {
        Dual share = number<Dual>(value_of(pivot));
        if constexpr (kSlopes) share = pivot;
        sums.least_share = share / number<Dual>(1 + noise, 0, noise);
      }
      const double factor = 1 / std::sqrt(value_of(pivot));
      auto whitener = number<Number>(factor);
      if constexpr (kSlopes) {
        const Twin relative = pivot.slopes * (factor * factor);
        sums.log_determinant.slopes += relative;
        sums.pivots.add(relative);
        whitener.slopes = -0.5 * factor * relative;
      }
      Number innovation{};
      for (Index j = 0; j <= model.terms; ++j) {
        const double value = model.columns[j * n + i];
        innovation = Filter::forecast(drift, 0, value, means[j]);
        Filter::correct(gain, innovation, means[j]);
        if (noise == 0) means[j][0] = number<Number>(value);
        whitened.set(i - rows.begin, j, whitener * innovation);
      }
      if constexpr (kSlopes) sums.forecasts.add(factor * innovation.slopes);
    }
    sums.log_determinant.value += std::log(product);
    whitened.absorb(rows.size(), kSlopes);
    // Where an indicator has long been 0, its mean would fade into subnormal
    // numbers, which many processors take a hundred times as long over.
    for (Index j = 0; j < model.terms; ++j) {
      const bool faded = std::all_of(
          means[j].begin(), means[j].end(), [&](const Number& part) {
            return std::abs(value_of(part)) <
                   1e-50 * std::sqrt(whitened.squares(j));
          });
      if (faded) means[j] = {};
    }
  }
  out = sums;
  return true;
}

template <class Number>
auto filter_for(int states) {
  if (states == 1) return run_filter<1, Number>;
  return states == 2 ? run_filter<2, Number> : run_filter<3, Number>;
}

}  // namespace

std::optional<ChainLikelihood> chain_likelihood(const ChainModel& model,
                                                ConditionPenalty penalty,
                                                bool slopes, Team& team) {
  Whitened whitened(model.terms + 1);
  Innovations sums;
  const int states = model.chain.states;
  const auto run =
      slopes ? filter_for<Dual>(states) : filter_for<double>(states);
  if (!run(model, whitened, sums, team)) return std::nullopt;

  const Index spent = model.restricted ? model.terms : 0;
  const auto count = static_cast<double>(model.chain.size - spent);
  Dual determinants = sums.log_determinant;
  determinants.value += count * std::log(model.variance);
  for (Index j = 0; j < spent; ++j) {
    determinants = determinants +
                   Dual{std::log(whitened.squares(j)), 2 * whitened.slopes(j)};
  }
  const auto likelihood = profile_likelihood(
      {determinants.value, whitened.squares(model.terms) / model.variance,
       count, -std::log(sums.least_share.value)},
      model.profiled, penalty);
  if (!likelihood) return std::nullopt;

  const Twin gradient =
      -0.5 * determinants.slopes -
      likelihood->misfit * whitened.slopes(model.terms) +
      likelihood->force * sums.least_share.slopes / sums.least_share.value;
  ChainLikelihood result{
      *likelihood,
      {(likelihood->misfit - count) / 2, gradient[0], gradient[1]},
      {static_cast<double>(model.chain.size) / 2}};
  for (int a = 0; a < 2; ++a) {
    result.information[a + 1] = result.information[3 * a + 3] =
        sums.log_determinant.slopes[a] / 2;
    for (int b = 0; b < 2; ++b) {
      result.information[3 * a + b + 4] =
          sums.pivots(a, b) / 2 +
          sums.forecasts(a, b) / (likelihood->scale * model.variance);
    }
  }
  return result;
}

}  // namespace kerdesign
