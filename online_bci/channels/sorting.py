"""The role of each of a source's channels, from all the signs together."""

import re
from collections import Counter

import numpy as np

from online_bci.channels import roles
from online_bci.channels.roles import BRAIN, SIGNALS
from online_bci.channels.units import parse_unit, spread

_UNICORN = ["eeg"] * 8 + [roles.MOTION] * 6 + [roles.STATUS] * 3


def device_types(names: list[str], stream_name: str, stream_type: str) -> list[str]:
    """Types for a sender that declares none, where its stream shows which device it is."""
    unicorn = re.search(r"unicorn|^un-\d| data$", f"{stream_name} {stream_type}".casefold())
    if unicorn and len(names) == len(_UNICORN) and all(map(roles.is_numbered, names[8:])):
        return _UNICORN
    return ["meg" if stream_type.casefold() == "meg" else ""] * len(names)


def find_roles(
    names: list[str],
    types: list[str],
    units: list[str],
    device: list[str],
    signal: np.ndarray | None,
) -> list[str]:
    """A role for each channel. What nothing speaks against is EEG."""
    found = list(map(_declared_role, names, types, units, device))
    if not set(found) & set(BRAIN):  # MNE types every channel "misc" unless it is told otherwise
        for row, name in enumerate(names):
            if found[row] == roles.AUXILIARY and roles.is_electrode(name):
                found[row] = "eeg"
    # BioSemi's EXG1-8 are spare leads beside a cap. OpenBCI calls all of its channels EXG.
    spare = [row for row, name in enumerate(names) if re.match(r"exg? \d", roles.words(name))]
    if len(spare) < found.count("eeg") - len(spare):
        for row in spare:
            found[row] = roles.AUXILIARY if found[row] == "eeg" else found[row]
    if signal is not None:
        _heed_behaviour(found, names, signal)
        plain = roles.excerpt(signal)[[role == "eeg" for role in found]]
        if not any(units) and not any(types) and (spread(plain) or 1) < 1e-9:  # tesla, by its size
            found = ["mag" if role == "eeg" else role for role in found]
    return found


def _declared_role(name: str, declared: str, unit: str, device: str) -> str:
    by_unit, _ = parse_unit(unit) or (None, 1.0)
    by_type = roles.role_by_type(declared, name)
    if by_type in (roles.BAD, roles.LABEL):
        return by_type
    if roles.words(name).startswith("meg "):
        device = "meg"
    elif device == "meg" and "eeg" in (by_unit, declared.casefold()):
        device = ""
    role = roles.role_by_name(name) or by_type or roles.role_by_type(device, name) or by_unit
    return "grad" if (role, by_unit) == ("mag", "grad") else role or "eeg"


def _heed_behaviour(found: list[str], names: list[str], signal: np.ndarray) -> None:
    seen = roles.roles_by_behaviour(signal)
    lively = [row for row, role in enumerate(found) if role in BRAIN and seen[row] is None]
    if not lively:  # a test signal, or an amplifier that was off: nothing stands out
        return
    series = Counter(re.sub(r"\d+", "", names[row]) for row in lively)
    for row, role in enumerate(seen):
        # A dead electrode stays, as the others are matched by position and it may be rebuilt.
        electrode = roles.is_electrode(names[row]) or series[re.sub(r"\d+", "", names[row])]
        certain = role in (roles.TRIGGER, roles.COUNTER)
        if role and found[row] in SIGNALS and (certain or found[row] != "eog" and not electrode):
            found[row] = role
