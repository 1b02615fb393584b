"""Telling a signal's unit from its size, as sources often leave it out or state it wrongly."""

import numpy as np

_EXPONENTS = np.arange(-24, 25, 3)
_GRADIOMETER_EXPONENTS = np.array([*_EXPONENTS, -13, 13])  # fT/cm to T/m and back


def unit_factors(amplitude: np.ndarray, usual: np.ndarray, kinds: list[str]) -> np.ndarray:
    """The change of unit (channels,) that brings `amplitude` nearest to `usual`.

    Units lie a thousandfold apart and days only a few times, so the one is never taken for the
    other. All channels of a kind get the same factor, and eye channels that of the EEG.
    """
    kind_of = np.array(["eeg" if kind == "eog" else kind for kind in kinds])
    with np.errstate(all="ignore"):
        decades = np.log10(usual / amplitude)
    factors = np.ones(len(kinds))
    for kind in set(kind_of):
        known = decades[(kind_of == kind) & np.isfinite(decades)]
        if len(known):
            exponents = _GRADIOMETER_EXPONENTS if kind == "grad" else _EXPONENTS
            factors[kind_of == kind] = 10.0 ** exponents[abs(exponents - np.median(known)).argmin()]
    return factors
