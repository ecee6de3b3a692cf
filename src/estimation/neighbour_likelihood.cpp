#include "estimation/neighbour_likelihood.h"

#include <cmath>

namespace kerdesign {

namespace {

// NOLINTNEXTLINE(misc-no-recursion)
Index count_numbers(const KernelTree& tree) {
  Index count = tree.terms.empty() ? 1 + tree.stretched.size() : 0;
  for (const KernelTree& term : tree.terms) count += count_numbers(term);
  return count;
}

// For a batch with covariance L L', the last row u of L^-1 whitens the target.
// Everything about a slope dK of the covariance follows from L^-1 dK u.
class Slopes {
 public:
  Slopes(const NeighbourBatch& batch, const KernelTree& tree)
      : batch_(batch),
        routines_(batch.routines),
        tree_(tree),
        span_(batch.size * kGroup),
        numbers_(count_numbers(tree) + 1),
        row_(span_),
        own_(span_),
        pulls_(numbers_ * span_),
        values_(kTile),
        origin_(1, batch.points.dimension()),
        gaps_(kTile, origin_.dimension()),
        gradient_(gaps_) {}

  // `whitened` holds L^-1 times each column.
  void add(const Buffer& whitened, NeighbourSums& sums) {
    find_pulls();
    const Index width = length(whitened) / span_;
    const Index last = span_ - kGroup;
    for (Index j = 0; j < numbers_; ++j) {
      double* pull = &pulls_[j * span_];
      routines_.solve(batch_.factor.data(), batch_.size, pull);
      for (Index i = last; i < span_; ++i) {
        sums.determinant_slopes[j] += pull[i];
        pull[i] /= 2;
      }
      for (Index a = 0; a < width; ++a) {
        double change[kGroup];
        routines_.dot(pull, &whitened[a * span_], batch_.size, change);
        for (Index b = 0; b < width; ++b) {
          sums.product_slopes[(j * width + a) * width + b] -=
              2 * routines_.total(change, &whitened[b * span_ + last], 1);
        }
      }
      for (Index k = 0; k <= j; ++k) {
        const double* other = &pulls_[k * span_];
        sums.information[j * numbers_ + k] +=
            routines_.total(pull, other, batch_.size) +
            routines_.total(pull + last, other + last, 1);
        sums.information[k * numbers_ + j] = sums.information[j * numbers_ + k];
      }
    }
  }

 private:
  // Part of subdiagonal k, and the entries of u at the two ends of its pairs.
  struct Pairs {
    Index k;
    Range part;
    const double* above;
    const double* below;
  };

  // dK u, for each number.
  void find_pulls() {
    std::fill(row_.begin(), row_.end() - kGroup, 0.0);
    std::fill(row_.end() - kGroup, row_.end(), 1.0);
    routines_.solve_transposed(batch_.factor.data(), batch_.size, row_.data());
    std::fill(pulls_.begin(), pulls_.end(), 0.0);
    double* noise = &pulls_[(numbers_ - 1) * span_];
    // The main diagonal is added from both sides, and has the jitter.
    const double half = (1 + batch_.model.jitter) / 2;
    for (Index i = 0; i < span_; ++i) {
      own_[i] = half * row_[i];
      noise[i] = batch_.noise[i] < kInfinity ? batch_.noise[i] * row_[i] : 0;
    }
    batch_.each_diagonal([&](Index k, Range part) {
      const double* above = &(k == 0 ? own_ : row_)[part.begin * kGroup];
      descend(tree_, {k, part, above, above + k * kGroup}, pulls_.data());
    });
  }

  // Returns the pull of the number after those of the tree.
  // NOLINTNEXTLINE(misc-no-recursion)
  double* descend(const KernelTree& tree, const Pairs& pairs, double* pull) {
    if (tree.terms.empty()) return add_leaf(tree, pairs, pull);
    const Index count = pairs.part.size();
    Buffer scaled(tree.product ? 2 * count * kGroup : 0);
    for (const KernelTree& term : tree.terms) {
      Pairs own = pairs;
      for (const KernelTree& other : tree.terms) {
        if (!tree.product || &other == &term) continue;
        batch_.paired(*other.kernel, pairs.k, pairs.part, values_.data());
        double* below = &scaled[count * kGroup];
        routines_.multiply(own.above, values_.data(), count, scaled.data());
        routines_.multiply(own.below, values_.data(), count, below);
        own.above = scaled.data();
        own.below = below;
      }
      pull = descend(term, own, pull);
    }
    return pull;
  }

