// How each beat's shape compares with its neighbours and with a running sinus template.
//
// The beats are taken in groups. A group's template is the mean of the commonest shape among the
// beats that came on time, so it follows posture and drift, and ectopic beats do not enter it even
// when they are half of all beats.
#include "kernels/kernels.hpp"
#include "kernels/shapes.hpp"

namespace latido::LATIDO_ISA {
namespace {

constexpr int kGroup = k::template_beats;
enum Output { kToSinus, kSize, kPWave, kKinPWave, kRecurrence };
static_assert(kRecurrence == kLikenessRows);

// A value for each beat of a group; zero past the end of a short one.
struct alignas(64) Row {
  float of[kGroup];
  float& operator[](Index beat) { return of[beat]; }
  const float& operator[](Index beat) const { return of[beat]; }
};

// The sum of the rows, each times `factor(its number)`.
template <class Factor>
Row combine(const Row* rows, int count, Factor factor) {
  using V = Vector<float>;
  constexpr int kVectors = kGroup / kLanes<float> < 8 ? kGroup / kLanes<float> : 8;
  Row out;
  for (int first = 0; first < kGroup; first += kVectors * kLanes<float>) {
    V total[kVectors] = {};
    for (int row = 0; row < count; ++row) {
#pragma GCC unroll 8
      for (int v = 0; v < kVectors; ++v) {
        total[v] += factor(row) * load<V>(&rows[row][first + v * kLanes<float>]);
      }
    }
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) store(&out[first + v * kLanes<float>], total[v]);
  }
  return out;
}

Row combine(const Row* rows, int count, const Row& factors) {
  return combine(rows, count, [&](int row) { return factors[row]; });
}

float dot(const Row& a, const Row& b) {
  Vector<float> total = {};
  for (int i = 0; i < kGroup; i += kLanes<float>) {
    total += load<Vector<float>>(&a[i]) * load<Vector<float>>(&b[i]);
  }
  return sum(total);
}

// Each beat's correlation with the mean of the `chosen` ones.
Row to_template(const Row* wave, int bins, const Row& chosen) {
  Row mean;
  float energy = 0;
  for (int bin = 0; bin < bins; ++bin) {
    mean[bin] = dot(wave[bin], chosen);
    energy += mean[bin] * mean[bin];
  }
  const float scale = 1 / (__builtin_sqrtf(energy) + kTiny);
  return combine(wave, bins, [&](int bin) { return scale * mean[bin]; });
}

// One group at a time, on every lead.
class Group {
 public:
  explicit Group(Shapes shapes)
      : size(static_cast<int>(min<Index>(kGroup, shapes.beats))),
        shapes_(shapes),
        rows_(shapes.leads * kShapeRows) {}

  // Calls `visit` for each group. The last may overlap the one before.
  template <class Visit>
  void for_each(Visit visit) {
    for (Index next = 0; next < shapes_.beats; next += size) {
      first_ = min(next, shapes_.beats - size);
      for (Index row = 0; row < shapes_.leads * kShapeRows; ++row) {
        rows_[row] = read(shapes_.data, row);
      }
      visit();
    }
  }

  const Row* lead(Index number) const { return &rows_[number * kShapeRows]; }

  // This group's part of a row of a table that has a column for each beat.
  Row read(const float* table, Index row) const {
    const float* from = table + row * shapes_.beats + first_;
    if (size == kGroup) return load<Row>(from);
    Row part = {};
    std::memcpy(&part, from, size * sizeof(float));
    return part;
  }
  void write(const Row& part, float* table, Index row) const {
    std::memcpy(table + row * shapes_.beats + first_, &part, size * sizeof(float));
  }

  const int size;

 private:
  Shapes shapes_;
  Index first_ = 0;
  Buffer<Row> rows_;
};

// Even in bigeminy, one of the two beats before has the same shape on a lead that is clean.
Row unlike_recent(const Row* qrs, int size) {
  Row last = {}, earlier = {};
  for (int bin = 0; bin < k::qrs_bins; ++bin) {
    const Row& row = qrs[bin];
    // vectorised
    for (int i = 2; i < kGroup; ++i) {
      last[i] += row[i] * row[i - 1];
      earlier[i] += row[i] * row[i - 2];
    }
    // The group is taken as a ring.
    last[0] += row[0] * row[size - 1];
    last[1] += row[1] * row[0];
    earlier[0] += row[0] * row[size - 2];
    earlier[1] += row[1] * row[size - 1];
  }
  for (int i = 0; i < kGroup; ++i) last[i] = 1 - max(last[i], earlier[i]);
  return last;
}

// Each lead's share in what is said of each beat. The less noise, the larger.
void weigh_leads(Group& group, Shapes shapes, float* weights) {
  const Index beats = shapes.beats, width = min<Index>(k::noise_beats, beats);
  group.for_each([&] {
    for (Index lead = 0; lead < shapes.leads; ++lead) {
      group.write(unlike_recent(group.lead(lead) + kQrsRow, group.size), weights, lead);
    }
  });
  Buffer<double> unlike(beats), noise(beats);
  Buffer<float> total(beats);
  for (Index lead = 0; lead < shapes.leads; ++lead) {
    float* own = weights + lead * beats;
    for (Index i = 0; i < beats; ++i) unlike[i] = own[i];
    rolling_quantile(unlike.data(), beats, width, 0.5, noise.data());
    for (Index i = 0; i < beats; ++i) {
      const double level = noise[clamp<Index>(i - width / 2, 0, beats - width)] + k::clean_lead;
      total[i] += own[i] = static_cast<float>(1 / (level * level));
    }
  }
  for (Index lead = 0; lead < shapes.leads; ++lead) {
    for (Index i = 0; i < beats; ++i) weights[lead * beats + i] /= total[i];
  }
}

class Comparison {
 public:
  Comparison(const Group& group, Index leads, const float* weights, float* out)
      : group_(group), leads_(leads), weights_(weights), out_(out) {
    for (int i = 0; i < group.size; ++i) ones_[i] = 1;
  }

