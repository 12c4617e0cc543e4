// Derivative, square and moving mean.
//
// The moving sum is put together from sums of 1, 4, 16, ... terms. Nothing is ever subtracted, so
// it cannot drift or go negative, and a NaN spoils only the windows that hold it.
#include "kernels/buffer.hpp"
#include "kernels/kernels.hpp"

namespace latido::LATIDO_ISA {
namespace {

constexpr Index kDerivativeMemory = 4;
constexpr int kRows = 8;
constexpr int kMostLevels = 32;

// Adds `kRows` vectors of each of the arrays, from item `at` on.
template <class T>
inline void add_arrays(const T* const* arrays, int count, Index at, T scale, T* out) {
  using V = Vector<T>;
  V total[kRows];
#pragma GCC unroll 8
  for (int r = 0; r < kRows; ++r) total[r] = load<V>(arrays[0] + at + r * kLanes<T>);
  for (int i = 1; i < count; ++i) {
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) total[r] += load<V>(arrays[i] + at + r * kLanes<T>);
  }
#pragma GCC unroll 8
  for (int r = 0; r < kRows; ++r) store(out + at + r * kLanes<T>, scale * total[r]);
}

}  // namespace

template <class T>
void qrs_energy(Strided<T> x, Index window, T* out) {
  constexpr Index kStep = kRows * kLanes<T>;
  const FlushDenormals flush;
  const T scale = T(1) / (T(100) * T(window));
  window = min(window, max<Index>(x.size, 1));
  const Index tile = round_up(max<Index>(6144 / sizeof(T), min(4 * window, x.size)), kStep);
  const Index room = round_up(tile + window + kDerivativeMemory, kStep) + kStep;
  int levels = 1;
  while (window >> 2 * levels) ++levels;
  Buffer<T> sums(levels * room), spare(room);

  // Each base-4 digit of the window says how many sums of that level it takes.
  const T* terms[3 * kMostLevels];
  int term_count = 0;
  for (Index level = levels - 1, taken = 0; level >= 0; --level) {
    for (const Index span = Index{1} << 2 * level; taken + span <= window; taken += span) {
      terms[term_count++] = &sums[level * room + taken];
    }
  }

  for (Index first = 0; first < x.size; first += tile) {
    Index length = tile + window - 1;
    const T* __restrict in = contiguous(x, first + 1 - window - kDerivativeMemory,
                                        length + kDerivativeMemory, spare.data());
    T* __restrict squares = sums.data();
    // vectorised
    for (Index i = 0; i < length; ++i) {
      const T slope = 2 * (in[i + 4] - in[i]) + (in[i + 3] - in[i + 1]);
      squares[i] = slope * slope;
    }
    for (Index level = 1, span = 1; level < levels; ++level, span *= 4) {
      const T* below = &sums[(level - 1) * room];
      const T* const four[] = {below, below + span, below + 2 * span, below + 3 * span};
      length -= 3 * span;
      for (Index at = 0; at < length; at += kStep) {
        if (level == 1) prefetch(x.data, (first + tile + at) * x.stride, kStep);
        add_arrays(four, 4, at, T(1), &sums[level * room]);
      }
    }
    const bool whole = first + tile <= x.size;
    T* target = whole ? out + first : spare.data();
    for (Index at = 0; at < tile; at += kStep) {
      prefetch(out, first + tile + at, kStep);
      add_arrays(terms, term_count, at, scale, target);
    }
    if (!whole) std::memcpy(out + first, target, (x.size - first) * sizeof(T));
  }
}

template void qrs_energy(Strided<float>, Index, float*);
template void qrs_energy(Strided<double>, Index, double*);

}  // namespace latido::LATIDO_ISA
