// Each stratum is cut into cells of nearby rows, and each cell is dealt its
// share of every part. Swaps within a cell then make up for the errors of all
// the cells in its block. Blocks have a bounded size, so the time is linear.

#include "designs/quotas.h"
#include "designs/split.h"
#include "engine/cells.h"

namespace kerdesign {

namespace {

using Rows = std::vector<Index>;

// Twice as many would cost twice the time, and lower the criterion by 3%.
constexpr Index kBlockRows = 32 * kCellUnits;

double random_share(Random& random) {
  return static_cast<double>(random()) * 0x1p-64;
}

// Left to itself, the search would give a small part the typical rows and a
// large one the outliers, and a test set would flatter every model. So it works
// on pieces of about one size, which treat all rows alike, and a large part is
// several of them.
class Pieces {
 public:
  explicit Pieces(const std::vector<double>& part_shares) {
    constexpr double kLeastShare = 1.0 / 64;
    const double unit = std::max(
        *std::min_element(part_shares.begin(), part_shares.end()), kLeastShare);
    for (Index part = 0; part < length(part_shares); ++part) {
      const double count =
          std::max(std::floor(part_shares[part] / unit + 0.6), 1.0);
      const Index first = length(shares);
      shares.resize(first + static_cast<Index>(count),
                    part_shares[part] / count);
      owners.resize(shares.size(), part);
      turns_.push_back({{first, length(shares)}, 0});
    }
  }

  // A part's pieces take its rows in turn, from one stratum to the next.
  std::vector<Index> divide(const std::vector<Index>& part_quotas) {
    std::vector<Index> quotas(shares.size());
    for (Index part = 0; part < length(turns_); ++part) {
      Turn& turn = turns_[part];
      for (Index i = 0; i < part_quotas[part]; ++i) {
        ++quotas[turn.pieces.begin + turn.taken++ % turn.pieces.size()];
      }
    }
    return quotas;
  }

  std::vector<double> shares;
  std::vector<Index> owners;

 private:
  struct Turn {
    Range pieces;
    Index taken;
  };
  std::vector<Turn> turns_;
};

// Cells that see each other's errors. To them, each piece is a part.
class Block {
 public:
  Block(const Kernel& kernel, const Points& points,
        const std::vector<double>& shares, const std::vector<double>& weights,
        std::vector<Index>& parts, std::vector<Rows> cells)
      : kernel_(kernel),
        points_(points),
        shares_(shares),
        weights_(weights),
        parts_(parts),
        ones_(kCellUnits, 1.0),
        waiting_(std::move(cells)) {}

  // Cell k, if there is one, makes up for the cells before it, or for `all`.
  void improve(Index k, bool all) {
    if (k >= length(waiting_)) return;
    while (length(cells_) < (all ? length(waiting_) : k + 1)) {
      cells_.push_back(make_cell(std::move(waiting_[cells_.size()])));
    }
    Cell& cell = cells_[k];
    const Index size = length(cell.rows);
    if (cell.parts.front() == cell.parts.back()) return;
    SwapCell search(cell.parts, weights_);
    const Slice own{cell.points, {0, size}};
    kernel_.block(own, own, search.gram(0), search.stride());
    fill_potentials(own, search);
    search.improve(false);
    const std::vector<Index> parts = search.parts();
    for (Index i = 0; i < size; ++i) parts_[cell.rows[i]] = parts[i];
    cell = make_cell(std::move(cell.rows));
  }

 private:
  // The rows are in order of part, so that one pass over the block gives the
  // potentials of all parts.
  struct Cell {
    Rows rows;
    std::vector<Index> parts;
    Points points;
  };

  Cell make_cell(Rows rows) const {
    std::stable_sort(rows.begin(), rows.end(), [this](Index i, Index j) {
      return parts_[i] < parts_[j];
    });
    Points own = gather(points_, rows.data(), length(rows));
    std::vector<Index> parts;
    for (const Index row : rows) parts.push_back(parts_[row]);
    return {std::move(rows), std::move(parts), std::move(own)};
  }

  void fill_potentials(Slice at, SwapCell& search) const {
    Buffer total(search.stride());
    std::vector<double*> sums(shares_.size(), total.data());
    for (Index slot = 0; slot < search.slots(); ++slot) {
      sums[search.part_in(slot)] = search.potential(slot);
    }
    for (const Cell& cell : cells_) {
      const auto sum_of = [&](Index i) { return sums[cell.parts[i]]; };
      for (Range run{0, 0}; run.end < length(cell.rows); run.begin = run.end) {
        double* sum = sum_of(run.begin);
        while (run.end < length(cell.rows) && sum_of(run.end) == sum) ++run.end;
        kernel_.accumulate({cell.points, run}, ones_.data(), at, sum);
      }
    }
    for (Index slot = 0; slot < search.slots(); ++slot) {
      const double* sum = search.potential(slot);
      for (Index i = 0; i < at.size(); ++i) total[i] += sum[i];
    }
    for (Index slot = 0; slot < search.slots(); ++slot) {
      const double share = shares_[search.part_in(slot)];
      double* sum = search.potential(slot);
      for (Index i = 0; i < at.size(); ++i) sum[i] -= share * total[i];
    }
  }

