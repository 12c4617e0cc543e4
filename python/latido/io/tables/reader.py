"""Reads any container of columns. It is imported on demand, to keep it off a Holter's path."""

from pathlib import Path

from latido.io.recording import Recording
from latido.io.request import Request
from latido.io.tables.interpret import interpret
from latido.io.tables.parquet import parquet_columns
from latido.io.tables.variables import mat_columns, npy_columns, npz_columns
from latido.io.tables.workbook import read_workbook
from latido.io.text.decoding import open_text
from latido.io.text.reader import text_columns

_READERS = {
    "npy": npy_columns,
    "npz": npz_columns,
    "matlab": mat_columns,
    "parquet": parquet_columns,
}


def read_table(path: Path, file_format: str, request: Request) -> Recording:
    """`file_format` is `text`, `workbook`, or one of the binary containers."""
    if file_format == "workbook":
        return read_workbook(path, request)
    if file_format in _READERS:
        columns = _READERS[file_format](path)
    else:
        columns = text_columns(lambda: open_text(path), request)
    stem = Path(path.stem).stem if path.suffix == ".gz" else path.stem
    return interpret(stem, columns, request)
