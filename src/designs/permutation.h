// The squared MMD between two samples, for many ways to deal the same units to
// them, in one pass over the blocks of the kernel matrix.
#ifndef KERDESIGN_DESIGNS_PERMUTATION_H_
#define KERDESIGN_DESIGNS_PERMUTATION_H_

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "engine/engine.h"
#include "engine/kernel.h"

namespace kerdesign {

// Ways to deal units to two samples, at one bit for each unit and deal. Deal 0
// is the observed one, in which the first sample has the leading units.
class Deals {
 public:
  using Seed = std::array<std::uint32_t, 2>;

  // The deals after the first are independent and uniform.
  static Deals random(Index first, Index second, Index count, Seed seed,
                      Team& team);
  // `count` is the number of different deals.
  static Deals all(Index first, Index second, Index count);

  Index units() const { return units_; }
  Index count() const { return count_; }

  // For each of the `units`, writes its weight in kGroup deals: the reciprocal
  // of its sample's size, negative in the second sample.
  void weights(Range units, Index group, double* out) const;

 private:
  Deals(Index first, Index second, Index count);

  bool is_first(Index unit, Index deal) const;
  void put_first(Index unit, Index deal);

  static constexpr Index kBits = 4;

  Index units_;
  Index count_;
  std::vector<std::uint32_t> bits_;  // a word for each group of deals and unit
  std::array<std::array<double, kBits>, 1 << kBits> patterns_{};
};

// Writes entry (rows.begin + i, columns.begin + j) of a symmetric matrix to
// out[i * stride + j], as Kernel::block() does.
using MatrixBlocks =
    std::function<void(Range rows, Range columns, double* out, Index stride)>;

struct DealtEnergies {
  Buffer squared_mmd;  // for each deal
  double largest;      // entry in absolute value, which sets the rounding error
};

DealtEnergies dealt_energies(const MatrixBlocks& matrix, const Deals& deals,
                             Engine& engine);

// Writes the matrix of the mutual energies of bins of weighted points. Bin k
// holds the next sizes[k] points.
void bin_energies(const Kernel& kernel, const Points& points,
                  const Buffer& weights, const std::vector<int>& sizes,
                  double* out, Team& team);

}  // namespace kerdesign

#endif  // KERDESIGN_DESIGNS_PERMUTATION_H_
