#include "detect/likeness.hpp"

namespace latido::LATIDO_ISA {
namespace {

Floats sharpened(Floats value) {
  value = max(value, Floats{});
  return (value * value) * (value * value);
}

}  // namespace

// A neighbour is in each lane. Spare lanes hold the candidate itself, with a belief of zero.
void describe_likeness(const Neighbours& neighbours, Count place, Count first, Index leads,
                       float* __restrict out) {
  const Neighbour& own = neighbours[place];
  const bool has_rank = own.belief >= float{k::likely};
  const Index compared =
      min<Count>(neighbours.end_rank() - first - has_rank, k::likeness_neighbours);
  Floats totals[5] = {}, best = {}, weights = {};
  for (Index group = 0; group < compared; group += kShort) {
    const Deflection* others[kShort];
    Floats belief, correlation = {}, match = {}, larger = {};
#pragma GCC unroll 8
    for (int lane = 0; lane < kShort; ++lane) {
      Count rank = neighbours.end_rank() - 1 - group - lane;
      rank -= has_rank & (neighbours.place_of(rank) <= place);
      const bool used = group + lane < compared;
      const Neighbour& other =
          neighbours[place + ((neighbours.place_of(rank) - place) & -Count{used})];
      others[lane] = other.deflections;
      belief[lane] = other.belief;
    }
    belief = load<Ints>(kCounting) < static_cast<int>(compared - group) ? belief : Floats{};
    for (Index lead = 0; lead < leads; ++lead) {
      const Deflection& deflection = own.deflections[lead];
      const Direction direction = deflection.dominant();
      const auto with_own = [&](int lane) {
        return products(deflection.slope[direction], others[lane][lead].slope[direction]);
      };
      const Floats product = reduce_rows<Floats>(with_own, Add{});
      Floats energy;
#pragma GCC unroll 8
      for (int lane = 0; lane < kShort; ++lane) energy[lane] = others[lane][lead].energy[direction];
      const float own_energy = deflection.energy[direction];
      const Floats per_energy = deflection.trust / (own_energy + energy);
      correlation +=
          deflection.trust * product / (__builtin_sqrtf(own_energy) * square_root(energy));
      match += 2 * product * per_energy;
      larger += energy * per_energy;
    }
    const Floats weight = belief * belief;
    weights += weight;
    totals[0] += weight * correlation;
    totals[1] += weight * match;
    totals[2] += weight * sharpened(correlation);
    totals[3] += weight * sharpened(match);
    totals[4] += weight * larger;
    best = max(best, belief * sharpened(match));
  }
  const float total = sum(weights);
  for (int f = 0; f < 5; ++f) out[f] = sum(totals[f]) / (total + float{k::settled});
  out[5] = reduce_lanes(best, Max{})[0];
  out[6] = total / k::likeness_neighbours;
}

}  // namespace latido::LATIDO_ISA
