#include "engine/pair_sums.h"

#include <utility>
#include <vector>

#include "engine/wide.h"

namespace kerdesign {

namespace {

bool is_wide(const Points& points) {
  return points.dimension() >= kWideColumns;
}

// How many of the points y a task takes.
Index narrow_block(const Points& y) {
  return y.size() < 2 * kTile ? kGroup : 2 * kGroup;
}

// Wide points want the largest blocks that leave a task for every thread.
Index wide_block(const Points& y) {
  return std::clamp(padded(y.size() / 8), kGroup, kTile);
}

// Runs visit(rows, columns) on every pair of blocks. Each `block` of columns
// meets the rows in order, one task for each band of rows, so that no task
// keeps an interrupt waiting.
template <class Visit>
void for_each_block(Index rows, Index columns, Index block, Index dimension,
                    Team& team, Visit visit) {
  constexpr Index kTermsPerTask = Index{1} << 22;
  // Starting a thread costs about as much as this many terms.
  constexpr Index kTermsForThreads = Index{1} << 19;
  const Index band =
      kTile * count_blocks(kTermsPerTask, block * kTile * (dimension + 4));
  const Index bands = count_blocks(rows, band);
  const Index width =
      rows * columns * (dimension + 4) < kTermsForThreads ? kTile : block;
  for (Index b = 0; b < bands; ++b) {
    team.step(b, bands);
    const Range span = nth_block(b, rows, band);
    team.run(count_blocks(columns, width), [&](Index k) {
      for (Index i = span.begin; i < span.end; i += kTile) {
        visit(Range{i, std::min(i + kTile, span.end)},
              nth_block(k, columns, width));
      }
    });
  }
}

// Calls add(rows) on the rows before and after `group`, and add_other(i) on
// each row within it.
template <class Add, class AddOther>
void split_at_group(Range rows, Range group, Add add, AddOther add_other) {
  if (group.begin < rows.begin || group.begin >= rows.end) {
    add(rows);
    return;
  }
  add(Range{rows.begin, group.begin});
  for (Index i = group.begin; i < group.end; ++i) add_other(i);
  add(Range{group.end, rows.end});
}

// Adds the pairs within one tile to `sums`, leaving out i = j.
void add_off_diagonal(const Kernel& kernel, const Points& x,
                      const Buffer& weights, Range tile, Buffer& sums) {
  for (Index first = tile.begin; first < tile.end; first += kGroup) {
    const Range group{first, std::min(first + kGroup, tile.end)};
    const auto add = [&](Range rows) {
      kernel.accumulate({x, rows}, weights.data() + rows.begin, {x, group},
                        &sums[first]);
    };
    split_at_group(tile, group, add, [&](Index i) {
      const double kept = sums[i];
      add({i, i + 1});
      sums[i] = kept;
    });
  }
}

}  // namespace

Buffer potential(const Kernel& kernel, const Points& x, const Buffer& weights,
                 const Points& y, Team& team) {
  Buffer sums(padded(y.size()));
  const Index block = is_wide(x) ? wide_block(y) : narrow_block(y);
  for_each_block(x.size(), y.size(), block, x.dimension(), team,
                 [&](Range rows, Range columns) {
                   kernel.accumulate({x, rows}, &weights[rows.begin],
                                     {y, columns}, &sums[columns.begin]);
                 });
  return sums;
}

Buffer self_potential(const Kernel& kernel, const Points& x,
                      const Buffer& weights, bool diagonal, Team& team) {
  const Index tiles = count_blocks(x.size(), kTile);
  // A round holds the pairs of tiles whose numbers have one sum modulo
  // `tiles`. No tile is in two of them, so they can run at once. Wide tiles are
  // few and slow, so several rounds run together, each into sums of its own.
  const Index together = is_wide(x) ? 16 : 1;
  std::vector<Buffer> parts(together);
  for (Buffer& part : parts) part.resize(padded(x.size()));
  std::vector<std::pair<Index, Index>> tasks;
  for (Index first = 0; first < tiles; first += together) {
    tasks.clear();
    for (Index round = first; round < std::min(first + together, tiles);
         ++round) {
      for (Index k = 0; k < tiles; ++k) {
        const Index partner = (round + tiles - k) % tiles;
        if (k <= partner) tasks.emplace_back(k, partner);
      }
    }
    team.step(first / together, count_blocks(tiles, together));
    team.run(length(tasks), [&](Index task) {
      const auto [k, partner] = tasks[task];
      Buffer& sums = parts[(k + partner) % tiles - first];
      const Range low = nth_block(k, x.size());
      const Range high = nth_block(partner, x.size());
      if (low.begin != high.begin) {
        kernel.accumulate_both({x, high}, &weights[high.begin],
                               &sums[high.begin], {x, low}, &weights[low.begin],
                               &sums[low.begin]);
      } else if (diagonal) {
        kernel.accumulate({x, low}, &weights[low.begin], {x, low},
                          &sums[low.begin]);
      } else {
        add_off_diagonal(kernel, x, weights, low, sums);
      }
    });
  }
  for (Index k = 1; k < together; ++k) {
    for (Index i = 0; i < x.size(); ++i) parts[0][i] += parts[k][i];
  }
  return std::move(parts[0]);
}

MutualPotentials mutual_potentials(const Kernel& kernel, const Points& x,
                                   const Buffer& x_weights, const Points& y,
                                   const Buffer& y_weights, Team& team) {
  MutualPotentials sums{Buffer(padded(x.size())), Buffer(y.size())};
  const Index x_tiles = count_blocks(x.size(), kTile);
  const Index y_tiles = count_blocks(y.size(), kTile);
  const Index rounds = std::max(x_tiles, y_tiles);
  for (Index round = 0; round < rounds; ++round) {
    team.step(round, rounds);
    team.run(x_tiles, [&](Index k) {
      const Index partner = (k + round) % rounds;
      if (partner >= y_tiles) return;
      const Range rows = nth_block(k, x.size());
      const Range columns = nth_block(partner, y.size());
      kernel.accumulate_both(
          {x, rows}, &x_weights[rows.begin], &sums.at_x[rows.begin],
          {y, columns}, &y_weights[columns.begin], &sums.at_y[columns.begin]);
    });
  }
  return sums;
}

SlopedPotential potential_gradient(const Kernel& kernel, const Points& x,
                                   const Buffer& weights, const Points& y,
                                   bool diagonal, Team& team) {
  SlopedPotential sums{Buffer(padded(y.size())), {y.size(), y.dimension()}};
  const auto add_block = [&](Range rows, Range columns) {
    kernel.accumulate_gradient({x, rows}, weights.data() + rows.begin,
                               {y, columns}, &sums.value[columns.begin],
                               sums.gradient.at(columns.begin));
  };
  const auto add_other_pairs = [&](Range rows, Range columns) {
    Points kept_gradient(1, y.dimension());
    for (Index first = columns.begin; first < columns.end; first += kGroup) {
      const Range group{first, std::min(first + kGroup, columns.end)};
      split_at_group(
          rows, group, [&](Range part) { add_block(part, group); },
          [&](Index i) {
            const double kept = sums.value[i];
            kept_gradient.set(0, sums.gradient, i);
            add_block({i, i + 1}, group);
            sums.value[i] = kept;
            sums.gradient.set(i, kept_gradient, 0);
          });
    }
  };
  if (diagonal) {
    for_each_block(x.size(), y.size(), narrow_block(y), 2 * x.dimension(), team,
                   add_block);
  } else {
    for_each_block(x.size(), y.size(), narrow_block(y), 2 * x.dimension(), team,
                   add_other_pairs);
  }
  return sums;
}

Buffer paired_values(const Kernel& kernel, const Points& x, const Points& y,
                     Team& team) {
  constexpr Index kTask = 32 * kTile;
  Buffer values(padded(y.size()));
  team.run(count_blocks(y.size(), kTask), [&](Index k) {
    const Range span = nth_block(k, y.size(), kTask);
    for (Index j = span.begin; j < span.end; j += kTile) {
      const Range tile{j, std::min(j + kTile, span.end)};
      kernel.paired({x, tile}, {y, tile}, &values[j]);
    }
  });
  return values;
}

void fill_matrix(const Kernel& kernel, const Points& x, const Points& y,
                 double* out, Team& team) {
  const Index height = is_wide(x) ? std::max<Index>(wide_block(x), 64) : 64;
  const Index tiles = count_blocks(y.size(), kTile);
  team.run(count_blocks(x.size(), height) * tiles, [&](Index task) {
    const Range rows = nth_block(task / tiles, x.size(), height);
    const Range columns = nth_block(task % tiles, y.size());
    // A short last block takes earlier rows along, to round as the others do.
    const bool lengthen = is_wide(x) && rows.size() < kWideRows;
    const Index from =
        lengthen ? std::max<Index>(rows.begin - kWideRows, 0) : rows.begin;
    const Index stride = padded(columns.size());
    Buffer values((rows.end - from) * stride);
    kernel.block({x, {from, rows.end}}, {y, columns}, values.data(), stride);
    for (Index i = rows.begin; i < rows.end; ++i) {
      std::copy_n(&values[(i - from) * stride], columns.size(),
                  out + i * y.size() + columns.begin);
    }
  });
}

}  // namespace kerdesign
