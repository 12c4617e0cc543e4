// Correlation with even or odd taps: one scale of a continuous wavelet transform.
#include "kernels/kernels.hpp"
#include "kernels/lanes.hpp"

namespace latido::LATIDO_ISA {
namespace {

// Works on a stretch of signal in each lane.
template <class T>
class Correlator {
 public:
  using V = Vector<T>;
  static constexpr int kWidth = kLanes<T>;
  static constexpr int kRows = 8;
  static constexpr int kUnit = kRows < kWidth ? kWidth : kRows;

  Correlator(CentredTaps centred, Index wanted)
      : length(round_up(clamp<Index>(wanted, 1, max<Index>(kUsualLength, centred.reach)), kUnit)),
        reach_(centred.reach),
        span_(round_up(length + 2 * reach_, kWidth)),
        even_(centred.parity > 0),
        taps_(reach_ + 1),
        spare_(kWidth * span_),
        samples_(span_) {
    for (Index k = 0; k <= reach_; ++k) taps_[k] = static_cast<T>(centred.taps[k]);
  }

  // Takes the stretch of each lane, which starts at `first(lane)`.
  template <class First>
  void load_from(Strided<T> x, First first) {
    const T* sources[kWidth];
    for (int lane = 0; lane < kWidth; ++lane) {
      sources[lane] = contiguous(x, first(lane) - reach_, span_, &spare_[lane * span_]);
    }
    into_lanes(sources, span_, samples_.data());
  }

  // `kUnit` rows of the correlation, from row `at` of the stretches on.
  void run(Index at, V* out) const {
    for (int done = 0; done < kUnit; done += kRows) {
      const V* centre = &samples_[reach_ + at + done];
      even_ ? run_rows<true>(centre, out + done) : run_rows<false>(centre, out + done);
    }
  }

  const Index length;  // of a stretch

 private:
  static constexpr Index kUsualLength = 400;  // the rows stay in the first-level cache

  template <bool Even>
  static V fold(V after, V before) {
    return Even ? after + before : after - before;
  }

  // Neighbouring taps meet the same rows, so they go in twos.
  template <bool Even>
  void run_rows(const V* centre, V* out) const {
    V total[kRows];
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) total[r] = taps_[0] * centre[r];
    Index k = 1;
    for (; k < reach_; k += 2) {
      const V near = splat<V>(taps_[k]), far = splat<V>(taps_[k + 1]);
      const V *ahead = opaque(centre + k), *behind = opaque(centre - k);
      V after = ahead[0], far_before = behind[-1];
#pragma GCC unroll 8
      for (int r = 0; r < kRows; ++r) {
        const V far_after = in_register(ahead[r + 1]), before = in_register(behind[r]);
        total[r] += near * fold<Even>(after, before);
        total[r] += far * fold<Even>(far_after, far_before);
        after = far_after;
        far_before = before;
      }
    }
#pragma GCC unroll 8
    for (int r = 0; r < kRows; ++r) {
      if (k == reach_) total[r] += taps_[k] * fold<Even>(centre[r + k], centre[r - k]);
      out[r] = total[r];
    }
  }

  Index reach_, span_;
  bool even_;
  Buffer<T> taps_, spare_;
  Buffer<V> samples_;
};

}  // namespace

template <class T>
void correlate(Strided<T> x, CentredTaps taps, T* out) {
  using Lanes = Correlator<T>;
  const FlushDenormals flush;
  Lanes lanes(taps, x.size / Lanes::kWidth + 1);
  const Index tile = Lanes::kWidth * lanes.length, step = Lanes::kWidth * Lanes::kUnit;
  Buffer<T> last(tile);
  for (Index first = 0; first < x.size; first += tile) {
    lanes.load_from(x, [&](int lane) { return first + lane * lanes.length; });
    const bool whole = first + tile <= x.size;
    for (Index at = 0, next = first + tile; at < lanes.length; at += Lanes::kUnit, next += step) {
      prefetch(x.data, (next + taps.reach) * x.stride, step);
      prefetch(out, next, step);
      typename Lanes::V rows[Lanes::kUnit];
      lanes.run(at, rows);
      out_of_lanes(rows, 1, Lanes::kUnit, (whole ? out + first : last.data()) + at, lanes.length);
    }
    if (!whole) std::memcpy(out + first, last.data(), (x.size - first) * sizeof(T));
  }
}

// Each lane searches a window of its own.
template <class T>
void correlate_argmax(Strided<T> x, CentredTaps taps, const std::int64_t* starts, Index windows,
                      Index length, std::int64_t* out) {
  using Lanes = Correlator<T>;
  using V = typename Lanes::V;
  const FlushDenormals flush;
  Lanes lanes(taps, min(length, x.size));
  for (Index window = 0; window < windows; window += Lanes::kWidth) {
    const Index used = min<Index>(Lanes::kWidth, windows - window);
    Index first[Lanes::kWidth] = {}, count[Lanes::kWidth] = {}, longest = 0;
    for (int lane = 0; lane < used; ++lane) {
      const Index start = min<Index>(starts[window + lane], x.size);
      first[lane] = max<Index>(start, 0);
      count[lane] = (start < x.size - length ? start + length : x.size) - first[lane];
      longest = max(longest, count[lane]);
      out[window + lane] = -1;
    }
    V best = splat<V>(-static_cast<T>(__builtin_inf()));
    for (Index done = 0; done < longest; done += lanes.length) {
      lanes.load_from(x, [&](int lane) { return first[lane] + done; });
      V left, row = {}, best_row = splat<V>(T(-1));
      for (int lane = 0; lane < Lanes::kWidth; ++lane) {
        left[lane] = static_cast<T>(max(count[lane], done) - done);
      }
      for (Index at = 0; at < lanes.length; at += Lanes::kUnit) {
        V rows[Lanes::kUnit];
        lanes.run(at, rows);
        for (const V value : rows) {
          const V inside = row < left ? value : best;
          best_row = inside > best ? row : best_row;
          best = max(inside, best);
          row += 1;
        }
      }
      for (int lane = 0; lane < used; ++lane) {
        if (best_row[lane] < 0) continue;
        out[window + lane] = first[lane] + done + static_cast<Index>(best_row[lane]);
      }
    }
  }
}

template void correlate(Strided<float>, CentredTaps, float*);
template void correlate(Strided<double>, CentredTaps, double*);
template void correlate_argmax(Strided<float>, CentredTaps, const std::int64_t*, Index, Index,
                               std::int64_t*);
template void correlate_argmax(Strided<double>, CentredTaps, const std::int64_t*, Index, Index,
                               std::int64_t*);

}  // namespace latido::LATIDO_ISA
