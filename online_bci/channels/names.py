"""Matching channels by name, however a recorder spells them."""

import re
import unicodedata
from collections.abc import Sequence

from online_bci.errors import BCIError
from online_bci.text import listing

_TYPE_PREFIX = re.compile(r"^(eeg|meg)[\s:_-]+(?=\w)")
_REFERENCE_SUFFIX = re.compile(r"(?<=\w)[\s:_-]+(ref|le|ar|av|avg)$")
_RENAMED = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}  # 10-20 names and their 10-10 heirs


def channel_key(name: str) -> str:
    """What all spellings of one channel share: `EEG C3-Ref`, `C3..` and `c3 ` give `c3`."""
    key = unicodedata.normalize("NFKC", name).casefold().strip(" .\t\r\n\0")
    key = _REFERENCE_SUFFIX.sub("", _TYPE_PREFIX.sub("", key))
    key = "".join(key.split())
    return _RENAMED.get(key, key)


def match_channels(wanted: Sequence[str], offered: Sequence[str]) -> list[int]:
    """The index in `offered` of each wanted channel. An exact spelling wins over a loose one."""
    by_key: dict[str, list[int]] = {}
    for index, name in enumerate(offered):
        by_key.setdefault(channel_key(name), []).append(index)

    indices, missing = [], []
    for name in wanted:
        alike = by_key.get(channel_key(name), [])
        found = [index for index in alike if offered[index] == name] or alike
        if len(found) > 1:
            raise BCIError(
                f"The channel {name} could be any of {listing([offered[i] for i in found])}. "
                "Give the channels distinct names."
            )
        if found and found[0] not in indices:
            indices.append(found[0])
        else:
            missing.append(name)
    if missing:
        raise BCIError(
            f"Missing channel{'s' * (len(missing) > 1)}: {listing(missing)}. "
            f"Found: {listing(offered)}. Use the montage of the calibration, or calibrate again "
            "and leave out what is missing with --exclude."
        )
    return indices
