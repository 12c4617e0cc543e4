// A rational filter of any order in transposed direct form II.
#include "kernels/kernels.hpp"
#include "kernels/recursion.hpp"

namespace latido::LATIDO_ISA {
namespace {

// A product that is not fused with the sum that follows. One sample at a time then rounds as SciPy
// does, which matters for the ill-conditioned filters that the lanes leave to it.
template <bool Feedback, class V>
V times(double factor, V value) {
  V product = factor * value;
  if constexpr (Feedback && sizeof(V) == sizeof(double)) {
#if defined(__x86_64__)
    asm("" : "+x"(product));
#elif defined(__aarch64__)
    asm("" : "+w"(product));
#else
    asm("" : "+m"(product));
#endif
  }
  return product;
}

// Without feedback no output is used again, so that a NaN passes.
template <bool Feedback>
struct Rational {
  static constexpr Index kTileSteps = 32;

  const double* b;
  const double* a;
  Index order;

  Index states() const { return order; }

  // One step of `N` independent recursions of this order, in place.
  template <int N, class V>
  void step(Index of_order, V* __restrict state, V* __restrict samples) const {
    V x[N], y[N];
    for (int g = 0; g < N; ++g) {
      x[g] = samples[g];
      samples[g] = y[g] =
          of_order > 0 ? state[g] + times<Feedback>(b[0], x[g]) : times<Feedback>(b[0], x[g]);
    }
    if (of_order == 0) return;
    const auto fed = [&](V sum, Index k, int g) {
      return Feedback ? sum - times<Feedback>(a[k], y[g]) : sum;
    };
    for (Index k = 1; k < of_order; ++k, state += N) {
      for (int g = 0; g < N; ++g) state[g] = fed(state[N + g] + times<Feedback>(b[k], x[g]), k, g);
    }
    for (int g = 0; g < N; ++g) state[g] = fed(times<Feedback>(b[of_order], x[g]), of_order, g);
  }

  double run(double* state, double x) const {
    step<1>(order, state, &x);
    return x;
  }

  template <class Meanwhile>
  void run_tile(Doubles* state, Doubles* tile, Meanwhile meanwhile) const {
    if constexpr (Feedback) {
      if (order == 2) return run_in_registers<2>(state, tile, meanwhile);
      if (order == 3) return run_in_registers<3>(state, tile, meanwhile);
      if (order == 4) return run_in_registers<4>(state, tile, meanwhile);
    }
    for (Index i = 0; i < kTileSteps; ++i) {
      meanwhile(i);
      step<kGroups>(order, state, tile + i * kGroups);
    }
  }

  // At a low order, the states of half the groups fit.
  template <int Order, class Meanwhile>
  void run_in_registers(Doubles* state, Doubles* tile, Meanwhile meanwhile) const {
    constexpr int kHalf = kGroups / 2;
    for (int half = 0; half < 2; ++half, state += kHalf, tile += kHalf) {
      Doubles held[Order * kHalf];
      for (int i = 0; i < Order * kHalf; ++i) held[i] = state[i / kHalf * kGroups + i % kHalf];
      for (Index i = 0; i < kTileSteps; ++i) {
        if (i % 2 == half) meanwhile(i);
        step<kHalf>(Order, held, tile + i * kGroups);
      }
      for (int i = 0; i < Order * kHalf; ++i) state[i / kHalf * kGroups + i % kHalf] = held[i];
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
