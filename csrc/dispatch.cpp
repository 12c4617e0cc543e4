// Picks among the instruction sets. Built for the baseline.
#include "engine.hpp"

namespace latido {

Detector::Detector() = default;
Detector::~Detector() = default;

namespace baseline {
extern const Engine kEngine;
}
namespace neon {
extern const Engine kEngine;
}
namespace avx2 {
extern const Engine kEngine;
}
namespace avx512 {
extern const Engine kEngine;
}

const Engine* available_engine(int position) {
  const Engine* engines[3] = {};
  int count = 0;
#if defined(LATIDO_HAS_avx2)
  // These also check that the operating system saves the wide registers.
  __builtin_cpu_init();
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (has_avx2) engines[count++] = &avx2::kEngine;
  // Second, so only on request: it has not been measured, and some processors slow down for it.
#if defined(LATIDO_EMULATE_AVX512)
  if (has_avx2) engines[count++] = &avx512::kEngine;
#else
  if (has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    engines[count++] = &avx512::kEngine;
  }
#endif
#endif
#if defined(LATIDO_HAS_neon)
  engines[count++] = &neon::kEngine;
#else
  engines[count++] = &baseline::kEngine;
#endif
  return position >= 0 && position < count ? engines[position] : nullptr;
}

}  // namespace latido
