// A Cholesky factor with a row for each point, which gains a column for each
// pivot. A new column needs the product of the whole factor with the pivot's
// row, and waits on memory. So the products for a group of expected pivots can
// be made in one reading. Every sum has the same order either way: a forecast
// changes the time, never a bit of the result.
#ifndef KERDESIGN_ESTIMATION_GROWING_FACTOR_H_
#define KERDESIGN_ESTIMATION_GROWING_FACTOR_H_

#include <vector>

#include "engine/engine.h"

namespace kerdesign {

class GrowingFactor {
 public:
  GrowingFactor(Index rows, Index most_columns, Engine& engine);

  Index rows() const { return entries_.size(); }
  Index columns() const { return columns_; }
  double operator()(Index i, Index k) const { return entries_(i, k); }

  // Becomes these rows of `source`.
  void copy_rows(const GrowingFactor& source, const std::vector<Index>& rows);

  // Prepares for at most kGroup pivots, in any order.
  void expect(std::vector<Index> pivots);
  bool expects(Index pivot) const;

  // Begins a column. It stays 0 unless complete() then runs on every tile.
  void add_column(Index pivot);

  // Turns the kernel's values between a tile and the pivot into the new column,
  // in place, and stores it. `diagonal` is its entry at the pivot.
  void complete(Range tile, double diagonal, double* values);

 private:
  Points entries_;
  Index columns_ = 0;
  std::vector<double> pivot_row_;
  std::vector<Index> expected_;
  Index slot_ = 0;  // of the pivot among those expected, or their number
  // Minus the products of the first `prepared_` columns with each such pivot.
  Points products_{0, kGroup};
  Index prepared_ = 0;
  Engine& engine_;
};

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_GROWING_FACTOR_H_
