// The permutation distribution of the squared MMD.
#include "bind_session.h"
#include "designs/permutation.h"

using namespace kerdesign;

namespace {

// `plan` is the list that plan_deals() makes.
Deals as_deals(const Rcpp::List& plan, Team& team) {
  const Rcpp::IntegerVector sizes = plan["sizes"];
  const Rcpp::IntegerVector seed = plan["seed"];
  const auto count = Rcpp::as<int>(plan["count"]);
  if (seed.size() == 0) return Deals::all(sizes[0], sizes[1], count);
  return Deals::random(sizes[0], sizes[1], count,
                       {static_cast<std::uint32_t>(seed[0]),
                        static_cast<std::uint32_t>(seed[1])},
                       team);
}

Rcpp::List deal(const MatrixBlocks& matrix, const Rcpp::List& plan,
                Engine& engine) {
  const Deals deals = as_deals(plan, engine.team);
  const DealtEnergies energies = dealt_energies(matrix, deals, engine);
  return Rcpp::List::create(
      Rcpp::Named("squared") = to_vector(energies.squared_mmd, deals.count()),
      Rcpp::Named("largest") = energies.largest);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_deal_points(const Rcpp::List& spec, const Rcpp::NumericMatrix& x,
                           const Rcpp::List& plan, const Rcpp::List& settings) {
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  const Points points = as_points(x);
  return deal(
      [&](Range rows, Range columns, double* out, Index stride) {
        kernel->block({points, rows}, {points, columns}, out, stride);
      },
      plan, session.engine);
}

// The units are bins of points, with these mutual `energies`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_deal_bins(const Rcpp::NumericMatrix& energies,
                         const Rcpp::List& plan, const Rcpp::List& settings) {
  Session session(settings);
  const double* values = energies.begin();
  const Index n = energies.nrow();
  return deal(
      [&](Range rows, Range columns, double* out, Index stride) {
        for (Index i = 0; i < rows.size(); ++i) {
          std::copy_n(values + (rows.begin + i) * n + columns.begin,
                      columns.size(), out + i * stride);
        }
      },
      plan, session.engine);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bin_energies(const Rcpp::List& spec,
                                     const Rcpp::NumericMatrix& x,
                                     const Rcpp::NumericVector& weights,
                                     const std::vector<int>& sizes,
                                     const Rcpp::List& settings) {
  const auto bins = static_cast<int>(sizes.size());
  Rcpp::NumericMatrix energies(bins, bins);
  Session session(settings);
  bin_energies(*session.kernel(spec), as_points(x), as_buffer(weights), sizes,
               energies.begin(), session.engine.team);
  return energies;
}
