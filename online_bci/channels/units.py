"""The unit of a source's channels: as declared where that is believable, otherwise by its size."""

import re
import unicodedata

import numpy as np

from online_bci.channels.roles import blocks

SI_UNITS = {"eeg": "V", "eog": "V", "mag": "T", "grad": "T/m"}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_SPELLINGS = {
    "milli": "m",
    "micro": "u",
    "\u03bc": "u",
    "nano": "n",
    "pico": "p",
    "femto": "f",
    "volts?": "v",
    "teslas?": "t",
    "per": "/",
    "met(er|re)s?": "m",
    r"[\s_-]": "",
}
# For each kind: the spreads in SI that a real sensor can give, and the units to assume for a
# signal whose spread, as stored, is below each bound.
_VOLTS = (3e-8, 0.1), ((1e-3, "V"), (0.3, "mV"), (5e3, "uV"), (np.inf, "nV"))
_SIZES = {
    "eeg": _VOLTS,
    "eog": _VOLTS,
    "mag": ((1e-16, 1e-8), ((1e-7, "T"), (5e-3, "nT"), (10, "pT"), (np.inf, "fT"))),
    "grad": ((1e-15, 1e-7), ((1e-6, "T/m"), (np.inf, "fT/cm"))),
}


def parse_unit(unit: str) -> tuple[str | None, float] | None:
    """The kind of sensor that a unit implies, and its factor to SI. None if it is no such unit."""
    unit = unicodedata.normalize("NFKC", unit).casefold().strip()
    if re.fullmatch(r"0|-(3|6|9|12|15)", unit):  # mne-lsl declares a power of ten
        return None, 10.0 ** int(unit)
    for spelling, short in _SPELLINGS.items():
        unit = re.sub(spelling, short, unit)
    if not (match := re.fullmatch(r"([munpf]?)(v|t|t/m|t/cm)", unit)):
        return None
    kind = {"v": "eeg", "t": "mag"}.get(match[2], "grad")
    return kind, _PREFIXES[match[1]] * (100 if match[2] == "t/cm" else 1)


def spread(signal: np.ndarray) -> float | None:
    """The usual standard deviation of (channels, samples), offsets and bursts aside."""
    if signal.shape[1] < 16 or not len(signal):
        return None
    with np.errstate(all="ignore"):
        spreads = np.ptp(stretches := blocks(signal), axis=2).astype(bool) * stretches.std(axis=2)
    alive = spreads[np.isfinite(spreads) & (spreads > 0)]
    return float(np.median(alive)) if len(alive) else None


def settle_scales(
    kind: str, declared: list[float | None], signal: np.ndarray | None
) -> tuple[list[float], list[str]]:
    """Factors to SI for the channels of one kind, and notices where they are not those declared."""
    known = [scale for scale in declared if scale is not None]
    usual = max(known, key=known.count, default=1.0)
    scales, notices = [scale or usual for scale in declared], []
    (least, most), guesses = _SIZES[kind]
    # Single channels with a unit of their own are believed: they may just be dead or loose.
    for stated in (usual, None):
        rows = [row for row, scale in enumerate(declared) if scale == stated]
        size = spread(signal[rows]) if signal is not None and rows else None
        if size is None or (known and least <= size * usual <= most):
            continue
        unit = next(unit for bound, unit in guesses if size < bound)
        _, factor = parse_unit(unit) or (None, 1.0)
        for row in rows:
            scales[row] = factor
        if factor != usual:
            cause = "does not fit their size" if stated else "is not stated"
            notices.append(
                f"The unit of {len(rows)} {kind.upper()} channels {cause}. They look like {unit} "
                "and are read so; --unit overrides that."
            )
    return scales, notices
