"""Telling the brain channels of a file or a stream from everything else that it carries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from online_bci.channels import roles
from online_bci.channels.names import channel_key, find_channels
from online_bci.channels.roles import BRAIN, SIGNALS
from online_bci.channels.sorting import device_types, find_roles
from online_bci.channels.units import parse_unit, settle_scales
from online_bci.errors import BCIError
from online_bci.text import listing

_EXCLUDED = "excluded"
NOT_PICKED = "not in --channels"


@dataclass(frozen=True)
class Source:
    """What a file or stream declares of its channels. Its name and type hint at the device.

    `factors` turn the stored numbers, such as a converter's counts, into the `units`.
    """

    count: int
    names: list[str] | None = None
    types: list[str] | None = None
    units: list[str] | None = None
    stream_name: str = ""
    stream_type: str = ""
    factors: list[float] | None = None

    def scaled(self, samples: np.ndarray) -> np.ndarray:
        """Samples (n, channels) in the declared units."""
        if self.factors is None:
            return samples
        with np.errstate(all="ignore"):
            return samples * np.array(self.factors)


@dataclass
class SortedChannels:
    """The brain and eye channels of a source: their rows, names, kinds and factors to SI.

    `named` is false where the names only number the channels. `triggers` are the rows that hold
    events, and `rows` has a name for every row of the source.
    """

    indices: list[int]
    names: list[str]
    kinds: list[str]
    scales: list[float]
    named: bool
    triggers: list[int]
    left_out: dict[str, str]
    notices: list[str]
    rows: list[str]


def sort_channels(
    source: Source,
    signal: np.ndarray | None = None,
    *,
    channels: Sequence[str] | None = None,
    exclude: Sequence[str] | None = None,
    eog: Sequence[str] | None = None,
    unit: str | None = None,
) -> SortedChannels:
    """Sort a source's channels by name, type and device, and by `signal` (channels, samples).

    `channels` picks the brain channels by name or, where none of those names is there, names the
    source's channels in order.
    """
    if unit is not None and not parse_unit(unit):
        raise BCIError(f"--unit {unit} is not known. Use V, mV, uV, nV, T, pT, fT, T/m or fT/cm.")
    names, notices = _unique_names(source)
    found = _roles(source, names, signal, unit)
    if channels and _are_new_names(channels, names, found):
        source, earlier = _renamed(source, names, found, channels), names
        names, notices = _unique_names(source)
        found = _roles(source, names, signal, unit)
        if any(map(roles.is_electrode, earlier)):
            notices.append(f"--channels has renamed {listing(earlier)} to {listing(names)}.")
    elif channels:
        _pick(found, names, channels)
    for row in _rows(eog, names, "--eog"):
        found[row] = "eog"
    triggers = [row for row, role in enumerate(found) if role in (roles.TRIGGER, roles.LABEL)]
    for row in _rows(exclude, names, "--exclude"):
        found[row] = _EXCLUDED

    kept = [row for row, role in enumerate(found) if role in SIGNALS]
    scales = _scales(source, found, signal, unit, notices)
    return SortedChannels(
        indices=kept,
        names=[names[row] for row in kept],
        kinds=[found[row] for row in kept],
        scales=[scales[row] for row in kept],
        named=not all(roles.is_numbered(names[row]) for row in kept if found[row] in BRAIN),
        triggers=[row for row in triggers if found[row] != _EXCLUDED],
        left_out={n: role for n, role in zip(names, found, strict=True) if role not in SIGNALS},
        notices=notices,
        rows=names,
    )


def locate_channels(
    source: Source,
    wanted: Sequence[str],
    montage: Sequence[str],
    *,
    names: Sequence[str] | None = None,
    signal: np.ndarray | None = None,
) -> tuple[list[int], list[str]]:
    """The source's row for each wanted channel, and notices.

    Rows are found by name. Where the source or the `montage` only numbers its channels, they are
    found by position, if the counts fit. `names` names the source's rows in order.
    """
    found = sort_channels(source, signal)
    if names:
        kinds = ["eeg" if row in found.indices else "" for row in range(source.count)]
        # Names that only pick some of its channels say nothing new, as the model does the picking.
        if len(names) in (source.count, len(found.indices)) or _missing(names, found.rows):
            source = _renamed(source, found.rows, kinds, names)
            found = sort_channels(source, signal)
    # The whole montage shows what its names have in common, such as their reference.
    known = list(dict.fromkeys([*wanted, *montage]))
    row_of = dict(zip(known, find_channels(known, found.rows), strict=True))
    missing = [name for name in wanted if row_of[name] is None]
    if not missing and (source.names or _differ_by_extras(source.count, montage)):
        rows = [row for name in wanted if (row := row_of[name]) is not None]
        if source.names:
            return rows, _by_electrode([found.rows[row] for row in rows], wanted)
        return rows, [_by_position(found.rows, rows, wanted)]

    numbered = all(roles.is_numbered(name) or roles.role_by_name(name) for name in montage)
    if not found.named or (numbered and len(missing) == len(wanted)):
        for candidates in (found.indices, range(source.count)):
            if len(candidates) == len(montage):
                place = dict(zip(montage, candidates, strict=True))
                rows = [place[name] for name in wanted]
                if set(rows) <= set(found.indices):
                    return rows, [_by_position(found.rows, rows, wanted)]
        raise BCIError(
            f"The channels can't be matched by name, nor by position: there are "
            f"{len(found.indices)}, and the model was calibrated on {len(montage)} "
            f"({listing(montage)}). Name all {source.count} in order with --channels."
        )
    raise BCIError(
        f"The model needs channels that are missing: {listing(missing)}. There are: "
        f"{listing(found.rows, 40)}. If those are misnamed, name them in order with --channels; "
        "otherwise calibrate with this montage."
    )


def _differ_by_extras(count: int, montage: Sequence[str]) -> bool:
    """Whether an unnamed source may be that of the montage, with a counter or trigger left out."""
    return 0 <= count - len(montage) <= min(4, len(montage) / 3)


def _by_position(offered: list[str], rows: list[int], wanted: Sequence[str]) -> str:
    pairs = (f"{row + 1} as {name}" for row, name in zip(rows, wanted, strict=True))
    return (
        f"The {len(offered)} channels are matched by position, for want of names: "
        f"{listing(pairs, 8)}. If their order is another, give it with --channels."
    )


def _by_electrode(offered: list[str], wanted: Sequence[str]) -> list[str]:
    pairs = [
        f"{theirs} as {ours}"
        for theirs, ours in zip(offered, wanted, strict=True)
        if channel_key(theirs) != channel_key(ours)
    ]
    return [f"Channels are matched by their electrodes: {listing(pairs, 8)}."] if pairs else []


def _declared(values: list[str] | None, count: int) -> list[str]:
    """One text for each channel. A list of the wrong length can't be trusted at all."""
    if values is None or len(values) != count:
        return [""] * count
    return [(value or "").strip() for value in values]


