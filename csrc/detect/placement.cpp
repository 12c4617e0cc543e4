#include "detect/placement.hpp"

namespace latido::LATIDO_ISA {
namespace {

template <class T, int N>
void make_room(T (&items)[N]) {
  T older[N - 1];
  std::memcpy(older, items, sizeof older);
  std::memcpy(items + 1, older, sizeof older);
}

Index nearest(double value) { return static_cast<Index>(__builtin_floor(value + 0.5)); }

}  // namespace

Placement::Placement(const Plan& plan, const Signals& signals, const Levels& levels,
                     const Candidates& candidates)
    : plan_(plan),
      signals_(signals),
      levels_(levels),
      candidates_(candidates),
      transform_(round_up(2 * plan.refine_reach + 1, kShort)),
      leads_(signals.leads) {}

void Placement::reset() {
  leads_.clear();
  for (int i = 0; i < kKept; ++i) hop_[i] = mark_[i] = 0;
}

Beat Placement::place(Count number) {
  remember(number);
  const Index lead = choose_lead();
  const Direction direction = choose_direction(leads_[lead]);
  mark_[0] = static_cast<std::int32_t>(2 * lead + direction);

  // Staying near the search window keeps the beats in order.
  const Candidate& candidate = candidates_[number];
  const double earliest = input_offset(hop_[0], candidate.search_start() - 2);
  const double position = clamp<double>(offset(0, lead, direction) + mean_shift(lead, direction),
                                        earliest, earliest + (k::search_length + 3) * plan_.step);
  const Index whole = nearest(position);
  const Beat beat = {(hop_[0] - kFirstHop) * plan_.hop_samples + whole,
                     static_cast<float>(position - whole), candidate.belief[kPasses - 1]};
  make_room_for_next();
  return beat;
}

// Done now, so that these stores have settled by the time that the next beat reads them.
void Placement::make_room_for_next() {
  make_room(hop_);
  make_room(mark_);
  for (Index l = 0; l < signals_.leads; ++l) {
    make_room(leads_[l].quality);
    make_room(leads_[l].asymmetry);
    make_room(leads_[l].marks);
  }
}

void Placement::remember(Count number) {
  const Count frame = candidates_[number].frame, hop = frame / kFrames;
  hop_[0] = hop;
  for (int i = 0; i < kKept; ++i) recent_[i] = hop - hop_[i] <= k::steady_hops ? 1.0f : 0.0f;
  for (Index l = 0; l < signals_.leads; ++l) {
    Lead& lead = leads_[l];
    const Deflection& deflection = candidates_.on(l, number);
    const LeadLevel& level = levels_.of(l, hop);
    const float up = deflection.height[kUp], down = deflection.height[kDown];
    lead.asymmetry[0] = (up - down) / (up + down + kTiny);
    lead.quality[0] = min(*signals_.envelope.at(l, frame), level.level) /
                      (level.floor + level.level * float{1 / k::quality_cap} + kTiny);
    for (const Direction direction : kDirections) {
      lead.marks[0].peak[direction] =
          static_cast<std::int32_t>(deflection.peak[direction] - hop * kHop);
      lead.marks[0].offset[direction] = __builtin_nanf("");
    }
  }
}

// The lead that has been best lately, among those that are good enough on this beat.
Index Placement::choose_lead() const {
  if (signals_.leads == 1) return 0;
  float best_now = 0, best_total = -1;
  for (Index l = 0; l < signals_.leads; ++l) best_now = max(best_now, leads_[l].quality[0]);
  Index best = 0;
  for (Index l = 0; l < signals_.leads; ++l) {
    Floats totals = {};
    for (int i = 0; i < kKept; i += kShort) {
      totals += load<Floats>(recent_ + i) * load<Floats>(leads_[l].quality + i);
    }
    const float total = sum(totals);
    if (leads_[l].quality[0] >= float{k::lead_veto} * best_now && total > best_total) {
      best = l;
      best_total = total;
    }
  }
  return best;
}

// The direction in which the recent beats of this one's kind go further.
Direction Placement::choose_direction(const Lead& lead) const {
  Floats votes = {};
  for (int i = 0; i < kKept; i += kShort) {
    const Floats asymmetry = load<Floats>(lead.asymmetry + i),
                 apart = asymmetry - lead.asymmetry[0];
    const Floats vote = load<Floats>(recent_ + i) * (asymmetry + float{k::upright_bias});
    votes += max(apart, -apart) < float{k::kin_asymmetry} ? vote : Floats{};
  }
  return sum(votes) >= 0 ? kUp : kDown;
}

float Placement::mean_shift(Index l, Direction direction) {
  int changes = 0;
  for (int i = 0; i < kKept; ++i) changes += mark_[i] != mark_[0];
  if (changes == 0) return 0;

  const Lead& lead = leads_[l];
  float total = 0, count = 0;
  for (int i = 0; i < kKept && recent_[i] > 0; ++i) {
    const bool kin =
        __builtin_fabsf(lead.asymmetry[i] - lead.asymmetry[0]) < float{k::kin_asymmetry};
    if (!kin || lead.quality[i] < float{k::lead_veto} * lead.quality[0]) continue;
    ++count;
    if (mark_[i] != mark_[0]) {
      total +=
          offset(i, mark_[i] / 2, static_cast<Direction>(mark_[i] % 2)) - offset(i, l, direction);
    }
  }
  return total / count;
}

float Placement::offset(int kept, Index lead, Direction direction) {
  Marks& marks = leads_[lead].marks[kept];
  float& known = marks.offset[direction];
  if (known != known) known = refine(lead, hop_[kept], marks.peak[direction], direction);
  return known;
}

double Placement::input_offset(Count hop, Count band_sample) const {
  return static_cast<double>(band_sample - hop * kHop - kBandDelay) * plan_.step - plan_.delay;
}

// The maximum within an inner sample of `peak`, at the full rate, refined by a parabola.
float Placement::refine(Index lead, Count hop, Index peak, Direction direction) {
  const Index reach = plan_.refine_reach, length = plan_.wavelet_length;
  const Index first = nearest(input_offset(0, peak)) - reach;
  const float* steps = signals_.steps.hop(lead, hop) + first - length / 2 + 1;
  const float* taps = plan_.wavelet_taps.data();
  float* values = transform_.data();
  for (Index i = 0; i <= 2 * reach; i += kShort) {
    Floats outer = {}, inner = {};  // the taps are odd about their centre, and even in number
    const auto term = [&](Index j) {
      return taps[j] * (load<Floats>(steps + i + j) - load<Floats>(steps + i + length - 1 - j));
    };
    Index j = 0;
    for (; j + 1 < length / 2; j += 2) {
      outer += term(j);
      inner += term(j + 1);
    }
    if (j < length / 2) outer += term(j);
    store(values + i, (direction == kUp ? 1.0f : -1.0f) * (outer + inner));
  }
  Index best = 1;
  float highest = values[1];
  for (Index i = 2; i < 2 * reach; ++i) {
    best += (i - best) & -static_cast<Index>(values[i] > highest);  // a branch would mispredict
    highest = max(values[i], highest);
  }
  const float before = values[best - 1], after = values[best + 1];
  const float bend = 2 * values[best] - before - after;
  const float within = bend > 0 ? clamp(0.5f * (after - before) / bend, -1.0f, 1.0f) : 0;
  return static_cast<float>(first + best) + within;
}

}  // namespace latido::LATIDO_ISA
