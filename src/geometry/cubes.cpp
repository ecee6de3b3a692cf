#include "geometry/cubes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

namespace kerdesign {

namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

// Points are columns here, so that the coordinates of each are adjacent.
ArrayXXd as_columns(const Eigen::MatrixXd& rows) { return rows.transpose(); }

// Each site is kept off by the coordinate in which it is farthest. The point
// moves midway between the sites that each coordinate keeps off, or to the wall
// where one side has none. Returns the distance from where that ends.
double climb_cubes(const ArrayXXd& sites, const ArrayXd& widths,
                   ArrayXd point) {
  const Index d = point.size();
  double radius = 0;
  for (Index stalls = 0, step = 0; stalls < 2 && step < 100; ++step) {
    ArrayXd below = ArrayXd::Constant(d, -kInfinity);
    ArrayXd above = ArrayXd::Constant(d, kInfinity);
    double least = kInfinity;
    for (Index i = 0; i < sites.cols(); ++i) {
      Index j = 0;
      least = std::min(least, (sites.col(i) - point).abs().maxCoeff(&j));
      if (sites(j, i) < point[j]) {
        below[j] = std::max(below[j], sites(j, i));
      } else {
        above[j] = std::min(above[j], sites(j, i));
      }
    }
    stalls = least > radius ? 0 : stalls + 1;
    radius = std::max(radius, least);
    for (Index j = 0; j < d; ++j) {
      if (std::isinf(below[j]) && std::isinf(above[j])) continue;
      point[j] = std::clamp((below[j] + above[j]) / 2, 0.0, widths[j]);
    }
  }
  return radius;
}

// Shows that cubes around the sites cover the box, by cutting from it one cube
// after another. Bisection alone would never end, since the deepest holes of
// this norm are whole faces. What no cube meets is a hole, and the cubes grow.
class Carving {
 public:
  Carving(const ArrayXXd& sites, const ArrayXd& widths, double known,
          double budget, Team& team)
      : sites_(sites),
        widths_(widths),
        rounding_(4 * std::numeric_limits<double>::epsilon() *
                  widths.maxCoeff()),
        found_(known),
        budget_(budget),
        team_(team),
        all_(sites.cols()) {
    std::iota(all_.begin(), all_.end(), 0);
  }

  // Returns a bound within a factor `slack` of found(), or infinity if the
  // budget runs out.
  double certify(double slack) {
    slack_ = slack;
    visit(ArrayXd::Zero(widths_.size()), widths_, all_, radius());
    return budget_ < 0 ? kInfinity : radius() + rounding_;
  }

  double found() const { return found_; }

 private:
  using Sites = std::vector<Index>;

  // A box that meets more cubes than this, each a small part of it, is halved.
  static constexpr std::size_t kFew = 16;

  double radius() const { return found_ * slack_ + rounding_; }

  // The share of the box that a site's cube covers, or -1 if they do not meet.
  double share(Index site, const ArrayXd& lower, const ArrayXd& upper) const {
    const double reach = radius();
    double product = 1;
    for (Index j = 0; j < lower.size(); ++j) {
      const double from = sites_(j, site) - reach;
      const double to = sites_(j, site) + reach;
      if (from >= upper[j] || to <= lower[j]) return -1;
      if (from <= lower[j] && to >= upper[j]) continue;
      // Rounding must not make a cube that leaves a sliver cover the box.
      product = std::min(product, 1 - 1e-9);
      product *= (std::min(to, upper[j]) - std::max(from, lower[j])) /
                 (upper[j] - lower[j]);
    }
    return product;
  }

