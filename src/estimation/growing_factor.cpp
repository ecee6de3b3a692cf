#include "estimation/growing_factor.h"

#include <utility>

namespace kerdesign {

GrowingFactor::GrowingFactor(Index rows, Index most_columns, Engine& engine)
    : entries_(Points::cleared(rows, most_columns,
                               [&engine] { engine.team.poll(); })),
      engine_(engine) {}

void GrowingFactor::copy_rows(const GrowingFactor& source,
                              const std::vector<Index>& rows) {
  columns_ = source.columns_;
  expected_.clear();
  engine_.team.run(count_blocks(length(rows), kGroup), [&](Index task) {
    const Range group = nth_block(task, length(rows), kGroup);
    for (Index k = 0; k < columns_; ++k) {
      for (Index i = group.begin; i < group.end; ++i) {
        entries_(i, k) = source(rows[i], k);
      }
    }
  });
}

void GrowingFactor::expect(std::vector<Index> pivots) {
  expected_ = std::move(pivots);
  prepared_ = columns_ - columns_ % kGroup;
  Points pivot_rows(kGroup, prepared_);
  for (Index slot = 0; slot < length(expected_); ++slot) {
    pivot_rows.set(slot, entries_, expected_[slot]);
  }
  if (products_.size() == 0) products_ = Points(rows(), kGroup);
  engine_.team.run(count_blocks(rows(), kTile), [&](Index task) {
    const Range tile = nth_block(task, rows());
    for (Index i = tile.begin; i < tile.end; i += kGroup) {
      std::fill_n(products_.at(i), kGroup * kGroup, 0.0);
      for (Index k = 0; k < prepared_; k += kGroup) {
        engine_.arrays.subtract_product(pivot_rows.at(0, k), entries_.at(i, k),
                                        kGroup, products_.at(i));
      }
    }
  });
}

bool GrowingFactor::expects(Index pivot) const {
  return std::count(expected_.begin(), expected_.end(), pivot) > 0;
}

void GrowingFactor::add_column(Index pivot) {
  slot_ =
      std::find(expected_.begin(), expected_.end(), pivot) - expected_.begin();
  pivot_row_.resize(columns_);
  for (Index k = 0; k < columns_; ++k) pivot_row_[k] = entries_(pivot, k);
  ++columns_;
}

void GrowingFactor::complete(Range tile, double diagonal, double* values) {
  const Index newest = columns_ - 1;
  const bool expected = slot_ < length(expected_);
  for (Index i = tile.begin; i < tile.end; i += kGroup, values += kGroup) {
    const Range group{i, std::min(i + kGroup, tile.end)};
    alignas(64) double product[kGroup] = {};
    if (expected) std::copy_n(products_.at(i, slot_), kGroup, product);
    for (Index k = expected ? prepared_ : 0; k < newest; k += kGroup) {
      engine_.arrays.subtract_columns(entries_, group,
                                      {k, std::min(k + kGroup, newest)},
                                      pivot_row_.data(), product);
    }
    double* column = entries_.at(i, newest);
    for (Index j = 0; j < group.size(); ++j) {
      column[j] = values[j] = (values[j] + product[j]) / diagonal;
    }
  }
}

}  // namespace kerdesign
