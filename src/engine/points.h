// Point sets in the layout that the vector loops stream through.
#ifndef KERDESIGN_ENGINE_POINTS_H_
#define KERDESIGN_ENGINE_POINTS_H_

#include <algorithm>
#include <cstddef>
#include <limits>
#include <new>
#include <vector>

#include "engine/machine.h"

namespace kerdesign {

using Index = std::ptrdiff_t;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Points are stored in groups: coordinate 0 of kGroup points, then coordinate
// 1 of the same points, and so on. Every vector width divides kGroup.
constexpr Index kGroup = 32;

// Work is cut into tiles of a fixed size, so that the order of every sum is
// the same on any number of threads.
constexpr Index kTile = 512;

constexpr Index count_blocks(Index n, Index size) {
  return (n + size - 1) / size;
}
constexpr Index padded(Index n) { return count_blocks(n, kGroup) * kGroup; }

template <class Container>
Index length(const Container& values) {
  return static_cast<Index>(values.size());
}

// The half-open range [begin, end).
struct Range {
  Index begin;
  Index end;
  Index size() const { return end - begin; }
};

inline Range nth_block(Index k, Index n, Index size = kTile) {
  return {k * size, std::min(n, (k + 1) * size)};
}

// A vector load that straddles two cache lines costs two loads.
template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  CacheAligned() = default;
  template <class U>
  explicit CacheAligned(const CacheAligned<U>& /*other*/) {}

  T* allocate(std::size_t n) {
    void* block = ::operator new(n * sizeof(T), kLine);
    prefer_huge_pages(block, n * sizeof(T));
    return static_cast<T*>(block);
  }
  void deallocate(T* p, std::size_t /*n*/) { ::operator delete(p, kLine); }
  bool operator==(const CacheAligned& /*other*/) const { return true; }
  bool operator!=(const CacheAligned& /*other*/) const { return false; }
};

using Buffer = std::vector<double, CacheAligned<double>>;

// A copy of n values, with zeros up to the end of the last group.
inline Buffer padded_copy(const double* values, Index n) {
  Buffer copy(padded(n));
  std::copy_n(values, n, copy.begin());
  return copy;
}

class Points {
 public:
  // `size` points at the origin.
  Points(Index size, Index dimension)
      : size_(size), dimension_(dimension), data_(padded(size) * dimension) {}

  // The same, calling `between` after each group: a matrix's worth of fresh
  // memory takes seconds to clear.
  template <class Between>
  static Points cleared(Index size, Index dimension, Between between) {
    Points points(0, dimension);
    points.data_.reserve(padded(size) * dimension);
    for (Index first = 0; first < size; first += kGroup) {
      points.data_.resize((first + kGroup) * dimension);
      between();
    }
    points.size_ = size;
    return points;
  }

  // From a column-major matrix. The last point fills the last group, so that
  // the spare lanes stay inside the kernel's domain.
  Points(const double* matrix, Index size, Index dimension)
      : Points(size, dimension) {
    for (Index first = 0; first < size; first += kGroup) {
      const Index count = std::min(kGroup, size - first);
      for (Index j = 0; j < dimension; ++j) {
        const double* values = matrix + j * size + first;
        std::fill_n(std::copy_n(values, count, at(first, j)), kGroup - count,
                    values[count - 1]);
      }
    }
  }

  Index size() const { return size_; }
  Index dimension() const { return dimension_; }

  // Coordinate j of point i. The next coordinate lies kGroup places on.
  const double* at(Index i, Index j = 0) const { return &data_[offset(i, j)]; }
  double* at(Index i, Index j = 0) { return &data_[offset(i, j)]; }
  double operator()(Index i, Index j) const { return *at(i, j); }
  double& operator()(Index i, Index j) { return *at(i, j); }

  void set(Index i, const Points& source, Index row) {
    for (Index j = 0; j < dimension_; ++j) (*this)(i, j) = source(row, j);
  }

  // Writes the points as a column-major matrix.
  void copy_to(double* matrix) const {
    for (Index j = 0; j < dimension_; ++j) {
      for (Index i = 0; i < size_; ++i) matrix[j * size_ + i] = (*this)(i, j);
    }
  }

 private:
  std::size_t offset(std::size_t i, std::size_t j) const {
    return (i / kGroup * dimension_ + j) * kGroup + i % kGroup;
  }

  Index size_;
  Index dimension_;
  Buffer data_;
};

// Consecutive points of a set.
struct Slice {
  const Points& points;
  Index begin;
  Index end;

  Slice(const Points& set, Range range)
      : points(set), begin(range.begin), end(range.end) {}
  Index size() const { return end - begin; }
};

inline Slice single(const Points& set, Index i) { return {set, {i, i + 1}}; }

}  // namespace kerdesign

#endif  // KERDESIGN_ENGINE_POINTS_H_
