#include "estimation/neighbour_batch.h"

namespace kerdesign {

NeighbourBatch::NeighbourBatch(const NeighbourModel& of,
                               const NeighbourRoutines& loops)
    : model(of),
      routines(loops),
      size(of.sets.size + 1),
      rows(size * kGroup),
      points(size * kGroup, of.dimension),
      noise(size * kGroup),
      covariances(row_start(size)),
      added(size * kGroup),
      factor(row_start(size)),
      pivots(size * kGroup) {}

void NeighbourBatch::gather(Range targets) {
  const NeighbourSets& sets = model.sets;
  for (Index lane = 0; lane < kGroup; ++lane) {
    const bool live = lane < targets.size();
    const Index target = targets.begin + (live ? lane : 0);
    const int own = sets.targets[target];
    for (Index i = 0; i < size; ++i) {
      const int row =
          i < sets.size ? sets.neighbours[target * sets.size + i] : own;
      rows[i * kGroup + lane] = (row > 0 ? row : own) - 1;
      noise[i * kGroup + lane] = kInfinity;
      if (live && row > 0) noise[i * kGroup + lane] = model.noise[row - 1];
    }
  }
  for (Index j = 0; j < model.dimension; ++j) {
    const double* column = model.x + j * model.rows;
    for (Index i = 0; i < size * kGroup; i += kGroup) {
      double* bundle = points.at(i, j);
      for (Index lane = 0; lane < kGroup; ++lane) {
        bundle[lane] = column[rows[i + lane]];
      }
    }
  }
  each_diagonal([&](Index k, Range part) {
    paired(model.kernel, k, part,
           &covariances[diagonal_start(k, size) + part.begin * kGroup]);
  });
}

void NeighbourBatch::gather_column(const double* column, double* out) const {
  for (Index i = 0; i < size * kGroup; ++i) out[i] = column[rows[i]];
}

void NeighbourBatch::paired(const Kernel& kernel, Index k, Range part,
                            double* out) const {
  kernel.paired({points, {part.begin * kGroup, part.end * kGroup}},
                {points, {(part.begin + k) * kGroup, (part.end + k) * kGroup}},
                out);
}

void NeighbourBatch::factorise(Lanes jittered) {
  double shares[kGroup];
  for (Index lane = 0; lane < kGroup; ++lane) {
    shares[lane] = (jittered >> lane & 1) != 0 ? -model.jitter : 0;
  }
  for (Index i = 0; i < size * kGroup; i += kGroup) {
    routines.multiply(&covariances[i], shares, 1, &added[i]);
  }
  routines.subtract(noise.data(), added.data(), size, added.data());
  routines.factorise(covariances.data(), added.data(), size, factor.data(),
                     pivots.data());
}

NeighbourTasks::NeighbourTasks(const NeighbourSets& sets)
    : targets(sets.count) {
  // Long enough to pay for a batch's memory, and short enough to answer Ctrl-C.
  const Index cube = (sets.size + 1) * (sets.size + 1) * (sets.size + 1);
  const Index most = std::clamp<Index>((Index{1} << 24) / cube, 1, 128);
  size = kGroup * std::clamp<Index>(targets / (16 * kGroup), 1, most);
  count = count_blocks(targets, size);
}

namespace {

void replace_targets(NeighbourBatch& batch, Range targets,
                     const double* given) {
  for (Index i = 0; i < batch.size; ++i) {
    double* bundle =
        &batch.covariances[diagonal_start(batch.size - 1 - i, batch.size) +
                           i * kGroup];
    for (Index lane = 0; lane < targets.size(); ++lane) {
      bundle[lane] = given[(targets.begin + lane) * batch.size + i];
    }
  }
}

// The lanes in which rounding error has spoilt one of the first pivots.
Lanes spoilt_lanes(const NeighbourBatch& batch, Index count) {
  Lanes sound = ~Lanes{0};
  for (Index i = 0; i < count * kGroup; i += kGroup) {
    sound &= batch.routines.less(batch.model.jitter / 2, &batch.covariances[i],
                                 &batch.pivots[i]);
  }
  return ~sound;
}

}  // namespace

void neighbour_weights(const NeighbourModel& model, bool observed,
                       const double* given, const NeighbourWeights& result,
                       const NeighbourRoutines& routines, Team& team) {
  const Index m = model.sets.size;
  const NeighbourTasks tasks(model.sets);
  team.run(tasks.count, [&](Index task) {
    NeighbourBatch batch(model, routines);
    tasks.each_batch(task, [&](Range targets) {
      batch.gather(targets);
      if (given != nullptr) replace_targets(batch, targets, given);
      batch.factorise(0);
      const Lanes spoilt = spoilt_lanes(batch, observed ? m + 1 : m);
      if (spoilt != 0) batch.factorise(spoilt);
      double* weights = &batch.factor[row_start(m)];
      routines.solve_transposed(batch.factor.data(), m, weights);
      for (Index lane = 0; lane < targets.size(); ++lane) {
        const Index target = targets.begin + lane;
        for (Index i = 0; i < m; ++i) {
          result.weights[target * m + i] = weights[i * kGroup + lane];
        }
        result.variances[target] = batch.pivots[m * kGroup + lane];
        result.jittered[target] = static_cast<int>(spoilt >> lane & 1);
      }
    });
  });
}

}  // namespace kerdesign
