// Splits of a data set.
#include "bind_session.h"
#include "designs/split.h"

using namespace kerdesign;

namespace {

SplitPlan as_plan(const Rcpp::List& plan) {
  const Rcpp::IntegerVector sizes = plan["sizes"];
  return {Rcpp::as<std::vector<double>>(plan["shares"]),
          {sizes.begin(), sizes.end()},
          as_indices(plan["strata"])};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_split_rows(const Rcpp::List& spec,
                                   const Rcpp::NumericMatrix& x,
                                   const std::vector<double>& rates,
                                   int categories, const Rcpp::List& plan,
                                   int seed, const Rcpp::List& settings) {
  Session session(settings);
  Random random(seed);
  return to_rows(split_rows(*session.kernel(spec), as_points(x),
                            {rates, categories}, as_plan(plan), random,
                            session.engine.team));
}

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_split_groups(const Rcpp::List& spec,
                                     const Rcpp::NumericMatrix& features,
                                     const Rcpp::IntegerVector& groups,
                                     const Rcpp::List& plan, int seed,
                                     const Rcpp::List& settings) {
  Session session(settings);
  Random random(seed);
  return to_rows(split_groups(*session.kernel(spec), as_points(features),
                              as_indices(groups), as_plan(plan), random,
                              session.engine.team));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_group_potentials(const Rcpp::List& spec,
                                         const Rcpp::NumericMatrix& x,
                                         const Rcpp::IntegerVector& groups,
                                         const Rcpp::NumericMatrix& landmarks,
                                         const Rcpp::List& settings) {
  Rcpp::NumericMatrix sums(*std::max_element(groups.begin(), groups.end()),
                           landmarks.nrow());
  Session session(settings);
  group_potentials(*session.kernel(spec), as_points(x), as_indices(groups),
                   as_points(landmarks), sums.begin(), session.engine.team);
  return sums;
}
