// Runs a recursive filter on many stretches of one signal at once, a stretch in each lane.
//
// A stable filter forgets. A lane that starts from rest, early enough before its stretch, arrives
// with the state that the lane before it ends with. Each lane then runs on a little into the next
// stretch, and the two must agree there. If they do not (an ill-conditioned filter, a NaN, an
// enormous spike), the plain recursion does the work instead.
//
// A `Filter` has `states()`, `run(state, x)` for one sample, and `run_tile(state, tile,
// meanwhile)`, which filters its `kTileSteps` rows of `kGroups` vectors in place, and calls
// `meanwhile(step)` once for each.
#pragma once

#include "kernels/lanes.hpp"

namespace latido::LATIDO_ISA {

using Doubles = Vector<double>;
constexpr int kWidth = kLanes<double>;
constexpr int kGroups = 4;  // independent recursions that hide each other's latency
constexpr Index kStretches = kGroups * kWidth;
constexpr Index kPrefetchSteps = 64;

// How many samples the filter needs to forget its state, or 0 if that is more than `limit`.
template <class Filter>
Index memory_of(const Filter& filter, Index limit) {
  constexpr double kForgotten = 1e-15;
  constexpr Index kTileSteps = Filter::kTileSteps;
  Buffer<double> state(filter.states());
  double peak = __builtin_fabs(filter.run(state.data(), 1.0));
  for (Index steps = kTileSteps; steps <= limit; steps += kTileSteps) {
    double recent = 0;
    for (Index i = 0; i < kTileSteps; ++i) {
      recent = max(recent, __builtin_fabs(filter.run(state.data(), 0.0)));
    }
    peak = max(peak, recent);
    if (steps > filter.states() && recent <= kForgotten * peak) return steps;
  }
  return 0;
}

template <class T, class Filter>
class LaneRun {
 public:
  LaneRun(const Filter& filter, Index memory)
      : filter_(filter), memory_(memory), lanes_(filter.states() * kGroups) {}

  // Filters the first `kStretches * length` samples of `x`. False if the lanes disagreed.
  bool run(Strided<T> x, Index length, double* state, T* out) {
    lanes_.clear();
    for (Index at = -memory_; at < 0; at += kTileSteps) filter_tile(x, length, at);
    for (Index i = 0; i < filter_.states(); ++i) lanes_[i * kGroups][0] = state[i];
    for (Index at = 0; at < length; at += kTileSteps) {
      filter_tile(x, length, at, [=](Index step) {
        for (Index i = step * kStretches; i < (step + 1) * kStretches; i += 8) {
          const Index later = i / kTileSteps * length + i % kTileSteps + at + kPrefetchSteps;
          prefetch(x.data, later * x.stride, 1);
          prefetch(out, later, 1);
        }
      });
      for (int group = 0; group < kGroups; ++group) {
        out_of_lanes(tile_ + group, kGroups, kTileSteps, out + group * kWidth * length + at,
                     length);
      }
    }
    Buffer<double> last(filter_.states());
    for (Index i = 0; i < filter_.states(); ++i)
      last[i] = lanes_[(i + 1) * kGroups - 1][kWidth - 1];
    if (!lanes_agree(x, length, out)) return false;
    std::memcpy(state, last.data(), filter_.states() * sizeof(double));
    return true;
  }

 private:
  static constexpr Index kTileSteps = Filter::kTileSteps;

  template <class Meanwhile>
  void filter_tile(Strided<T> x, Index length, Index at, Meanwhile meanwhile) {
    T spare[kWidth][kTileSteps];
    for (int group = 0; group < kGroups; ++group) {
      const T* sources[kWidth];
      for (int lane = 0; lane < kWidth; ++lane) {
        sources[lane] =
            contiguous(x, (group * kWidth + lane) * length + at, kTileSteps, spare[lane]);
      }
      into_lanes(sources, kTileSteps, tile_ + group, kGroups);
    }
    filter_.run_tile(lanes_.data(), tile_, meanwhile);
  }

  void filter_tile(Strided<T> x, Index length, Index at) {
    filter_tile(x, length, at, [](Index) {});
  }

  bool lanes_agree(Strided<T> x, Index length, const T* out) {
    constexpr double kTolerance = sizeof(T) == sizeof(double) ? 2e-12 : 2e-7;
    constexpr Index kComparedSteps = 128;
    double peak = 0, error = 0, total = 0;
    for (Index at = 0; at < min(memory_, filter_.states() + kComparedSteps); at += kTileSteps) {
      filter_tile(x, length, length + at);
      for (Index step = 0; step < kTileSteps; ++step) {
        for (Index lane = 0; lane + 1 < kStretches; ++lane) {
          const double ran_on = tile_[step * kGroups + lane / kWidth][lane % kWidth];
          const double difference = __builtin_fabs(ran_on - out[(lane + 1) * length + at + step]);
          peak = max(peak, __builtin_fabs(ran_on));
          error = max(error, difference);
          total += difference;
        }
      }
    }
    return __builtin_isfinite(total) && error <= kTolerance * peak;
  }

  const Filter& filter_;
  Index memory_;
  Buffer<Doubles> lanes_;
  Doubles tile_[kTileSteps * kGroups];
};

template <class T, class Filter>
void run_recursion(const Filter& filter, Strided<T> x, double* state, T* out) {
  constexpr Index kTileSteps = Filter::kTileSteps;
  const FlushDenormals flush;
  Index done = 0;
  if (const Index memory = memory_of(filter, x.size / kStretches - kTileSteps)) {
    LaneRun<T, Filter> lanes(filter, memory);
    while (x.size - done >= kStretches * (memory + kTileSteps)) {
      // An odd number of tiles keeps the stretches from meeting in the same cache sets.
      const Index tiles = min((x.size - done) / kStretches, 64 * memory) / kTileSteps;
      const Index length = ((tiles - 1) | 1) * kTileSteps;
      const Strided<T> rest = {x.data + done * x.stride, x.size - done, x.stride};
      if (!lanes.run(rest, length, state, out + done)) break;
      done += kStretches * length;
    }
  }
  for (; done < x.size; ++done)
    out[done] = static_cast<T>(filter.run(state, x.data[done * x.stride]));
}

}  // namespace latido::LATIDO_ISA
