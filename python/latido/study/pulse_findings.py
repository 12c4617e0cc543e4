"""The sections on pulses: `ppg`, `prv`, `peak_slope`, `ptt`, `respiration` and `coherence`."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from latido.arrays import Floats
from latido.beat_series import BeatSeries
from latido.coupling import coherence
from latido.errors import TooLittleDataError
from latido.pulse.pulses import Pulses
from latido.results import Table
from latido.spans import total_s, within
from latido.species import find_species
from latido.study.findings import Findings, section, series_table, statistic
from latido.study.heart import Heart
from latido.study.heart_findings import spectrum_table
from latido.study.hrv import hrv_of
from latido.study.segments import Segment
from latido.study.settings import Settings
from latido.variability import frequency_domain, spectrum

NO_PULSES = "too few trusted pulses"
MOSTLY = 50.0  # percent
BREATHS_HZ = (0.07, 1.2)  # of a human
BREATHING_SEGMENT_S = 60.0
CLEAR_BREATHING = 4.0  # its peak over the band's median density


def pulse_series(pulses: Pulses, values: Floats, unit: str, part: Segment) -> BeatSeries:
    """A value of each trusted pulse, stamped at its steepest rise."""
    return BeatSeries(pulses.rise_times, values, unit, pulses.trusted).between(
        part.start_s, part.end_s
    )


def pulse_findings(pulses: Pulses, part: Segment, extra: dict[str, Any]) -> Findings:
    """The section named after the pulses' kind, and their table."""
    inside = (pulses.rise_times > part.start_s) & (pulses.rise_times <= part.end_s)
    unusable = within(pulses.unusable_spans(), part.start_s, part.end_s)
    values = {
        "pulse_count": int(inside.sum()),
        "trusted_count": int((inside & pulses.trusted).sum()),
        "usable_pct": max(100 - 100 * total_s(unusable) / (part.end_s - part.start_s), 0.0),
        "ejection_time_ms": statistic(
            np.median, pulse_series(pulses, 1000 * pulses.ejection_s, "ms", part)
        ),
        **extra,
        "unusable_spans": [asdict(span) for span in unusable],
    }
    table = {
        "time_s": pulses.times,
        "foot_sample": pulses.feet,
        "rise_sample": pulses.rises,
        "peak_sample": pulses.peaks,
        "notch_sample": pulses.notches,
        "amplitude": pulses.amplitudes,
        "peak_slope_per_s": pulses.peak_slopes,
        "ejection_time_ms": 1000 * pulses.ejection_s,
        "is_trusted": pulses.trusted,
    }
    warnings = ["the PPG is upside down, and was turned upright"] if pulses.inverted else []
    tables = {
        f"{pulses.kind}_pulses": lambda: {name: column[inside] for name, column in table.items()}
    }
    return section(pulses.kind, values, NO_PULSES) | Findings({}, warnings, tables)


def prv_findings(heart: Heart, part: Segment, settings: Settings) -> Findings:
    """Every HRV index, of the pulse intervals."""
    indices = hrv_of(heart.between(part.start_s, part.end_s), settings)
    values = {key: value for key, value in indices.to_dict().items() if "turbulence" not in key}
    return Findings(
        {"prv": values}, [f"prv: {w}" for w in indices.warnings if "turbulence" not in w]
    )


def peak_slopes(pulses: Pulses, part: Segment, rest: Segment) -> BeatSeries:
    """In percent of their mean at rest."""
    resting = statistic(np.mean, pulse_series(pulses, pulses.peak_slopes, "", rest))
    return pulse_series(pulses, 100 * pulses.peak_slopes / (resting or np.nan), "%", part)


def peak_slope_findings(slopes: BeatSeries, settings: Settings) -> Findings:
    """Their mean and their spectrum."""
    bands = frequency_domain(slopes, settings)
    values = {"mean_pct": statistic(np.mean, slopes)} | bands.to_dict()
    tables: dict[str, Callable[[], Table | None]] = {
        "peak_slope": partial(series_table, {"peak_slope": slopes}),
        "peak_slope_spectrum": partial(spectrum_table, slopes, settings),
    }
    return section("peak_slope", values, NO_PULSES, bands.missing()) | Findings(tables=tables)


