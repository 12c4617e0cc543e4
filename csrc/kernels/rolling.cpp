// A running quantile, on sorted windows that are updated without a branch. Each lane has a window,
// and a part of the series.
#include "kernels/buffer.hpp"
#include "kernels/kernels.hpp"

namespace latido::LATIDO_ISA {

void rolling_quantile(const double* x, Index size, Index width, double quantile, double* out) {
  using V = Vector<double>;
  constexpr int kWidth = kLanes<double>;
  const V unknown = splat<V>(__builtin_inf());  // sorts last
  Buffer<V> window(width + 1);
  V* sorted = window.data();
  for (Index k = 0; k <= width; ++k) sorted[k] = unknown;

  const Index windows = size - width + 1, share = (windows + kWidth - 1) / kWidth;
  Index first[kWidth];
  for (int lane = 0; lane < kWidth; ++lane) first[lane] = min(lane * share, windows - share);
  const auto gather = [&](Index i) {
    V values;
#pragma GCC unroll 8
    for (int lane = 0; lane < kWidth; ++lane) values[lane] = x[first[lane] + i];
    return values;
  };

  decltype(unknown < unknown) known = {};
  for (Index i = 0; i < share + width - 1; ++i) {
    const V entering = gather(i), leaving = i >= width ? gather(i - width) : unknown - unknown;
    known += (leaving == leaving) - (entering == entering);  // true is -1
    const V old = min(leaving, unknown), fresh = min(entering, unknown);
    V here = sorted[0], lower = -unknown;
    for (Index k = 0; k < width; ++k) {
      const V after = sorted[k + 1], kept = here < old ? here : after;
      sorted[k] = max(lower, min(kept, fresh));
      lower = kept;
      here = after;
    }
    if (i + 1 < width) continue;
#pragma GCC unroll 8
    for (int lane = 0; lane < kWidth; ++lane) {
      const double rank = quantile * static_cast<double>(max<Index>(known[lane] - 1, 0));
      const auto below = static_cast<Index>(rank);
      const double part = rank - static_cast<double>(below), low = sorted[below][lane];
      const double value = part > 0 ? low + part * (sorted[below + 1][lane] - low) : low;
      out[first[lane] + i + 1 - width] = known[lane] ? value : __builtin_nan("");
    }
  }
}

}  // namespace latido::LATIDO_ISA
