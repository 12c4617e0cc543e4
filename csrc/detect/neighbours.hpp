// The candidates that one pass of the scorer has left any hope, in a row.
#pragma once

#include "detect/candidates.hpp"

namespace latido::LATIDO_ISA {

struct Neighbour {
  Count frame;
  const Deflection* deflections;  // one for each lead
  float belief;
  float ratio;
};

// Each has a place, which counts on for ever. The likely ones among them also have a rank.
class Neighbours {
 public:
  void reset() {
    count_ = likely_count_ = 0;
    firsts_.clear();
  }

  // Takes in the candidates of the next zone, as `pass` has scored them.
  void admit(const Candidates& candidates, int pass, Count zone) {
    for (Count i = candidates.first_of(zone); i < candidates.first_of(zone + 1); ++i) {
      const Candidate& candidate = candidates[i];
      const float belief = candidate.belief[pass];
      items_[count_ & kMask] = {candidate.frame, &candidates.on(0, i), belief, candidate.ratio};
      likely_[likely_count_ & kMask] = count_;
      likely_count_ += belief >= float{k::likely};
      count_ += belief > float{k::hopeless};
    }
    firsts_[slot(zone + 1)] = {count_, likely_count_};
  }

  const Neighbour& operator[](Count place) const { return items_[place & kMask]; }
  Count first_of(Count zone) const { return firsts_[slot(zone)].place; }
  Count end() const { return count_; }

  Count place_of(Count rank) const { return likely_[rank & kMask]; }
  Count first_rank_of(Count zone) const { return firsts_[slot(zone)].rank; }
  Count end_rank() const { return likely_count_; }

 private:
  struct First {
    Count place, rank;
  };
  static constexpr Index kMask = Candidates::kCapacity - 1;

  Count count_ = 0, likely_count_ = 0;
  Buffer<First> firsts_{kRingHops};
  Buffer<Neighbour> items_{Candidates::kCapacity};
  Buffer<Count> likely_{Candidates::kCapacity};
};

}  // namespace latido::LATIDO_ISA
