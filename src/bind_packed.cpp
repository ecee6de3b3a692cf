// A matrix of indicators that R sees in full, but that is held as one column of
// level numbers for each category. See R/numeric-packed.R.
//
// It is an ALTREP vector. Its first datum is the packing, list(values, widths).
// Its second is NULL until R asks for the address of the entries, and then
// list(entries, whether they may have been written to).
#include <Rcpp/Lighter>
#include <algorithm>
#include <numeric>

// This header needs R's types to be declared.
#include <R_ext/Altrep.h>

namespace {

R_altrep_class_t packed_class;

// R may jump out of the methods below, so nothing here owns memory.
class Packing {
 public:
  explicit Packing(SEXP packing)
      : values_(REAL(VECTOR_ELT(packing, 0))),
        widths_(INTEGER(VECTOR_ELT(packing, 1))),
        count_(XLENGTH(VECTOR_ELT(packing, 1))),
        rows_(XLENGTH(VECTOR_ELT(packing, 0)) / count_) {}

  R_xlen_t rows() const { return rows_; }
  R_xlen_t size() const {
    return rows_ * std::accumulate(widths_, widths_ + count_, R_xlen_t{0});
  }

  // Calls visit(k, entry) for k in [begin, end), in column-major order.
  template <class Visit>
  void each(R_xlen_t begin, R_xlen_t end, Visit visit) const {
    for (R_xlen_t k = begin; k < end;) {
      R_xlen_t level = k / rows_;
      R_xlen_t j = 0;
      while (level >= widths_[j]) level -= widths_[j++];
      const double* column = values_ + j * rows_;
      const auto code = static_cast<double>(level + 1);
      for (R_xlen_t i = k % rows_; i < rows_ && k < end; ++i, ++k) {
        visit(k, widths_[j] == 1 ? column[i]
                                 : static_cast<double>(column[i] == code));
      }
    }
  }

 private:
  const double* values_;
  const int* widths_;
  R_xlen_t count_;
  R_xlen_t rows_;
};

Packing packing_of(SEXP x) { return Packing(R_altrep_data1(x)); }

bool is_expanded(SEXP x) { return R_altrep_data2(x) != R_NilValue; }
double* entries(SEXP x) { return REAL(VECTOR_ELT(R_altrep_data2(x), 0)); }
int& touched(SEXP x) { return LOGICAL(VECTOR_ELT(R_altrep_data2(x), 1))[0]; }

// Whether the packing still describes the entries. Much of R asks for a
// writable address only to read from it.
bool is_intact(SEXP x) {
  if (!is_expanded(x) || touched(x) == 0) return true;
  const Packing packing = packing_of(x);
  const double* full = entries(x);
  bool same = true;
  packing.each(0, packing.size(), [&](R_xlen_t k, double entry) {
    same = same && full[k] == entry;
  });
  touched(x) = same ? 0 : 1;
  return same;
}

SEXP new_packed(SEXP packing) {
  return R_new_altrep(packed_class, packing, R_NilValue);
}

R_xlen_t packed_length(SEXP x) { return packing_of(x).size(); }

R_xlen_t packed_region(SEXP x, R_xlen_t begin, R_xlen_t most, double* out) {
  const R_xlen_t count = std::min(most, packed_length(x) - begin);
  if (is_expanded(x)) {
    std::copy_n(entries(x) + begin, count, out);
  } else {
    packing_of(x).each(begin, begin + count, [&](R_xlen_t k, double entry) {
      out[k - begin] = entry;
    });
  }
  return count;
}

double packed_entry(SEXP x, R_xlen_t k) {
  if (is_expanded(x)) return entries(x)[k];
  double value = 0;
  packing_of(x).each(k, k + 1,
                     [&](R_xlen_t /*k*/, double entry) { value = entry; });
  return value;
}

void* packed_address(SEXP x, Rboolean writable) {
  if (!is_expanded(x)) {
    PROTECT(x);
    SEXP full = PROTECT(Rf_allocVector(VECSXP, 2));
    SET_VECTOR_ELT(full, 0, Rf_allocVector(REALSXP, packed_length(x)));
    SET_VECTOR_ELT(full, 1, Rf_allocVector(LGLSXP, 1));
    packed_region(x, 0, packed_length(x), REAL(VECTOR_ELT(full, 0)));
    R_set_altrep_data2(x, full);
    touched(x) = 0;
    UNPROTECT(2);
  }
  if (writable != FALSE) touched(x) = 1;
  return entries(x);
}

const void* packed_address_or_null(SEXP x) {
  return is_expanded(x) ? entries(x) : nullptr;
}

// A null pointer leaves the work to R, which uses the entries.
SEXP packed_copy(SEXP x, Rboolean /*deep*/) {
  return is_intact(x) ? new_packed(R_altrep_data1(x)) : nullptr;
}

// A small matrix is stored in full, so that it opens without this package.
SEXP packed_state(SEXP x) {
  constexpr R_xlen_t kMostInFull = R_xlen_t{1} << 20;
  return packed_length(x) > kMostInFull && is_intact(x) ? R_altrep_data1(x)
                                                        : nullptr;
}

SEXP packed_from_state(SEXP /*type*/, SEXP packing) {
  return new_packed(packing);
}

}  // namespace

// Stored objects refer to the class by these two names.
// [[Rcpp::init]]
void register_packed(DllInfo* dll) {
  packed_class = R_make_altreal_class("kd_packed", "kerdesign", dll);
  R_set_altrep_Length_method(packed_class, packed_length);
  R_set_altrep_Duplicate_method(packed_class, packed_copy);
  R_set_altrep_Serialized_state_method(packed_class, packed_state);
  R_set_altrep_Unserialize_method(packed_class, packed_from_state);
  R_set_altvec_Dataptr_method(packed_class, packed_address);
  R_set_altvec_Dataptr_or_null_method(packed_class, packed_address_or_null);
  R_set_altreal_Elt_method(packed_class, packed_entry);
  R_set_altreal_Get_region_method(packed_class, packed_region);
}

// Rcpp's vectors would ask for the address, so these two take and give SEXP.
// [[Rcpp::export(rng = false)]]
SEXP cpp_packed_matrix(SEXP packing, SEXP dim, SEXP dimnames) {
  const Rcpp::Shield<SEXP> x(new_packed(packing));
  Rf_setAttrib(x, R_DimSymbol, dim);
  Rf_setAttrib(x, R_DimNamesSymbol, dimnames);
  return x;
}

// NULL for any other object.
// [[Rcpp::export(rng = false)]]
SEXP cpp_packing(SEXP x) {
  const bool packed = ALTREP(x) != 0 &&
                      R_altrep_inherits(x, packed_class) != FALSE &&
                      Rf_isMatrix(x) != FALSE &&
                      Rf_nrows(x) == packing_of(x).rows() && is_intact(x);
  return packed ? R_altrep_data1(x) : R_NilValue;
}
