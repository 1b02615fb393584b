"""From a person's runs to their next model."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from online_bci.channels.quality import UNUSABLE, quality_of_stretches
from online_bci.decoding.decision import REST
from online_bci.errors import BCIError
from online_bci.limits import LEAST_TRIALS
from online_bci.model.model import Model, load_model
from online_bci.practice.choice import Choice, choose
from online_bci.practice.folder import Folder
from online_bci.practice.history import Imagery, Learned, Recorded, Run
from online_bci.recordings.cues import CUE
from online_bci.recordings.preparation import with_channels
from online_bci.recordings.reading import read_recording
from online_bci.recordings.recording import Recording, Segment
from online_bci.recordings.trials import find_trials
from online_bci.scoring.accuracy import outcomes
from online_bci.scoring.artifacts import findings_of
from online_bci.scoring.evaluation import evaluate
from online_bci.training.calibration import Calibration, run_calibration
from online_bci.training.recipe import load_recipe

logger = logging.getLogger(__name__)

_FADE_A_RUN, _FADE_A_SITTING = 0.95, 0.6
_FORGOTTEN = 0.05  # a run that weighs less would cost time and change nothing
_HELD_OUT = 1 / 3  # of the latest run, to compare a new model with an earlier day's

Progress = Callable[[float], None]


class Lesson(NamedTuple):
    """A run that a model can learn from."""

    sitting: int
    run: Run
    trials: dict[str, int]


@dataclass(frozen=True)
class Material:
    """A lesson's signal, its unusable channels, and how much it counts."""

    lesson: Lesson
    recording: Recording
    faulty: set[str]
    weight: float


