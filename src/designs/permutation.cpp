#include "designs/permutation.h"

#include <cmath>
#include <cstring>
#include <numeric>
#include <random>

namespace kerdesign {

static_assert(kGroup == 32, "a word holds one group of deals");

Deals::Deals(Index first, Index second, Index count)
    : units_(first + second),
      count_(count),
      bits_(count_blocks(count, kGroup) * units_) {
  for (Index pattern = 0; pattern < length(patterns_); ++pattern) {
    for (Index bit = 0; bit < kBits; ++bit) {
      const Index size = (pattern >> bit) % 2 == 1 ? first : -second;
      patterns_[pattern][bit] = 1 / static_cast<double>(size);
    }
  }
  for (Index unit = 0; unit < first; ++unit) put_first(unit, 0);
}

bool Deals::is_first(Index unit, Index deal) const {
  return (bits_[deal / kGroup * units_ + unit] >> (deal % kGroup)) % 2 == 1;
}

void Deals::put_first(Index unit, Index deal) {
  bits_[deal / kGroup * units_ + unit] |= std::uint32_t{1} << (deal % kGroup);
}

Deals Deals::random(Index first, Index second, Index count, Seed seed,
                    Team& team) {
  Deals deals(first, second, count);
  team.run(count_blocks(count, kGroup), [&](Index group) {
    std::seed_seq seeds{seed[0], seed[1], static_cast<std::uint32_t>(group)};
    std::mt19937_64 generator(seeds);
    const Range own = nth_block(group, count, kGroup);
    for (Index deal = std::max<Index>(own.begin, 1); deal < own.end; ++deal) {
      // Floyd's sampling. The standard distributions differ between compilers.
      for (Index last = second; last < deals.units(); ++last) {
        const auto unit = static_cast<Index>(generator() % (last + 1));
        deals.put_first(deals.is_first(unit, deal) ? last : unit, deal);
      }
    }
  });
  return deals;
}

Deals Deals::all(Index first, Index second, Index count) {
  Deals deals(first, second, count);
  std::vector<char> chosen(first + second);
  std::fill_n(chosen.begin(), first, 1);
  for (Index deal = 1; deal < count; ++deal) {
    std::prev_permutation(chosen.begin(), chosen.end());
    for (Index unit = 0; unit < deals.units(); ++unit) {
      if (chosen[unit] != 0) deals.put_first(unit, deal);
    }
  }
  return deals;
}

void Deals::weights(Range units, Index group, double* out) const {
  for (Index unit = units.begin; unit < units.end; ++unit) {
    const std::uint32_t word = bits_[group * units_ + unit];
    for (Index bit = 0; bit < kGroup; bit += kBits, out += kBits) {
      const auto& pattern = patterns_[(word >> bit) % patterns_.size()];
      std::memcpy(out, pattern.data(), sizeof(pattern));
    }
  }
}

namespace {

// A block of this side stays in the second cache while all the deals pass.
constexpr Index kSide = 256;

// One block of the matrix, as a point for each of its columns.
class Block {
 public:
  Block(const MatrixBlocks& matrix, Range rows, Range columns)
      : rows_(rows), columns_(columns), values_(columns.size(), rows.size()) {
    const Index stride = padded(columns.size());
    Buffer plain(rows.size() * stride);
    matrix(rows, columns, plain.data(), stride);
    for (Index i = 0; i < rows.size(); ++i) {
      for (Index j = 0; j < columns.size(); ++j) {
        values_(j, i) = plain[i * stride + j];
        largest_ = std::max(largest_, std::abs(values_(j, i)));
      }
    }
  }

  double largest() const { return largest_; }

  // Adds this block's part of each deal's energy, and that of its mirror image.
  void add_energies(const Deals& deals, const ArrayRoutines& arrays,
                    double* energies) const {
    const double copies = rows_.begin == columns_.begin ? 1 : 2;
    Buffer row_weights(rows_.size() * kGroup);
    Buffer column_weights(padded(columns_.size()) * kGroup);
    Buffer potentials(kGroup * kGroup);
    for (Index group = 0; group * kGroup < deals.count(); ++group) {
      deals.weights(rows_, group, row_weights.data());
      deals.weights(columns_, group, column_weights.data());
      std::array<double, kGroup> sums{};
      for (Index first = 0; first < columns_.size(); first += kGroup) {
        std::fill(potentials.begin(), potentials.end(), 0.0);
        arrays.subtract_product(values_.at(first), row_weights.data(),
                                rows_.size(), potentials.data());
        const double* weights = &column_weights[first * kGroup];
        for (Index k = 0; k < kGroup * kGroup; k += kGroup) {
          for (Index deal = 0; deal < kGroup; ++deal) {
            sums[deal] -= weights[k + deal] * potentials[k + deal];
          }
        }
      }
      for (Index deal = 0; deal < kGroup; ++deal) {
        energies[group * kGroup + deal] += copies * sums[deal];
      }
    }
  }

 private:
  Range rows_;
  Range columns_;
  Points values_;
  double largest_ = 0;
};

}  // namespace

DealtEnergies dealt_energies(const MatrixBlocks& matrix, const Deals& deals,
                             Engine& engine) {
  const Index n = deals.units();
  const Index bands = count_blocks(n, kSide);
  const DealtEnergies zero{Buffer(padded(deals.count())), 0};
  std::vector<DealtEnergies> parts(bands, zero);
  // In each round, band k meets the one so many further on, in a circle.
  const Index rounds = bands / 2 + 1;
  for (Index round = 0; round < rounds; ++round) {
    engine.team.step(round, rounds);
    engine.team.run(2 * round == bands ? round : bands, [&](Index k) {
      const Block block(matrix, nth_block(k, n, kSide),
                        nth_block((k + round) % bands, n, kSide));
      block.add_energies(deals, engine.arrays, parts[k].squared_mmd.data());
      parts[k].largest = std::max(parts[k].largest, block.largest());
    });
  }
  DealtEnergies total = zero;
  for (const DealtEnergies& part : parts) {
    for (Index deal = 0; deal < deals.count(); ++deal) {
      total.squared_mmd[deal] += part.squared_mmd[deal];
    }
    total.largest = std::max(total.largest, part.largest);
  }
  return total;
}

void bin_energies(const Kernel& kernel, const Points& points,
                  const Buffer& weights, const std::vector<int>& sizes,
                  double* out, Team& team) {
  const Index bins = length(sizes);
  const Index n = points.size();
  Buffer potential(padded(n));
  Index begin = 0;
  for (Index k = 0; k < bins; begin += sizes[k++]) {
    // The potential of this bin, at itself and at the later ones.
    const Index from = begin - begin % kGroup;
    const Index end = begin + sizes[k];
    std::fill(potential.begin() + from, potential.end(), 0.0);
    team.step(bins * bins - (bins - k) * (bins - k), bins * bins);
    for (Index i = begin; i < end; i += kTile) {
      team.run(count_blocks(n - from, kTile), [&](Index task) {
        const Index j = from + task * kTile;
        kernel.accumulate({points, {i, std::min(i + kTile, end)}}, &weights[i],
                          {points, {j, std::min(j + kTile, n)}}, &potential[j]);
      });
    }
    for (Index other = k, j = begin; other < bins; j += sizes[other++]) {
      out[k * bins + other] = out[other * bins + k] = std::inner_product(
          &weights[j], &weights[j] + sizes[other], &potential[j], 0.0);
    }
  }
}

}  // namespace kerdesign