def transit_findings(transit: BeatSeries, settings: Settings) -> Findings:
    """Most times being out of range means a delayed channel, and then the rest mean nothing."""
    measured = transit.values[np.isfinite(transit.values)]
    valid_pct = 100 * float(transit.valid.mean()) if len(transit) else None
    reason, warnings = "too few beats with a trusted pulse", []
    if len(measured) and 100 * transit.valid.sum() < MOSTLY * len(measured):
        low, high = settings.ptt_range_ms
        reason = "most transit times are invalid"
        warnings = [
            f"{reason}: their median is {np.median(measured):.0f} ms, "
            f"outside {low:g}-{high:g} ms. Bedside "
            "monitors delay their PPG channel; if this one does, "
            "move --ptt-range-ms, and read only changes"
        ]
        transit = transit.keeping(np.zeros(len(transit), bool))
    values = {
        "median_ms": statistic(np.median, transit),
        "sd_ms": statistic(partial(np.std, ddof=1), transit),
        "valid_pct": valid_pct,
    }
    table = {"time_s": transit.times, "ptt_ms": transit.values, "is_valid": transit.valid}
    return Findings({}, warnings, {"ptt": lambda: table}) | section("ptt", values, reason)


def breathing_hz(respiration: BeatSeries, settings: Settings) -> float | None:
    """The highest peak of the spectrum among breathing rates, if it stands out."""
    scale = find_species(settings.species).time_scale
    own = replace(
        settings,
        spectrum="welch",
        window="hann",
        detrend="linear",
        segment_s=BREATHING_SEGMENT_S / scale,
        resample_hz=4 * scale,
        vlf_hz=None,
        vhf_hz=None,
        lf_hz=(0.04, 0.15),
        hf_hz=(0.15, 0.4),
    )
    try:
        estimate = spectrum(respiration, own)
    except TooLittleDataError:
        return None
    frequencies, power = estimate.frequencies_hz, estimate.power
    band = np.flatnonzero(
        (frequencies >= BREATHS_HZ[0] * scale) & (frequencies <= BREATHS_HZ[1] * scale)
    )[:-1]
    peaks = band[(power[band] > power[band - 1]) & (power[band] >= power[band + 1])]
    if not len(peaks) or power[peaks].max() < CLEAR_BREATHING * np.median(power[band]):
        return None
    top = peaks[power[peaks].argmax()]
    return float(np.average(frequencies[top - 1 : top + 2], weights=power[top - 1 : top + 2]))


def coherence_findings(
    series: Mapping[str, BeatSeries], pairs: list[tuple[str, str]], settings: Settings
) -> Findings:
    """The peak coherence in LF and in HF of each pair of the named series."""
    values: dict[str, Any] = {}
    reasons: dict[str, str] = {}
    table: Table = {}
    for first, second in pairs:
        keys = {band: f"{first}_{second}_{band}" for band in ("lf", "hf")}
        try:
            found = coherence(series[first], series[second], settings)
        except TooLittleDataError as error:
            values |= dict.fromkeys(keys.values())
            reasons |= dict.fromkeys(keys.values(), str(error))
            continue
        for band, key in keys.items():
            values[key] = peak = found.peak(settings.bands[band])
            values[f"{key}_is_coupled"] = peak is not None and peak >= found.threshold
        shown = found.frequencies_hz <= settings.total_hz[1]
        if len(table.setdefault("frequency_hz", found.frequencies_hz[shown])) == shown.sum():
            table[f"{first}_{second}"] = found.coherence[shown]
    findings = section("coherence", values, "the segments are too short for this band", reasons)
    return findings | Findings(tables={"coherence": lambda: table}) if pairs else Findings()


def all_pairs(names: list[str], series: Mapping[str, BeatSeries]) -> list[tuple[str, str]]:
    """The pairs among those of the names that there are series for."""
    return list(combinations([name for name in names if name in series], 2))
