// A cascade of second-order sections in transposed direct form II.
#include "kernels/kernels.hpp"
#include "kernels/recursion.hpp"

namespace latido::LATIDO_ISA {
namespace {

struct Section {
  double b0, b1, b2, a0, a1, a2;

  template <class V>
  V run(V& first, V& second, V x) const {
    const V y = b0 * x + first;
    first = b1 * x + second - a1 * y;
    second = b2 * x - a2 * y;
    return y;
  }
};

struct Cascade {
  static constexpr Index kTileSteps = 64;

  const double* sos;
  Index sections;

  Index states() const { return 2 * sections; }

  double run(double* state, double x) const {
    for (Index s = 0; s < sections; ++s) {
      x = load<Section>(sos + 6 * s).run(state[2 * s], state[2 * s + 1], x);
    }
    return x;
  }

  template <class Meanwhile>
  void run_tile(Doubles* state, Doubles* tile, Meanwhile meanwhile) const {
    for (Index s = 0; s < sections; ++s, state += 2 * kGroups) {
      const auto section = load<Section>(sos + 6 * s);
      Index due = s;  // the sections share the calls, to spread them over the time
      Doubles held[2 * kGroups];
      for (int i = 0; i < 2 * kGroups; ++i) held[i] = state[i];
      for (Index step = 0; step < kTileSteps; ++step) {
        if (step == due) {
          meanwhile(step);
          due += sections;
        }
        Doubles* row = tile + step * kGroups;
#pragma GCC unroll 4
        for (int g = 0; g < kGroups; ++g) row[g] = section.run(held[g], held[kGroups + g], row[g]);
      }
      for (int i = 0; i < 2 * kGroups; ++i) state[i] = held[i];
    }
  }
};

}  // namespace

template <class T>
void sosfilt(const double* sos, Index sections, Strided<T> x, double* state, T* out) {
  run_recursion(Cascade{sos, sections}, x, state, out);
}

template void sosfilt(const double*, Index, Strided<float>, double*, float*);
template void sosfilt(const double*, Index, Strided<double>, double*, double*);

}  // namespace latido::LATIDO_ISA
