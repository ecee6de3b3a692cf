#include "geometry/holes.h"

#include <cmath>

namespace kerdesign {

namespace {

// An active-set walk in the Voronoi cell of one site. The cell's faces are
// numbered: the bisector with each site, then the box's lower faces, then its
// upper ones.
class Walk {
 public:
  Walk(const SitesInBox& layout, const Eigen::VectorXd& start)
      : sites_(layout.sites),
        widths_(layout.widths),
        n_(sites_.rows()),
        d_(sites_.cols()),
        point_(start),
        basis_(d_, d_),
        triangle_(d_, d_) {
    measure().minCoeff(&own_);
  }

  // Returns false at a local maximum.
  bool step() {
    const auto count = static_cast<Index>(faces_.size());
    const Eigen::VectorXd away = point_ - sites_.row(own_).transpose();
    const Eigen::VectorXd along = basis_.leftCols(count).transpose() * away;
    Eigen::VectorXd direction = away - basis_.leftCols(count) * along;
    if (count == 0 && away.isZero(0))
      direction = widths_ / std::sqrt(5.0) - point_;
    if (count < d_ && direction.norm() > 1e-9 * away.norm()) {
      return advance(direction);
    }
    multipliers_ = triangle_.topLeftCorner(count, count)
                       .triangularView<Eigen::Upper>()
                       .solve(along);
    return release();
  }

  Hole finish() {
    Index nearest = 0;
    Hole hole{point_, std::sqrt(measure().minCoeff(&nearest)), {}, {}};
    double rest = 1;
    for (Index k = 0; k < multipliers_.size(); ++k) {
      if (faces_[k] >= n_) continue;
      hole.rim.push_back(faces_[k]);
      hole.shares.push_back(multipliers_[k]);
      rest -= multipliers_[k];
    }
    hole.rim.push_back(multipliers_.size() > 0 ? own_ : nearest);
    hole.shares.push_back(rest);
    return hole;
  }

 private:
  const Eigen::ArrayXd& measure() {
    squares_.setZero(n_);
    for (Index j = 0; j < d_; ++j) {
      squares_ += (sites_.col(j).array() - point_[j]).square();
    }
    return squares_;
  }

  bool advance(const Eigen::VectorXd& direction) {
    closing_.noalias() = sites_ * direction;
    closing_.array() -= closing_[own_];
    const double least_rate = 1e-11 * direction.norm() * widths_.norm();
    double length = kInfinity;
    Index face = -1;
    const auto consider = [&](Index candidate, double slack, double rate) {
      if (std::max(slack, 0.0) < length * rate) {
        length = std::max(slack, 0.0) / rate;
        face = candidate;
      }
    };
    for (Index j = 0; j < d_; ++j) {
      if (std::abs(direction[j]) < 1e-11 * direction.norm()) continue;
      if (direction[j] < 0) {
        consider(n_ + j, point_[j], -direction[j]);
      } else {
        consider(n_ + d_ + j, widths_[j] - point_[j], direction[j]);
      }
    }
    for (Index i = 0; i < n_; ++i) {
      if (closing_[i] > least_rate) {
        consider(i, (squares_[i] - squares_[own_]) / 2, closing_[i]);
      }
    }
    if (face < 0) return false;
    point_ = (point_ + length * direction).cwiseMax(0).cwiseMin(widths_);
    // Only the differences from the own site's square matter.
    squares_ -= 2 * length * closing_.array();
    return add_face(face);
  }

  // Leaves the face that holds the walk back, or the cell itself.
  bool release() {
    if (faces_.empty()) return false;
    Index worst = 0;
    if (multipliers_.minCoeff(&worst) >= -1e-10) {
      double total = 0;
      double largest = 0;
      for (Index k = 0; k < multipliers_.size(); ++k) {
        if (faces_[k] >= n_) continue;
        total += multipliers_[k];
        if (multipliers_[k] > largest) largest = multipliers_[worst = k];
      }
      if (total <= 1 + 1e-10) return false;
      own_ = faces_[worst];
    }
    multipliers_.resize(0);
    std::vector<Index> kept;
    kept.swap(faces_);
    kept.erase(kept.begin() + worst);
    for (const Index face : kept) add_face(face);
    return true;
  }

  // Extends the QR factorisation of the faces' outward normals.
  bool add_face(Index face) {
    const auto count = static_cast<Index>(faces_.size());
    Eigen::VectorXd normal = Eigen::VectorXd::Zero(d_);
    if (face < n_) {
      normal = sites_.row(face) - sites_.row(own_);
    } else {
      normal[(face - n_) % d_] = face - n_ < d_ ? -1 : 1;
    }
    const double size = normal.norm();
    auto column = triangle_.col(count).head(count);
    column.noalias() = basis_.leftCols(count).transpose() * normal;
    normal.noalias() -= basis_.leftCols(count) * column;
    triangle_(count, count) = normal.norm();
    if (!(triangle_(count, count) > 1e-10 * size)) return false;
    basis_.col(count) = normal / triangle_(count, count);
    faces_.push_back(face);
    return true;
  }

  const Eigen::MatrixXd& sites_;
  const Eigen::VectorXd& widths_;
  Index n_;
  Index d_;
  Eigen::VectorXd point_;
  Index own_ = 0;
  Eigen::ArrayXd squares_;
  Eigen::VectorXd closing_;
  std::vector<Index> faces_;
  Eigen::MatrixXd basis_;
  Eigen::MatrixXd triangle_;
  Eigen::VectorXd multipliers_;  // of the faces, once the walk has stopped
};

}  // namespace

Hole climb(const SitesInBox& layout, const Eigen::VectorXd& start) {
  Walk walk(layout, start);
  for (Index steps = 8 * layout.sites.cols() + 20; steps > 0; --steps) {
    if (!walk.step()) break;
  }
  return walk.finish();
}

}  // namespace kerdesign
