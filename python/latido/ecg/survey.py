"""The second pass over an ECG: the state of each lead, and the shape of each beat.

It goes a section at a time, and keeps only a few numbers for each beat and each window.
"""

import math
from dataclasses import dataclass

import numpy as np

from latido.arrays import Floats
from latido.beats import Beats
from latido.ecg.leads import BLOCK_VALUES, Leads
from latido.ecg.templates import Likeness, compare_shapes
from latido.kernels.backends import engine
from latido.kernels.detector_data import constants
from latido.parallel import Progress, map_in_threads, no_progress
from latido.species import Species

WINDOW_S = 2.0
_SECTION_WINDOWS = 1_800


@dataclass(frozen=True)
class Windows:
    """Arrays of shape (leads, windows). Shares are of the window's samples."""

    edges_s: Floats
    missing: Floats
    span: Floats
    """Maximum less minimum."""
    held: Floats
    """The share that stays at the maximum or the minimum."""
    unchanged: Floats


def survey(
    leads: Leads, beats: Beats, species: Species, progress: Progress = no_progress
) -> tuple[Windows, Likeness]:
    """Measure every window and every beat."""
    window = round(WINDOW_S * leads.fs / species.time_scale)
    edges = np.append(np.arange(0, leads.length, window), leads.length)
    statistics = np.empty((len(leads), len(edges) - 1, 5))
    positions = beats.times * leads.fs
    first_beat = np.searchsorted(positions, edges)
    first_beat[[0, -1]] = 0, len(beats)
    bin_width = leads.fs / (constants()["hop_length"] * species.time_scale)
    margin = math.ceil(constants()["shape_bins"] * bin_width)
    shape_rows, kernels = constants()["p_bins"] + constants()["qrs_bins"] + 1, engine()
    windows_at_once = max(BLOCK_VALUES // (window * len(leads)), 8)

    def survey_section(section: range) -> Likeness:
        own = slice(first_beat[section.start], first_beat[section.stop])
        shapes = np.empty((len(leads), shape_rows, own.stop - own.start), np.float32)
        for first in section[::windows_at_once]:
            stop = min(first + windows_at_once, section.stop)
            start = max(edges[first] - margin, 0)
            samples = leads.read(start, edges[stop] + margin)
            near = positions[first_beat[first] : first_beat[stop]] - start
            for lead in range(len(leads)):
                x = np.ascontiguousarray(samples[:, lead], dtype=np.float64)
                inside = x[edges[first] - start : edges[stop] - start]
                kernels.window_statistics(inside, window, statistics[lead, first:stop])
                kernels.cut_shapes(x, near, bin_width, first_beat[first] - own.start, shapes[lead])
            progress((edges[stop] - edges[first]) / leads.length)
        return compare_shapes(shapes, beats.times[own])

    count = max(round((len(edges) - 1) / _SECTION_WINDOWS), 1)
    cuts = [(len(edges) - 1) * section // count for section in range(count + 1)]
    parts = map_in_threads(survey_section, [range(*cuts[i : i + 2]) for i in range(count)])

    missing, low, high, held, unchanged = np.moveaxis(statistics, -1, 0)
    sizes = np.diff(edges).astype(np.float64)
    with np.errstate(invalid="ignore"):
        span = high - low
    span[~np.isfinite(span)] = 0
    windows = Windows(edges / leads.fs, missing / sizes, span, held / sizes, unchanged / sizes)
    return windows, Likeness(*map(np.hstack, zip(*parts, strict=True)))
