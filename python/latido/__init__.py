"""Latido, a signal engine for the heartbeat.

Each name is imported on first use, so that importing the package costs next to nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from latido.errors import BackendError, InputError, LatidoError, LatidoWarning
from latido.version import __version__

if TYPE_CHECKING:
    from latido import (
        coupling,
        ecg,
        io,
        kernels,
        pulse,
        report,
        scoring,
        series,
        simulate,
        variability,
    )
    from latido.archive.run import Batch, batch
    from latido.beat_series import BeatSeries
    from latido.beats import Beats
    from latido.ecg import BeatStream, detect_beats, label_beats
    from latido.io import Recording, read
    from latido.kernels.backends import available_backends, backend
    from latido.pulse import Pulses, detect_pulses
    from latido.spans import Span
    from latido.study.analysis import analyze
    from latido.study.comparison import Comparison, compare
    from latido.study.hrv import Hrv, hrv
    from latido.study.result import Analysis
    from latido.study.settings import Settings

# The other names of `__all__` are subpackages.
_HOMES = {
    "Analysis": "study.result",
    "Batch": "archive.run",
    "batch": "archive.run",
    "BeatSeries": "beat_series",
    "BeatStream": "ecg",
    "Beats": "beats",
    "Comparison": "study.comparison",
    "compare": "study.comparison",
    "Pulses": "pulse",
    "detect_pulses": "pulse",
    "Hrv": "study.hrv",
    "Recording": "io",
    "Settings": "study.settings",
    "Span": "spans",
    "analyze": "study.analysis",
    "available_backends": "kernels.backends",
    "backend": "kernels.backends",
    "detect_beats": "ecg",
    "hrv": "study.hrv",
    "label_beats": "ecg",
    "read": "io",
}

__all__ = [
    "Analysis",
    "BackendError",
    "Batch",
    "BeatSeries",
    "BeatStream",
    "Beats",
    "Comparison",
    "Hrv",
    "InputError",
    "LatidoError",
    "LatidoWarning",
    "Pulses",
    "Recording",
    "Settings",
    "Span",
    "__version__",
    "analyze",
    "available_backends",
    "backend",
    "batch",
    "compare",
    "coupling",
    "detect_beats",
    "detect_pulses",
    "ecg",
    "hrv",
    "io",
    "kernels",
    "label_beats",
    "pulse",
    "read",
    "report",
    "scoring",
    "series",
    "simulate",
    "variability",
]


def __dir__() -> list[str]:
    return __all__


def _load(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]
    if name in __all__:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # or a type checker would accept any misspelt name
    __getattr__ = _load
