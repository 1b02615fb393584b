"""Counting the selected features by family, channel and band."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from online_bci.features.family import Feature

_BAND = re.compile(r"\b\d[\d.]*(?:-\d[\d.]*)? Hz")

Shares = dict[str, float]


def feature_shares(features: Sequence[Feature]) -> dict[str, Shares]:
    """Under "family", "channel" and "band", each name's share of the features, largest first."""
    return {
        "family": _shares(features, lambda feature: [feature.family]),
        "channel": _shares(features, lambda feature: feature.channels),
        "band": _shares(features, lambda feature: _BAND.findall(feature.name)[-1:] or ["no band"]),
    }


def _shares(features: Sequence[Feature], names_of: Callable[[Feature], list[str]]) -> Shares:
    """A feature with several names, as one that couples two channels has, is parted among them."""
    shares: Shares = defaultdict(float)
    for names in map(names_of, features):
        for name in names:
            shares[name] += 1 / len(names) / len(features)
    return dict(sorted(shares.items(), key=lambda item: -item[1]))
