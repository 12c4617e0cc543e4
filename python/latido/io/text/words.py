"""Small tables of words that people type: segments, and the design of a study."""

from pathlib import Path

from latido.errors import InputError
from latido.io import limits
from latido.io.discovery import WORKBOOK_SUFFIXES
from latido.io.text.cells import Dialect, is_comment
from latido.io.text.decoding import chunks, open_text


def read_rows(path: Path) -> list[list[str]]:
    """The cells of each row. Titles above the table, comments and empty rows are left out."""
    limits.require_within(path.stat().st_size, limits.LARGEST_ANNOTATIONS_BYTES, "bytes")
    if path.suffix.casefold() in WORKBOOK_SUFFIXES:
        from latido.io.tables.workbook import sheet_texts

        text = next(iter(sheet_texts(path).values()), "")
    else:
        with open_text(path) as stream:
            text = "".join(chunks(stream))
    lines = [
        line for line in text.split("\n") if not is_comment(line) and not line.startswith("sep=")
    ]
    if not lines:
        raise InputError("the file is empty")
    dialect = Dialect(next((separator for separator in "\t;|," if separator in lines[-1]), None))
    rows = [dialect.split(line) for line in lines]
    width = min(len(rows[-1]), 2)
    first = next(i for i, row in enumerate(rows) if sum(map(bool, row)) >= width or row is rows[-1])
    return rows[first:]
