// The variances behind Sobol' indices.
#include "bind_session.h"
#include "estimation/anova.h"

using namespace kerdesign;

// `means` has a column, and `centred` a matrix of doubles, for each input.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_total_variances(const Rcpp::NumericMatrix& means,
                                        const Rcpp::List& centred,
                                        const Rcpp::NumericVector& coefficients,
                                        const Rcpp::List& settings) {
  Session session(settings);
  std::vector<InputFactors> inputs;
  for (Index j = 0; j < centred.size(); ++j) {
    const Rcpp::NumericMatrix values = centred[j];
    inputs.push_back(
        {means.begin() + j * means.nrow(), values.begin(), values.nrow()});
  }
  const std::vector<double> variances = total_variances(
      inputs, {coefficients.begin(), coefficients.end()}, session.engine.team);
  return {variances.begin(), variances.end()};
}