def _unique_names(source: Source) -> tuple[list[str], list[str]]:
    given = _declared(source.names, source.count)
    names: list[str] = []
    taken: set[str] = set()
    repeated = []
    for row, name in enumerate(given):
        unique = name = name or f"Ch{row + 1}"
        number = 1
        while channel_key(unique) in taken:
            number += 1
            unique = f"{name} #{number}"
        if number > 1:
            repeated.append(unique)
        names.append(unique)
        taken.add(channel_key(unique))
    notice = f"Some channel names are repeated. The later ones are now {listing(repeated)}."
    return names, [notice] if repeated else []


def _missing(asked: Sequence[str], names: list[str]) -> list[str]:
    return [n for n, row in zip(asked, find_channels(asked, names), strict=True) if row is None]


def _are_new_names(asked: Sequence[str], names: list[str], found: list[str]) -> bool:
    """Whether `asked` renames: none is there, or those that are there stand in their own places."""
    rows = find_channels(asked, names)
    signals = [row for row, role in enumerate(found) if role in SIGNALS]
    places = range(len(names)) if len(rows) == len(names) else signals
    in_place = len(rows) == len(places) and all(
        r in (None, p) for r, p in zip(rows, places, strict=True)
    )
    return set(rows) == {None} or (None in rows and in_place)