  // `near` holds every site whose cube of radius `listed` meets the box.
  // NOLINTNEXTLINE(misc-no-recursion)
  void visit(ArrayXd lower, ArrayXd upper, const Sites& near, double listed) {
    const double reach = radius();
    const Sites& tried = listed == reach ? near : all_;
    budget_ -= 2 * static_cast<double>(tried.size()) + 20;
    if (++visits_ % 256 == 0) team_.poll();
    if (budget_ < 0) return;
    Sites meeting;
    Index best = 0;
    double most = -1;
    for (const Index site : tried) {
      const double part = share(site, lower, upper);
      if (part >= 0) meeting.push_back(site);
      if (part > most) {
        most = part;
        best = site;
      }
      if (part == 1) break;
    }
    if (meeting.empty()) {
      found_ =
          std::max(reach, climb_cubes(sites_, widths_, (lower + upper) / 2));
      visit(lower, upper, all_, radius());
      return;
    }
    // Searches the part of the box on one side of a plane, and keeps the rest.
    // NOLINTNEXTLINE(misc-no-recursion)
    const auto cut = [&](Index j, double plane, bool high) {
      ArrayXd side = high ? lower : upper;
      side[j] = plane;
      visit(high ? side : lower, high ? upper : side, meeting, reach);
      (high ? upper : lower)[j] = plane;
    };
    Index axis = 0;
    if ((upper - lower).maxCoeff(&axis) > 4 * reach && meeting.size() > kFew) {
      cut(axis, (lower[axis] + upper[axis]) / 2, false);
      visit(lower, upper, meeting, reach);
      return;
    }
    // The thickest slab outside the cube goes first.
    for (;;) {
      const auto under = (sites_.col(best) - reach) - lower;
      const auto over = upper - (sites_.col(best) + reach);
      if (under.max(over).maxCoeff(&axis) <= 0) return;
      const bool high = over[axis] > under[axis];
      cut(axis, sites_(axis, best) + (high ? reach : -reach), high);
    }
  }

  const ArrayXXd& sites_;
  const ArrayXd& widths_;
  double rounding_;
  double found_;
  double slack_ = 1;
  double budget_;
  Index visits_ = 0;
  Team& team_;
  Sites all_;
};

}  // namespace

CoveringRadius cube_covering_radius(const SitesInBox& layout,
                                    const Eigen::MatrixXd& starts,
                                    double budget, Team& team) {
  const ArrayXXd sites = as_columns(layout.sites);
  const ArrayXd widths = layout.widths;
  if (widths.maxCoeff() == 0) return {0, 0};
  ArrayXd radii(starts.rows());
  team.run(starts.rows(), [&](Index k) {
    radii[k] = climb_cubes(sites, widths, starts.row(k).transpose());
  });
  Carving carving(sites, widths, radii.maxCoeff(), budget, team);
  // One cube alone covers the box if it reaches the farthest wall.
  double upper =
      sites.max((-sites).colwise() + widths).colwise().maxCoeff().minCoeff();
  // A search that is cut short certifies nothing, so the gap narrows in stages.
  for (const double gap : {0.5, 0.3, 0.2, 0.12, 0.06, 0.02, 0.0}) {
    if (std::isinf(budget) && gap > 0.02) continue;
    upper = std::min(upper, carving.certify(1 + gap));
  }
  return {carving.found(), std::max(upper, carving.found())};
}

double cube_farthest_probe(const Eigen::MatrixXd& sites,
                           const Eigen::MatrixXd& probes, Team& team) {
  const ArrayXXd centres = as_columns(sites);
  const ArrayXXd points = as_columns(probes);
  double farthest = 0;
  for (Index k = 0; k < points.cols(); ++k) {
    if (k % 256 == 0) team.poll();
    double least = kInfinity;
    for (Index i = 0; i < centres.cols() && least > farthest; ++i) {
      least =
          std::min(least, (centres.col(i) - points.col(k)).abs().maxCoeff());
    }
    farthest = std::max(farthest, least);
  }
  return farthest;
}

double cube_least_distance(const Eigen::MatrixXd& sorted, Team& team) {
  const ArrayXXd x = as_columns(sorted);
  double least = kInfinity;
  for (Index i = 0; i < x.cols(); ++i) {
    if (i % 256 == 0) team.poll();
    for (Index k = i + 1; k < x.cols() && x(0, k) - x(0, i) < least; ++k) {
      least = std::min(least, (x.col(k) - x.col(i)).abs().maxCoeff());
    }
  }
  return least;
}

}  // namespace kerdesign