  const Kernel& kernel_;
  const Points& points_;
  const std::vector<double>& shares_;
  const std::vector<double>& weights_;
  std::vector<Index>& parts_;
  Buffer ones_;
  std::vector<Rows> waiting_;
  std::vector<Cell> cells_;
};

// Puts nearby rows together, in runs of `cell`.
void arrange(Index* rows, Index count, const Points& points,
             const Metric& metric, Index cell, Team& team) {
  if (count <= cell) return;
  Rows order;
  if (count == points.size()) {
    order = spatial_order(points, metric.rates, metric.categories, cell, team);
  } else {
    order = spatial_order(gather(points, rows, count), metric.rates,
                          metric.categories, cell, team);
    for (Index& place : order) place = rows[place];
  }
  std::copy(order.begin(), order.end(), rows);
}

// The same down to small leaves, which are in random order within. A block's
// rows are arranged as a copy that fits the cache.
void order_rows(Rows& rows, const Points& points, const Metric& metric,
                Random& random, Team& team) {
  constexpr Index kLeaf = 32;
  const Index size = length(rows);
  arrange(rows.data(), size, points, metric, kBlockRows, team);
  team.run(count_blocks(size, kBlockRows), [&](Index b) {
    const Range block = nth_block(b, size, kBlockRows);
    Team alone(1, [](double /*done*/) {});
    arrange(&rows[block.begin], block.size(), points, metric, kLeaf, alone);
  });
  for (Index first = 0; first < size; first += kLeaf) {
    shuffle(&rows[first], std::min(kLeaf, size - first), random);
  }
}

// Spreads each part's quota evenly along the rows.
void deal(const Rows& rows, const std::vector<Index>& quotas, Random& random,
          std::vector<Index>& parts) {
  std::vector<std::pair<double, Index>> turns;
  turns.reserve(rows.size());
  for (Index part = 0; part < length(quotas); ++part) {
    const double phase = random_share(random);
    const auto quota = static_cast<double>(quotas[part]);
    for (Index i = 0; i < quotas[part]; ++i) {
      turns.emplace_back((static_cast<double>(i) + phase) / quota, part);
    }
  }
  std::stable_sort(turns.begin(), turns.end());
  for (Index i = 0; i < length(rows); ++i) parts[rows[i]] = turns[i].second;
}

// The cells of each block. Small strata share a block.
std::vector<std::vector<Rows>> cut_blocks(const std::vector<Rows>& strata) {
  std::vector<std::vector<Rows>> blocks(1);
  Index filled = 0;
  for (const Rows& rows : strata) {
    for (Index first = 0; first < length(rows); first += kCellUnits) {
      const Index left = length(rows) - first;
      if (first % kBlockRows == 0 && filled > 0 && filled + left > kBlockRows) {
        blocks.emplace_back();
        filled = 0;
      }
      const Index size = std::min(kCellUnits, left);
      blocks.back().emplace_back(&rows[first], &rows[first] + size);
      filled += padded(size);
    }
  }
  return blocks;
}

}  // namespace

std::vector<Index> split_rows(const Kernel& kernel, const Points& points,
                              const Metric& metric, const SplitPlan& plan,
                              Random& random, Team& team) {
  std::vector<Rows> strata = positions_of(plan.strata);
  std::vector<Index> sizes;
  sizes.reserve(strata.size());
  for (const Rows& rows : strata) sizes.push_back(length(rows));
  const auto quotas = round_quotas(sizes, plan.shares, plan.sizes);
  Pieces pieces(plan.shares);
  const std::vector<double> weights = part_weights(pieces.shares);
  std::vector<Index> parts(points.size());
  for (Index s = 0; s < length(strata); ++s) {
    order_rows(strata[s], points, metric, random, team);
    deal(strata[s], pieces.divide(quotas[s]), random, parts);
  }
  // At first, a cell sees only those that have had their turn.
  const auto sweep = [&](bool settled) {
    std::vector<std::vector<Rows>> cut = cut_blocks(strata);
    // A task is one cell, and a batch of blocks stays in the cache between
    // them.
    constexpr Index kBatchBlocks = 16;
    const Index batches = count_blocks(length(cut), kBatchBlocks);
    for (Index batch = 0; batch < batches; ++batch) {
      const Range span = nth_block(batch, length(cut), kBatchBlocks);
      std::vector<Block> blocks;
      Index most = 0;
      for (Index b = span.begin; b < span.end; ++b) {
        most = std::max(most, length(cut[b]));
        blocks.emplace_back(kernel, points, pieces.shares, weights, parts,
                            std::move(cut[b]));
      }
      for (Index k = 0; k < most; ++k) {
        team.step(batch * most + k, batches * most);
        team.run(span.size(), [&](Index b) { blocks[b].improve(k, settled); });
      }
    }
  };
  sweep(false);
  // Where one block holds all rows, cells of other shapes offer new swaps.
  const Index again = points.size() <= kBlockRows ? 3 : 0;
  for (Index round = 0; round < again; ++round) {
    Metric skewed = metric;
    for (double& rate : skewed.rates) rate *= 0.25 + random_share(random);
    for (Rows& rows : strata) order_rows(rows, points, skewed, random, team);
    sweep(true);
  }
  for (Index& part : parts) part = pieces.owners[part];
  return parts;
}

std::vector<std::vector<Index>> positions_of(const std::vector<Index>& labels) {
  std::vector<std::vector<Index>> positions(
      *std::max_element(labels.begin(), labels.end()) + 1);
  for (Index i = 0; i < length(labels); ++i) positions[labels[i]].push_back(i);
  return positions;
}

Points gather(const Points& points, const Index* rows, Index count) {
  Points chosen(count, points.dimension());
  for (Index i = 0; i < padded(count); ++i) {
    chosen.set(i, points, rows[std::min(i, count - 1)]);
  }
  return chosen;
}

}  // namespace kerdesign
