// Pair sums for large data: in parts, by shortcuts, and from halved sets.
#include "bind_session.h"
#include "engine/cells.h"
#include "engine/pair_sums.h"
#include "engine/shortcuts.h"
#include "measures/halving.h"

using namespace kerdesign;

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_spatial_order(const Rcpp::NumericMatrix& x,
                                      const std::vector<double>& rates,
                                      int cell, const Rcpp::List& settings,
                                      int categories = 0) {
  Session session(settings);
  return to_rows(spatial_order(as_points(x), rates, categories, cell,
                               session.engine.team));
}

// The potentials of x at y, and of y at x.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mutual_potentials(const Rcpp::List& spec,
                                 const Rcpp::NumericMatrix& x,
                                 const Rcpp::NumericVector& x_weights,
                                 const Rcpp::NumericMatrix& y,
                                 const Rcpp::NumericVector& y_weights,
                                 const Rcpp::List& settings) {
  Session session(settings);
  const MutualPotentials sums = mutual_potentials(
      *session.kernel(spec), as_points(x), as_buffer(x_weights), as_points(y),
      as_buffer(y_weights), session.engine.team);
  return Rcpp::List::create(
      Rcpp::Named("at_x") = to_vector(sums.at_x, x.nrow()),
      Rcpp::Named("at_y") = to_vector(sums.at_y, y.nrow()));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sorted_potential(
    const std::vector<double>& coefficients, double rate, bool decays,
    const Rcpp::NumericVector& x, const Rcpp::NumericVector& weights,
    const Rcpp::NumericVector& at, const Rcpp::List& settings) {
  Session session(settings);
  const LineKernel kernel{
      {coefficients[0], coefficients[1], coefficients[2]}, rate, decays};
  return to_vector(
      sorted_potential(kernel, {x.begin(), x.end()}, as_buffer(weights),
                       {at.begin(), at.end()}, session.engine.team),
      at.size());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_halve(const Rcpp::List& spec, const Rcpp::NumericMatrix& x,
                     const Rcpp::NumericVector& weights, int cell,
                     const Rcpp::List& settings) {
  Session session(settings);
  const Halved halved = halve(*session.kernel(spec), as_points(x),
                              as_buffer(weights), cell, session.engine.team);
  return Rcpp::List::create(
      Rcpp::Named("weights") = to_vector(halved.weights, x.nrow()),
      Rcpp::Named("squared_mmd") = halved.squared_mmd);
}
