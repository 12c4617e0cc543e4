"""Picks the reader for a file, by its first bytes where they tell, and else by its name."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from latido.errors import InputError, MissingFileError
from latido.io import limits
from latido.io.annotations import Annotations
from latido.io.biopac import read_biopac
from latido.io.discovery import WORKBOOK_SUFFIXES
from latido.io.edf.annotations import read_edf_annotations
from latido.io.edf.header import read_header
from latido.io.edf.reader import read_edf
from latido.io.files import PathLike, naming
from latido.io.ishne import read_ishne, read_ishne_annotations
from latido.io.kinds import KINDS, settle_kinds
from latido.io.locate import annotation_files, file_of_record
from latido.io.recording import Recording
from latido.io.request import Channels, Request, pairs_of
from latido.io.wfdb.annotation_file import read_annotation_file
from latido.io.wfdb.record import read_record

# (first bytes, suffixes, format).
_FORMATS = (
    (rb"(?:\xef\xbb\xbf)?\s*<(?i:!doctype|html|head|body|\?xml)", "", "html"),
    (rb"ISHNE1\.0", "", "ishne"),
    (rb"ANN  1\.0", "", "ishne annotations"),
    (rb"\xffBIOSEMI|0 {7}[^\n]{160}\d\d\D\d\d\D", ".edf .bdf .rec", "edf"),
    (rb"\x93NUMPY", ".npy", "npy"),
    (rb"PAR1", ".parquet", "parquet"),
    (rb"MATLAB ", ".mat", "matlab"),
    (None, ".npz", "npz"),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", " ".join(WORKBOOK_SUFFIXES), "workbook"),
    (None, ".acq", "biopac"),
    (None, ".hea", "wfdb"),
)
_READERS = {
    "wfdb": read_record,
    "edf": read_edf,
    "ishne": read_ishne,
    "biopac": read_biopac,
}
_ANNOTATION_FORMATS = ("wfdb annotations", "ishne annotations")


def read(
    path: PathLike,
    *,
    fs: float | None = None,
    channels: Channels | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Recording:
    """Open a recording: a file, any file of a WFDB record, or a folder that holds just one.

    Signals stay in the file until they are read. The other arguments settle what a file leaves
    open. `channels` gives a name, a number from 1, or several of them, for each kind, as in
    `{"ecg": "A2"}`; in a table it can also pick `time`, `beats`, `rr`, `systolic` and `diastolic`.
    `time_unit` is `s`, `ms`, `us`, `ns` or `min`, and `decimal` is `point` or `comma`.
    """
    request = Request(fs, pairs_of(channels), time_unit, decimal, sheet)
    with naming(Path(path)):
        file = file_of_record(Path(path))
    with naming(file):
        recording = _read_file(file, request)
        rates = [channel.fs_hz for channel in recording.channels]
        for rate in rates:
            limits.require_rate(rate)
        if fs is not None and rates and fs not in rates:
            raise InputError(
                f"it states a rate of {max(rates):g} Hz; --fs is for files that state none"
            )
        limits.require_within(recording.duration_s / 86_400, limits.MOST_DAYS, "days")
        signals = [(kind, name) for kind, name in request.chosen if kind in (*KINDS, "other")]
        return settle_kinds(_with_distinct_names(recording), signals)


def read_annotations(path: PathLike, fs: float | None = None) -> Annotations:
    """The marks of a WFDB, ISHNE or EDF+ file. `fs` serves a WFDB file that has no rate."""
    with naming(file := Path(path)):
        match _format_of(file):
            case "edf":
                return read_edf_annotations(read_header(file))
            case "ishne annotations":
                return read_ishne_annotations(file)
            case _:
                return read_annotation_file(file, fs)


def _format_of(path: Path) -> str:
    if not path.is_file():
        raise (
            InputError("it is not a regular file")
            if path.exists()
            else MissingFileError("no such file")
        )
    with path.open("rb") as file:
        head = file.read(256)
        file.seek(max(path.stat().st_size - 2, 0))
        ends_in_zeros = file.read() == b"\0\0"
    if not head:
        raise InputError("the file is empty")
    suffix = path.suffix.casefold()
    by_content = (
        name for magic, _, name in _FORMATS if magic and re.match(magic, head) and suffix != ".npz"
    )
    by_name = (name for _, suffixes, name in _FORMATS if suffix in suffixes.split())
    name = next(by_content, None) or next(by_name, None)
    if name == "html":
        raise InputError("it is a web page (HTML), not a recording; the download may have failed")
    is_text = head.startswith(b"\x1f\x8b") or suffix in (".txt", ".csv", ".tsv", ".dat")
    return name or ("wfdb annotations" if ends_in_zeros and not is_text else "text")


def _read_file(path: Path, request: Request) -> Recording:
    name = _format_of(path)
    if name in _ANNOTATION_FORMATS:
        return Recording(path.stem, annotations=read_annotations(path, request.fs))
    if name in _READERS:
        try:
            return _READERS[name](path)
        except MissingFileError as error:
            if marks := ", ".join(file.name for file in annotation_files(path)):
                raise MissingFileError(f"{error}; its annotations can be opened: {marks}") from None
            raise
    from latido.io.tables.reader import read_table

    return read_table(path, name, request)


def _with_distinct_names(recording: Recording) -> Recording:
    seen: Counter[str] = Counter()
    channels = []
    for channel in recording.channels:
        seen[channel.name] += 1
        number = seen[channel.name]
        channels.append(
            replace(channel, name=f"{channel.name} ({number})") if number > 1 else channel
        )
    if not (repeated := ", ".join(name for name, count in seen.items() if count > 1)):
        return recording
    warning = f"repeated channel names are numbered from the second on: {repeated}"
    return replace(recording, channels=tuple(channels), warnings=(*recording.warnings, warning))
