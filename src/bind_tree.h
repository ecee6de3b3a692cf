// Turns the description of a kernel into the tree that gradients follow.
#ifndef KERDESIGN_BIND_TREE_H_
#define KERDESIGN_BIND_TREE_H_

#include <string>

#include "bind_session.h"
#include "estimation/scale_gradient.h"

namespace kerdesign {

// A leaf that has an element `stretched` has its rates fitted.
// NOLINTNEXTLINE(misc-no-recursion)
inline KernelTree as_tree(const Rcpp::List& spec, const Session& session) {
  KernelTree tree{session.kernel(spec), {}, false, {0, 0}};
  if (spec.containsElementNamed("terms")) {
    tree.product = Rcpp::as<std::string>(spec["family"]) == "product";
    const Rcpp::List terms = spec["terms"];
    for (R_xlen_t k = 0; k < terms.size(); ++k) {
      tree.terms.push_back(as_tree(terms[k], session));
    }
  } else if (spec.containsElementNamed("stretched")) {
    const Index first = Rcpp::as<int>(spec["x_column"]);
    tree.stretched = {first, first + Rf_xlength(spec["rates"])};
  }
  return tree;
}

}  // namespace kerdesign

#endif  // KERDESIGN_BIND_TREE_H_
