// Designs that are chosen from candidates.
#include <map>
#include <string>

#include "bind_eigen.h"
#include "designs/exchange.h"
#include "designs/herding.h"
#include "designs/sequential.h"
#include "engine/pair_sums.h"

using namespace kerdesign;

namespace {

Candidates as_candidates(const Kernel& kernel, const Rcpp::List& pool) {
  return {kernel,
          as_points(pool["points"]),
          Rcpp::as<int>(pool["selectable"]),
          as_indices(pool["start"]),
          Rcpp::as<bool>(pool["distinct"]),
          pool.containsElementNamed("places") ? as_indices(pool["places"])
                                              : std::vector<Index>()};
}

StepRule as_rule(const std::string& method) {
  const std::map<std::string, StepRule> rules{
      {"herding", StepRule::kHerding},
      {"greedy", StepRule::kGreedy},
      {"frank_wolfe", StepRule::kFrankWolfe},
      {"line_search", StepRule::kLineSearch},
      {"exchange", StepRule::kExchange},
      {"simplex", StepRule::kSimplex}};
  return rules.at(method);
}

Rcpp::List to_list(const NestedDesign& design) {
  return Rcpp::List::create(
      Rcpp::Named("index") = to_rows(design.index),
      Rcpp::Named("weights") = design.weights,
      Rcpp::Named("squared_mmd") = design.squared_mmd,
      Rcpp::Named("blind_steps") = static_cast<int>(design.blind_steps));
}

Points side_by_side(const Rcpp::NumericMatrix& left,
                    const Rcpp::NumericMatrix& right, Team& team) {
  const Index size = left.nrow();
  std::vector<const double*> columns;
  for (const Rcpp::NumericMatrix& matrix : {left, right}) {
    for (Index j = 0; j < matrix.ncol(); ++j)
      columns.push_back(matrix.begin() + j * size);
  }
  Points points(size, length(columns));
  team.run(count_blocks(size, kTile), [&](Index k) {
    const Range tile = nth_block(k, size);
    for (Index j = 0; j < length(columns); ++j) {
      for (Index i = tile.begin; i < tile.end; i += kGroup) {
        std::copy_n(columns[j] + i, std::min(kGroup, size - i),
                    points.at(i, j));
      }
    }
  });
  return points;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_herd(int n, const std::string& method, const Rcpp::List& spec,
                    const Rcpp::List& pool,
                    const Rcpp::NumericVector& potential, double energy,
                    const Rcpp::List& settings) {
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  return to_list(herd(n, as_rule(method), as_candidates(*kernel, pool),
                      {as_buffer(potential), energy}, session.engine));
}

// Under a Stein kernel the target's potential is 0, so without a `start` the
// first point is the one of least energy.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_herd_stein(int n, const std::string& method,
                          const Rcpp::List& spec, const Rcpp::NumericMatrix& x,
                          const Rcpp::NumericMatrix& gradients,
                          const Rcpp::IntegerVector& start,
                          const Rcpp::List& settings) {
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  const Index size = x.nrow();
  Candidates pool{*kernel, side_by_side(x, gradients, session.engine.team),
                  size,    as_indices(start),
                  false,   {}};
  if (pool.start.empty()) {
    const Buffer energies =
        paired_values(*kernel, pool.points, pool.points, session.engine.team);
    pool.start.push_back(
        std::min_element(energies.begin(), energies.begin() + size) -
        energies.begin());
  }
  return to_list(herd(n, as_rule(method), pool, {Buffer(padded(size)), 0},
                      session.engine));
}

// The standard deviation of each column, or 1 if it does not vary.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_column_scales(const Rcpp::NumericMatrix& x) {
  Rcpp::NumericVector scales(x.ncol(), 1.0);
  for (int j = 0; j < x.ncol(); ++j) {
    const Eigen::Map<const Eigen::ArrayXd> column(
        x.begin() + Index{j} * x.nrow(), x.nrow());
    const auto shifted = column - column[0];
    const double squares = (shifted - shifted.mean()).square().sum();
    if (squares > 0) scales[j] = std::sqrt(squares / (x.nrow() - 1));
  }
  return scales;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_choose_sequentially(int n, const std::string& gain,
                                   const Rcpp::List& spec,
                                   const Rcpp::List& pool,
                                   const Rcpp::NumericMatrix& covariance,
                                   const Rcpp::NumericMatrix& variance,
                                   double floor, const Rcpp::List& settings) {
  const std::map<std::string, Gain> gains{{"covariance", Gain::kCovariance},
                                          {"A", Gain::kTrace},
                                          {"D", Gain::kDeterminant}};
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  const SequentialDesign design = choose_sequentially(
      n, gains.at(gain), as_candidates(*kernel, pool),
      {as_eigen(covariance), as_eigen(variance)}, floor, session.engine);
  return Rcpp::List::create(Rcpp::Named("index") = to_rows(design.index),
                            Rcpp::Named("weights") = to_matrix(design.weights),
                            Rcpp::Named("falls") = to_matrix(design.falls));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_exchange(const Rcpp::List& spec, const Rcpp::List& pool,
                        const std::vector<double>& weights,
                        const Rcpp::NumericVector& potential, int passes,
                        const Rcpp::List& settings) {
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  const Exchanged result =
      exchange_points(as_candidates(*kernel, pool), weights,
                      as_buffer(potential), passes, session.engine);
  return Rcpp::List::create(Rcpp::Named("index") = to_rows(result.index),
                            Rcpp::Named("converged") = result.converged);
}