def _rows(asked: Sequence[str] | None, names: list[str], option: str) -> list[int]:
    if missing := _missing(asked or (), names):
        raise BCIError(
            f"{option} names channels that are not there: {listing(missing)}. "
            f"There are: {listing(names, 80)}."
        )
    return [row for row in find_channels(asked or (), names) if row is not None]


def _pick(found: list[str], names: list[str], channels: Sequence[str]) -> None:
    picked = _rows(channels, names, "--channels")
    for row, role in enumerate(found):
        if row not in picked:
            found[row] = NOT_PICKED if role in BRAIN else role
        elif role in (roles.TRIGGER, roles.LABEL):
            raise BCIError(
                f"{names[row]} holds events, which would give the class away. "
                "Take it out of --channels."
            )
        elif role not in SIGNALS:
            found[row] = "eeg"


def _renamed(source: Source, names: list[str], found: list[str], new: Sequence[str]) -> Source:
    """The source with `new` as the names of all its rows, or of its brain and eye channels."""
    signals = [row for row, role in enumerate(found) if role in SIGNALS]
    if len(new) not in (source.count, len(signals)):
        raise BCIError(
            f"--channels gives {len(new)} names, but there are {len(signals)} channels: "
            f"{listing([names[row] for row in signals], 80)}. "
            "Pick some of these, or give each of them a new name, in order."
        )
    rows = range(source.count) if len(new) == source.count else signals
    renamed = dict(enumerate(names)) | dict(zip(rows, new, strict=True))
    return replace(source, names=list(renamed.values()))


def _roles(
    source: Source, names: list[str], signal: np.ndarray | None, unit: str | None
) -> list[str]:
    types = _declared(source.types, source.count)
    units = [unit] * source.count if unit else _declared(source.units, source.count)
    device = device_types(names, source.stream_name, source.stream_type)
    return find_roles(names, types, units, device, signal)


def _scales(
    source: Source,
    found: list[str],
    signal: np.ndarray | None,
    unit: str | None,
    notices: list[str],
) -> dict[int, float]:
    units = _declared(source.units, source.count)
    forced_kind, forced = parse_unit(unit or "") or (None, None)
    sample = None if signal is None else source.scaled(roles.excerpt(signal).T).T
    scales: dict[int, float] = {}
    for kind in SIGNALS:
        rows = [row for row, role in enumerate(found) if role == kind]
        if not rows:
            continue
        part = None if sample is None else sample[rows]
        declared = [(parse_unit(units[row]) or (None, None))[1] for row in rows]
        settled, said = settle_scales(kind, declared, part)
        if kind == "eog" and "eeg" in found and units[rows[0]] == units[found.index("eeg")]:
            settled, said = [scales[found.index("eeg")]] * len(rows), []  # its size would mislead
        elif forced and forced_kind in (None, kind.replace("eog", "eeg")):
            _, doubts = settle_scales(kind, [forced] * len(rows), part)
            if doubts and all(declared) and not said:  # as where MNE has converted it already
                said = [f"--unit {unit} does not fit the signal's size, so its own unit is kept."]
            else:
                settled, said = [forced] * len(rows), []
        scales |= dict(zip(rows, settled, strict=True))
        notices += said
    factors = source.factors or [1.0] * source.count
    return {row: scale * factors[row] for row, scale in scales.items()}
