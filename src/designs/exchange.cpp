#include "designs/exchange.h"

#include <cmath>

#include "designs/selector.h"
#include "engine/pair_sums.h"

namespace kerdesign {

namespace {

Points take(const Points& points, const std::vector<Index>& rows) {
  Points part(length(rows), points.dimension());
  for (Index i = 0; i < padded(length(rows)); ++i) {
    part.set(i, points, rows[std::min(i, length(rows) - 1)]);
  }
  return part;
}

Exchanged exchange_in_sweeps(const Candidates& candidates,
                             const std::vector<double>& weights,
                             const Buffer& target_potential, Index passes,
                             Engine& engine) {
  const Points& points = candidates.points;
  const Kernel& kernel = candidates.kernel;
  std::vector<Index> index = candidates.start;
  const auto n = static_cast<Index>(index.size());
  Selector selector(target_potential, points.size(), candidates.selectable,
                    engine);
  const Points chosen = take(points, index);
  for (const Index j : index) selector.exclude(j);

  // With weight w, candidate x adds 2 w (sums(x) - P(x)) to the squared MMD,
  // where `sums` is the potential of the other points plus w K(x, x) / 2.
  Buffer sums = potential(kernel, chosen, padded_copy(weights.data(), n),
                          points, engine.team);
  const Buffer diagonal = paired_values(kernel, points, points, engine.team);
  // One sweep puts the last winner back and takes the next point out.
  Points moving(2, points.dimension());
  moving.set(0, points, index[0]);
  double changes[2] = {0, 0};

  Index unchanged = 0;
  for (Index step = 0; step < passes * n && unchanged < n; ++step) {
    const Index i = step % n;
    ++unchanged;
    if (!(weights[i] > 0)) continue;
    engine.team.step(unchanged - 1, n);
    const Index old = index[i];
    moving.set(1, points, old);
    changes[1] = -weights[i];
    const double shift = (weights[i] - changes[0]) / 2;
    selector.admit(old, target_potential[old]);
    const Index best = selector.select(1, sums, [&](Range tile) {
      kernel.accumulate({moving, {0, 2}}, changes, {points, tile},
                        &sums[tile.begin]);
      if (shift == 0) return;
      for (Index j = tile.begin; j < tile.end; ++j) {
        sums[j] += shift * diagonal[j];
      }
    });
    const auto score = [&](Index j) { return sums[j] - target_potential[j]; };
    if (best != Selector::kNone &&
        score(best) < score(old) - 1e-12 * std::abs(sums[old])) {
      index[i] = best;
      unchanged = 1;
    }
    selector.exclude(index[i]);
    moving.set(0, points, index[i]);
    changes[0] = weights[i];
  }
  return {index, unchanged >= n};
}

constexpr Index kParts = 32;

// The design's points and, for each of them, its best replacement in each of
// kParts parts of the candidates, in ascending order.
std::vector<Index> shortlist(const Candidates& candidates,
                             const std::vector<double>& weights,
                             const Buffer& target_potential, Engine& engine) {
  const Points& points = candidates.points;
  const std::vector<Index>& index = candidates.start;
  const Index n = length(index);
  const Points chosen = take(points, index);
  Buffer scores =
      potential(candidates.kernel, chosen, padded_copy(weights.data(), n),
                points, engine.team);
  const Buffer diagonal =
      paired_values(candidates.kernel, points, points, engine.team);
  for (Index j = 0; j < candidates.selectable; ++j) {
    scores[j] += diagonal[j] / static_cast<double>(2 * n) - target_potential[j];
  }
  std::fill(scores.begin() + candidates.selectable, scores.end(), kInfinity);
  for (const Index j : index) scores[j] = kInfinity;

  constexpr Index kRows = 64;
  std::vector<Index> rows((kParts + 1) * n, index[0]);
  std::copy(index.begin(), index.end(), rows.begin() + kParts * n);
  engine.team.run(kParts * count_blocks(n, kRows), [&](Index task) {
    const Index part = task % kParts;
    const Range own = nth_block(task / kParts, n, kRows);
    std::vector<double> least(kRows, kInfinity);
    Buffer values(kTile);
    for (Index k = part; k < count_blocks(points.size(), kTile); k += kParts) {
      const Range tile = nth_block(k, points.size());
      for (Index i = own.begin; i < own.end; ++i) {
        candidates.kernel.block(single(chosen, i), {points, tile},
                                values.data(), kTile);
        double& best = least[i - own.begin];
        if (engine.arrays.lowest_combination(-weights[i], values.data(),
                                             &scores[tile.begin],
                                             tile.size()) >= best)
          continue;
        for (Index j = tile.begin; j < tile.end; ++j) {
          const double score = scores[j] - weights[i] * values[j - tile.begin];
          if (score < best) {
            best = score;
            rows[part * n + i] = j;
          }
        }
      }
    }
  });
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

std::vector<Index> exchange_among(const std::vector<Index>& rows,
                                  const Candidates& candidates,
                                  const std::vector<double>& weights,
                                  const Buffer& target_potential, Index passes,
                                  Engine& engine) {
  Candidates few{candidates.kernel,
                 take(candidates.points, rows),
                 length(rows),
                 {},
                 true,
                 {}};
  for (const Index j : candidates.start) {
    few.start.push_back(std::lower_bound(rows.begin(), rows.end(), j) -
                        rows.begin());
  }
  Buffer gains(padded(length(rows)));
  for (Index k = 0; k < length(rows); ++k) gains[k] = target_potential[rows[k]];
  std::vector<Index> index =
      exchange_in_sweeps(few, weights, gains, passes, engine).index;
  for (Index& j : index) j = rows[j];
  return index;
}

}  // namespace

// A sweep over candidates that overflow the cache waits on memory, so most
// exchanges are then made on shortlists, and full sweeps have the last word.
Exchanged exchange_points(Candidates candidates,
                          const std::vector<double>& weights,
                          const Buffer& target_potential, Index passes,
                          Engine& engine) {
  const bool large = candidates.selectable >
                     std::max<Index>(65536, 4 * kParts * length(weights));
  for (Index round = 0; large && round < passes; ++round) {
    const std::vector<Index> index =
        exchange_among(shortlist(candidates, weights, target_potential, engine),
                       candidates, weights, target_potential, passes, engine);
    if (index == candidates.start) break;
    candidates.start = index;
  }
  return exchange_in_sweeps(candidates, weights, target_potential, passes,
                            engine);
}

}  // namespace kerdesign
