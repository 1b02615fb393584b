"""From a person's runs to their next model."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from online_bci.channels.quality import UNUSABLE, channel_quality
from online_bci.errors import BCIError
from online_bci.limits import LEAST_TRIALS
from online_bci.model.classes import REST
from online_bci.model.model import Model
from online_bci.people.folder import CurrentModel, Folder
from online_bci.people.history import FinishedRun, Learned, Recorded, Run
from online_bci.practice.choice import Choice, choose
from online_bci.recordings.cues import CUE
from online_bci.recordings.preparation import with_channels
from online_bci.recordings.reading import read_recording
from online_bci.recordings.recording import Recording, Segment
from online_bci.recordings.trials import find_trials
from online_bci.scoring.accuracy import outcomes
from online_bci.scoring.artifacts import findings_of
from online_bci.scoring.evaluation import evaluate
from online_bci.scoring.verdict import steering
from online_bci.training.calibration import Calibration, run_calibration
from online_bci.training.estimator import Estimator
from online_bci.training.recipe import load_recipe

logger = logging.getLogger(__name__)

_FADE_A_RUN, _FADE_A_SESSION = 0.95, 0.6
_FORGOTTEN = 0.05  # a run that weighs less would cost time and change nothing
_HELD_OUT = 1 / 3  # of the latest run, to compare a new model with an earlier day's
# Of those few trials. The new model goes on to learn them too, so luck alone must not bar it.
_CLEARLY_BETTER = 0.3

Progress = Callable[[float], None]


@dataclass(frozen=True)
class LoadedRun:
    """A run's signal, its unusable channels, and how much it counts."""

    source: FinishedRun
    recording: Recording
    faulty: set[str]
    weight: float


