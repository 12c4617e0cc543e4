"""The `beats`, `quality`, `cleaning` and `hrv` sections, and their tables."""

import math
from collections import Counter
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from latido.beat_series import BeatSeries
from latido.errors import TooLittleDataError
from latido.results import Table, rows_to_table, unit_suffix
from latido.spans import Span, total_s, within
from latido.species import find_species
from latido.study.findings import Findings
from latido.study.heart import Heart
from latido.study.hrv import Hrv
from latido.study.segments import Segment
from latido.study.settings import Settings
from latido.variability import frequency_domain, spectrum, time_domain, time_frequency
from latido.variability.spreadsheet import spreadsheet_columns

NOTABLY_UNUSABLE_PCT = 10
_LABEL_NAMES = {"N": "normal", "S": "supraventricular", "V": "ventricular", "Q": "unknown"}
_MAIN_INDICES = [
    "nn_count",
    "mean_nn_ms",
    "mean_hr_bpm",
    "sdnn_ms",
    "rmssd_ms",
    "vlf_ms2",
    "lf_ms2",
    "hf_ms2",
    "lf_normalised_pct",
    "lf_hf_ratio",
]


def heart_findings(heart: Heart, hrv: Hrv, part: Segment) -> Findings:
    """For a heart that has been cut to `part` already."""
    settings, nn = hrv.settings, heart.nn.series
    quality, quality_warnings = _quality(heart, part, settings)
    beats = _beats(heart)
    warnings = quality_warnings + hrv.warnings
    if beats["longest_pause_s"] is None and len(heart.times):
        warnings.append("longest_pause_s: there is no interval in usable signal")
    cleaning = {
        "method": settings.clean,
        "changed_count": len(heart.nn.times),
        "reasons": dict(Counter(heart.nn.reasons.tolist())),
    }
    return Findings(
        {"beats": beats, "quality": quality, "cleaning": cleaning, "hrv": hrv.to_dict()},
        warnings,
        {
            "beats": partial(_beat_table, heart),
            "nn": lambda: {"time_s": nn.times[nn.valid], "nn_ms": nn.values[nn.valid]},
            "cleaning": heart.nn.changes,
            "quality": partial(_quality_table, heart, part),
            "spectrum": partial(spectrum_table, nn, settings),
            "spreadsheet": partial(_spreadsheet_table, nn, settings),
            "time_frequency": partial(_time_frequency_table, nn, settings),
            "per_5_minutes": partial(_epoch_table, heart, part, settings, 300.0),
            "per_hour": partial(_epoch_table, heart, part, settings, 3_600.0),
        },
    )


def _beats(heart: Heart) -> dict[str, Any]:
    section: dict[str, Any] = {"count": len(heart.times)}
    if heart.labels is not None:
        for label, name in _LABEL_NAMES.items():
            section[f"{name}_count"] = int(np.count_nonzero(heart.labels == label))
    section["longest_pause_s"] = None
    if heart.rr.valid.any():
        at = np.where(heart.rr.valid, heart.rr.values, 0).argmax()
        section["longest_pause_s"] = pause_s = float(heart.rr.values[at] / 1000)
        section["longest_pause_start_s"] = max(float(heart.rr.times[at]) - pause_s, 0.0)
    return section


def _quality(heart: Heart, part: Segment, settings: Settings) -> tuple[dict[str, Any], list[str]]:
    def percent(spans: list[Span]) -> float:
        inside = total_s(within(spans, part.start_s, part.end_s))
        return min(100 * inside / (part.end_s - part.start_s), 100.0) if inside else 0.0

    unusable = within(heart.gaps(), part.start_s, part.end_s)
    irregular = within(heart.irregular(), part.start_s, part.end_s)
    section: dict[str, Any] = {
        "usable_pct": 100 - percent(unusable),
        "fibrillation_pct": percent(irregular),
        "unusable_spans": [asdict(span) for span in unusable],
        "fibrillation_spans": [asdict(span) for span in irregular],
    }
    if heart.quality:
        section["leads"] = [
            {"name": name, "usable_pct": 100 - percent(heart.quality.lead_spans(lead))}
            for lead, name in enumerate(heart.quality.lead_names)
        ]
    warnings = []
    if percent(unusable) >= NOTABLY_UNUSABLE_PCT:
        reasons = {span.reason for span in unusable}
        worst = max(
            reasons, key=lambda reason: percent([s for s in unusable if s.reason == reason])
        )
        warnings.append(f"{percent(unusable):.0f} % of the recording is unusable, mostly {worst}")
    if irregular:
        fate = "is left out of" if settings.clean == "auto" else "distorts"
        warnings.append(
            f"{percent(irregular):.1f} % looks like atrial fibrillation, and {fate} the HRV"
        )
    if find_species(settings.species).has_marked_sinus_arrhythmia:
        section["fibrillation_pct"] = None
        warnings.append(
            f"fibrillation_pct: timing cannot tell it from a {settings.species}'s sinus arrhythmia"
        )
    return section, warnings


