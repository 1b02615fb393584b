"""The entries of a person's history, and what follows from them. See docs/reference/people.md."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Annotated, Literal, NamedTuple, TypeVar

import msgspec

from online_bci.errors import BCIError
from online_bci.paradigms.frequencies import checked
from online_bci.paradigms.paradigm import Paradigm
from online_bci.paradigms.table import paradigm_of

# A history has the first format until its first `Targets`, so that earlier releases can read it
# for as long as they would read it correctly.
FIRST_FORMAT, FORMAT = 1, 2
Kind = Literal["try-out", "first", "rest", "warm-up", "feedback"]
# A bare name, so that a history from a stranger can't point outside its folder.
FileName = Annotated[str, msgspec.Meta(pattern=r"^\w[\w.-]*$")]


def _now() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


class _Entry(msgspec.Struct, kw_only=True, tag_field="entry"):
    time: Annotated[datetime, msgspec.Meta(tz=True)] = msgspec.field(default_factory=_now)


class Opened(_Entry, tag="person"):
    """The first line."""

    format: int
    name: str


class Began(_Entry, tag="sitting"):
    """A session begins."""


class Ended(_Entry, tag="end"):
    """The user has ended the session, so it is not resumed."""


class Setup(_Entry, tag="stream"):
    """The stream, and the names that the user gave to its unnamed channels."""

    name: str
    channels: list[str] | None = None


class Imagery(_Entry, tag="imagery"):
    """From now on the person steers by imagining these classes, which leave out rest."""

    classes: list[str]

    @property
    def frequencies(self) -> dict[str, float]:
        return {}


class Targets(_Entry, tag="targets"):
    """From now on the person steers by looking at targets that flicker at so many Hz.

    A release that knows only the first format stops at this `format`, and asks for an update.
    """

    frequencies: Annotated[dict[str, float], msgspec.Meta(min_length=1)]
    format: int = 2

    def __post_init__(self) -> None:
        try:
            checked(self.frequencies)
        except BCIError as error:
            raise ValueError(str(error).rstrip(".")) from None

    @property
    def classes(self) -> list[str]:
        return list(self.frequencies)


class Run(_Entry, tag="run"):
    """A run begins. `model` gives its feedback."""

    file: FileName
    kind: Kind
    classes: list[str]
    channels: list[str]
    rate: float
    model: FileName | None = None


class Result(msgspec.Struct, frozen=True, omit_defaults=True):
    """One trial with feedback: its first `command`, so many `seconds` after the `cue`, the class
    that its windows `favoured`, and the `answer` that a question at the cue would have got. The
    last two are None where no window was sound."""

    cue: str
    command: str | None
    seconds: float | None
    favoured: str | None
    answer: str | None = None


class Recorded(_Entry, tag="recorded"):
    """A run is over, with so many `trials` of each class."""

    file: FileName
    trials: dict[str, int]
    results: list[Result] = []


class Counted(_Entry, tag="counted"):
    """The user has left a run out, or put it back."""

    file: FileName
    counts: bool


class Learned(_Entry, tag="model"):
    """A model, made when these `runs` counted. `held_out` has its score on the day's held-out
    trials and that of the model before it, where the two were compared. `warnings` say where the
    eyes or muscles alone tell its classes apart."""

    file: FileName
    classes: list[str]
    channels: list[str]
    runs: list[FileName]
    current: bool
    held_out: tuple[float, float] | None = None
    warnings: list[str] = []


Steering = Imagery | Targets
Entry = Opened | Began | Ended | Setup | Steering | Run | Recorded | Counted | Learned
E = TypeVar("E", bound=_Entry)


class FinishedRun(NamedTuple):
    """A run that holds a trial, with the number of its session."""

    session: int
    run: Run
    recorded: Recorded


class History:
    """Answers questions about `entries`, which only ever grow.

    Each way to steer, and each set of frequencies, has its own `runs` and `models`.
    """

    def __init__(self, entries: Sequence[Entry] = ()) -> None:
        self.entries = list(entries)

    def all(self, kind: type[E]) -> list[E]:
        """The entries of a kind, the oldest first."""
        return [entry for entry in self.entries if isinstance(entry, kind)]

    def last(self, kind: type[E]) -> E | None:
        """The latest entry of a kind."""
        return next(reversed(self.all(kind)), None)

    @property
    def session(self) -> int:
        """The number of the latest session, from 1."""
        return len(self.all(Began))

    def chosen(self, paradigm: Paradigm | None = None) -> Steering | None:
        """The latest choice of how to steer, or the latest within a paradigm."""
        choices = (entry for entry in reversed(self.entries) if isinstance(entry, Steering))
        return next((c for c in choices if paradigm in (None, paradigm_of(c.frequencies))), None)

    @property
    def classes(self) -> list[str]:
        """What the person practises, without rest."""
        return chosen.classes if (chosen := self.chosen()) else []

    @property
    def frequencies(self) -> dict[str, float]:
        """Those of the person's targets, if they steer with any."""
        return chosen.frequencies if (chosen := self.chosen()) else {}

    @property
    def paradigm(self) -> Paradigm:
        """How the person steers."""
        return paradigm_of(self.frequencies)

    @property
    def left_out(self) -> set[str]:
        """The runs that the user doesn't want learned."""
        latest = {entry.file: entry.counts for entry in self.all(Counted)}
        return {file for file, counts in latest.items() if not counts}

    def runs(self) -> Iterator[FinishedRun]:
        """The runs that hold a trial, the oldest first."""
        session, over = 0, {entry.file: entry for entry in self.all(Recorded)}
        for entry in self._own():
            session += isinstance(entry, Began)
            if isinstance(entry, Run) and entry.file in over and over[entry.file].trials:
                yield FinishedRun(session, entry, over[entry.file])

    def cut_short(self) -> list[Run]:
        """The runs during which the program ended."""
        over = {entry.file for entry in self.all(Recorded)}
        return [run for run in self.all(Run) if run.file not in over]

    def models(self) -> list[Learned]:
        """Those of the person's classes that have learned no left-out run; the latest first."""
        classes, left_out = self.classes, self.left_out
        models = [entry for entry in self._own() if isinstance(entry, Learned)][::-1]
        return [m for m in models if m.classes == classes and left_out.isdisjoint(m.runs)]

    def _own(self) -> Iterator[Entry]:
        """The entries that were made at the present frequencies, and every session's beginning."""
        present = self.frequencies
        is_own = not present
        for entry in self.entries:
            if isinstance(entry, Steering):
                is_own = entry.frequencies == present
            if is_own or isinstance(entry, Began):
                yield entry
