"""Heartbeats found in an ECG."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from latido.arrays import Floats, Indices, Labels, Mask, Singles
from latido.kernels.engine import Detections


@dataclass(frozen=True, eq=False)
class Beats:
    """One item a beat in each array, in time order."""

    samples: Indices
    """The sample nearest to the R peak."""
    times: Floats
    """Seconds from the first sample, finer than one sample."""
    labels: Labels
    """N (sinus), S (supraventricular), V (ventricular) or Q (unknown). Q until labelled."""
    confidence: Singles
    """The default detector's probability that this is a beat; 1 from any other source."""
    fs_hz: float
    species: str = "human"

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, part: slice | Mask | Indices) -> Self:
        """Some of the beats."""
        if isinstance(part, int | np.integer):
            raise TypeError("index the arrays of Beats for one beat, as in beats.times[0]")
        arrays = ("samples", "times", "labels", "confidence")
        return replace(self, **{name: getattr(self, name)[part] for name in arrays})


def beats_from(found: Detections, fs: float, species: str) -> Beats:
    """A detector's answer as unlabelled beats."""
    samples, fractions, confidence = found
    times = np.add(samples, fractions, dtype=np.float64)
    times[:1] = np.maximum(times[:1], 0)
    times /= fs
    return Beats(samples, times, np.full(len(samples), "Q"), confidence, fs, species)