class Learner:
    """Trains on those of a folder's runs that fit today's `channels` and `rate`.

    `enough` trials of each class make it worth setting older runs aside to get an electrode back.
    """

    def __init__(self, folder: Folder, channels: list[str], rate: float, enough: int) -> None:
        self.latest: tuple[Path, Calibration] | None = None  # the last model that was adopted
        self._folder, self._history = folder, folder.history
        self._channels, self._rate, self._enough = channels, rate, enough
        self._models: dict[str, Model | None] = {}

    @property
    def classes(self) -> list[str]:
        """What the person practises, without rest."""
        return chosen.classes if (chosen := self._history.last(Imagery)) else []

    def lessons(self) -> list[Lesson]:
        """The runs that count. A try-out never does: it would flatter the classes that it chose."""
        left_out = self._history.left_out
        return [
            Lesson(sitting, run, recorded.trials)
            for sitting, run, recorded in self._history.runs()
            if run.kind != "try-out"
            and run.file not in left_out
            and (run.kind == "rest" or set(self.classes) <= set(run.classes))
            and set(self._channels) <= set(run.channels)
            and run.rate == self._rate
        ]

    def lacking(self) -> list[str]:
        """The classes with too few trials to train on."""
        counts = _count(self.lessons())
        return [name for name in [*self.classes, REST] if counts[name] < LEAST_TRIALS]

    def current(self) -> tuple[Learned, Model] | None:
        """The model in use."""
        adopted = (learned for learned in self._fitting_models() if learned.current)
        return next(((learned, m) for learned in adopted if (m := self._load(learned))), None)

    def is_due(self) -> bool:
        """Whether the runs that count are enough, and not those of the latest model."""
        files = [lesson.run.file for lesson in self.lessons()]
        fresh = self.current() and self._fitting_models()[0].runs == files
        return bool(self.classes) and not fresh and not self.lacking()

    def learn(self, progress: Progress) -> Learned:
        """Train and save a model. It replaces an earlier day's unless it is worse today."""
        lessons, current = self.lessons(), self.current()
        material = self._gather(lessons)
        today = [m for m in material if m.lesson.sitting == self._history.sitting]
        today = [each for each in today if each.lesson.run.kind != "rest"]
        held_out, begun = None, 0.0
        if current and today and not any(m.lesson.run.file in current[0].runs for m in today):
            held_out = self._compare(current[1], material, today[-1], lambda x: progress(x / 2))
            begun = 0.5
        calibration = self._train(material, lambda share: progress(begun + (1 - begun) * share))
        calibration.model.save(path := self._folder.new_model())
        findings = findings_of(calibration.recordings, calibration.trials)
        learned = Learned(
            file=path.name,
            classes=self.classes,
            channels=calibration.model.channels,
            runs=[lesson.run.file for lesson in lessons],
            current=held_out is None or held_out[0] >= held_out[1],
            held_out=held_out,
            warnings=[finding.warning for finding in findings if finding.warning],
        )
        if learned.current:
            self.latest = path, calibration
        self._folder.add(learned)
        return learned

    def choose(self, run: Run, progress: Progress) -> Choice:
        """The best imagery of a try-out."""
        recording = read_recording(self._folder.recording(run))
        tried = run_calibration(
            [recording], load_recipe("auto"), _events(run.classes), REST, progress=progress
        )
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

    def _fitting_models(self) -> list[Learned]:
        """The models of these classes and channels, made of runs that count; the latest first."""
        files = {lesson.run.file for lesson in self.lessons()}
        return [
            learned
            for learned in reversed(self._history.all(Learned))
            if learned.classes == self.classes
            and set(learned.runs) <= files
            and set(learned.channels) <= set(self._channels)
        ]

    def _load(self, learned: Learned) -> Model | None:
        if learned.file not in self._models:
            try:
                self._models[learned.file] = load_model(self._folder.model(learned))
            except BCIError as error:
                logger.warning(f"An earlier model is passed over. {error}")
                self._models[learned.file] = None
        return self._models[learned.file]

    def _gather(self, lessons: list[Lesson]) -> list[Material]:
        """Read the runs. Training leaves out an electrode that is faulty in any of them, so a run
        in which one was faulty that works now is set aside, once the others are enough."""
        material = []
        for lesson, weight in zip(lessons, _weights(lessons), strict=True):
            try:
                if weight >= _FORGOTTEN:
                    material.append(self._read(lesson, weight))
            except BCIError as error:
                logger.warning(f"A run is passed over. {error}")
        if not (cued := [each for each in material if each.lesson.run.kind != "rest"]):
            raise BCIError("None of the recordings can be read. Record another run.")
        sound = [each for each in material if each.faulty <= cued[-1].faulty]
        counts = _count([each.lesson for each in sound])
        return sound if all(counts[name] >= self._enough for name in self.classes) else material

    def _read(self, lesson: Lesson, weight: float) -> Material:
        read = read_recording(self._folder.recording(lesson.run))
        read = with_channels(read, self._channels, read.channels)
        marks = quality_of_stretches([s.signal for s in read.segments], read.rate, read.kinds)
        faulty = {name for name, mark in zip(read.channels, marks, strict=True) if mark in UNUSABLE}
        return Material(lesson, read, faulty, weight)

    def _train(self, material: list[Material], progress: Progress) -> Calibration:
        recordings = [each.recording for each in material]
        events, weights = _events(self.classes), [each.weight for each in material]
        recipe = load_recipe("auto")
        return run_calibration(
            recordings, recipe, events, REST, progress=progress, weights=weights, quick=True
        )

    def _compare(
        self, old: Model, material: list[Material], latest: Material, progress: Progress
    ) -> tuple[float, float] | None:
        """The shares of windows right in the end of the latest run: under a model trained on all
        before it, and under the old one. None where that leaves too little to train on."""
        try:
            head, tail = self._split(latest.recording)
            rest = [replace(each, recording=head) if each is latest else each for each in material]
            new = self._train(rest, progress).model
        except BCIError:
            return None
        scores = [evaluate(model, [tail], insist=True)["window_accuracy"] for model in (new, old)]
        return round(scores[0], 3), round(scores[1], 3)

    def _split(self, recording: Recording) -> tuple[Recording, Recording]:
        """Cut a run just before the first of its held-out trials."""
        trials = find_trials([recording], rest=REST, classes=[*self.classes, REST]).trials
        first = trials[-max(1, round(_HELD_OUT * len(trials)))]
        index, part = first.segment, recording.segments[first.segment]
        sample = max(1, round((first.cue - 1) * recording.rate))
        cut = sample / recording.rate
        earlier = [event for event in part.events if event.onset < cut]
        later = [replace(e, onset=e.onset - cut) for e in part.events if e.onset >= cut]
        head = Segment(part.signal[:, :sample], earlier, part.start)
        tail = Segment(part.signal[:, sample:], later, part.start + cut)
        return (
            replace(recording, segments=[*recording.segments[:index], head]),
            replace(recording, segments=[tail, *recording.segments[index + 1 :]]),
        )


def _events(classes: list[str]) -> dict[str, str]:
    return {CUE + name: name for name in classes}


def _count(lessons: Sequence[Lesson]) -> Counter[str]:
    return sum((Counter(lesson.trials) for lesson in lessons), Counter[str]())


def _weights(lessons: Sequence[Lesson]) -> list[float]:
    """1 for the latest run, and less for each run and sitting since. The latest everyday rest is
    never forgotten, as it is not recorded every day."""
    sittings = sorted({lesson.sitting for lesson in lessons}, reverse=True)
    weights = [
        _FADE_A_RUN ** (len(lessons) - 1 - index) * _FADE_A_SITTING ** sittings.index(each.sitting)
        for index, each in enumerate(lessons)
    ]
    for index in [i for i, lesson in enumerate(lessons) if lesson.run.kind == "rest"][-1:]:
        weights[index] = max(weights[index], _FADE_A_SITTING**2)
    return weights