  double* add_leaf(const KernelTree& leaf, const Pairs& pairs, double* pull) {
    const Index count = pairs.part.size();
    const Index first = pairs.part.begin * kGroup;
    const Index second = first + pairs.k * kGroup;
    const Index dimension = gaps_.dimension();
    if (leaf.stretched.size() == 0) {
      batch_.paired(*leaf.kernel, pairs.k, pairs.part, values_.data());
    } else {
      // The leaf is stationary, and raising a rate widens the gaps.
      const double one = 1;
      routines_.subtract(batch_.points.at(second), batch_.points.at(first),
                         count * dimension, gaps_.at(0));
      std::fill_n(values_.begin(), count * kGroup, 0.0);
      std::fill_n(gradient_.at(0), count * dimension * kGroup, 0.0);
      leaf.kernel->accumulate_gradient(single(origin_, 0), &one,
                                       {gaps_, {0, count * kGroup}},
                                       values_.data(), gradient_.at(0));
      routines_.multiply(gradient_.at(0), gaps_.at(0), count * dimension,
                         gradient_.at(0));
    }
    const auto add_number = [&](const double* entries, Index stride) {
      routines_.add_symmetric(entries, stride, count, pairs.above, pairs.below,
                              pull + first, pull + second);
      pull += span_;
    };
    add_number(values_.data(), 1);
    for (Index j = leaf.stretched.begin; j < leaf.stretched.end; ++j) {
      add_number(gradient_.at(0, j), dimension);
    }
    return pull;
  }

  const NeighbourBatch& batch_;
  const NeighbourRoutines& routines_;
  const KernelTree& tree_;
  Index span_;
  Index numbers_;
  Buffer row_;
  Buffer own_;
  Buffer pulls_;
  Buffer values_;
  Points origin_;
  Points gaps_;
  Points gradient_;
};

void add_batch(const NeighbourBatch& batch, Index targets,
               const double* columns, Buffer& whitened, NeighbourSums& sums) {
  const Index span = batch.size * kGroup;
  const Index width = length(whitened) / span;
  const Index last = span - kGroup;
  for (Index lane = 0; lane < targets; ++lane) {
    sums.log_determinant += std::log(batch.pivots[last + lane]);
  }
  for (Index a = 0; a < width; ++a) {
    double* own = &whitened[a * span];
    batch.gather_column(columns + a * batch.model.rows, own);
    batch.routines.solve(batch.factor.data(), batch.size, own);
    for (Index b = 0; b <= a; ++b) {
      sums.products[a * width + b] +=
          batch.routines.total(own + last, &whitened[b * span + last], 1);
      sums.products[b * width + a] = sums.products[a * width + b];
    }
  }
}

void add_to(std::vector<double>& sums, const std::vector<double>& values) {
  for (Index i = 0; i < length(sums); ++i) sums[i] += values[i];
}

}  // namespace

NeighbourSums::NeighbourSums(Index width, Index numbers)
    : products(width * width),
      determinant_slopes(numbers),
      product_slopes(width * width * numbers),
      information(numbers * numbers) {}

void NeighbourSums::add(const NeighbourSums& other) {
  log_determinant += other.log_determinant;
  add_to(products, other.products);
  add_to(determinant_slopes, other.determinant_slopes);
  add_to(product_slopes, other.product_slopes);
  add_to(information, other.information);
}

NeighbourSums neighbour_sums(const NeighbourModel& model, const double* columns,
                             Index width, const KernelTree* tree,
                             const NeighbourRoutines& routines, Team& team) {
  const NeighbourTasks tasks(model.sets);
  const NeighbourSums none(width,
                           tree == nullptr ? 0 : count_numbers(*tree) + 1);
  NeighbourSums total = none;
  // A round bounds the memory of the tasks' own sums.
  constexpr Index kRound = 64;
  const Index rounds = count_blocks(tasks.count, kRound);
  for (Index round = 0; round < rounds; ++round) {
    const Range part = nth_block(round, tasks.count, kRound);
    std::vector<NeighbourSums> sums(part.size(), none);
    team.step(round, rounds);
    team.run(part.size(), [&](Index k) {
      NeighbourBatch batch(model, routines);
      Buffer whitened(width * batch.size * kGroup);
      const auto slopes =
          tree == nullptr ? nullptr : std::make_unique<Slopes>(batch, *tree);
      tasks.each_batch(part.begin + k, [&](Range targets) {
        batch.gather(targets);
        batch.factorise(~Lanes{0});
        add_batch(batch, targets.size(), columns, whitened, sums[k]);
        if (slopes) slopes->add(whitened, sums[k]);
      });
    });
    for (const NeighbourSums& own : sums) total.add(own);
  }
  return total;
}

}  // namespace kerdesign
