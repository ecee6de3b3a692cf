// A criterion that sums over pairs of points, kept so that the effect of two
// points trading their levels of one input costs O(n) in any dimension.
#ifndef KERDESIGN_DESIGNS_LATIN_PAIRS_H_
#define KERDESIGN_DESIGNS_LATIN_PAIRS_H_

#include <cstdint>
#include <vector>

#include "designs/latin_routines.h"
#include "engine/engine.h"

namespace kerdesign {

using Levels = std::vector<std::int32_t>;

// An input, and the level that each point has of it. Column l of the `table`
// holds its values between level l and each of the `count` levels, and then its
// factor in each of the terms that a point has alone.
struct LatinInput {
  const double* table;
  Index count;
  Levels levels;
};

struct LatinCriterion {
  // If so, the inputs' values add up to a squared distance, of which the least
  // is to be large. Otherwise they are factors, none of them 0, of an energy.
  bool maximin;
  // The weight of each term that a point has alone, where a pair has weight 1.
  std::vector<double> own_weights;
};

class LatinPairs {
 public:
  LatinPairs(std::vector<LatinInput> inputs, LatinCriterion criterion,
             const LatinRoutines& routines, Engine& engine);

  const std::vector<LatinInput>& inputs() const { return inputs_; }

  // Computes every pair afresh.
  void refresh();

  // Points can trade their levels of input j between these two calls.
  void open(Index j);
  void close();

  // The change in the energy if a and b traded. The least distance has no such
  // change, so the sum of its powers -2^squarings stands in for it.
  double change(Index a, Index b, int squarings) const;
  void trade(Index a, Index b);

  // The energy, or minus the least squared distance, while no input is open.
  double value() const;

 private:
  PairRow row(Index i) const {
    return {&input_[i * stride_], &others_[i * stride_]};
  }
  void read_row(const LatinInput& input, Index i, double* values) const;
  void take_in(Index i, const double* values);

  std::vector<LatinInput> inputs_;
  LatinCriterion criterion_;
  const LatinRoutines& routines_;
  Engine& engine_;
  Index size_;
  Index width_;
  Index stride_;
  Index open_ = 0;
  Buffer input_;
  Buffer others_;
};

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_LATIN_PAIRS_H_
