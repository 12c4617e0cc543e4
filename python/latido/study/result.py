"""The result of an analysis, and the folder that it is stored in."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from latido.arrays import require_choice
from latido.beats import Beats
from latido.ecg.quality import Quality
from latido.errors import InputError
from latido.io.files import PathLike, writing
from latido.io.recording import Recording
from latido.io.table_files import write_csv, write_json, write_parquet
from latido.io.wfdb.annotation_file import write_annotation_file
from latido.pulse import Pulses
from latido.results import Table, rows_to_table
from latido.study.channels import channel_uses
from latido.study.findings import Findings
from latido.study.folder import MARKS, SUMMARY, outdated_files
from latido.study.hrv import Hrv
from latido.study.segments import Segment
from latido.study.settings import Settings
from latido.version import __version__

SCHEMA_VERSION = 1
TABLE_WRITERS = {"csv": write_csv, "parquet": write_parquet}


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` found. `beats`, `quality` and `hrv` are None if it had no signal for them."""

    recording: Recording
    settings: Settings
    beats: Beats | None
    quality: Quality | None = field(repr=False)
    hrv: Hrv | None = field(repr=False)
    pulses: Mapping[str, Pulses] = field(repr=False)
    """Under `ppg` and `pressure`, over the whole recording."""
    _inputs: tuple[Path, ...] = field(repr=False)
    _part: Segment = field(repr=False)
    _findings: Findings = field(repr=False)
    _segments: list[tuple[Segment, Findings]] = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """What a reader should know, and the reason for each null."""
        return [*self.recording.warnings, *self._findings.warnings]

    def to_dict(self) -> dict[str, Any]:
        """The summary that `--json` prints."""
        summary = {
            "schema_version": SCHEMA_VERSION,
            "latido_version": __version__,
            "settings": self.settings.to_dict() | _bounds(self._part),
            "warnings": self.warnings,
            "recording": describe(self.recording),
            **self._findings.sections,
        }
        if self._segments:
            summary["segments"] = [
                {"name": part.name, **_bounds(part), "warnings": found.warnings, **found.sections}
                for part, found in self._segments
            ]
        return copy.deepcopy(summary)

    def table(self, name: str) -> Table | None:
        """One table of the whole analysis, such as `beats`; None if the result has no such."""
        make = self._findings.tables.get(name)
        return (make() or None) if make else None

    def tables(self) -> dict[str, Table]:
        """The tables that `write` stores, by name. Each is a dict of columns."""
        tables = {name: make() for name, make in self._findings.tables.items()}
        name = {"record": self.recording.name}
        tables["segments"] = rows_to_table(
            [
                name | {"segment": p.name} | _bounds(p) | flatten(found.sections)
                for p, found in self._segments
            ]
        )
        tables["summary"] = rows_to_table(
            [name | _bounds(self._part) | flatten(self._findings.sections)]
        )
        return {name: table for name, table in tables.items() if table}

    def write(self, folder: PathLike, table_format: str = "csv") -> list[Path]:
        """Store the tables, as `csv` or `parquet`, the beats as `beats.atr`, and `summary.json`.

        Each file is written whole or not at all. The summary comes last, so a folder that has one
        is complete. The tables and the report of another result there are removed. Returns the
        files.
        """
        require_choice(table_format, TABLE_WRITERS, "table format")
        target = Path(folder)
        tables = {target / f"{name}.{table_format}": table for name, table in self.tables().items()}
        marks, summary, content = target / MARKS, target / SUMMARY, self.to_dict()
        written = [*tables, summary] if self.beats is None else [*tables, marks, summary]
        if taken := next(filter(self._is_input, written), None):
            raise InputError(
                f"{taken} is an input of this analysis; write the result to another folder"
            )
        for path in (summary, *outdated_files(target, content)):
            with writing(path):
                if not self._is_input(path):
                    path.unlink(missing_ok=True)
        for path, table in tables.items():
            TABLE_WRITERS[table_format](path, table)
        if (beats := self.beats) is not None:
            write_annotation_file(marks, beats.samples, beats.labels, beats.fs_hz)
        write_json(summary, content)
        return written

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(path.samefile(p) for p in self._inputs if p.exists())


def describe(recording: Recording) -> dict[str, Any]:
    """The summary's `recording` section."""
    uses = channel_uses(recording)
    channels = [
        {"name": c.name, "kind": c.kind, "fs_hz": c.fs_hz, "unit": c.unit, "use": uses.get(i)}
        for i, c in enumerate(recording.channels)
    ]
    return {"name": recording.name, "duration_s": recording.duration_s, "channels": channels}


def flatten(sections: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The single values of the sections as one row, with names such as `hrv.rmssd_ms`."""
    return {
        f"{name}.{key}": value
        for name, section in sections.items()
        for key, value in section.items()
        if not isinstance(value, list | dict)
    }


def _bounds(part: Segment) -> dict[str, float]:
    return {"start_s": part.start_s, "end_s": part.end_s}
