// A rational filter of any order in transposed direct form II.
#include "kernels/kernels.hpp"
#include "kernels/recursion.hpp"

namespace latido::LATIDO_ISA {
namespace {

// Without feedback no output is used again, so that a NaN passes.
template <bool Feedback>
struct Rational {
  static constexpr Index kTileSteps = 16;

  const double* b;
  const double* a;
  Index order;

  Index states() const { return order; }

  // One step of `N` independent recursions, in place.
  template <int N, class V>
  void step(V* __restrict state, V* __restrict samples) const {
    V x[N], y[N];
    for (int g = 0; g < N; ++g) {
      x[g] = samples[g];
      samples[g] = y[g] = order > 0 ? state[g] + b[0] * x[g] : b[0] * x[g];
    }
    if (order == 0) return;
    const auto fed = [&](V sum, Index k, int g) { return Feedback ? sum - a[k] * y[g] : sum; };
    for (Index k = 1; k < order; ++k, state += N) {
      for (int g = 0; g < N; ++g) state[g] = fed(state[N + g] + b[k] * x[g], k, g);
    }
    for (int g = 0; g < N; ++g) state[g] = fed(b[order] * x[g], order, g);
  }

  double run(double* state, double x) const {
    step<1>(state, &x);
    return x;
  }

  template <class Meanwhile>
  void run_tile(Doubles* state, Doubles* tile, Meanwhile meanwhile) const {
    for (Index i = 0; i < kTileSteps; ++i) {
      meanwhile(i);
      step<kGroups>(state, tile + i * kGroups);
    }
  }
};

}  // namespace

template <class T>
void lfilter(const double* b, const double* a, Index order, Strided<T> x, double* state, T* out) {
  bool feedback = false;
  for (Index k = 1; k <= order; ++k) feedback |= a[k] != 0;
  feedback ? run_recursion(Rational<true>{b, a, order}, x, state, out)
           : run_recursion(Rational<false>{b, a, order}, x, state, out);
}

template void lfilter(const double*, const double*, Index, Strided<float>, double*, float*);
template void lfilter(const double*, const double*, Index, Strided<double>, double*, double*);

}  // namespace latido::LATIDO_ISA
