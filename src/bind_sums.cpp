// Pair sums, and the closed forms of potentials and energies.
#include "bind_session.h"
#include "engine/pair_sums.h"
#include "engine/shortcuts.h"

using namespace kerdesign;

namespace {

// A row of `marginals` holds: 1 if normal, and the two parameters.
Marginal as_marginal(const Rcpp::NumericMatrix& marginals, int row) {
  return {marginals(row, 0) != 0, marginals(row, 1), marginals(row, 2)};
}

FormsPointer as_forms(const Rcpp::List& spec, const Session& session) {
  const KernelSpec leaf = as_leaf(spec);
  const Family family = session.path.find_family(leaf.family);
  return family.forms == nullptr ? nullptr : family.forms(leaf);
}

Rcpp::List to_list(const SlopedPotential& sums, Index n) {
  return Rcpp::List::create(Rcpp::Named("value") = to_vector(sums.value, n),
                            Rcpp::Named("gradient") = to_matrix(sums.gradient));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_kernel_matrix(const Rcpp::List& spec,
                                      const Rcpp::NumericMatrix& x,
                                      const Rcpp::NumericMatrix& y,
                                      const Rcpp::List& settings) {
  Rcpp::NumericMatrix values = Rcpp::no_init(x.nrow(), y.nrow());
  Session session(settings);
  fill_matrix(*session.kernel(spec), as_points(y), as_points(x), values.begin(),
              session.engine.team);
  return values;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_kernel_paired(const Rcpp::List& spec,
                                      const Rcpp::NumericMatrix& x,
                                      const Rcpp::NumericMatrix& y,
                                      const Rcpp::List& settings) {
  Session session(settings);
  return to_vector(paired_values(*session.kernel(spec), as_points(x),
                                 as_points(y), session.engine.team),
                   y.nrow());
}

// With `nearby`, blocks of points beyond the kernel's reach are skipped.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_potential(const Rcpp::List& spec,
                                  const Rcpp::NumericMatrix& x,
                                  const Rcpp::NumericVector& weights,
                                  const Rcpp::NumericMatrix& at,
                                  const Rcpp::List& settings,
                                  bool nearby = false) {
  Session session(settings);
  const auto sum = nearby ? near_potential : potential;
  return to_vector(sum(*session.kernel(spec), as_points(x), as_buffer(weights),
                       as_points(at), session.engine.team),
                   at.nrow());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_self_potential(const Rcpp::List& spec,
                                       const Rcpp::NumericMatrix& x,
                                       const Rcpp::NumericVector& weights,
                                       bool diagonal,
                                       const Rcpp::List& settings) {
  Session session(settings);
  return to_vector(
      self_potential(*session.kernel(spec), as_points(x), as_buffer(weights),
                     diagonal, session.engine.team),
      x.nrow());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_potential_gradient(const Rcpp::List& spec,
                                  const Rcpp::NumericMatrix& x,
                                  const Rcpp::NumericVector& weights,
                                  const Rcpp::NumericMatrix& at, bool diagonal,
                                  const Rcpp::List& settings) {
  Session session(settings);
  return to_list(potential_gradient(*session.kernel(spec), as_points(x),
                                    as_buffer(weights), as_points(at), diagonal,
                                    session.engine.team),
                 at.nrow());
}

// The potential or its slope; NaN where there is no closed form.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_line_potential(const Rcpp::List& spec,
                                       const Rcpp::NumericMatrix& marginals,
                                       const Rcpp::NumericVector& at,
                                       bool slope, const Rcpp::List& settings) {
  Rcpp::NumericVector result(at.size(), kNoForm);
  Session session(settings);
  const FormsPointer forms = as_forms(spec, session);
  if (!forms) return result;
  const Marginal marginal = as_marginal(marginals, 0);
  const Index n = at.size();
  const double* x = at.begin();
  double* values = result.begin();
  session.engine.team.run(count_blocks(n, 8 * kTile), [&](Index k) {
    const Range part = nth_block(k, n, 8 * kTile);
    for (Index i = part.begin; i < part.end; ++i) {
      values[i] = slope ? forms->potential_slope(marginal, x[i])
                        : forms->potential(marginal, x[i]);
    }
  });
  return result;
}

// The product of such potentials over the coordinates, each with its own spec.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_product_potential(const Rcpp::List& specs,
                                          const Rcpp::NumericMatrix& marginals,
                                          const Rcpp::NumericMatrix& at,
                                          const Rcpp::List& settings) {
  const Index n = at.nrow();
  Rcpp::NumericVector result(n, 1.0);
  Session session(settings);
  double* values = result.begin();
  for (int j = 0; j < at.ncol(); ++j) {
    const FormsPointer forms = as_forms(specs[j], session);
    if (!forms) return Rcpp::NumericVector::create(kNoForm);
    const Marginal marginal = as_marginal(marginals, j);
    const double* x = at.begin() + j * n;
    session.engine.team.run(count_blocks(n, 8 * kTile), [&](Index k) {
      const Range part = nth_block(k, n, 8 * kTile);
      for (Index i = part.begin; i < part.end; ++i) {
        values[i] *= forms->potential(marginal, x[i]);
      }
    });
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
double cpp_line_energy(const Rcpp::List& spec,
                       const Rcpp::NumericMatrix& marginals,
                       const Rcpp::List& settings) {
  const Session session(settings);
  const FormsPointer forms = as_forms(spec, session);
  if (!forms) return kNoForm;
  return forms->energy(as_marginal(marginals, 0), as_marginal(marginals, 1));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mixture_potential(const Rcpp::List& nodes,
                                 const Rcpp::NumericMatrix& marginals,
                                 const Rcpp::NumericMatrix& at, bool gradient,
                                 const Rcpp::List& settings) {
  Session session(settings);
  GaussianMixture mixture{Rcpp::as<std::vector<double>>(nodes["rates"]),
                          Rcpp::as<std::vector<double>>(nodes["weights"]),
                          Rcpp::as<int>(nodes["centred"]),
                          {}};
  for (int j = 0; j < marginals.nrow(); ++j) {
    mixture.marginals.push_back(as_marginal(marginals, j));
  }
  const Points y = as_points(at);
  SlopedPotential sums{Buffer(padded(y.size())),
                       Points(gradient ? y.size() : 0, y.dimension())};
  constexpr Index kTask = 4 * kGroup;
  session.engine.team.run(count_blocks(y.size(), kTask), [&](Index k) {
    const Range part = nth_block(k, y.size(), kTask);
    session.path.mixture_potential(mixture, {y, part}, &sums.value[part.begin],
                                   gradient ? &sums.gradient : nullptr);
  });
  return to_list(sums, y.size());
}
