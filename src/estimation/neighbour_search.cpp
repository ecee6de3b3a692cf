#include "estimation/neighbour_search.h"

#include <array>
#include <cmath>

#include "engine/cells.h"

namespace kerdesign {

namespace {

// A search is exact until it has looked at this many groups of points.
constexpr double kPatience = 256;

using Bundle = std::array<double, kGroup>;

Index first_lane(Lanes lanes) { return __builtin_ctz(lanes); }

// The factor by which a search that has run long overstates distances to boxes.
double haste(double groups, double patience) {
  return groups <= patience ? 1 : groups * groups / (patience * patience);
}

std::vector<Index> cell_order(const Points& points, Team& team) {
  return spatial_order(points, std::vector<double>(points.dimension(), 1), 0,
                       kGroup, team);
}

// The first points of a set, under levels of cells. Level 0 is the points, and
// group k of a level lies in cell k of the next. The top level is one group.
struct Tree {
  Tree(const Points& all, Index count, const NeighbourRoutines& loops,
       Team& team)
      : points(count, all.dimension()),
        ranks(padded(count), kInfinity),
        routines(loops) {
    for (Index i = 0; i < count; ++i) points.set(i, all, i);
    rows = cell_order(points, team);
    for (Index i = 0; i < count; ++i) {
      points.set(i, all, rows[i]);
      ranks[i] = static_cast<double>(rows[i]);
    }
    for (Index cell = kGroup; cell < count; cell *= kGroup) {
      cells.emplace_back(points, cell);
    }
  }

  Index top() const { return length(cells); }
  Index size(Index level) const {
    return level == 0 ? points.size() : cells[level - 1].size();
  }

  // Writes the squared distances to a group, and returns the lanes in use.
  Lanes measure(const double* point, Index level, Index group,
                Bundle& squares) const {
    const Index first = group * kGroup;
    routines.box_squares(
        point, (level == 0 ? points : cells[level - 1].lower).at(first),
        (level == 0 ? points : cells[level - 1].upper).at(first),
        points.dimension(), squares.data());
    return ~Lanes{0} >> std::max<Index>(first + kGroup - size(level), 0);
  }

  Points points;
  std::vector<Index> rows;
  Buffer ranks;
  std::vector<Cells> cells;
  const NeighbourRoutines& routines;
};

// Each point knows its squared distance from the chosen ones, and each cell the
// largest of these. A new point changes only cells that are nearer than that.
class Maximin {
 public:
  explicit Maximin(const Tree& tree) : tree_(tree) {
    for (Index level = 0; level <= tree.top(); ++level) {
      farthest_.emplace_back(padded(tree.size(level)), -1.0);
      std::fill_n(farthest_.back().begin(), tree.size(level), kInfinity);
    }
  }

  void choose(Index i, double patience) {
    farthest_[0][i] = -1;
    groups_ = 0;
    patience_ = patience;
    most_ = lower(tree_.points.at(i), tree_.top(), 0);
  }
  bool is_chosen(Index i) const { return farthest_[0][i] < 0; }

  // The next point, or -1 if any that are left are copies of chosen ones.
  Index next() const {
    if (most_ <= 0) return -1;
    Index i = 0;
    for (Index level = tree_.top(); level >= 0; --level) {
      i *= kGroup;
      i += first_lane(
          ~tree_.routines.less(most_, &farthest_[level][i], nullptr));
    }
    return i;
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion)
  double lower(const double* point, Index level, Index group) {
    Bundle squares;
    tree_.measure(point, level, group, squares);
    double* own = &farthest_[level][group * kGroup];
    const double factor = level == 0 ? 1 : haste(groups_, patience_);
    Lanes nearer = tree_.routines.less(factor, squares.data(), own);
    for (; nearer != 0; nearer &= nearer - 1) {
      const Index lane = first_lane(nearer);
      own[lane] = level == 0 ? squares[lane]
                             : lower(point, level - 1, group * kGroup + lane);
    }
    if (level == 0) ++groups_;
    return tree_.routines.highest(own);
  }

