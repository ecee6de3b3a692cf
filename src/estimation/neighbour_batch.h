// The small Cholesky factors of targets given their neighbours, for kGroup
// targets at a time: one in each vector lane.
#ifndef KERDESIGN_ESTIMATION_NEIGHBOUR_BATCH_H_
#define KERDESIGN_ESTIMATION_NEIGHBOUR_BATCH_H_

#include "engine/kernel.h"
#include "estimation/neighbour_search.h"

namespace kerdesign {

// The `sets` name rows of the column-major matrix `x`, and of `noise`.
struct NeighbourModel {
  const Kernel& kernel;
  const double* x;
  Index rows;
  Index dimension;
  const double* noise;
  NeighbourSets sets;
  // The share of its variance that keeps an observation's pivot clear of
  // rounding error.
  double jitter;
};

// Each array has a bundle for each neighbour, and then one for the target.
struct NeighbourBatch {
  NeighbourBatch(const NeighbourModel& of, const NeighbourRoutines& loops);

  // Takes the points of these targets, and computes their covariances. What a
  // lane lacks gets infinite noise.
  void gather(Range targets);

  // The values of one column at the points.
  void gather_column(const double* column, double* out) const;

  // With the model's jitter in the lanes that are `jittered`.
  void factorise(Lanes jittered);

  // Calls f(k, part) on parts of each k-th subdiagonal that fit in a tile. Its
  // entry i is the pair of bundles i and i + k.
  template <class F>
  void each_diagonal(F f) const {
    for (Index k = 0; k < size; ++k) {
      for (Index t = 0; t < count_blocks(size - k, kTile / kGroup); ++t) {
        f(k, nth_block(t, size - k, kTile / kGroup));
      }
    }
  }
  void paired(const Kernel& kernel, Index k, Range part, double* out) const;

  const NeighbourModel& model;
  const NeighbourRoutines& routines;
  Index size;
  std::vector<int> rows;
  Points points;
  Buffer noise;
  Buffer covariances;  // by diagonals
  Buffer added;
  Buffer factor;
  Buffer pivots;
};

// Cuts targets into tasks of whole batches, by their number and size alone.
struct NeighbourTasks {
  explicit NeighbourTasks(const NeighbourSets& sets);

  template <class F>
  void each_batch(Index task, F f) const {
    const Range part = nth_block(task, targets, size);
    for (Index first = part.begin; first < part.end; first += kGroup) {
      f(Range{first, std::min(first + kGroup, part.end)});
    }
  }

  Index targets;
  Index size;
  Index count;
};

// The simple kriging of each target from its neighbours.
struct NeighbourWeights {
  double* weights;  // laid out like the neighbours
  double* variances;
  int* jittered;  // whether rounding error made the jitter necessary
};

// Targets that are `observed` need a variance that is clear of rounding error.
// Unless `given` is null, it holds for each target its covariances with its
// neighbours and then its variance, in place of the kernel's.
void neighbour_weights(const NeighbourModel& model, bool observed,
                       const double* given, const NeighbourWeights& result,
                       const NeighbourRoutines& routines, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_NEIGHBOUR_BATCH_H_
