// Searches within many short stretches of one signal.
#include "kernels/kernels.hpp"
#include "kernels/simd.hpp"

namespace latido::LATIDO_ISA {

void range_argmax(const double* x, const std::int64_t* first, const std::int64_t* last,
                  const double* enough, Index count, double sign, std::int64_t* out) {
  using V = Vector<double>;
  constexpr int kWidth = kLanes<double>;
  V counting = {};
  for (int lane = 0; lane < kWidth; ++lane) counting[lane] = lane;

  for (Index range = 0; range < count; ++range) {
    const double* from = x + first[range];
    const Index size = last[range] - first[range] + 1;
    const V cap = splat<V>(enough[range]);  // values past it are equal, so the first of them stays
    V best = min(cap, splat<V>(sign * from[0])), best_at = {};
    const auto take = [&](V values, V places) {
      values = min(cap, sign * values);
      best_at = values > best ? places : best_at;
      best = max(values, best);
    };
    if (size >= kWidth) {
      for (Index next = 0; next < size; next += kWidth) {
        const Index at = min(next, size - kWidth);  // the last vector overlaps the one before
        take(load<V>(from + at), counting + static_cast<double>(at));
      }
    } else {
      for (Index at = 1; at < size; ++at) take(splat<V>(from[at]), splat<V>(double(at)));
    }
    const V places = best < reduce_lanes(best, Max{}) ? splat<V>(__builtin_inf()) : best_at;
    out[range] = first[range] + static_cast<Index>(reduce_lanes(places, Min{})[0]);
  }
}

}  // namespace latido::LATIDO_ISA
