"""All the settings of an analysis, and the presets that freeze them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from latido import options
from latido.arrays import require_choice
from latido.coupling import CoherenceSettings, SequenceSettings
from latido.ecg.detect import METHODS
from latido.errors import InputError
from latido.io.files import PathLike, naming
from latido.pulse.detect import PULSE_METHODS
from latido.pulse.transit import VALID_MS
from latido.series.cleaning import CLEANING_METHODS
from latido.species import SPECIES, Species, find_species
from latido.variability import NonlinearSettings, SpectrumSettings, TimeDomainSettings

PRESETS: dict[str, dict[str, Any]] = {
    "standard": {},
    "maneuver": {  # Echeverría, 1999
        "spectrum": "periodogram",
        "window": "blackman",
        "detrend": "linear",
        "vlf_hz": (0.004, 0.03),
        "lf_hz": (0.03, 0.15),
        "hf_hz": (0.15, 1.0),
        "normalise_by": "total-vlf",
        "coherence_segment_s": 32,
        "coherence_overlap_pct": 100 * 51 / 128,
    },
    "short-term": {  # Migliaro and colleagues
        "clean": "machado",
        "detrend": "linear",
        "segment_s": 128,
        "overlap_pct": 0,
        "vlf_hz": None,
    },
    "spreadsheet": {
        "spectrum": "spreadsheet",
        "interpolation": "linear",
        "resample_hz": None,
        "detrend": "linear",
        "window": "hamming",
        "vlf_hz": (0.003, 0.04),
        "vhf_hz": (0.4, 0.8),
    },
    "orthostatic": {  # Martínez García
        "interpolation": "linear",
        "resample_hz": 3,
        "detrend": "linear",
        "segment_s": 100,
        "vlf_hz": None,
        "coherence_segment_s": 100,
        "pressure_detector": "second-derivative",
        "pulse_mark": "peak",
        "reflex_interval": "pulse",
        "repair_single_beats": True,
        "sequence_low_pass_hz": 0.15,
    },
    "sleep": {  # Gil, Vergara and Laguna
        "spectrum": "wigner-ville",
        "time_frequency": "rate",
        "resample_hz": 2,
        "vlf_hz": (0.003, 0.04),
        "hf_hz": (0.15, 0.5),
        "normalise_by": "total",
    },
}


@dataclass(frozen=True, kw_only=True)
class _General(options.Options):
    preset: str = options.choice("standard", PRESETS, "The published protocol to start from.")
    species: str = options.choice("human", SPECIES, "Sets the time scales, cleaning and bands.")
    detector: str = options.choice("default", METHODS, "How beats are found in an ECG.")
    clean: str = options.choice("auto", CLEANING_METHODS, "How RR intervals become NN intervals.")
    time_frequency: str = options.choice(
        "none", ("none", "interval", "rate"), "Of which series to write instantaneous band powers."
    )


@dataclass(frozen=True, kw_only=True)
class _Pulse(options.Options):
    ppg_form: str = options.choice(
        "auto", ("auto", "wave", "derivative"), "What the PPG channel holds; auto goes by its name."
    )
    pressure_detector: str = options.choice(
        "default", PULSE_METHODS, "How pressure pulses are found."
    )
    pulse_mark: str = options.choice(
        "rise", ("rise", "peak"), "The mark that pulse intervals join."
    )
    reflex_interval: str = options.choice(
        "ecg", ("ecg", "pulse"), "The baroreflex's interval where there is an ECG."
    )
    repair_single_beats: bool = options.switch(
        False, "Replace one bad beat of the pressure series by its neighbours' mean."
    )
    ptt_range_ms: options.Range = options.low_high(VALID_MS, "Valid pulse transit times.")
    dap_threshold_pct: float = options.share(
        50.0, "An amplitude drop is below this much of the baseline."
    )
    dap_cycles: float = options.number(2.0, "Its least length.")
    dap_baseline_cycles: float = options.number(30.0, "Length of that baseline.")
    dap_before_s: float = options.number(
        20.0, "Breathing events from so long before a drop group it."
    )
    dap_after_s: float = options.number(30.0, "And desaturations until so long after its onset.")
    desaturation_pct: float = options.number(3.0, "Least fall of a desaturation, in points.")
    flow_reduction_pct: float = options.share(50.0, "Least depth of a flow reduction.")
    flow_reduction_s: float = options.number(5.0, "Its least length.")


@dataclass(frozen=True, kw_only=True, init=False)
class Settings(
    SequenceSettings, _Pulse, NonlinearSettings, CoherenceSettings, TimeDomainSettings, _General
):
    """Every setting of an analysis. What is not given comes from the preset and the species.

    >>> Settings(preset="sleep").resample_hz, Settings(species="rat").hf_hz
    (2.0, (0.75, 2.5))
    """

    def __init__(self, **settings: Any) -> None:
        values = {field.name: field.default for field in fields(self)}
        chosen = _known(settings)
        require_choice(preset := chosen.get("preset", values["preset"]), PRESETS, "preset")
        species = find_species(chosen.get("species", values["species"]))
        # Only `standard`, which sets nothing itself, takes the species' bands.
        vars(self).update(values | (PRESETS[preset] or _bands_of(species)) | chosen)
        self.__post_init__()


def resolve_settings(overrides: Mapping[str, Any], file: PathLike | None = None) -> Settings:
    """Those of the TOML file, and over them `overrides`."""
    return Settings(**(_read_toml(Path(file)) if file else {}) | _known(overrides))


def _bands_of(species: Species) -> dict[str, Any]:
    edges = species.band_edges_hz
    return {
        **{f"{band}_hz": edges[i : i + 2] for i, band in enumerate(("vlf", "lf", "hf"))},
        "resample_hz": species.resample_hz,
        "segment_s": species.segment_s,
        "coherence_segment_s": species.segment_s / 5,
        "longest_bridge_s": SpectrumSettings.longest_bridge_s / species.time_scale,
    }


def _read_toml(path: Path) -> dict[str, Any]:
    import tomllib

    with naming(path):
        try:
            return _known(tomllib.loads(path.read_text(encoding="utf-8-sig")))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(f"not valid TOML: {error}") from None


def _known(values: Mapping[str, Any]) -> dict[str, Any]:
    names = [field.name for field in fields(Settings)]
    spelled = {name.replace("-", "_"): value for name, value in values.items()}
    for name in spelled.keys() - names:
        import difflib

        near = difflib.get_close_matches(name, names, n=1)
        raise InputError(
            f"unknown setting {name!r}" + "".join(f"; did you mean {n}?" for n in near)
        )
    return spelled
