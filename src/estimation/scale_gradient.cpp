#include "estimation/scale_gradient.h"

#include <array>
#include <numeric>

#include "engine/pair_sums.h"

namespace kerdesign {

namespace {

// Raising a rate is the same as widening the gaps in its coordinate.
void rate_gradient(const KernelTree& leaf, const Points& x,
                   const double* weights, std::vector<double>& gradient,
                   Team& team) {
  const Index n = x.size();
  const Range columns = leaf.stretched;
  Points rows(n, columns.size());
  team.run(count_blocks(n, kGroup), [&](Index task) {
    const Range part = nth_block(task, n, kGroup);
    const double one = 1;
    Buffer values(padded(part.end));
    Buffer shares(padded(part.end));
    Points slopes(part.end, x.dimension());
    for (Index a = part.begin; a < part.end; ++a) {
      std::copy_n(weights + a * n, a, shares.begin());
      for (Index k = 0; k < count_blocks(a, kTile); ++k) {
        const Range tile = nth_block(k, a);
        leaf.kernel->accumulate_gradient(single(x, a), &one, {x, tile},
                                         &values[tile.begin],
                                         slopes.at(tile.begin));
      }
      for (Index j = columns.begin; j < columns.end; ++j) {
        const double own = x(a, j);
        std::array<double, kGroup> sums{};
        for (Index b = 0; b < a; b += kGroup) {
          const double* share = &shares[b];
          const double* other = x.at(b, j);
          const double* slope = slopes.at(b, j);
          for (Index i = 0; i < kGroup; ++i) {
            sums[i] += share[i] * (other[i] - own) * slope[i];
          }
          std::fill_n(slopes.at(b, j), kGroup, 0.0);
        }
        rows(a, j - columns.begin) =
            2 * std::accumulate(sums.begin(), sums.end(), 0.0);
      }
    }
  });
  for (Index j = 0; j < columns.size(); ++j) {
    double sum = 0;
    for (Index a = 0; a < n; ++a) sum += rows(a, j);
    gradient.push_back(sum);
  }
}

// The weights times the kernel's matrix, entry by entry.
Buffer weighted(const Kernel& kernel, const Points& x, const double* weights,
                Team& team) {
  Buffer values(x.size() * x.size());
  fill_matrix(kernel, x, x, values.data(), team);
  for (Index i = 0; i < length(values); ++i) values[i] *= weights[i];
  return values;
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion)
void scale_gradient(const KernelTree& tree, const Points& x,
                    const double* weights, double total,
                    std::vector<double>& gradient, Team& team) {
  if (tree.terms.empty()) {
    gradient.push_back(total);
    if (tree.stretched.size() > 0) {
      rate_gradient(tree, x, weights, gradient, team);
    }
  }
  double rest = total;
  for (const KernelTree& term : tree.terms) {
    Buffer others;
    double own = rest;
    if (!tree.product && &term != &tree.terms.back()) {
      const Buffer values = weighted(*term.kernel, x, weights, team);
      own = std::accumulate(values.begin(), values.end(), 0.0);
      rest -= own;
    }
    // A leaf without rates needs only the total.
    if (tree.product && (!term.terms.empty() || term.stretched.size() > 0)) {
      for (const KernelTree& other : tree.terms) {
        if (&other == &term) continue;
        others = weighted(*other.kernel, x,
                          others.empty() ? weights : others.data(), team);
      }
    }
    scale_gradient(term, x, others.empty() ? weights : others.data(), own,
                   gradient, team);
  }
}

}  // namespace kerdesign
