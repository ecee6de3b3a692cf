// The next runs of a study.
#include "bind_session.h"
#include "designs/augment.h"

using namespace kerdesign;

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_augment(int n, const Rcpp::List& spec,
                                const Rcpp::NumericMatrix& candidates,
                                const Rcpp::NumericMatrix& covariances,
                                double noise, double floor, bool distinct,
                                int passes, const Rcpp::List& settings) {
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  return to_rows(augment(n,
                         {*kernel, as_points(candidates),
                          as_points(covariances), noise, floor, distinct},
                         passes, session.engine));
}
