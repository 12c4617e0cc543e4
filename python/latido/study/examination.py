"""Everything that is measured once on a whole recording, and then read for any part of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from latido.beat_series import BeatSeries
from latido.ecg.leads import lead_channels
from latido.errors import InputError, some_of
from latido.io.annotations import Annotations
from latido.io.recording import Recording
from latido.parallel import Progress
from latido.pulse import transit_time
from latido.spans import overlapping
from latido.species import find_species
from latido.study import heart as hearts
from latido.study import pulse_findings as pulse
from latido.study.circulation import beat_values, find_circulation, is_in_mmhg
from latido.study.edits import Edit, apply_edits
from latido.study.findings import Findings, section
from latido.study.heart import Heart
from latido.study.heart_findings import heart_findings, heart_rate
from latido.study.hrv import Hrv, hrv_of
from latido.study.night import find_night, night_findings
from latido.study.pressure_findings import FEW_BEATS, pressure_findings, pressure_levels
from latido.study.segments import Segment
from latido.study.settings import Settings

RESPIRATION_HZ = 4.0
_NAMES_LISTED = 20


class Examination:
    """`rest` is the segment that peak slopes are scaled by."""

    def __init__(
        self,
        recording: Recording,
        beats: Annotations | None,
        settings: Settings,
        rest: Segment,
        edits: Sequence[Edit],
        progress: Progress,
    ) -> None:
        self._settings, self._rest = settings, rest
        self.circulation = find_circulation(recording, settings)
        waves, pulses = self.circulation.waves, self.circulation.pulses
        by_pulse = {kind: hearts.from_pulses(found, settings) for kind, found in pulses.items()}
        self._pulse_heart = max(by_pulse.values(), key=lambda h: h.rr.valid.sum(), default=None)
        electrical = electrical_heart(recording, beats, settings, progress)
        electrical = electrical and apply_edits(electrical, edits, settings)
        self.heart = electrical or self._pulse_heart
        if not self.heart and not waves:
            raise InputError(_nothing_to_analyse(recording))

        reflex_heart = self.heart
        if "pressure" in pulses and (not electrical or settings.reflex_interval == "pulse"):
            reflex_heart = hearts.from_pulses(
                pulses["pressure"], replace(settings, pulse_mark="peak")
            )
        self._beat_values = (
            beat_values(recording, self.circulation, reflex_heart, settings) if reflex_heart else {}
        )
        self._transit = None
        if electrical and electrical.beats is not None and "ppg" in pulses:
            transit = transit_time(electrical.beats, pulses["ppg"], settings.ptt_range_ms)
            sinus = (
                np.full(len(transit), True)
                if electrical.labels is None
                else electrical.labels == "N"
            )
            sinus &= ~overlapping(electrical.gaps(), transit.times, transit.times)
            self._transit = BeatSeries(
                transit.times, np.where(sinus, transit.values, np.nan), "ms", transit.valid
            )
        breathing = waves.get("respiration") or waves.get("flow")
        rate_hz = RESPIRATION_HZ * find_species(settings.species).time_scale
        self._respiration = breathing.slowed(rate_hz) if breathing else None
        self._night = find_night(self.circulation, settings)

    def read(self, part: Segment) -> tuple[Heart | None, Hrv | None, Findings]:
        """The beats of a part, their HRV, and every section that the recording has signals for."""
        settings, findings, hrv = self._settings, Findings(), None
        series = {
            name: s.between(part.start_s, part.end_s) for name, s in self._beat_values.items()
        }
        followed = {"ptt": self._transit} if self._transit else {}
        if heart := self.heart and self.heart.between(part.start_s, part.end_s):
            hrv = hrv_of(heart, settings)
            findings |= heart_findings(heart, hrv, part)
            series["rr"] = heart.nn.series
            assert self.heart
            followed = {"hr": heart_rate(self.heart.nn.series)} | followed
        if self.heart is self._pulse_heart:
            said = (
                "beats and HRV are those of the pulse" if heart else "there are no beats and no HRV"
            )
            findings = Findings(warnings=[f"there is no ECG, so {said}"]) | findings
        findings |= self._of_pulses(part, series)
        if self._respiration is not None:
            series["respiration"] = self._respiration.between(part.start_s, part.end_s)
            rate_hz = pulse.breathing_hz(series["respiration"], settings)
            findings |= section(
                "respiration", {"rate_per_min": rate_hz and 60 * rate_hz}, "no clear rhythm"
            )
        pairs = [
            pair
            for names in (
                ["rr", "peak_slope", "respiration"],
                ["systolic", "diastolic"],
                ["systolic_volume", "diastolic_volume"],
                ["systolic", "interval"],
            )
            for pair in pulse.all_pairs(names, series)
        ]
        findings |= pulse.coherence_findings(series, pairs, settings)
        return heart, hrv, findings | night_findings(self._night, followed, part, settings)

    def _of_pulses(self, part: Segment, series: dict[str, BeatSeries]) -> Findings:
        """Adds the peak slopes to `series`."""
        settings, pulses, findings = self._settings, self.circulation.pulses, Findings()
        if self._pulse_heart:
            findings |= pulse.prv_findings(self._pulse_heart, part, settings)
        if "ppg" in pulses:
            series["peak_slope"] = pulse.peak_slopes(pulses["ppg"], part, self._rest)
            findings |= pulse.pulse_findings(pulses["ppg"], part, {})
            findings |= pulse.peak_slope_findings(series["peak_slope"], settings)
        if self._transit is not None:
            findings |= pulse.transit_findings(
                self._transit.between(part.start_s, part.end_s), settings
            )
        if "pressure" in pulses:
            findings |= pulse.pulse_findings(pulses["pressure"], part, pressure_levels(series))
            if not is_in_mmhg(self.circulation.waves["pressure"]):
                findings |= Findings(
                    warnings=[
                        "the pressure is not in mmHg, so it gives no levels and no baroreflex"
                    ]
                )
        elif self._beat_values:
            findings |= section("pressure", pressure_levels(series), FEW_BEATS)
        if self._beat_values:
            findings |= pressure_findings(
                {name: series[name] for name in self._beat_values}, settings
            )
        return findings


def electrical_heart(
    recording: Recording, beats: Annotations | None, settings: Settings, progress: Progress
) -> Heart | None:
    """From the given beats, the recording's own, or its ECG; None if it has none of them."""
    if annotations := beats or recording.annotations:
        if not len(annotations.beats()[0]):
            raise InputError(f"there is no beat among the {len(annotations.times)} annotations")
        return hearts.from_annotations(annotations, settings)
    if "rr" in recording.series:
        return hearts.from_intervals(recording.series["rr"], settings)
    return hearts.from_ecg(recording, settings, progress) if lead_channels(recording) else None


def _nothing_to_analyse(recording: Recording) -> str:
    held = some_of([f"{c.name} at {c.fs_hz:g} Hz" for c in recording.channels], _NAMES_LISTED)
    return f"no ECG, pulse or breathing; it holds {held or 'no signal'}. See --channel, --fs"
