#include "geometry/covering.h"

#include <cmath>
#include <limits>
#include <vector>

namespace kerdesign {

namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// All distances here are squared.
class Search {
 public:
  Search(const SitesInBox& layout, double known, double budget, Team& team)
      : layout_(layout),
        d_(layout.sites.cols()),
        lower_(Eigen::VectorXd::Zero(d_)),
        upper_(layout.widths),
        corner_(d_),
        found_(known * known),
        budget_(budget),
        team_(team) {}

  // Returns a bound within a factor `slack` of found(), or infinity if the
  // budget runs out.
  double certify(double slack) {
    slack_ = slack;
    bound_ = found_;
    stack_.clear();
    for (Index i = 0; i < layout_.sites.rows(); ++i) {
      stack_.push_back(reach(i));
    }
    visit(0, 0);
    if (budget_ < 0) return kInfinity;
    return std::max(bound_, found_);
  }

  double found() const { return found_; }

 private:
  // From a site to the nearest and the farthest point of the current box.
  struct Reach {
    Index site;
    double nearest;
    double farthest;
  };

  static void add_side(Reach& reach, double x, double lower, double upper,
                       double sign) {
    const double nearest = std::max(std::max(lower - x, x - upper), 0.0);
    const double farthest = std::max(x - lower, upper - x);
    reach.nearest += sign * nearest * nearest;
    reach.farthest += sign * farthest * farthest;
  }

  Reach reach(Index site) const {
    Reach result{site, 0, 0};
    for (Index j = 0; j < d_; ++j) {
      add_side(result, layout_.sites(site, j), lower_[j], upper_[j], 1);
    }
    return result;
  }

  // The sites that can be nearest to a point of the box are stack_[first...].
  void visit(std::size_t first, Index depth) {  // NOLINT(misc-no-recursion)
    const std::size_t last = stack_.size();
    budget_ -= static_cast<double>(last - first) + 20;
    if (++visits_ % 256 == 0) team_.poll();
    if (budget_ < 0) return;
    Reach best = stack_[first];
    for (std::size_t k = first; k < last; ++k) {
      if (stack_[k].farthest < best.farthest) best = stack_[k];
    }
    if (best.farthest > found_) try_corner(best.site, first);

    Index axis = 0;
    (upper_ - lower_).maxCoeff(&axis);
    const double lower = lower_[axis];
    const double upper = upper_[axis];
    const double middle = (lower + upper) / 2;
    if (best.farthest <= found_ * slack_ ||
        upper - lower <= 4 * kEpsilon * layout_.widths.maxCoeff()) {
      bound_ = std::max(bound_, reach(best.site).farthest);
      return;
    }
    for (const bool high : {false, true}) {
      lower_[axis] = high ? middle : lower;
      upper_[axis] = high ? upper : middle;
      for (std::size_t k = first; k < last; ++k) {
        Reach next = stack_[k];
        // Updates gather rounding error, so every few levels start afresh.
        if (d_ <= 3 || depth % d_ == d_ - 1) {
          next = reach(next.site);
        } else {
          const double x = layout_.sites(next.site, axis);
          add_side(next, x, lower, upper, -1);
          add_side(next, x, lower_[axis], upper_[axis], 1);
        }
        if (next.nearest <= best.farthest || next.site == best.site) {
          stack_.push_back(next);
        }
      }
      visit(last, depth + 1);
      stack_.resize(last);
    }
    lower_[axis] = lower;
    upper_[axis] = upper;
  }

  void try_corner(Index site, std::size_t first) {
    for (Index j = 0; j < d_; ++j) {
      const bool low = 2 * layout_.sites(site, j) > lower_[j] + upper_[j];
      corner_[j] = low ? lower_[j] : upper_[j];
    }
    double least = kInfinity;
    for (std::size_t k = first; k < stack_.size(); ++k) {
      if (stack_[k].nearest >= least) continue;
      least = std::min(
          least, (layout_.sites.row(stack_[k].site) - corner_).squaredNorm());
      if (least <= found_) return;
    }
    const double radius = climb(layout_, corner_.transpose()).radius;
    found_ = std::max(least, radius * radius);
  }

  const SitesInBox& layout_;
  Index d_;
  Eigen::VectorXd lower_;
  Eigen::VectorXd upper_;
  Eigen::RowVectorXd corner_;
  std::vector<Reach> stack_;
  double found_;
  double bound_ = 0;
  double slack_ = 1;
  double budget_;
  Index visits_ = 0;
  Team& team_;
};

}  // namespace

CoveringRadius covering_radius(const SitesInBox& layout, double known,
                               double budget, Team& team) {
  Search search(layout, known, budget, team);
  double upper = search.certify(std::numeric_limits<double>::max());
  // The gap narrows in stages: a search that is cut short certifies nothing,
  // and a fine one that starts far below the radius can creep up a ridge for
  // hours.
  for (const double gap : {2.0, 1.0, 0.6, 0.4, 0.25, 0.15, 0.08, 0.03, 1e-3,
                           1e-5, 1e-8, 1e-11, 1e-14}) {
    if (std::isinf(budget) && gap > 0.03) continue;
    upper = std::min(upper, search.certify(1 + gap));
  }
  return {std::sqrt(search.found()), std::sqrt(upper) * (1 + 8 * kEpsilon)};
}

}  // namespace kerdesign