def _beat_table(heart: Heart) -> Table:
    times, beats = heart.times, heart.beats
    unknown = np.full(len(times), np.nan)
    unlabelled = np.full(len(times), "Q") if heart.labels is None else heart.labels
    kept = heart.rr.valid & ~np.isin(heart.rr.times, heart.nn.times)
    return {
        "time_s": times,
        "sample": unknown if beats is None else beats.samples,
        "label": unlabelled if beats is None else beats.labels,
        "confidence": unknown if beats is None else beats.confidence,
        "rr_ms": np.append(np.nan, heart.rr.values)[: len(times)],
        "is_nn": np.append(False, kept)[: len(times)],
    }


def _quality_table(heart: Heart, part: Segment) -> Table | None:
    if heart.quality is None:
        return None
    rows = [
        (name, span)
        for lead, name in enumerate(heart.quality.lead_names)
        for span in within(heart.quality.lead_spans(lead), part.start_s, part.end_s)
    ]
    return {
        "lead": np.array([name for name, _ in rows], dtype=str),
        "start_s": np.array([span.start_s for _, span in rows]),
        "end_s": np.array([span.end_s for _, span in rows]),
        "state": np.array([span.reason for _, span in rows], dtype=str),
    }


def spectrum_table(series: BeatSeries, settings: Settings) -> Table | None:
    """The spectrum up to the top of the bands, if there is one."""
    try:
        estimate = spectrum(series, settings)
    except TooLittleDataError:
        return None
    shown = slice(int(np.searchsorted(estimate.frequencies_hz, settings.total_hz[1])) + 1)
    name = f"power_{unit_suffix(series.unit)}2{'_per_hz' if estimate.is_density else ''}"
    return {"frequency_hz": estimate.frequencies_hz[shown], name: estimate.power[shown]}


def _spreadsheet_table(nn: BeatSeries, settings: Settings) -> Table | None:
    try:
        return spreadsheet_columns(nn, settings) if settings.spectrum == "spreadsheet" else None
    except TooLittleDataError:
        return None


def heart_rate(nn: BeatSeries) -> BeatSeries:
    """The instantaneous heart rate."""
    return BeatSeries(nn.times, 60_000 / nn.values, "bpm", nn.valid)


def _time_frequency_table(nn: BeatSeries, settings: Settings) -> Table | None:
    if settings.time_frequency == "none":
        return None
    return time_frequency(
        heart_rate(nn) if settings.time_frequency == "rate" else nn, settings
    ).table()


def _epoch_table(heart: Heart, part: Segment, settings: Settings, length_s: float) -> Table | None:
    rows = []
    for number in range(math.ceil((part.end_s - part.start_s) / length_s)):
        start_s = part.start_s + number * length_s
        end_s = min(start_s + length_s, part.end_s)
        nn = heart.nn.series.between(start_s, end_s)
        indices = time_domain(nn, settings).to_dict() | frequency_domain(nn, settings).to_dict()
        wanted = [*_MAIN_INDICES, *(key for key in indices if key.startswith("pnn"))]
        row = {"start_s": start_s, "end_s": end_s} | {key: indices[key] for key in wanted}
        if heart.labels is not None:
            labels = heart.labels[slice(*np.searchsorted(heart.times, (start_s, end_s)))]
            row |= {f"{_LABEL_NAMES[label]}_count": int((labels == label).sum()) for label in "SV"}
        rows.append(row)
    return rows_to_table(rows) or None
