"""The one causal path, from samples to decisions."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from online_bci.channels.names import match_channels
from online_bci.decoding.commands.budget import default_budget, threshold_for
from online_bci.decoding.commands.commander import Commander
from online_bci.decoding.decision import HOLD_LIMIT, Decision
from online_bci.decoding.notices import Notices
from online_bci.decoding.predictor import Predictor
from online_bci.decoding.reasons import MISLEADING, SENTENCES
from online_bci.errors import BCIError
from online_bci.model.model import Model
from online_bci.model.thresholds import as_share
from online_bci.text import listing

logger = logging.getLogger(__name__)

_NEWS = 3.0  # s; commands that are held back for less are not worth a line in the log


class Decoder:
    """Decodes a stream of samples. It knows no socket, file, clock or thread.

    `channels` names the rows of the chunks. Without it they are the model's channels, or all those
    of the calibration, in their order. The unit may be any. `adapt` lets the model follow the
    day's signal, and `insist` allows commands from a model that doesn't beat chance.

    A thought gives one command. With `repeat` it gives more while it lasts, and with `hold` its
    command stays on; both for at most `hold_limit` seconds. `false_commands` is how many a minute
    are accepted at rest, if not as many as at the calibration, or an eighth of that with `hold`.

    `push` and `reset` are the public methods; the others serve the daemon.
    """

    def __init__(
        self,
        model: Model,
        *,
        channels: Sequence[str] | None = None,
        adapt: bool = True,
        hold: bool = False,
        insist: bool = False,
        repeat: bool = False,
        hold_limit: float = HOLD_LIMIT,
        false_commands: float | None = None,
    ) -> None:
        if not isinstance(model, Model):
            raise BCIError(f"{model!r} is not a model. Read one with online_bci.load_model(path).")
        self.model = model
        self.fires = model.above_chance or insist
        if isinstance(channels, Iterator):  # checking it would use it up
            channels = list(channels)
        if channels is not None and not _are_names(channels):
            raise BCIError(f"`channels` must be a list of names, such as {model.channels[:3]}.")
        # The rows to take from a chunk, by the number that it has.
        self._rows: dict[int, slice | list[int]] = {}
        for layout in [model.montage, model.channels] if channels is None else [list(channels)]:
            same = layout == model.channels
            self._rows[len(layout)] = (
                slice(None) if same else match_channels(model.channels, layout)
            )

        self.notices = Notices()
        self.predictor = Predictor(model, adapt, self.notices)
        self._commander = Commander(
            model.trigger, model.classes, model.grid, hold=hold, repeat=repeat, limit=hold_limit
        )
        budget = default_budget(model, hold) if false_commands is None else false_commands
        self.threshold = threshold_for(model, budget)
        self._held_seconds = 0.0
        self._told: str | None = None
        if not self.fires:
            logger.warning(
                "This model doesn't beat chance, so it gives labels but fires no command. "
                "Calibrate with more trials, or use --insist."
            )

    def push(self, chunk: ArrayLike) -> list[Decision]:
        """Take the next samples (channels, samples); return a decision per window they close."""
        if _are_names(names := getattr(chunk, "index", ())):  # a DataFrame's rows
            return self._push(_as_array(chunk), match_channels(self.model.channels, list(names)))
        return self._push(_as_array(chunk), None)

    def _push(self, chunk: np.ndarray, rows: slice | list[int] | None) -> list[Decision]:
        if rows is None and chunk.ndim == 2:
            rows = self._rows.get(len(chunk))
        if rows is None or chunk.dtype.kind not in "fiu":
            raise BCIError(
                f"A chunk must be numbers in the shape ({max(self._rows)} channels, samples), and "
                f"this one is {chunk.dtype} {chunk.shape}. Transpose it, or name its rows with "
                f"Decoder(model, channels=...). The model reads {listing(self.model.channels)}."
            )
        return [self._decide(prediction) for prediction in self.predictor.push(chunk[rows])]

    def reset(self) -> None:
        """Start anew after a gap in the samples, with the time at 0. Adaptation carries on."""
        self.predictor.reset()
        self._commander.reset()

    @property
    def needed(self) -> int:
        """The samples until there is work to do: on a window's head, or at its close."""
        return self.predictor.windower.needed

    @property
    def evidence(self) -> dict[str, float]:
        """Each class's evidence from 0 to 1, which is compared with `threshold`."""
        z_scores = self._commander.evidence.z_scores
        shares = dict(zip(self._commander.acting, map(as_share, z_scores), strict=True))
        return {name: shares.get(name, 1 - max(shares.values())) for name in self.model.classes}

    @property
    def progress(self) -> dict[str, float]:
        """Each acting class's share of the way to its command: 0 for all but the one that leads."""
        return dict(zip(self._commander.acting, self._commander.progress(), strict=True))

    @property
    def threshold(self) -> float:
        """The evidence at which a command fires."""
        return self._commander.threshold

    @threshold.setter
    def threshold(self, share: float) -> None:
        self._commander.threshold = share

    @property
    def thoughts(self) -> int:
        """How many thoughts have fired. One that is held or repeated counts once."""
        return self._commander.thoughts

    @property
    def channel_states(self) -> dict[str, str]:
        """Each channel's state in the last window: `ok`, `rebuilt`, or its fault."""
        return self.predictor.channel_states

    def expect_units(self, factors: list[float]) -> None:
        """Give no notice where the signal needs one of these factors to SI, as its source says."""
        self.notices.declared_units = factors

    def clear_evidence(self) -> None:
        """Let no window so far count towards a command."""
        self._commander.clear()

    def _decide(self, prediction: Decision) -> Decision:
        shares = prediction.probabilities
        command = self._commander.update(list((shares or {}).values()), prediction.reason)
        if not shares:
            return prediction
        reason = self._commander.reason
        self._tell_of(reason)
        if not self.fires:
            return replace(prediction, reason=reason if reason in MISLEADING else "chance")
        return replace(prediction, command=command, reason=reason)

    def _tell_of(self, reason: str | None) -> None:
        """Log it once commands have been held back for a while, and again when that is over."""
        if reason in MISLEADING:
            self._held_seconds += self.model.hop
            if reason != self._told and (reason == "stuck" or self._held_seconds >= _NEWS):
                self._told = reason
                self.notices.tell(SENTENCES[reason])
            return
        if self._told:
            self.notices.tell("Commands can come again.", level=logging.INFO)
        self._held_seconds, self._told = 0.0, None


def _are_names(names: object) -> bool:
    listed = isinstance(names, Iterable) and not isinstance(names, str) and list(names)
    return bool(listed) and all(isinstance(name, str) for name in listed or ())


def _as_array(chunk: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(chunk)
    except ValueError:
        raise BCIError("A chunk's rows differ in length. Give (channels, samples).") from None
