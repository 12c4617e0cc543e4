"""A reviewer's corrections, and the file that keeps them.

Edits are kept by time, not by beat number, so they outlive a better detector.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from latido.arrays import require_choice
from latido.beat_series import BeatSeries
from latido.beats import Beats
from latido.errors import InputError
from latido.io.files import flush_to_disk, naming, written_whole
from latido.io.recording import Recording
from latido.io.table_files import to_json
from latido.series.cleaning import FIBRILLATION
from latido.spans import Span, overlapping
from latido.species import find_species
from latido.study.heart import Heart, clean_intervals
from latido.study.settings import Settings

FORMAT_VERSION = 1
ACTIONS = ("add", "delete", "move", "relabel", "unusable")
SAME_BEAT_S = 0.075
REVIEWED = "marked in review"
_PROBES, _PROBE_SAMPLES = 5, 512


@dataclass(frozen=True)
class Edit:
    """`to_s` is where a beat moves to, or where an unusable span ends."""

    action: str
    time_s: float
    to_s: float | None = None
    label: str = "N"

    def __post_init__(self) -> None:
        require_choice(self.action, ACTIONS, "action")
        require_choice(self.label, tuple("NSVQ"), "label")
        times = [self.time_s, *[self.to_s] * (self.action in ("move", "unusable"))]
        if not all(isinstance(time, int | float) and 0 <= time < math.inf for time in times):
            raise InputError("an edit needs its times, in seconds")
        if self.action == "unusable" and not self.time_s < (self.to_s or 0):
            raise InputError("an unusable span must end after it starts")


@dataclass(frozen=True)
class EditLog:
    """`revision` counts the saves. `undone` can be done again, last first."""

    fingerprint: str
    revision: int = 0
    edits: tuple[Edit, ...] = ()
    undone: tuple[Edit, ...] = ()

    def save(self, path: Path) -> None:
        """Whole or not at all."""
        with written_whole(path) as temporary:
            temporary.write_text(to_json({"format_version": FORMAT_VERSION} | asdict(self)) + "\n")
            flush_to_disk([temporary])


def edits_path(recording_file: Path) -> Path:
    """Where the edits of a recording are kept, unless the user says otherwise."""
    return recording_file.with_name(f"{recording_file.name}.edits.json")


def fingerprint_of(recording: Recording) -> str:
    """From the content, so that a recording may be moved or renamed."""
    import hashlib

    digest = hashlib.sha256()
    if recording.channels:
        length = recording.channels[0].sample_count
        digest.update(str(length).encode())
        starts = [length * i // _PROBES for i in range(_PROBES)]
        parts = [recording.read(0, start, start + _PROBE_SAMPLES) for start in starts]
    else:
        parts = [
            recording.annotations.times if recording.annotations else recording.series["rr"].values
        ]
    for part in parts:
        digest.update(np.nan_to_num(part).astype("<f4").tobytes())
    return digest.hexdigest()


def load_edits(path: Path, recording: Recording) -> EditLog:
    """The log in a file, or an empty one if there is no file."""
    fingerprint = fingerprint_of(recording)
    if not path.exists():
        return EditLog(fingerprint)
    with naming(path):
        try:
            stored: dict[str, Any] = json.loads(path.read_bytes())
            if stored["format_version"] != FORMAT_VERSION:
                raise InputError("these edits are in a format of a later Latido")
            done, undone = (
                tuple(Edit(**edit) for edit in stored[key]) for key in ("edits", "undone")
            )
            log = EditLog(stored["fingerprint"], int(stored["revision"]), done, undone)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError("it is damaged, or is no file of edits") from None
        if log.fingerprint != fingerprint:
            raise InputError("these edits belong to another recording")
    return log


def apply_edits(heart: Heart, edits: Sequence[Edit], settings: Settings) -> Heart:
    """The heart with its beats corrected, and cleaned again. Other beats keep their labels."""
    if not edits:
        return heart
    times = heart.times
    labels = np.full(len(times), "N") if heart.labels is None else heart.labels.copy()
    confidence = (
        np.ones(len(times), np.float32) if heart.beats is None else heart.beats.confidence.copy()
    )
    excluded, reach_s = (
        heart.gaps() + heart.irregular(),
        SAME_BEAT_S / find_species(settings.species).time_scale,
    )
    # Removals are noted and carried out at the end, so that an edit does not copy a day of beats.
    kept, added = np.ones(len(times), bool), dict[float, str]()

    def remove(time: float) -> None:
        kept[slice(*np.searchsorted(times, (time - reach_s, time + reach_s)))] = False
        for near in [other for other in added if abs(other - time) <= reach_s]:
            del added[near]

    for edit in edits:
        if edit.action == "unusable":
            excluded.append(Span(edit.time_s, edit.to_s or 0, REVIEWED))
        elif edit.action == "relabel":
            near = slice(*np.searchsorted(times, (edit.time_s - reach_s, edit.time_s + reach_s)))
            labels[near], confidence[near] = edit.label, 1
            added |= {time: edit.label for time in added if abs(time - edit.time_s) <= reach_s}
        else:
            remove(edit.time_s)
            if edit.action != "delete":
                remove(time := edit.time_s if edit.action == "add" else edit.to_s or 0.0)
                added[time] = edit.label

    new = sorted(added)
    places = np.searchsorted(times[kept], new)
    times, labels = (
        np.insert(times[kept], places, new),
        np.insert(labels[kept], places, [added[t] for t in new]),
    )
    rr, beats = BeatSeries.from_beat_times(times), heart.beats
    if beats is not None:
        samples = np.rint(times * beats.fs_hz).astype(np.int64)
        beats = Beats(
            samples,
            times,
            labels,
            np.insert(confidence[kept], places, 1),
            beats.fs_hz,
            beats.species,
        )
    if heart.labels is None:
        # Without labels of its own a series is cleaned by timing, less the relabelled beats.
        normal = rr.keeping((labels[:-1] == "N") & (labels[1:] == "N"))
        nn = clean_intervals(normal, None, excluded, settings)
    else:
        nn = clean_intervals(rr, labels, excluded, settings)
    unusable = overlapping(
        [span for span in excluded if span.reason != FIBRILLATION],
        times[:-1] + 1e-9,
        times[1:] - 1e-9,
    )
    return replace(
        heart, rr=rr.keeping(~unusable), nn=nn, labels=labels, excluded=excluded, beats=beats
    )
