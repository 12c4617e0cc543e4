// Step 5: where exactly each beat is.
//
// A beat is placed on one mark: the top or the bottom of the Mexican-hat transform of one lead, at
// the full rate. Marks lie tens of milliseconds apart, so a change of mark would look like a change
// of interval. Each beat is therefore moved by the mean distance, over the last beats, from its own
// mark to theirs. That is zero while the mark holds, and spreads a change over many intervals.
#pragma once

#include "detect/candidates.hpp"

namespace latido::LATIDO_ISA {

class Placement {
 public:
  Placement(const Plan& plan, const Signals& signals, const Levels& levels,
            const Candidates& candidates);
  void reset();

  Beat place(Count candidate);

 private:
  static constexpr int kKept = k::steady_beats;

  // Where a beat's two marks are on one lead, counted from the start of its hop.
  struct Marks {
    std::int32_t peak[2];  // in inner samples
    float offset[2];       // in input samples; NaN until it is needed
  };
  struct Lead {
    float quality[kKept];
    float asymmetry[kKept];
    Marks marks[kKept];
  };

  void remember(Count candidate);
  void make_room_for_next();
  Index choose_lead() const;
  Direction choose_direction(const Lead& lead) const;
  float mean_shift(Index lead, Direction direction);
  float offset(int kept, Index lead, Direction direction);
  double input_offset(Count hop, Count band_sample) const;
  float refine(Index lead, Count hop, Index peak, Direction direction);

  const Plan& plan_;
  const Signals& signals_;
  const Levels& levels_;
  const Candidates& candidates_;
  Buffer<float> transform_;
  // The kept beats, newest first, so that no sum depends on how many there have been.
  Buffer<Lead> leads_;
  Count hop_[kKept];
  std::int32_t mark_[kKept];  // twice the lead, plus the direction
  float recent_[kKept];       // 1 for the beats that still count, else 0
};

}  // namespace latido::LATIDO_ISA
