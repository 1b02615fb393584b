"""Finding streams. All are listed and filtered here, as liblsl's queries break on apostrophes."""

import time
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from online_bci.lsl.library import pylsl

_FORMATS = dict(enumerate(("float32", "double64", "string", "int32", "int16", "int8", "int64"), 1))


@dataclass(frozen=True)
class Advert:
    """What a stream tells the network about itself. `rate` is 0 where it is irregular.

    `uid` is new each time that a sender starts. `handle` is what pylsl needs to connect.
    """

    name: str
    type: str
    count: int
    rate: float
    format: str
    source_id: str
    uid: str
    host: str
    handle: Any = field(default=None, compare=False, repr=False)

    @property
    def is_signal(self) -> bool:
        """Whether it carries numbers at a regular rate."""
        return self.format != "string" and self.rate > 0

    def __str__(self) -> str:
        return f'"{self.name}" (source id "{self.source_id}" on {self.host})'


class Finder:
    """Keeps asking the network for its streams, in the background, until it is closed."""

    def __init__(self) -> None:
        self._resolver = pylsl().ContinuousResolver()

    def streams(self) -> list[Advert]:
        """The streams heard of lately, by name. One that has ended stays listed for 5 s."""
        adverts = (
            Advert(
                info.name(),
                info.type(),
                info.channel_count(),
                info.nominal_srate(),
                _FORMATS[info.channel_format()],
                info.source_id(),
                info.uid(),
                info.hostname(),
                info,
            )
            for info in self._resolver.results()
            if info.channel_count() > 0 and info.channel_format() in _FORMATS  # else malformed
        )
        return sorted(adverts, key=lambda advert: (advert.name, advert.source_id, advert.uid))

    def close(self) -> None:
        """Stop asking."""
        self._resolver = None


def find_streams(seconds: float = 1.5) -> list[Advert]:
    """The streams that answer within `seconds`."""
    with closing(Finder()) as finder:
        time.sleep(seconds)
        return finder.streams()