class Learner:
    """Trains on those of a folder's runs that fit today's `channels` and `rate`.

    `enough` trials of each class, or else a usual run's, make it worth setting older runs aside to
    get an electrode back. `estimator` is the user's own, and with `trust` a stored one is loaded.
    """

    def __init__(
        self,
        folder: Folder,
        channels: list[str],
        rate: float,
        enough: int | None,
        estimator: Estimator | None = None,
        trust: bool = False,
    ) -> None:
        self.latest: tuple[Path, Calibration] | None = None  # the last model that was adopted
        self.former_verdict: str | None = None  # the `steering` of the model before the latest
        self._folder, self._history = folder, folder.history
        self._channels, self._rate, self._enough = channels, rate, enough
        self._estimator, self._trust, self._has_warned = estimator, trust, False

    def training_runs(self) -> list[FinishedRun]:
        """The runs that count. A try-out never does: it would flatter the classes that it chose."""
        classes, left_out = set(self._history.classes), self._history.left_out

        def counts(run: Run) -> bool:
            return (
                run.kind != "try-out"
                and run.file not in left_out
                and (run.kind == "rest" or classes <= set(run.classes))
                and set(self._channels) <= set(run.channels)
                and run.rate == self._rate
            )

        return [each for each in self._history.runs() if counts(each.run)]

    def lacking(self) -> list[str]:
        """The classes with too few trials to train on."""
        counts = _count(self.training_runs())
        return [name for name in [*self._history.classes, REST] if counts[name] < LEAST_TRIALS]

    def current(self) -> CurrentModel | None:
        """The person's current model, unless it was made with another headset than today's."""
        current = self._folder.current_model()
        fits = (
            current
            and set(current.entry.runs) <= set(_files(self.training_runs()))
            and set(current.entry.channels) <= set(self._channels)
        )
        return self._usable(current) if current and fits else None

    def _usable(self, current: CurrentModel) -> CurrentModel | None:
        """Not one of another estimator than was asked for, nor untrusted code from the folder."""
        stored = current.model.estimator
        if self._estimator and self._estimator.name != (stored and stored.name):
            return None
        if not stored or stored.is_open:
            return current
        if self.latest and self.latest[0] == current.path:  # from memory, as the file may change
            return current._replace(model=self.latest[1].model)
        if self._trust:
            stored.open()
            return current
        if not self._has_warned:
            logger.warning(
                f"{current.path} holds an estimator, which runs code, so a new model is trained "
                "instead. To use it, add --trust."
            )
        self._has_warned = True
        return None

    def is_due(self) -> bool:
        """Whether the runs that count are enough, and not those of the latest model."""
        fresh = self.current() and self._history.models()[0].runs == _files(self.training_runs())
        return bool(self._history.classes) and not fresh and not self.lacking()

    def learn(self, progress: Progress) -> Learned:
        """Train and save a model. It replaces an earlier day's unless that steers better today."""
        runs, current = self.training_runs(), self.current()
        loaded = self._gather(runs)
        today = [m for m in loaded if m.source.session == self._history.session]
        today = [each for each in today if each.source.run.kind != "rest"]
        held_out, begun = None, 0.0
        if current and today and not any(m.source.run.file in current.entry.runs for m in today):
            held_out = self._compare(current.model, loaded, today[-1], lambda x: progress(x / 2))
            begun = 0.5
        calibration = self._train(loaded, lambda share: progress(begun + (1 - begun) * share))
        calibration.model.save(path := self._folder.new_model())
        findings = findings_of(
            calibration.recordings, calibration.trials, calibration.model.frequencies
        )
        learned = Learned(
            file=path.name,
            classes=self._history.classes,
            channels=calibration.model.channels,
            runs=_files(runs),
            current=held_out is None or held_out[1] - held_out[0] < _CLEARLY_BETTER,
            held_out=held_out,
            warnings=[finding.warning for finding in findings if finding.warning],
        )
        self.former_verdict = steering(current.model.scores) if current else None
        if learned.current:
            self.latest = path, calibration
        self._folder.add(learned)
        return learned

    def choose(self, run: Run, progress: Progress) -> Choice:
        """The best imagery of a try-out."""
        recording = read_recording(self._folder.recording(run))
        recipe = load_recipe(self._history.paradigm.recipe)
        tried = run_calibration([recording], recipe, _events(run.classes), REST, progress=progress)
        return choose(outcomes(tried.traces, tried.trials.trials), tried.trials.classes)

    def recover(self) -> int:
        """Enter the runs that a crash has cut short in the history. Returns the trials saved."""
        saved = 0
        for run in self._history.cut_short():
            try:
                recording = read_recording(self._folder.recording(run))
                found = find_trials([recording], rest=REST, classes=[*run.classes, REST]).trials
            except BCIError:  # it ended before its first trial
                found = []
            self._folder.add(Recorded(run.file, Counter(trial.label for trial in found)))
            saved += len(found)
        return saved

    def _gather(self, runs: list[FinishedRun]) -> list[LoadedRun]:
        """Read the runs. Training leaves out an electrode that is faulty in any of them, so a run
        in which one was faulty that works now is set aside, once the others are enough."""
        loaded = []
        for each, weight in zip(runs, _weights(runs), strict=True):
            try:
                if weight >= _FORGOTTEN:
                    loaded.append(self._read(each, weight))
            except BCIError as error:
                logger.warning(f"A run is passed over. {error}")
        if not (cued := [each for each in loaded if each.source.run.kind != "rest"]):
            raise BCIError("None of the recordings can be read. Record another run.")
        sound = [each for each in loaded if each.faulty <= cued[-1].faulty]
        counts = _count([each.source for each in sound])
        enough = self._enough or self._history.paradigm.runs.trials
        return sound if all(counts[name] >= enough for name in self._history.classes) else loaded

    def _read(self, source: FinishedRun, weight: float) -> LoadedRun:
        read = read_recording(self._folder.recording(source.run))
        read = with_channels(read, self._channels, read.channels)
        marks = channel_quality([s.signal for s in read.segments], read.rate, read.kinds)
        faulty = {name for name, mark in zip(read.channels, marks, strict=True) if mark in UNUSABLE}
        return LoadedRun(source, read, faulty, weight)

    def _train(self, loaded: list[LoadedRun], progress: Progress) -> Calibration:
        recordings = [each.recording for each in loaded]
        events, weights = _events(self._history.classes), [each.weight for each in loaded]
        return run_calibration(
            recordings,
            load_recipe(self._history.paradigm.recipe, self._estimator),
            events,
            REST,
            progress=progress,
            weights=weights,
            quick=True,
            frequencies=self._history.frequencies or None,
        )

    def _compare(
        self, old: Model, loaded: list[LoadedRun], latest: LoadedRun, progress: Progress
    ) -> tuple[float, float] | None:
        """Hits less wrong commands, as shares of the latest run's last trials: under a model
        trained on all before them, and under the old one. None where those are too few."""
        try:
            head, tail = self._split(latest.recording)
            rest = [replace(each, recording=head) if each is latest else each for each in loaded]
            new = self._train(rest, progress).model
        except BCIError:
            return None
        return _gain(new, tail), _gain(old, tail)

    def _split(self, recording: Recording) -> tuple[Recording, Recording]:
        """A run up to the first of its held-out trials, and the whole of it with only those.

        The second keeps its start, from which a decoder learns the level of rest.
        """
        trials = find_trials([recording], rest=REST, classes=[*self._history.classes, REST]).trials
        first = trials[-max(1, round(_HELD_OUT * len(trials)))]
        index, part = first.segment, recording.segments[first.segment]
        sample = max(1, round((first.cue - 1) * recording.rate))
        cut = sample / recording.rate
        earlier = [event for event in part.events if event.onset < cut]
        head = Segment(part.signal[:, :sample], earlier, part.start)
        tail = replace(part, events=[event for event in part.events if event.onset >= cut])
        return (
            replace(recording, segments=[*recording.segments[:index], head]),
            replace(recording, segments=[tail, *recording.segments[index + 1 :]]),
        )


def _gain(model: Model, recording: Recording) -> float:
    commands = evaluate(model, [recording])["commands"]
    return round((commands["hit_rate"] or 0) - (commands["wrong_rate"] or 0), 3)


def _events(classes: list[str]) -> dict[str, str]:
    return {CUE + name: name for name in classes}


def _files(runs: Sequence[FinishedRun]) -> list[str]:
    return [each.run.file for each in runs]


def _count(runs: Sequence[FinishedRun]) -> Counter[str]:
    return sum((Counter(each.recorded.trials) for each in runs), Counter[str]())


def _weights(runs: Sequence[FinishedRun]) -> list[float]:
    """1 for the latest run, and less for each run and session since. The latest everyday rest is
    never forgotten, as it is not recorded every day."""
    sessions = sorted({each.session for each in runs}, reverse=True)
    weights = [
        _FADE_A_RUN ** (len(runs) - 1 - index) * _FADE_A_SESSION ** sessions.index(each.session)
        for index, each in enumerate(runs)
    ]
    for index in [i for i, each in enumerate(runs) if each.run.kind == "rest"][-1:]:
        weights[index] = max(weights[index], _FADE_A_SESSION**2)
    return weights
