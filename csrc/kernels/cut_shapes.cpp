// Cuts the waveform around each beat down to a column of bins, a beat in each lane.
//
// A column is centred on the energy of the QRS, not on the beat's mark. So it does not matter
// whether a detector or an annotator chose the R wave or the S wave, nor on which lead.
#include "kernels/binner.hpp"
#include "kernels/kernels.hpp"
#include "kernels/shapes.hpp"

namespace latido::LATIDO_ISA {
namespace {

using V = Vector<float>;
constexpr int kWidth = kLanes<float>;
constexpr int kLostToMains = 4;
static_assert(k::shape_bins - kLostToMains == k::p_bins + k::qrs_bins);

// A notch for each mains frequency, in place.
class MainsFilter {
 public:
  void run(V* bins, int count) const {
    for (const float middle : middles_) {
      count -= 2;
      const float gain = 1 / (2 + middle);
      for (int i = 0; i < count; ++i)
        bins[i] = gain * (bins[i] + middle * bins[i + 1] + bins[i + 2]);
    }
  }

 private:
  static float middle_tap(double hz) {
    return static_cast<float>(-2 * __builtin_cos(2 * kPi * hz / k::hop_length));
  }
  const float middles_[2] = {middle_tap(k::mains_low_hz), middle_tap(k::mains_high_hz)};
};

// How many bins from their middle the energy of the slope is centred.
V centre_of(const V* bins, int count) {
  V total = {}, moment = {};
  for (int i = 0; i + 1 < count; ++i) {
    const V slope = bins[i + 1] - bins[i];
    total += slope * slope;
    moment += slope * slope * (i - 0.5f * (count - 2));
  }
  return (total > 0) & (total < __builtin_inff()) ? moment / total : V{};
}

// Takes out the least-squares line, and returns the length of what is left.
V detrend(V* bins, int count) {
  const float middle = 0.5f * (count - 1);
  V mean = {}, slope = {}, energy = {};
  for (int i = 0; i < count; ++i) {
    mean += bins[i];
    slope += bins[i] * (i - middle);
  }
  mean *= 1.0f / count;
  slope *= 12.0f / (count * (count * count - 1));
  for (int i = 0; i < count; ++i) {
    bins[i] -= mean + slope * (i - middle);
    energy += bins[i] * bins[i];
  }
  return square_root(energy);
}

}  // namespace

void cut_shapes(const double* x, Index size, const double* positions, Index count, double width,
                Index row_length, float* out) {
  const FlushDenormals flush;
  Binner binner(x, size, width, k::shape_bins);
  const MainsFilter mains;
  for (Index first = 0; first < count; first += kWidth) {
    const Index used = min<Index>(kWidth, count - first);
    V rows[k::shape_bins];
    const auto cut = [&](V shift, int bins) {
      double starts[kWidth];
      for (int lane = 0; lane < kWidth; ++lane) {
        starts[lane] = positions[first + min<Index>(lane, used - 1)] + shift[lane] * width;
      }
      binner.cut(starts, bins, rows);
      mains.run(rows, bins);
    };
    cut(splat<V>(-0.5f * k::centring_bins), k::centring_bins);
    cut(centre_of(rows, k::centring_bins - kLostToMains) - float{k::bins_before}, k::shape_bins);

    const V p_size = detrend(rows, k::p_bins), qrs_size = detrend(rows + kQrsRow, k::qrs_bins);
    const auto whole = p_size + qrs_size < __builtin_inff();  // a beat with a gap in it is zero
    const V p_scale = 1 / (p_size + kTiny), qrs_scale = 1 / (qrs_size + kTiny);
    for (int row = 0; row < kShapeRows; ++row) {
      V value = row == kSizeRow ? qrs_size : rows[row] * (row < kQrsRow ? p_scale : qrs_scale);
      store_first(used, out + row * row_length + first, whole ? value : V{});
    }
  }
}

}  // namespace latido::LATIDO_ISA
