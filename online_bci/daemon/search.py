"""Finding the one stream that fits a model."""

import threading
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

from online_bci.channels.sources import locate_channels
from online_bci.errors import BCIError
from online_bci.lsl.decision_outlets import PROBABILITIES
from online_bci.lsl.discovery import Advert, Finder
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.model.model import Model

_RATE_TOLERANCE = 0.01
_SETTLE = 0.6  # s for a second stream to answer too, which is a round of LSL's queries


@dataclass(frozen=True)
class Match:
    """A stream that fits, its row for each of the model's channels, and notices about them."""

    advert: Advert
    rows: list[int]
    notices: list[str]


class Search(threading.Thread):
    """Looks for the stream in the background, as a sender may take seconds to answer.

    `wanted` is a name or a source id; without it any stream will do. `names` are the user's names
    for the stream's channels. It subscribes only once `ready` is set, as samples would grow old
    before that. The stream with the uid `ignored` is passed over. Once `done` is set, `found` has
    the result. Until then, `problem` says why what is on offer can't be used, if so.
    """

    def __init__(
        self,
        model: Model,
        wanted: str | None,
        names: Sequence[str] | None,
        ready: threading.Event,
        ignored: str = "",
    ) -> None:
        super().__init__(name="stream search", daemon=True)
        self.found: tuple[Match, Inlet] | None = None
        self.problem: str | None = None
        self.done = threading.Event()
        self._model, self._wanted, self._names, self._ignored = model, wanted, names, ignored
        self._verdicts: dict[Advert, Match | str | None] = {}  # a fit, why not, or no answer
        self._ready = ready
        self._retry_at = 0.0
        self.start()

    def close(self) -> None:
        """Give up."""
        self.done.set()
        self.join()

    def run(self) -> None:
        with closing(Finder()) as finder:
            listed: list[Advert] = []
            changed = 0.0
            while not self.done.wait(0.1):
                adverts = list(filter(self._is_candidate, finder.streams()))
                if set(adverts) - set(listed):
                    changed = time.monotonic()
                listed = adverts
                if self._ready.is_set() and time.monotonic() - changed >= _SETTLE:
                    self._choose(adverts)

    def _is_candidate(self, advert: Advert) -> bool:
        if advert.uid == self._ignored:
            return False
        if self._wanted is None:
            return advert.is_signal and advert.type != PROBABILITIES
        return self._wanted in (advert.name, advert.source_id)

    def _choose(self, adverts: list[Advert]) -> None:
        # Those that fit are asked again now and then, as they may have ended or woken since.
        if retry := time.monotonic() > self._retry_at:
            self._retry_at = time.monotonic() + 1.0
        known = {a: v for a, v in self._verdicts.items() if isinstance(v, str) or not retry}
        self._verdicts = {a: known[a] if a in known else self._judge(a) for a in adverts}
        matches = [verdict for verdict in self._verdicts.values() if isinstance(verdict, Match)]
        if len(matches) == 1:
            self.problem = None
            with suppress(StreamLost):
                self.found = matches[0], Inlet(matches[0].advert, cancel=self.done)
                self.done.set()
        elif matches:
            listing = ", ".join(str(match.advert) for match in matches)
            self.problem = (
                f"Several streams fit the model: {listing}. "
                "Give one's name or source id with --stream, or end the others."
            )
        else:
            # Unless it was asked for, a stream of gaze or motion is no mistake.
            reasons = {
                f'The stream "{advert.name}" does not fit the model. {verdict}'
                for advert, verdict in self._verdicts.items()
                if verdict and (self._wanted or self._looks_like_brain(advert))
            }
            self.problem = " ".join(sorted(reasons)) or None

    def _looks_like_brain(self, advert: Advert) -> bool:
        return advert.type.lower() in ("eeg", "meg") or advert.rate == self._model.rate

    def _judge(self, advert: Advert) -> Match | str | None:
        model = self._model
        if not advert.is_signal or advert.type == PROBABILITIES:
            return "It is not a signal. Run `online-bci streams` to find the amplifier's name."
        if abs(advert.rate / model.rate - 1) > _RATE_TOLERANCE:
            return (
                f"It runs at {advert.rate:g} Hz, and the model is for {model.rate:g} Hz. "
                f"Set the amplifier to {model.rate:g} Hz, or calibrate again."
            )
        try:
            with closing(Inlet(advert, cancel=self.done, subscribe=False)) as inlet:
                located = locate_channels(
                    inlet.source, model.channels, model.montage, names=self._names
                )
        except StreamLost:
            return None
        except BCIError as error:
            return str(error)
        return Match(advert, *located)
