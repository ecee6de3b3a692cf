// Bounds, distances, holes and the covering radius.
#include <cmath>

#include "bind_eigen.h"
#include "geometry/covering.h"
#include "geometry/cubes.h"
#include "geometry/nearest.h"

using namespace kerdesign;

namespace {

SitesInBox as_layout(const Rcpp::NumericMatrix& sites,
                     const Rcpp::NumericVector& widths) {
  return {as_eigen(sites),
          Eigen::Map<const Eigen::VectorXd>(widths.begin(), widths.size())};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_nearest_squares(const Rcpp::NumericMatrix& sites,
                                        const Rcpp::NumericMatrix& at,
                                        const Rcpp::List& settings) {
  Session session(settings);
  return to_vector(
      nearest_squares(as_points(sites), as_points(at), session.engine),
      at.nrow());
}

// [[Rcpp::export(rng = false)]]
double cpp_least_distance(const Rcpp::NumericMatrix& sorted,
                          const Rcpp::List& settings) {
  Session session(settings);
  return least_distance(as_points(sorted), session.engine);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_covering_radius(const Rcpp::NumericMatrix& sites,
                                        const Rcpp::NumericVector& widths,
                                        double known, double budget,
                                        const Rcpp::List& settings) {
  Session session(settings);
  const CoveringRadius radius = covering_radius(as_layout(sites, widths), known,
                                                budget, session.engine.team);
  return {radius.found, radius.upper};
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_cube_covering(const Rcpp::NumericMatrix& sites,
                                      const Rcpp::NumericVector& widths,
                                      const Rcpp::NumericMatrix& starts,
                                      double budget,
                                      const Rcpp::List& settings) {
  Session session(settings);
  const CoveringRadius radius = cube_covering_radius(
      as_layout(sites, widths), as_eigen(starts), budget, session.engine.team);
  return {radius.found, radius.upper};
}

// [[Rcpp::export(rng = false)]]
double cpp_cube_farthest(const Rcpp::NumericMatrix& sites,
                         const Rcpp::NumericMatrix& probes,
                         const Rcpp::List& settings) {
  Session session(settings);
  return cube_farthest_probe(as_eigen(sites), as_eigen(probes),
                             session.engine.team);
}

// [[Rcpp::export(rng = false)]]
double cpp_cube_least_distance(const Rcpp::NumericMatrix& sorted,
                               const Rcpp::List& settings) {
  Session session(settings);
  return cube_least_distance(as_eigen(sorted), session.engine.team);
}

// The `hole`, `site` and `share` vectors have an entry for each site on a rim.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_climb(const Rcpp::NumericMatrix& sites,
                     const Rcpp::NumericVector& widths,
                     const Rcpp::NumericMatrix& starts,
                     const Rcpp::List& settings) {
  Session session(settings);
  const SitesInBox layout = as_layout(sites, widths);
  Eigen::MatrixXd centres = as_eigen(starts);
  std::vector<Hole> holes(centres.rows());
  session.engine.team.run(centres.rows(), [&](Index k) {
    holes[k] = climb(layout, centres.row(k).transpose());
  });
  std::vector<double> radii;
  std::vector<double> shares;
  std::vector<Index> owners;
  std::vector<Index> rims;
  for (Index k = 0; k < centres.rows(); ++k) {
    const Hole& hole = holes[k];
    centres.row(k) = hole.centre;
    radii.push_back(hole.radius);
    owners.insert(owners.end(), hole.rim.size(), k);
    rims.insert(rims.end(), hole.rim.begin(), hole.rim.end());
    shares.insert(shares.end(), hole.shares.begin(), hole.shares.end());
  }
  return Rcpp::List::create(
      Rcpp::Named("centre") = to_matrix(centres), Rcpp::Named("radius") = radii,
      Rcpp::Named("hole") = to_rows(owners),
      Rcpp::Named("site") = to_rows(rims), Rcpp::Named("share") = shares);
}

// The least and the greatest value of each column; NA if it holds one.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_column_ranges(const Rcpp::NumericMatrix& x) {
  const Eigen::Map<const Eigen::MatrixXd> values(x.begin(), x.nrow(), x.ncol());
  Eigen::MatrixXd ranges = Eigen::MatrixXd::Constant(2, x.ncol(), NA_REAL);
  for (Index j = 0; j < values.cols() && values.rows() > 0; ++j) {
    const auto column = values.col(j);
    // hasNaN() is not vectorised, and a sum rules out nearly every column.
    if (std::isnan(column.sum()) && column.hasNaN()) continue;
    ranges.col(j) << column.minCoeff(), column.maxCoeff();
  }
  return to_matrix(ranges);
}
