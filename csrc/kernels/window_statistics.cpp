// What shows that a stretch of signal is missing, flat or clipped.
#include "kernels/kernels.hpp"
#include "kernels/simd.hpp"

namespace latido::LATIDO_ISA {
namespace {

void extremes(const double* x, Index size, double& low, double& high) {
  using V = Vector<double>;
  constexpr Index kWidth = kLanes<double>;
  V lows = splat<V>(__builtin_inf()), highs = -lows;
  Index i = 0;
  for (; i + kWidth <= size; i += kWidth) {
    lows = min(load<V>(x + i), lows);
    highs = max(load<V>(x + i), highs);
  }
  low = reduce_lanes(lows, Min{})[0];
  high = reduce_lanes(highs, Max{})[0];
  for (; i < size; ++i) {
    low = min(x[i], low);
    high = max(x[i], high);
  }
}

}  // namespace

void window_statistics(const double* x, Index size, Index window, double* out) {
  for (Index first = 0; first < size; first += window, out += kWindowStatistics) {
    const double* part = x + first;
    const Index count = min(window, size - first);
    double low, high;
    extremes(part, count, low, high);
    std::int64_t missing = part[0] != part[0], held = 0, unchanged = 0;
    // vectorised
    for (Index i = 1; i < count; ++i) {
      const bool same = part[i] == part[i - 1];
      missing += part[i] != part[i];
      unchanged += same;
      held += same & ((part[i] == low) | (part[i] == high));
    }
    out[0] = static_cast<double>(missing);
    out[1] = low;
    out[2] = high;
    out[3] = static_cast<double>(held);
    out[4] = static_cast<double>(unchanged);
  }
}

}  // namespace latido::LATIDO_ISA
