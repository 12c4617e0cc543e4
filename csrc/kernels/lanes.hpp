// Several stretches of one signal side by side, a stretch in each lane of a row of vectors. Any
// shift in time is then a whole number of rows, and every load is aligned.
#pragma once

#include "kernels/buffer.hpp"

namespace latido::LATIDO_ISA {

// Row i, at `rows[i * pitch]`, gets item i of each lane's source. `count` is a multiple of the
// lanes.
template <class V, class T>
inline void into_lanes(const T* const* sources, Index count, V* rows, Index pitch = 1) {
  constexpr int n = kLanesOf<V>;
  for (Index i = 0; i < count; i += n) {
    V square[n];
#pragma GCC unroll 16
    for (int lane = 0; lane < n; ++lane) {
      square[lane] = __builtin_convertvector(load<Vector<T, n>>(sources[lane] + i), V);
    }
    transpose(square);
#pragma GCC unroll 16
    for (int row = 0; row < n; ++row) rows[(i + row) * pitch] = square[row];
  }
}

// The reverse, to stretches that start `apart` items from each other.
template <class V, class T>
inline void out_of_lanes(const V* rows, Index pitch, Index count, T* out, Index apart) {
  constexpr int n = kLanesOf<V>;
  for (Index i = 0; i < count; i += n) {
    V square[n];
#pragma GCC unroll 16
    for (int row = 0; row < n; ++row) square[row] = rows[(i + row) * pitch];
    transpose(square);
#pragma GCC unroll 16
    for (int lane = 0; lane < n; ++lane) {
      store(out + lane * apart + i, __builtin_convertvector(square[lane], Vector<T, n>));
    }
  }
}

}  // namespace latido::LATIDO_ISA
