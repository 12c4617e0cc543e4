"""What the channels other than the ECG show over a whole recording."""

import re
from dataclasses import dataclass, replace

import numpy as np

from latido.arrays import Floats
from latido.beat_series import BeatSeries
from latido.io.kinds import words_of
from latido.io.recording import Recording
from latido.pulse.detect import find_pulses
from latido.pulse.pulses import Pulses
from latido.pulse.volume import volumes
from latido.pulse.wave import Wave, channel_wave
from latido.rolling import shifted
from latido.species import find_species
from latido.study.channels import first_of
from latido.study.heart import Heart
from latido.study.settings import Settings

BELIEVABLE_MMHG = (5.0, 320.0)
LEAST_PULSE_PRESSURE_MMHG = 3.0
_DERIVATIVE_NAMES = r"\bd ?(?:ppg|pleth)\b|deriv"


@dataclass(frozen=True, eq=False)
class Circulation:
    """The waves by kind, and the pulses of the PPG and of the pressure."""

    waves: dict[str, Wave]
    pulses: dict[str, Pulses]


def find_circulation(recording: Recording, settings: Settings) -> Circulation:
    """Detect the pulses of the first PPG and of the first pressure."""
    indices = {
        kind: first_of(recording, kind)
        for kind in ("ppg", "pressure", "respiration", "spo2", "flow")
    }
    waves = {kind: channel_wave(recording, i) for kind, i in indices.items() if i is not None}
    species, pulses = find_species(settings.species), {}
    if (index := indices["ppg"]) is not None:
        named = bool(re.search(_DERIVATIVE_NAMES, words_of(recording.channels[index].name)))
        derivative = {"auto": named, "wave": False, "derivative": True}[settings.ppg_form]
        pulses["ppg"] = find_pulses(waves["ppg"], "ppg", "default", species, derivative)
    if "pressure" in waves:
        found = find_pulses(waves["pressure"], "pressure", settings.pressure_detector, species)
        if is_in_mmhg(waves["pressure"]):
            believable = (found.trough_values >= BELIEVABLE_MMHG[0]) & (
                found.peak_values <= BELIEVABLE_MMHG[1]
            )
            believable &= found.amplitudes >= LEAST_PULSE_PRESSURE_MMHG
            found = replace(found, trusted=found.trusted & believable)
        pulses["pressure"] = found
    return Circulation(waves, pulses)


def is_in_mmhg(wave: Wave) -> bool:
    """A pressure without a unit is taken to be, and is then checked for believable values."""
    return wave.unit.casefold().replace(" ", "") in ("mmhg", "")


def beat_values(
    recording: Recording, circulation: Circulation, heart: Heart, settings: Settings
) -> dict[str, BeatSeries]:
    """`interval`, the pressures and the volumes, on one row a beat; empty without a pressure.

    A row holds a systole, the diastole before it, and the interval that the systole falls in.
    """
    nn, pulses = heart.nn.series, circulation.pulses.get("pressure")
    if pulses is None:
        given = {name: series for name, series in recording.series.items() if name != "rr"}
        if not given:
            return {}
        times, units = heart.rr.times, dict.fromkeys(given, "mmHg")
        values = {
            name: np.where(series.valid, series.values, np.nan) for name, series in given.items()
        }
    elif not is_in_mmhg(circulation.waves["pressure"]):
        return {}
    else:
        times = pulses.times
        values = {"systolic": pulses.peak_values, "diastolic": pulses.trough_values}
        ends_well = np.append(pulses.intervals().valid, False)[: len(pulses)]
        values["mean"] = np.where(ends_well, pulses.mean_values, np.nan)
        units = dict.fromkeys(values, "mmHg")
        if ppg := circulation.waves.get("ppg"):
            high, low = volumes(ppg, pulses, circulation.pulses["ppg"].inverted)
            values |= {"systolic_volume": high, "diastolic_volume": low, "pulse_volume": high - low}
        values = {name: np.where(pulses.trusted, column, np.nan) for name, column in values.items()}
        times = times + 1e-9  # a systole that starts a pulse interval falls in that one

    row = np.searchsorted(nn.times, times - 1e-10)
    alone = (row < len(nn)) & (np.bincount(row, minlength=len(nn) + 1)[row] == 1)
    columns = {"interval": np.where(nn.valid, nn.values, np.nan)}
    for name, column in values.items():
        columns[name] = np.full(len(nn), np.nan)
        columns[name][row[alone]] = column[alone]
    if settings.repair_single_beats:
        columns = _repaired(columns)
    units["interval"] = "ms"
    return {
        name: BeatSeries(nn.times, column, units.get(name, "au"))
        for name, column in columns.items()
    }


def _repaired(columns: dict[str, Floats]) -> dict[str, Floats]:
    """One bad beat becomes the mean of its neighbours. A run of them leaves all series together."""
    mended = {
        name: np.where(np.isnan(c), (shifted(c, 1) + shifted(c, -1)) / 2, c)
        for name, c in columns.items()
    }
    whole = np.all(
        [np.isfinite(column) for column in mended.values() if np.isfinite(column).any()], axis=0
    )
    return {name: np.where(whole, column, np.nan) for name, column in mended.items()}
