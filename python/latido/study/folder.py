"""What an earlier result has left in a folder."""

import json
from pathlib import Path
from typing import Any

SUMMARY = "summary.json"
REPORT = "report.html"
MARKS = "beats.atr"
TABLES_OF_SECTION = {
    "recording": "summary",
    "segments": "segments",
    "beats": "beats nn cleaning quality spectrum spreadsheet time_frequency per_5_minutes per_hour",
    "ppg": "ppg_pulses",
    "peak_slope": "peak_slope peak_slope_spectrum",
    "ptt": "ptt",
    "pressure": "pressure_pulses beat_values",
    "baroreflex": "sequences",
    "coherence": "coherence",
    "dap": "dap_events dap_curves",
    "spo2": "desaturations",
    "flow": "flow_reductions",
}


def outdated_files(folder: Path, summary: dict[str, Any]) -> list[Path]:
    """The files of another result that is in the folder. Its summary tells which they can be."""
    try:
        earlier = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return []
    if not isinstance(earlier, dict) or "latido_version" not in earlier or earlier == summary:
        return []
    tables = " ".join(names for section, names in TABLES_OF_SECTION.items() if section in earlier)
    names = [f"{table}.{ending}" for table in tables.split() for ending in ("csv", "parquet")]
    names += [REPORT, MARKS] if "beats" in earlier else [REPORT]
    return [folder / name for name in names if (folder / name).is_file()]
