#include "estimation/scale_gradient.h"

#include <array>
#include <numeric>
#include <optional>

#include "estimation/small_loops.h"

namespace kerdesign {

namespace {

// The sum over a group of weights * (others - own) * slopes, which it clears.
double take_moment(const double* weights, const double* others, double own,
                   double* slopes) {
  std::array<Twin, 4> sums{};
  KD_SMALL_LOOP(Index i = 0; i < kGroup; i += 2) {
    sums[i / 2 % 4] += load_twin(weights + i) * (load_twin(others + i) - own) *
                       load_twin(slopes + i);
    store_twin(slopes + i, Twin{});
  }
  const Twin total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return total[0] + total[1];
}

// Raising a rate is the same as widening the gaps in its coordinate.
void rate_gradient(const KernelTree& leaf, const Points& x,
                   const PairWeights& weights, std::vector<double>& gradient,
                   Team& team) {
  const Index n = x.size();
  const Range columns = leaf.stretched;
  Points sums(count_blocks(n, kGroup), columns.size());
  team.run(sums.size(), [&](Index task) {
    const Range part = nth_block(task, n, kGroup);
    const double one = 1;
    Buffer values(kTile);
    Points slopes(std::min(kTile, n - part.begin), x.dimension());
    std::vector<double> moments(columns.size());
    for (Index first = part.begin; first < n; first += kTile) {
      const Range tile{first, std::min(first + kTile, n)};
      for (Index a = part.begin; a < part.end; ++a) {
        leaf.kernel->accumulate_gradient(single(x, a), &one, {x, tile},
                                         values.data(), slopes.at(0));
        for (Index b = tile.begin; b < tile.end; b += kGroup) {
          const double times = b == part.begin ? 1 : 2;
          for (Index j = columns.begin; j < columns.end; ++j) {
            moments[j - columns.begin] +=
                times * take_moment(weights.at(b, a), x.at(b, j), x(a, j),
                                    slopes.at(b - first, j));
          }
        }
      }
    }
    for (Index j = 0; j < columns.size(); ++j) sums(task, j) = moments[j];
  });
  for (Index j = 0; j < columns.size(); ++j) {
    double sum = 0;
    for (Index task = 0; task < sums.size(); ++task) sum += sums(task, j);
    gradient.push_back(sum);
  }
}

// sum(weights * K). Unless `products` is null, it takes the terms of that sum.
double weigh(const Kernel& kernel, const Points& x, const PairWeights& weights,
             PairWeights* products, Team& team) {
  std::vector<double> totals(count_blocks(x.size(), kGroup));
  team.run(length(totals), [&](Index task) {
    const Range group = nth_block(task, x.size(), kGroup);
    Buffer values(kTile * kGroup);
    std::array<double, kGroup> sums{};
    for (Index t = 0; t < count_blocks(group.end, kTile); ++t) {
      const Range tile = nth_block(t, group.end);
      kernel.block({x, tile}, {x, group}, values.data(), kGroup);
      for (Index a = tile.begin; a < tile.end; ++a) {
        double* terms = &values[(a - tile.begin) * kGroup];
        const double* column = weights.at(group.begin, a);
        const double times = a < group.begin ? 2 : 1;
        for (Index i = 0; i < kGroup; ++i) {
          terms[i] *= column[i];
          sums[i] += times * terms[i];
        }
        if (products != nullptr) {
          std::copy_n(terms, kGroup, products->at(group.begin, a));
        }
      }
    }
    totals[task] = std::accumulate(sums.begin(), sums.end(), 0.0);
  });
  return std::accumulate(totals.begin(), totals.end(), 0.0);
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion)
void scale_gradient(const KernelTree& tree, const Points& x,
                    const PairWeights& weights, double total,
                    std::vector<double>& gradient, Team& team) {
  if (tree.terms.empty()) {
    gradient.push_back(total);
    if (tree.stretched.size() > 0) {
      rate_gradient(tree, x, weights, gradient, team);
    }
  }
  double rest = total;
  std::optional<PairWeights> products;
  for (const KernelTree& term : tree.terms) {
    const PairWeights* others = &weights;
    double own = rest;
    if (!tree.product && &term != &tree.terms.back()) {
      own = weigh(*term.kernel, x, weights, nullptr, team);
      rest -= own;
    }
    // A leaf without rates needs only the total.
    if (tree.product && (!term.terms.empty() || term.stretched.size() > 0)) {
      if (!products) products.emplace(x.size(), x.size());
      for (const KernelTree& other : tree.terms) {
        if (&other == &term) continue;
        weigh(*other.kernel, x, *others, &*products, team);
        others = &*products;
      }
    }
    scale_gradient(term, x, *others, own, gradient, team);
  }
}

}  // namespace kerdesign
