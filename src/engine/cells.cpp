#include "engine/cells.h"

#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

namespace kerdesign {

namespace {

// A coordinate or, with a `level`, the indicator of that level of a category.
struct Axis {
  Index column;
  std::optional<double> level;

  double at(const Points& points, Index i) const {
    const double value = points(i, column);
    return level ? static_cast<double>(value == *level) : value;
  }
};

// Judged from a sample, and by mean deviation, which one outlier cannot rule.
Axis widest_axis(const Points& points, const std::vector<double>& rates,
                 Index categories, const Index* rows, Index count) {
  const Index stride = count_blocks(count, 128);
  const auto sample = static_cast<double>(count_blocks(count, stride));
  Axis widest{0, std::nullopt};
  double most = -1;
  const auto consider = [&](const Axis& axis) {
    double mean = 0;
    double width = 0;
    for (Index i = 0; i < count; i += stride) {
      mean += axis.at(points, rows[i]) / sample;
    }
    for (Index i = 0; i < count; i += stride) {
      width += rates[axis.column] * std::abs(axis.at(points, rows[i]) - mean);
    }
    if (width > most) {
      most = width;
      widest = axis;
    }
  };
  const Index numbers = length(rates) - categories;
  for (Index j = 0; j < numbers; ++j) consider({j, std::nullopt});
  for (Index j = numbers; j < length(rates); ++j) {
    std::map<double, Index> counts;
    for (Index i = 0; i < count; i += stride) ++counts[points(rows[i], j)];
    // Only the levels that come nearest to half of the sample can be widest.
    const auto balance = [&](Index k) {
      return std::min(k, count_blocks(count, stride) - k);
    };
    Index best = 0;
    for (const auto& [level, k] : counts) best = std::max(best, balance(k));
    for (const auto& [level, k] : counts) {
      if (balance(k) == best) consider({j, level});
    }
  }
  return widest;
}

void split(const Points& points, const Axis& axis, Index* rows, Index count,
           Index first_part) {
  std::vector<std::pair<double, Index>> keys(count);
  for (Index i = 0; i < count; ++i)
    keys[i] = {axis.at(points, rows[i]), rows[i]};
  std::nth_element(keys.begin(), keys.begin() + first_part, keys.end());
  for (Index i = 0; i < count; ++i) rows[i] = keys[i].second;
}

}  // namespace

std::vector<Index> spatial_order(const Points& points,
                                 const std::vector<double>& rates,
                                 Index categories, Index cell, Team& team) {
  std::vector<Index> rows(points.size());
  std::iota(rows.begin(), rows.end(), 0);
  Index half = cell;
  while (2 * half < points.size()) half *= 2;
  for (; half >= cell; half /= 2) {
    team.run(count_blocks(points.size(), 2 * half), [&](Index k) {
      const Range node = nth_block(k, points.size(), 2 * half);
      if (node.size() > half) {
        Index* first = &rows[node.begin];
        split(points,
              widest_axis(points, rates, categories, first, node.size()), first,
              node.size(), half);
      }
    });
  }
  return rows;
}

Cells::Cells(const Points& points, Index cell)
    : lower(count_blocks(points.size(), cell), points.dimension()),
      upper(lower) {
  for (Index k = 0; k < size(); ++k) {
    const Range rows = nth_block(k, points.size(), cell);
    lower.set(k, points, rows.begin);
    upper.set(k, points, rows.begin);
    for (Index j = 0; j < points.dimension(); ++j) {
      for (Index i = rows.begin; i < rows.end; ++i) {
        lower(k, j) = std::min(lower(k, j), points(i, j));
        upper(k, j) = std::max(upper(k, j), points(i, j));
      }
    }
  }
}

Buffer largest_values(const Kernel& kernel, const Cells& from, Index k,
                      const Cells& to) {
  const Points origin(1, to.lower.dimension());
  Points gaps(to.size(), origin.dimension());
  for (Index j = 0; j < gaps.dimension(); ++j) {
    const double lower = from.lower(k, j);
    const double upper = from.upper(k, j);
    for (Index c = 0; c < to.size(); ++c) {
      gaps(c, j) =
          std::max({0.0, to.lower(c, j) - upper, lower - to.upper(c, j)});
    }
  }
  Buffer values(padded(to.size()));
  for (Index t = 0; t < count_blocks(to.size(), kTile); ++t) {
    const Range tile = nth_block(t, to.size());
    kernel.block(single(origin, 0), {gaps, tile}, &values[tile.begin], kTile);
  }
  return values;
}

}  // namespace kerdesign