  const Tree& tree_;
  std::vector<Buffer> farthest_;
  double most_ = kInfinity;
  double groups_ = 0;
  double patience_ = kPatience;
};

Index central_point(const Points& points) {
  std::vector<double> squares(points.size());
  for (Index j = 0; j < points.dimension(); ++j) {
    double mean = 0;
    for (Index i = 0; i < points.size(); ++i) mean += points(i, j);
    mean /= static_cast<double>(points.size());
    for (Index i = 0; i < points.size(); ++i) {
      squares[i] += (points(i, j) - mean) * (points(i, j) - mean);
    }
  }
  return std::min_element(squares.begin(), squares.end()) - squares.begin();
}

class Search {
 public:
  Search(const Tree& tree, Index count)
      : tree_(tree),
        count_(count),
        found_(2 * count + kGroup),
        spare_(found_.size()) {}

  // Writes the nearest rows below `before` whose squared distance is at least
  // `from`, and returns the least square beyond theirs.
  double find(const double* point, Index before, double from, int* rows) {
    point_ = point;
    before_ = static_cast<double>(before);
    from_ = from;
    bound_ = kInfinity;
    groups_ = 0;
    size_ = 0;
    if (count_ > 0) visit(tree_.top(), 0);
    if (size_ > count_) keep_nearest();
    for (Index k = 0; k < size_; ++k) {
      rows[k] = static_cast<int>(tree_.rows[found_[k].place] + 1);
      from = std::max(from, found_[k].square);
    }
    std::fill(rows + size_, rows + count_, 0);
    return std::nextafter(from, kInfinity);
  }

 private:
  struct Candidate {
    double square;
    Index place;
  };

