#include "detect/rhythm.hpp"

namespace latido::LATIDO_ISA {
namespace {

constexpr float kSettled = k::settled;
constexpr int kReachHops = (Rhythm::kLongest + kFrames - 1) / kFrames;

}  // namespace

void Rhythm::count(Count zone, float* tally) const {
  float total = 0, length = 0, believed = 0, unsure = 0;
  for (Count i = neighbours_.first_of(zone); i < neighbours_.first_of(zone + 1); ++i) {
    const Neighbour& from = neighbours_[i];
    float unbroken = from.belief;
    believed += unbroken;
    unsure += unbroken * (1 - unbroken);
    for (Count j = i + 1; j < neighbours_.end() && unbroken >= kSettled; ++j) {
      const Count interval = neighbours_[j].frame - from.frame;
      if (interval >= kLongest) break;
      const float consecutive = unbroken * neighbours_[j].belief;
      tally[interval + 2] += consecutive;
      total += consecutive;
      length += consecutive * static_cast<float>(interval);
      unbroken -= consecutive;
    }
  }
  tally[kTotal] += total;
  tally[kLength] += length;
  tally[kBelieved] += believed;
  tally[kUnsure] += unsure;
}

void Rhythm::learn(Count zone) {
  // No later candidate can end an interval of the earlier zones, so their tallies are kept.
  const Count earliest = zone - k::rhythm_hops, unsettled = zone + 2 - kReachHops;
  for (Count past = earliest; past < unsettled; ++past) {
    if (Settled& settled = settled_[slot(past)]; settled.zone != past) {
      for (int i = 0; i < kTallySize; i += kShort) store(settled.tally + i, Floats{});
      settled.zone = past;
      count(past, settled.tally);
    }
  }
  float all[kTallySize];
  for (int i = 0; i < kTallySize; i += kShort) {
    Floats total = {};
    for (Count past = earliest; past < unsettled; ++past) {
      total += load<Floats>(settled_[slot(past)].tally + i);
    }
    store(all + i, total);
  }
  for (Count recent = unsettled; recent <= zone + 1; ++recent) count(recent, all);

  Floats largest = {};
  for (int i = 0; i < kLongest; i += kShort) {
    const auto at = [&](int shift) { return load<Floats>(all + i + shift); };
    const Floats smooth = at(0) + at(4) + 2 * (at(1) + at(3)) + 3 * at(2);
    largest = max(largest, smooth);
    store(usual + i, smooth);
  }
  const float commonest = reduce_lanes(largest, Max{})[0], scale = 1 / (commonest + kSettled);
  for (int i = 0; i < kLongest; ++i) usual[i] *= scale;
  usual[kLongest] = 0;
  // One imagined interval of a hop keeps the mean defined where there are no beats.
  period = (all[kLength] + kFrames) / (all[kTotal] + 1);
  regularity = commonest / (3 * all[kTotal] + 1);
  doubt = all[kUnsure] / (all[kBelieved] + 1);
  first_ = neighbours_.first_of(earliest);
}

int Rhythm::describe_side(Count place, int direction, float* __restrict out) const {
  const Neighbour& own = neighbours_[place];
  float unbroken = 1, likeliest = 0, expected = 0, fit = 0, larger = 0, once = 0, twice = 0;
  float rivals[5] = {};
  int likeliest_interval = kLongest;
  const Count end = direction < 0 ? first_ - 1 : neighbours_.end();
  for (Count j = place + direction; j != end; j += direction) {
    const Neighbour& other = neighbours_[j];
    const int interval = static_cast<int>(other.frame - own.frame) * direction;
    if (interval >= kLongest) break;
    const float adjacent = unbroken * other.belief;
    unbroken -= adjacent;
    likeliest_interval += (interval - likeliest_interval) & -static_cast<int>(adjacent > likeliest);
    likeliest = max(adjacent, likeliest);
    expected += adjacent * interval;
    fit += adjacent * usual[interval];
    larger += adjacent * fraction(other.ratio, own.ratio);
    once = max(once, other.belief * usual[interval]);
    twice = max(twice, other.belief * usual[interval / 2]);
    float& rival = rivals[min((interval - k::peak_frames - 1) / k::peak_frames, 4)];
    rival = max(rival, other.belief);
  }
  expected += unbroken * kLongest;
  out[0] = fit;
  out[1] = larger;
  out[2] = once;
  out[3] = twice;
  for (int ring = 0; ring < 4; ++ring) out[4 + ring] = rivals[ring];
  out[8] = expected / kFrames;
  out[9] = fraction(expected, period);
  return likeliest_interval;
}

}  // namespace latido::LATIDO_ISA
