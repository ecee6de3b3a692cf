#include "designs/quotas.h"

#include <cmath>
#include <numeric>

namespace kerdesign {

namespace {

// The whole numbers on either side of size * share, which agree if it is whole
// but for rounding error.
struct Bounds {
  Bounds(Index size, double share) {
    const double exact = static_cast<double>(size) * share;
    lower = static_cast<Index>(std::floor(exact * (1 + 1e-13)));
    upper = static_cast<Index>(std::ceil(exact * (1 - 1e-13)));
  }
  Index lower;
  Index upper;
};

class Table {
 public:
  // Each stratum rounds up for the parts that are furthest behind.
  Table(const std::vector<Index>& sizes, const std::vector<double>& shares)
      : sizes_(sizes), shares_(shares), totals_(shares.size()) {
    Index seen = 0;
    for (const Index size : sizes) {
      seen += size;
      std::vector<Index>& row = quotas_.emplace_back(parts());
      std::vector<std::pair<double, Index>> leads;
      Index left = size;
      for (Index p = 0; p < parts(); ++p) {
        const Bounds bounds(size, shares[p]);
        row[p] = bounds.lower;
        totals_[p] += row[p];
        left -= row[p];
        const double lead = static_cast<double>(totals_[p]) -
                            static_cast<double>(seen) * shares[p];
        leads.emplace_back(bounds.upper > row[p] ? lead : kInfinity, p);
      }
      std::sort(leads.begin(), leads.end());
      for (Index k = 0; k < left; ++k) {
        ++row[leads[k].second];
        ++totals_[leads[k].second];
      }
    }
  }

  // Passes rows from parts above their `floors` to parts below their
  // `ceilings`, for as long as any can be passed.
  void level(const std::vector<Index>& floors,
             const std::vector<Index>& ceilings) {
    while (pass_one(floors, ceilings)) {
    }
  }

  std::vector<std::vector<Index>> finish() { return std::move(quotas_); }

 private:
  Index parts() const { return length(shares_); }

  // An augmenting path, by breadth-first search. In each link, a stratum rounds
  // down for one part and up for the next.
  bool pass_one(const std::vector<Index>& floors,
                const std::vector<Index>& ceilings) {
    constexpr Index kNone = -1;
    std::vector<Index> giver(parts(), kNone);
    std::vector<Index> stratum(parts(), kNone);
    std::vector<bool> used(sizes_.size());
    std::vector<Index> queue;
    for (Index p = 0; p < parts(); ++p) {
      if (totals_[p] > floors[p]) queue.push_back(giver[p] = p);
    }
    for (Index next = 0; next < length(queue); ++next) {
      Index p = queue[next];
      if (giver[p] != p && totals_[p] < ceilings[p]) {
        ++totals_[p];
        for (; giver[p] != p; p = giver[p]) {
          ++quotas_[stratum[p]][p];
          --quotas_[stratum[p]][giver[p]];
        }
        --totals_[p];
        return true;
      }
      for (Index s = 0; s < length(sizes_); ++s) {
        if (used[s] || quotas_[s][p] == bounds(s, p).lower) continue;
        used[s] = true;
        for (Index q = 0; q < parts(); ++q) {
          if (giver[q] != kNone || quotas_[s][q] >= bounds(s, q).upper)
            continue;
          giver[q] = p;
          stratum[q] = s;
          queue.push_back(q);
        }
      }
    }
    return false;
  }

  Bounds bounds(Index s, Index p) const { return {sizes_[s], shares_[p]}; }

  const std::vector<Index>& sizes_;
  const std::vector<double>& shares_;
  std::vector<Index> totals_;
  std::vector<std::vector<Index>> quotas_;
};

}  // namespace

std::vector<std::vector<Index>> round_quotas(const std::vector<Index>& sizes,
                                             const std::vector<double>& shares,
                                             const std::vector<Index>& wanted) {
  const Index rows = std::accumulate(sizes.begin(), sizes.end(), Index{0});
  std::vector<Index> lower;
  std::vector<Index> upper;
  std::vector<Index> filled;
  for (const double share : shares) {
    const Bounds bounds(rows, share);
    lower.push_back(bounds.lower);
    upper.push_back(bounds.upper);
    filled.push_back(std::max(bounds.lower, Index{1}));
  }
  Table table(sizes, shares);
  table.level(wanted, wanted);
  // Those may be out of reach, but totals between these bounds never are.
  table.level(upper, upper);
  table.level(lower, lower);
  table.level(filled, filled);
  return table.finish();
}

}  // namespace kerdesign
