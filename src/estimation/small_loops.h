// Short loops that are fast without a vector path of their own.
#ifndef KERDESIGN_ESTIMATION_SMALL_LOOPS_H_
#define KERDESIGN_ESTIMATION_SMALL_LOOPS_H_

#include <cstring>

// Unrolled, small arrays stay in registers and their zeros cost nothing.
#define KD_SMALL_LOOP _Pragma("GCC unroll 16") for

namespace kerdesign {

// Two doubles in one register, which every processor that runs R has.
using Twin = double __attribute__((vector_size(16)));

inline Twin load_twin(const double* source) {
  Twin twin;
  std::memcpy(&twin, source, sizeof(twin));
  return twin;
}

inline void store_twin(double* target, Twin twin) {
  std::memcpy(target, &twin, sizeof(twin));
}

}  // namespace kerdesign

#endif  // KERDESIGN_ESTIMATION_SMALL_LOOPS_H_
