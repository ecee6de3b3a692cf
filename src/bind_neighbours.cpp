// The nearest-neighbour approximation. A list of `sets` holds the `targets`,
// and a matrix with a column of `neighbours` for each; see NeighbourSets.
#include "bind_tree.h"
#include "estimation/neighbour_likelihood.h"

using namespace kerdesign;

namespace {

SetsOf<int> sets_in(const Rcpp::List& sets) {
  SEXP neighbours = sets["neighbours"];
  return {INTEGER(sets["targets"]), INTEGER(neighbours), Rf_nrows(neighbours),
          Rf_ncols(neighbours)};
}

Rcpp::List new_sets(Index size, Index count) {
  return Rcpp::List::create(
      Rcpp::Named("targets") = Rcpp::IntegerVector(count),
      Rcpp::Named("neighbours") =
          Rcpp::IntegerMatrix(static_cast<int>(size), static_cast<int>(count)));
}

NeighbourModel as_model(const Kernel& kernel, const Rcpp::NumericMatrix& x,
                        const Rcpp::NumericVector& noise,
                        const Rcpp::List& sets, double jitter) {
  const SetsOf<int> own = sets_in(sets);
  return {kernel,        x.begin(),
          x.nrow(),      x.ncol(),
          noise.begin(), {own.targets, own.neighbours, own.size, own.count},
          jitter};
}

// Calls f(k, column) for each column of `values` and each of `count` targets.
template <class F>
void each_target(Index count, Index columns, Team& team, F f) {
  for (Index column = 0; column < columns; ++column) {
    team.step(column, columns);
    for (Index k = 0; k < count; ++k) {
      if (k % kTile == 0) team.poll();
      f(k, column);
    }
  }
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_maximin_order(const Rcpp::NumericMatrix& x,
                                      const Rcpp::List& settings) {
  Session session(settings);
  return to_rows(maximin_order(as_points(x), session.path.neighbours,
                               session.engine.team));
}

// The sets of the distinct rows `targets`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_earlier_neighbours(const Rcpp::NumericMatrix& x,
                                  const Rcpp::IntegerVector& targets, int size,
                                  const Rcpp::List& settings) {
  Rcpp::List sets = new_sets(size, targets.size());
  std::vector<bool> wanted(x.nrow());
  for (const int row : targets) wanted[row - 1] = true;
  Session session(settings);
  earlier_neighbours(as_points(x), wanted, sets_in(sets),
                     session.path.neighbours, session.engine.team);
  return sets;
}

// Each column of `rings` is a Ring. The targets are rows of `at`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_ringed_neighbours(const Rcpp::NumericMatrix& x,
                                 const Rcpp::NumericMatrix& at,
                                 const Rcpp::NumericMatrix& rings,
                                 const Rcpp::List& settings) {
  std::vector<Ring> own;
  Index size = 0;
  for (int k = 0; k < rings.ncol(); ++k) {
    own.push_back(
        {static_cast<Index>(rings(0, k)), static_cast<Index>(rings(1, k))});
    size += own.back().neighbours;
  }
  Rcpp::List sets = new_sets(size, at.nrow());
  Session session(settings);
  ringed_neighbours(as_points(x), as_points(at), own, sets_in(sets),
                    session.path.neighbours, session.engine.team);
  return sets;
}

// The fields of NeighbourWeights. `given` may be empty.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_neighbour_weights(const Rcpp::List& spec,
                                 const Rcpp::NumericMatrix& x,
                                 const Rcpp::NumericVector& noise,
                                 const Rcpp::List& sets, double jitter,
                                 bool observed,
                                 const Rcpp::NumericVector& given,
                                 const Rcpp::List& settings) {
  Session session(settings);
  const KernelPointer kernel = session.kernel(spec);
  const NeighbourModel model = as_model(*kernel, x, noise, sets, jitter);
  Rcpp::NumericMatrix weights = Rcpp::no_init(
      static_cast<int>(model.sets.size), static_cast<int>(model.sets.count));
  Rcpp::NumericVector variances(model.sets.count);
  Rcpp::IntegerVector jittered(model.sets.count);
  neighbour_weights(model, observed, given.size() > 0 ? given.begin() : nullptr,
                    {weights.begin(), variances.begin(), jittered.begin()},
                    session.path.neighbours, session.engine.team);
  return Rcpp::List::create(Rcpp::Named("weights") = weights,
                            Rcpp::Named("variances") = variances,
                            Rcpp::Named("jittered") = jittered);
}

// The fields of NeighbourSums.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_neighbour_sums(const Rcpp::List& spec,
                              const Rcpp::NumericMatrix& x,
                              const Rcpp::NumericVector& noise,
                              const Rcpp::List& sets, double jitter,
                              const Rcpp::NumericMatrix& columns, bool slopes,
                              const Rcpp::List& settings) {
  Session session(settings);
  const KernelTree tree = as_tree(spec, session);
  const NeighbourSums sums =
      neighbour_sums(as_model(*tree.kernel, x, noise, sets, jitter),
                     columns.begin(), columns.ncol(), slopes ? &tree : nullptr,
                     session.path.neighbours, session.engine.team);
  return Rcpp::List::create(
      Rcpp::Named("log_determinant") = sums.log_determinant,
      Rcpp::Named("products") = sums.products,
      Rcpp::Named("determinant_slopes") = sums.determinant_slopes,
      Rcpp::Named("product_slopes") = sums.product_slopes,
      Rcpp::Named("information") = sums.information);
}

// Sets with `weights` are a sparse matrix W, with a row for each target. This
// returns base + W values, or base + W' values if `transposed`. Where `values`
// has no rows, the result stands for it as it grows: the targets are taken in
// their order, or backwards if `transposed`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_neighbour_product(const Rcpp::List& sets,
                                          const Rcpp::NumericMatrix& base,
                                          const Rcpp::NumericMatrix& values,
                                          bool transposed,
                                          const Rcpp::List& settings) {
  Rcpp::NumericMatrix result = Rcpp::clone(base);
  const Rcpp::NumericMatrix& source = values.nrow() == 0 ? result : values;
  const Index in_rows = source.nrow();
  const Index out_rows = result.nrow();
  const double* in_first = source.begin();
  double* out_first = result.begin();
  const SetsOf<int> own = sets_in(sets);
  const double* all_weights = REAL(sets["weights"]);
  Session session(settings);
  each_target(own.count, result.ncol(), session.engine.team,
              [&](Index k, Index j) {
                if (transposed) k = own.count - 1 - k;
                const double* in = in_first + j * in_rows;
                double* out = out_first + j * out_rows;
                const int* rows = own.neighbours + k * own.size;
                const double* weights = all_weights + k * own.size;
                const int target = own.targets[k] - 1;
                double sum = 0;
                for (Index i = 0; i < own.size; ++i) {
                  if (rows[i] == 0) continue;
                  if (transposed) {
                    out[rows[i] - 1] += weights[i] * in[target];
                  } else {
                    sum += weights[i] * in[rows[i] - 1];
                  }
                }
                if (!transposed) out[target] += sum;
              });
  return result;
}
