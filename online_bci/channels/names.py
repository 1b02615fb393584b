"""Matching channels by name, however a recorder spells them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from online_bci.errors import BCIError
from online_bci.text import listing

ELECTRODE = re.compile(
    r"(fp|afp?|aff|f|ffc|fft|fcc?|ftt?|c|t|ccp|ttp|cpp?|tpp?|p|ppo|poo?|oi?|i|n|a|m)(z|\d\d?)h?"
)
_TYPE_PREFIX = re.compile(r"^(eeg|meg)[\s.:_-]+(?=\w)")
# What programs write around an electrode's name without meaning another signal.
_DECORATION = re.compile(r"(eeg|exg|raw|ch|chan|channel|electrode|e|v?ref|[mnμu]?v)?\d*")
_EARS = {"a1", "a2", "m1", "m2"}
_REFERENCE_SUFFIX = re.compile(r"(?<=\w)[\s:_-]+(ref|le|ar|av|avg)$")
_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}  # 10-20 names and their 10-10 heirs


def channel_key(name: str) -> str:
    """What all spellings of one channel share: `EEG C3-Ref`, `C3..` and `c3 ` give `c3`."""
    key = unicodedata.normalize("NFKC", name).casefold().strip(" .\t\r\n\0")
    key = _REFERENCE_SUFFIX.sub("", _TYPE_PREFIX.sub("", key))
    key = "".join(key.split())
    return _RENAMED.get(key, key)


def find_channels(wanted: Sequence[str], offered: Sequence[str]) -> list[int | None]:
    """The index in `offered` of each wanted channel, or None. The closest spelling wins.

    Failing all else, names match by the electrode in them, as `RAW_TP9` and `ch1 (TP9)` do, where
    no other name on either side has it too.
    """
    by_key: dict[str, list[int]] = {}
    for index, name in enumerate(offered):
        by_key.setdefault(channel_key(name), []).append(index)

    indices: list[int | None] = []
    for name in wanted:
        alike = by_key.get(channel_key(name), [])
        found = [index for index in alike if offered[index] == name] or alike
        if len(found) > 1:
            raise BCIError(
                f"The channel {name} could be any of {listing([offered[i] for i in found])}. "
                "Give the channels distinct names."
            )
        indices.append(found[0] if found else None)
    if None in indices:
        ours, theirs = _electrodes(wanted), _electrodes(offered)
        for place, electrode in enumerate(ours):
            unique = electrode and ours.count(electrode) == theirs.count(electrode) == 1
            if unique and indices[place] is None and theirs.index(electrode) not in indices:
                indices[place] = theirs.index(electrode)
    return indices


def _electrodes(names: Sequence[str]) -> list[str]:
    """The electrode that each name stands for, or "" where it has none or says more than that."""
    parts = [_parts(name) for name in names]
    # C3-Cz is another signal than C3, unless Cz is what the whole montage is measured against.
    seconds = Counter(each[1] for each in parts if len(each) == 2)
    common = {part for part, count in seconds.items() if count > max(2, seconds.total() / 2)}
    references = _EARS | set(filter(ELECTRODE.fullmatch, common))
    return [
        each[0] if each and ELECTRODE.fullmatch(each[0]) and set(each[1:]) <= references else ""
        for each in parts
    ]


def _parts(name: str) -> list[str]:
    words = re.findall(r"[^\W_]+'?", unicodedata.normalize("NFKC", name).casefold())
    words = [re.sub("^(eeg|raw)(?=[a-z])", "", word) for word in words]
    return [_RENAMED.get(word, word) for word in words if not _DECORATION.fullmatch(word)]


def match_channels(wanted: Sequence[str], offered: Sequence[str]) -> list[int]:
    """The index in `offered` of each wanted channel, all of which must be there."""
    indices: list[int] = []
    missing = []
    for name, index in zip(wanted, find_channels(wanted, offered), strict=True):
        if index is None or index in indices:
            missing.append(name)
        else:
            indices.append(index)
    if missing:
        raise BCIError(
            f"Missing channel{'s' * (len(missing) > 1)}: {listing(missing)}. "
            f"Found: {listing(offered)}. Use the montage of the calibration, or calibrate again "
            "and leave out what is missing with --exclude."
        )
    return indices
