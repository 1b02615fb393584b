"""The frequency at which each class's target flickers."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from numbers import Real

from online_bci.errors import BCIError
from online_bci.model.classes import REST
from online_bci.text import listing

MOST_TARGETS = 8
_LOWEST, _HIGHEST = 4.0, 90.0  # Hz; the visual cortex follows nothing faster
_APART = 0.25  # Hz; lights that run 1% off could otherwise swap places
_EXAMPLE = "as in --frequencies left=13,right=17"


def parse_frequencies(text: str | None) -> dict[str, float] | None:
    """--frequencies, checked."""
    if text is None:
        return None
    pairs = [part.rpartition("=") for part in text.split(",") if part.strip()]
    given = {name.strip(): hertz_in(value, unit="(?:hz)?") for name, _, value in pairs}
    if not given or len(given) < len(pairs) or "" in given or None in given.values():
        raise BCIError(f"--frequencies {text} should name each class once with its Hz, {_EXAMPLE}.")
    return checked(given)


def format_frequencies(frequencies: Mapping[str, float]) -> str:
    """As --frequencies takes them."""
    return ",".join(f"{name}={hertz:g}" for name, hertz in frequencies.items())


def frequencies_of(
    classes: Sequence[str], given: Mapping[str, float] | None = None
) -> dict[str, float]:
    """For each class but rest: the `given` one, or that in a name such as `12.5Hz`.

    It is empty where none is given and not all names state one.
    """
    acting = [name for name in classes if name != REST]
    given = {} if given is None else checked(given)
    if unknown := [name for name in given if name not in acting]:
        raise BCIError(
            f"--frequencies names {listing(unknown)}, but the classes are {listing(acting)}."
        )
    found = {name: given.get(name) or hertz_in(name) for name in acting}
    if not (lacking := [name for name, hertz in found.items() if hertz is None]):
        return checked(found)
    if given:
        raise BCIError(f"There is no frequency for {listing(lacking)}. Give one, {_EXAMPLE}.")
    return {}


def checked(frequencies: object) -> dict[str, float]:
    """Refuse what no decoder could tell apart."""
    if not isinstance(frequencies, Mapping):
        raise BCIError('`frequencies` must map each class to its Hz, as in {"left": 13}.')
    if len(frequencies) > MOST_TARGETS:
        raise BCIError(
            f"There are {len(frequencies)} targets, and the limit is {MOST_TARGETS}. "
            "Choose some with --events."
        )
    for name, hertz in frequencies.items():
        if not isinstance(hertz, Real) or not _LOWEST <= float(hertz) <= _HIGHEST:
            raise BCIError(
                f"The frequency of {name} is {hertz}. Give {_LOWEST:g} to {_HIGHEST:g} Hz."
            )
    for (one, first), (other, second) in combinations(frequencies.items(), 2):
        if abs(first - second) < _APART:
            raise BCIError(
                f"{one} and {other} flicker at nearly the same frequency. Keep targets at least "
                f"{_APART:g} Hz apart, and better 1 Hz."
            )
    return {str(name): float(hertz) for name, hertz in frequencies.items()}


def hertz_in(text: str, unit: str = "hz") -> float | None:
    """The frequency that a name such as `12.5Hz` states, if any."""
    match = re.fullmatch(rf"\s*(\d+(?:\.\d+)?)[ _]?{unit}\s*", text, re.IGNORECASE)
    return float(match[1]) if match else None
