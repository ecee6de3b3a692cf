// Dense Cholesky factors on the vector engine, so that their speed does not
// depend on the BLAS that R happens to use. Matrices are column-major.
#ifndef KERDESIGN_ESTIMATION_CHOLESKY_H_
#define KERDESIGN_ESTIMATION_CHOLESKY_H_

#include <functional>
#include <vector>

#include "engine/engine.h"
#include "estimation/growing_factor.h"

namespace kerdesign {

// A lower triangle L, held as points (its rows) and padded with the identity.
class Triangle {
 public:
  Triangle(const double* matrix, Index n, Team& team);
  Triangle(Index n, const std::function<void(Points&)>& fill, Team& team);

  // Replaces a symmetric matrix by its factor. Fails at a pivot that is not
  // above `floor` times its diagonal entry.
  bool factorise(double floor, Engine& engine);

  // Replaces each of kGroup rows b' by (L^-1 b)'. The rows are laid out as a
  // group of points with padded(size()) coordinates, of which those before
  // `first`, a multiple of kGroup, are 0.
  void solve_group(double* rows, const ArrayRoutines& arrays,
                   Index first = 0) const;

  // The x for which L L' x = values.
  std::vector<double> solve(std::vector<double> values) const;

  // The x for which L' x = values.
  std::vector<double> solve_transposed(std::vector<double> values) const;

  double pivot(Index i) const { return rows_(i, i); }

  // Row i, up to the diagonal.
  std::vector<double> row(Index i) const;

  // The inverse of L L', in the factor's own memory. It fills the blocks of
  // kGroup x kGroup entries on and below the diagonal.
  Points precision(Engine& engine) &&;

  void copy_to(double* matrix, Team& team) const;
  Index size() const { return n_; }

 private:
  bool factorise_block(Index first, const std::vector<double>& floors);

  Index n_;
  Points rows_;  // with one more block of columns, for precision()
};

struct PivotedFactor {
  std::vector<Index> pivots;
  std::vector<double> diagonal;  // the factor's entry at each pivot
  GrowingFactor columns;         // the entries below it, in the rows' own order
  double least_share;  // of its variance that any row has left; about 0 or more
};

// Takes rows in the order of the share of their variance that is left, until
// none has more than `floor`.
PivotedFactor pivoted_cholesky(const double* matrix, Index n, double floor,
                               Engine& engine);

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_CHOLESKY_H_
