// From the bytes of a signal file to physical units.
#include "kernels/buffer.hpp"
#include "kernels/kernels.hpp"

namespace latido::LATIDO_ISA {
namespace {

struct Calibration {
  double gain, baseline, invalid;

  // A stride that is known when compiling lets the loop vectorise.
  template <Index Stride, class T>
  void apply(const T* counts, Index size, double* __restrict out) const {
    const double level = baseline, divisor = gain, missing = invalid - baseline;
    [[maybe_unused]] const double scale = 1 / gain;
    // vectorised
    for (Index i = 0; i < size; ++i) {
      const double above = counts[i * Stride] - level;
#if defined(__FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__)
      // One Newton step makes the product equal to the quotient, at a fraction of its cost.
      const double rough = above * scale;
      const double value = __builtin_fma(__builtin_fma(-rough, divisor, above), scale, rough);
#else
      const double value = above / divisor;
#endif
      out[i] = above == missing ? __builtin_nan("") : value;
    }
  }
};

}  // namespace

void unpack_212(const std::uint8_t* __restrict bytes, Index pairs, std::int16_t* __restrict out) {
  // vectorised
  for (Index i = 0; i < pairs; ++i) {
    const std::uint8_t* three = bytes + 3 * i;
    // Placed at the top of 16 bits, so that the shift down extends the sign.
    out[2 * i] = static_cast<std::int16_t>(three[0] << 4 | three[1] << 12) >> 4;
    out[2 * i + 1] = static_cast<std::int16_t>(three[2] << 4 | (three[1] & 0xF0) << 8) >> 4;
  }
}

void calibrate(Strided<std::int16_t> x, double gain, double baseline, int invalid, double* out) {
  const Calibration calibration = {gain, baseline, static_cast<double>(invalid)};
  if (x.stride == 1) return calibration.apply<1>(x.data, x.size, out);
  if (x.stride == 2) return calibration.apply<2>(x.data, x.size, out);
  constexpr Index kTile = 512;
  for (Index first = 0; first < x.size; first += kTile) {
    std::int32_t counts[kTile];
    const Index count = min(kTile, x.size - first);
    copy_padded(x, first, count, counts);
    calibration.apply<1>(counts, count, out + first);
  }
}

}  // namespace latido::LATIDO_ISA
