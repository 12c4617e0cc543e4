#include "detect/plan.hpp"

namespace latido::LATIDO_ISA {
namespace {

Index ceiling(double value) { return static_cast<Index>(__builtin_ceil(value)); }

// Taps, oldest first, that turn first differences into the Mexican-hat transform.
void integrated_hat(Index length, double scale, float* taps) {
  for (Index i = 0; i < length; ++i) {
    const double t = (0.5 * (length - 1) - i) / scale;
    taps[i] = static_cast<float>(t * __builtin_exp(-t * t / 2));
  }
}

void design_slope_taps(float* out) {
  double taps[Plan::kSlopeTaps] = {-k::slope_emphasis, 1 + 2 * k::slope_emphasis,
                                   -k::slope_emphasis};
  const double mains_hz[] = {k::mains_low_hz, k::mains_high_hz};
  for (const double hz : mains_hz) {
    const double middle = -2 * __builtin_cos(2 * kPi * hz / kHop);
    for (Index i = Plan::kSlopeTaps - 1; i >= 0; --i) {
      const double once = i >= 1 ? taps[i - 1] : 0, twice = i >= 2 ? taps[i - 2] : 0;
      taps[i] = (taps[i] + middle * once + twice) / (2 + middle);
    }
  }
  for (Index i = 0; i < Plan::kSlopeTaps; ++i) out[i] = static_cast<float>(taps[i]);
}

}  // namespace

Plan::Plan(Index samples_per_hop)
    : hop_samples(samples_per_hop),
      step(static_cast<double>(hop_samples) / kHop),
      delay(max(0.0, 1 - step)),
      resampler_taps(round_up(ceiling(step + max(step, 1.0)), kShort)),
      wavelet_length(2 * ceiling(k::wavelet_reach * (k::wavelet_scale_s * hop_samples))),
      refine_reach(ceiling(step / 2) + 1),
      resampler(kHop * resampler_taps),
      wavelet_taps(wavelet_length) {
  // An inner sample is the mean of `width` input samples, so its difference from the one before
  // weighs the input's differences by the difference of two ramps.
  const double width = max(step, 1.0);
  const auto ramp = [width](double ahead) { return clamp(ahead / width + 0.5, 0.0, 1.0); };
  for (Index i = 0; i < kHop; ++i) {
    const double centre = i * step - delay;
    first[i] = static_cast<Index>(__builtin_floor(centre - step + 0.5 - width / 2)) + 1;
    for (Index j = 0; j < resampler_taps; ++j) {
      const double ahead = centre - (first[i] + j) + 0.5;
      resampler[i * resampler_taps + j] = static_cast<float>(ramp(ahead) - ramp(ahead - step));
    }
  }
  design_slope_taps(slope_taps);
  integrated_hat(k::band_taps, k::wavelet_scale_s * kHop, band_taps);
  integrated_hat(wavelet_length, k::wavelet_scale_s * hop_samples, wavelet_taps.data());
}

}  // namespace latido::LATIDO_ISA
