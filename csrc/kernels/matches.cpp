// Counts the runs of a series that are near each run: the work of the entropies.
//
// In the order of their first values, the runs that can match are a stretch, which is scanned.
// That is quadratic, but quicker than `boxes.cpp` at the length of a block.
#include "kernels/buffer.hpp"
#include "kernels/kernels.hpp"

namespace latido::LATIDO_ISA {

void count_matches(const double* runs, Index count, Index length, double tolerance,
                   std::int64_t* out) {
  using V = Vector<double>;
  using Counts = decltype(V{} < V{});
  constexpr Index kWidth = kLanes<double>;
  // Past the end of each row there is nothing that could match.
  const Index pitch = count + kWidth;
  Buffer<double> rows((length + 1) * pitch), low(length + 1), high(length + 1);
  for (Index place = 0; place <= length; ++place) {
    double* row = &rows[place * pitch];
    for (Index i = 0; i < pitch; ++i)
      row[i] = i < count ? runs[place * count + i] : __builtin_nan("");
  }

  for (Index i = 0, first = 0; i < count; ++i) {
    for (Index place = 0; place <= length; ++place) {
      low[place] = rows[place * pitch + i] - tolerance;
      high[place] = rows[place * pitch + i] + tolerance;
    }
    while (rows[first] < low[0]) ++first;
    Counts shorter = {}, continued = {}, longer = {};
    for (Index j = first; j < count && rows[j] <= high[0]; j += kWidth) {
      const auto close = [&](Index place) {
        const V values = load<V>(&rows[place * pitch + j]);
        return (values >= low[place]) & (values <= high[place]);
      };
      Counts near = load<V>(&rows[j]) <= high[0];
      for (Index place = 1; place < length; ++place) near &= close(place);
      const V next = load<V>(&rows[length * pitch + j]);
      shorter -= near;
      continued -= near & (next == next);
      longer -= near & close(length);
    }
    out[i] = sum(shorter);
    out[count + i] = sum(continued);
    out[2 * count + i] = sum(longer);
  }
}

}  // namespace latido::LATIDO_ISA