  void run(const float* votes) {
    correlate_pairs();
    find_kin();
    judge(sinus_beats(group_.read(votes, 0)));
  }

 private:
  // Every QRS with every other, on each lead and pooled.
  void correlate_pairs() {
    pooled_.clear();
    for (Index lead = 0; lead < leads_; ++lead) {
      const Row* qrs = group_.lead(lead) + kQrsRow;
      const float weight = dot(group_.read(weights_, lead), ones_) / group_.size;
      Row best = {};
      for (int beat = 0; beat < group_.size; ++beat) {
        const Row pairs = combine(qrs, k::qrs_bins, [&](int bin) { return qrs[bin][beat]; });
        Row& pooled = pooled_[beat];
        // vectorised
        for (int i = 0; i < kGroup; ++i) {
          const float other = i == beat ? 0 : pairs[i];
          best[i] = max(best[i], other);
          pooled[i] += weight * other;
        }
      }
      group_.write(best, out_, kRecurrence + lead);
    }
  }

  // Beats are kin if they have one shape and one size.
  void find_kin() {
    Row relative = {};
    for (Index lead = 0; lead < leads_; ++lead) {
      const Row &sizes = group_.lead(lead)[kSizeRow], weight = group_.read(weights_, lead);
      const float mean = dot(sizes, ones_) / group_.size + kTiny;
      for (int i = 0; i < kGroup; ++i) relative[i] += weight[i] * (sizes[i] / mean);
    }
    constexpr float kRatio = k::same_size;
    for (int beat = 0; beat < group_.size; ++beat) {
      const float own = relative[beat];
      Row kin;
      // vectorised
      for (int i = 0; i < kGroup; ++i) {
        const bool sized = (own < kRatio * relative[i]) & (relative[i] < kRatio * own);
        kin[i] = sized & (pooled_[beat][i] > float{k::same_shape}) ? 1 : 0;
      }
      kin_[beat] = kin;
    }
  }

  // The beat whose kin have the most votes, and those kin.
  Row sinus_beats(const Row& votes) const {
    const Row backing = combine(kin_.data(), group_.size, votes);
    const Row likeness = combine(pooled_.data(), group_.size, ones_);
    const auto typical = [&](int i) { return backing[i] + likeness[i] / group_.size; };
    int best = 0;
    for (int i = 1; i < group_.size; ++i) best = typical(i) > typical(best) ? i : best;
    Row sinus = kin_[best];
    sinus[best] = 1;
    return sinus;
  }

  // Each P wave's correlation with the mean of those of its beat's kin.
  Row to_kin(const Row* p_wave) const {
    Row product = {}, energy = {};
    for (int bin = 0; bin < k::p_bins; ++bin) {
      const Row mean = combine(kin_.data(), group_.size, p_wave[bin]);
      // vectorised
      for (int i = 0; i < kGroup; ++i) {
        product[i] += p_wave[bin][i] * mean[i];
        energy[i] += mean[i] * mean[i];
      }
    }
    for (int i = 0; i < kGroup; ++i) product[i] /= __builtin_sqrtf(energy[i]) + kTiny;
    return product;
  }

  static Row relative_sizes(Row sizes, const Row& sinus) {
    Row live;  // a lead that is off says nothing of its usual size
    for (int i = 0; i < kGroup; ++i) live[i] = sizes[i] > 0 ? 1 : 0;
    const float usual = dot(sizes, sinus) / max(dot(live, sinus), 1.0f) + kTiny;
    for (float& size : sizes.of) size /= usual;
    return sizes;
  }

  void judge(const Row& sinus) const {
    Row totals[kLikenessRows] = {};
    for (Index lead = 0; lead < leads_; ++lead) {
      const Row *shape = group_.lead(lead), weight = group_.read(weights_, lead);
      const auto add = [&](Output output, const Row& values) {
        for (int i = 0; i < kGroup; ++i) totals[output][i] += weight[i] * values[i];
      };
      add(kToSinus, to_template(shape + kQrsRow, k::qrs_bins, sinus));
      add(kSize, relative_sizes(shape[kSizeRow], sinus));
      add(kPWave, to_template(shape, k::p_bins, sinus));
      add(kKinPWave, to_kin(shape));
    }
    for (int row = 0; row < kLikenessRows; ++row) group_.write(totals[row], out_, row);
  }

  const Group& group_;
  Index leads_;
  const float* weights_;
  float* out_;
  Row ones_ = {};
  Buffer<Row> pooled_{kGroup}, kin_{kGroup};
};

}  // namespace

void compare_shapes(Shapes shapes, const float* votes, float* out) {
  const FlushDenormals flush;
  Group group(shapes);
  Buffer<float> weights(shapes.leads * shapes.beats);
  weigh_leads(group, shapes, weights.data());
  Comparison comparison(group, shapes.leads, weights.data(), out);
  group.for_each([&] { comparison.run(votes); });
}

}  // namespace latido::LATIDO_ISA
