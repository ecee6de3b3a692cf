#include "estimation/cholesky.h"

#include <cmath>
#include <utility>

namespace kerdesign {

Triangle::Triangle(Index n, const std::function<void(Points&)>& fill,
                   Team& team)
    : n_(n), rows_(Points::cleared(padded(n), padded(n) + kGroup, [&team] {
        team.poll();
      })) {
  fill(rows_);
  for (Index i = n; i < padded(n); ++i) rows_(i, i) = 1;
}

Triangle::Triangle(const double* matrix, Index n, Team& team)
    : Triangle(
          n,
          [matrix, n, &team](Points& rows) {
            for (Index first = 0; first < n; first += kGroup) {
              team.poll();
              const Index count = std::min(kGroup, n - first);
              for (Index j = 0; j < first + count; ++j) {
                std::copy_n(matrix + j * n + first, count, rows.at(first, j));
              }
            }
          },
          team) {}

std::vector<double> Triangle::solve(std::vector<double> values) const {
  for (Index i = 0; i < n_; ++i) {
    const double* row = rows_.at(i);
    double rest = values[i];
    for (Index j = 0; j < i; ++j) rest -= row[j * kGroup] * values[j];
    values[i] = rest / rows_(i, i);
  }
  return solve_transposed(std::move(values));
}

std::vector<double> Triangle::solve_transposed(
    std::vector<double> values) const {
  for (Index i = n_ - 1; i >= 0; --i) {
    const double* row = rows_.at(i);
    const double solved = values[i] /= rows_(i, i);
    for (Index j = 0; j < i; ++j) values[j] -= row[j * kGroup] * solved;
  }
  return values;
}

std::vector<double> Triangle::row(Index i) const {
  std::vector<double> values(i + 1);
  for (Index j = 0; j <= i; ++j) values[j] = rows_(i, j);
  return values;
}

bool Triangle::factorise_block(Index first, const std::vector<double>& floors) {
  double* block = rows_.at(first, first);
  for (Index j = 0; j < kGroup; ++j) {
    double* column = block + j * kGroup;
    if (!(column[j] > floors[first + j])) return false;
    const double pivot = std::sqrt(column[j]);
    for (Index i = j; i < kGroup; ++i) column[i] /= pivot;
    for (Index k = j + 1; k < kGroup; ++k) {
      for (Index i = k; i < kGroup; ++i) {
        block[k * kGroup + i] -= column[i] * column[k];
      }
    }
  }
  return true;
}

bool Triangle::factorise(double floor, Engine& engine) {
  std::vector<double> floors(padded(n_));
  for (Index i = 0; i < n_; ++i) floors[i] = floor * std::abs(rows_(i, i));
  for (Index j = 0; j < n_; j += kGroup) {
    engine.team.step(j, n_);
    const auto update = [&](Index i) {
      engine.arrays.subtract_product(rows_.at(j), rows_.at(i), j,
                                     rows_.at(i, j));
    };
    update(j);
    if (!factorise_block(j, floors)) return false;
    engine.team.run((padded(n_) - j) / kGroup - 1, [&](Index k) {
      const Index i = j + (k + 1) * kGroup;
      update(i);
      engine.arrays.solve_block(rows_.at(j, j), rows_.at(i, j));
    });
  }
  return true;
}

void Triangle::solve_group(double* rows, const ArrayRoutines& arrays,
                           Index first) const {
  for (Index j = first; j < n_; j += kGroup) {
    double* block = rows + j * kGroup;
    arrays.subtract_product(rows_.at(j, first), rows + first * kGroup,
                            j - first, block);
    arrays.solve_block(rows_.at(j, j), block);
  }
}

Points Triangle::precision(Engine& engine) && {
  const Index size = padded(n_);
  // Row i is column i of the inverse of L. One block to the right, that
  // triangle clears the factor's.
  const auto inverse = [this](Index i, Index j) {
    return rows_.at(i, j + kGroup);
  };
  engine.team.run(size / kGroup, [&](Index k) {
    for (Index i = k * kGroup; i < (k + 1) * kGroup; ++i) *inverse(i, i) = 1;
    solve_group(inverse(k * kGroup, 0), engine.arrays, k * kGroup);
  });
  engine.team.run(size / kGroup, [&](Index k) {
    const Index late = k * kGroup;
    for (Index early = 0; early <= late; early += kGroup) {
      alignas(64) double block[kGroup * kGroup] = {};
      engine.arrays.subtract_product(inverse(early, late), inverse(late, late),
                                     n_ - late, block);
      double* target = rows_.at(late, early);
      for (Index i = 0; i < kGroup * kGroup; ++i) target[i] = -block[i];
    }
  });
  return std::move(rows_);
}

void Triangle::copy_to(double* matrix, Team& team) const {
  for (Index j = 0; j < n_; ++j) {
    team.poll();
    std::fill_n(matrix + j * n_, j, 0.0);
    for (Index i = j; i < n_; ++i) matrix[j * n_ + i] = rows_(i, j);
  }
}

PivotedFactor pivoted_cholesky(const double* matrix, Index n, double floor,
                               Engine& engine) {
  constexpr Index kTask = 4 * kGroup;
  PivotedFactor factor{{}, {}, GrowingFactor(n, n, engine), 0};
  std::vector<double> shares(n);
  for (Index i = 0; i < n; ++i) {
    const double variance = matrix[i * n + i];
    shares[i] = variance == 0 ? 0 : std::copysign(1.0, variance);
  }
  Buffer column(padded(n));
  for (Index step = 0; step < n; ++step) {
    const Index best =
        std::max_element(shares.begin(), shares.end()) - shares.begin();
    if (!(shares[best] > floor)) break;
    engine.team.step(step, n);
    const double pivot = std::sqrt(shares[best] * matrix[best * n + best]);
    factor.columns.add_column(best);
    std::copy_n(matrix + best * n, n, column.begin());
    engine.team.run(count_blocks(n, kTask), [&](Index k) {
      const Range rows = nth_block(k, n, kTask);
      factor.columns.complete(rows, pivot, &column[rows.begin]);
      for (Index i = rows.begin; i < rows.end; ++i) {
        if (shares[i] == 0) continue;
        shares[i] -= column[i] * column[i] / std::abs(matrix[i * n + i]);
      }
    });
    factor.diagonal.push_back(pivot);
    shares[best] = 0;
    factor.pivots.push_back(best);
  }
  factor.least_share = *std::min_element(shares.begin(), shares.end());
  return factor;
}

}  // namespace kerdesign