  Lanes below(const double* values, double bound) const {
    return tree_.routines.less(bound, values, nullptr);
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  void visit(Index level, Index group) {
    Bundle squares;
    Lanes open = tree_.measure(point_, level, group, squares);
    if (level == 0) {
      collect(group, squares, open);
      return;
    }
    // The nearest cell first, so that the bound falls quickly.
    while (
        (open &= below(squares.data(), bound_ / haste(groups_, kPatience)))) {
      Index nearest = first_lane(open);
      double least = squares[nearest];
      for (Lanes rest = open; rest != 0; rest &= rest - 1) {
        const Index lane = first_lane(rest);
        nearest = squares[lane] < least ? lane : nearest;
        least = std::min(least, squares[lane]);
      }
      open &= ~(Lanes{1} << nearest);
      visit(level - 1, group * kGroup + nearest);
    }
  }

  void collect(Index group, const Bundle& squares, Lanes open) {
    ++groups_;
    open &= below(squares.data(), bound_);
    if (open == 0) return;
    open &= below(&tree_.ranks[group * kGroup], before_);
    if (from_ > 0) open &= ~below(squares.data(), from_);
    for (; open != 0; open &= open - 1) {
      const Index lane = first_lane(open);
      found_[size_++] = {squares[lane], group * kGroup + lane};
    }
    if (size_ >= count_ + (bound_ == kInfinity ? 0 : count_ / 2)) {
      keep_nearest();
    }
  }

  // Quickselect. It has no branch on the distances, which std::nth_element()
  // mispredicts half of the time.
  void keep_nearest() {
    for (Range part{0, size_}; part.begin < count_;) {
      const double pivot = found_[(part.begin + part.end) / 2].square;
      const Index equal = move_first(part, [&](double s) { return s < pivot; });
      if (equal >= count_) {
        part.end = equal;
        continue;
      }
      part.begin =
          move_first({equal, part.end}, [&](double s) { return s <= pivot; });
      bound_ = pivot;
    }
    size_ = count_;
  }

  // Moves those that pass the test to the front, and returns where they end.
  template <class Test>
  Index move_first(Range part, Test test) {
    Index passed = part.begin;
    Index failed = 0;
    for (Index k = part.begin; k < part.end; ++k) {
      const Candidate candidate = found_[k];
      const auto passes = static_cast<Index>(test(candidate.square));
      found_[passed] = spare_[failed] = candidate;
      passed += passes;
      failed += 1 - passes;
    }
    std::copy_n(spare_.begin(), failed, found_.begin() + passed);
    return passed;
  }

  const Tree& tree_;
  Index count_;
  std::vector<Candidate> found_;
  std::vector<Candidate> spare_;
  Index size_ = 0;
  const double* point_ = nullptr;
  double before_ = 0;
  double from_ = 0;
  double bound_ = kInfinity;
  double groups_ = 0;
};

}  // namespace

std::vector<Index> maximin_order(const Points& points,
                                 const NeighbourRoutines& routines,
                                 Team& team) {
  const Index n = points.size();
  team.stage(0, 0.2);
  const Tree tree(points, n, routines, team);
  team.stage(0.2, 1);
  Maximin maximin(tree);
  std::vector<Index> order;
  for (Index i = central_point(tree.points); i >= 0; i = maximin.next()) {
    order.push_back(tree.rows[i]);
    const double share =
        static_cast<double>(length(order)) / static_cast<double>(n);
    // An early point has many others nearest to it.
    maximin.choose(i, kPatience + 1 / share);
    if (length(order) % kGroup == 0) team.poll(share);
  }
  for (Index i = 0; i < n; ++i) {
    if (!maximin.is_chosen(i)) order.push_back(tree.rows[i]);
  }
  return order;
}

void earlier_neighbours(const Points& points, const std::vector<bool>& wanted,
                        const SetsOf<int>& sets,
                        const NeighbourRoutines& routines, Team& team) {
  const auto n = static_cast<double>(points.size());
  Index done = 0;
  // A tree serves the later half of its points, so at least half are earlier.
  for (Index end = points.size(); end > 0;) {
    const Index begin = end > 4 * kGroup ? end / 2 : 0;
    const double reached = 1 - static_cast<double>(end) / n;
    team.stage(reached, reached);
    const Tree tree(points, end, routines, team);
    std::vector<Index> places;
    for (Index i = 0; i < end; ++i) {
      if (tree.rows[i] >= begin && wanted[tree.rows[i]]) places.push_back(i);
    }
    team.stage(reached, 1 - static_cast<double>(begin) / n);
    team.run(count_blocks(length(places), kTile), [&](Index task) {
      Search search(tree, sets.size);
      const Range part = nth_block(task, length(places));
      for (Index k = part.begin; k < part.end; ++k) {
        const Index row = tree.rows[places[k]];
        sets.targets[done + k] = static_cast<int>(row + 1);
        search.find(tree.points.at(places[k]), row, 0,
                    sets.neighbours + (done + k) * sets.size);
      }
    });
    done += length(places);
    end = begin;
  }
}

void ringed_neighbours(const Points& points, const Points& at,
                       const std::vector<Ring>& rings, const SetsOf<int>& sets,
                       const NeighbourRoutines& routines, Team& team) {
  team.stage(0, 0);
  const std::vector<Index> order = cell_order(at, team);
  std::vector<double> from(at.size());
  Index filled = 0;
  for (Index r = 0; r < length(rings); ++r) {
    const Tree tree(points, rings[r].points, routines, team);
    team.step(r, length(rings));
    team.run(count_blocks(at.size(), kTile), [&](Index task) {
      Search search(tree, rings[r].neighbours);
      const Range part = nth_block(task, at.size());
      for (Index k = part.begin; k < part.end; ++k) {
        sets.targets[k] = static_cast<int>(order[k] + 1);
        from[k] = search.find(at.at(order[k]), points.size(), from[k],
                              sets.neighbours + k * sets.size + filled);
      }
    });
    filled += rings[r].neighbours;
  }
}

}  // namespace kerdesign
