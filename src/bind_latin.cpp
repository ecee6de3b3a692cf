// Latin hypercubes.
#include "bind_session.h"
#include "designs/latin.h"

using namespace kerdesign;

// Column j of `levels` numbers the columns of the matrix tables[[j]].
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerMatrix cpp_anneal_levels(const Rcpp::IntegerMatrix& levels,
                                      const Rcpp::List& tables, bool maximin,
                                      const std::vector<double>& own_weights,
                                      double tries, int seed,
                                      const Rcpp::List& settings) {
  Session session(settings);
  std::vector<LatinInput> inputs;
  const int* next = levels.begin();
  for (SEXP table : tables) {
    inputs.push_back(
        {REAL(table), Rf_ncols(table), Levels(next, next + levels.nrow())});
    for (std::int32_t& level : inputs.back().levels) --level;
    next += levels.nrow();
  }
  LatinPairs pairs(std::move(inputs), {maximin, own_weights},
                   session.path.latin, session.engine);
  Rcpp::IntegerMatrix best(levels.nrow(), levels.ncol());
  int* place = best.begin();
  for (const Levels& column :
       anneal_levels(pairs, tries, seed, session.engine.team)) {
    for (const std::int32_t level : column) *place++ = level + 1;
  }
  return best;
}
