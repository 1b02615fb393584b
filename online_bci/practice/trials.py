"""Leading someone through cued trials, and through whatever interrupts them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from online_bci.lsl.library import now
from online_bci.practice.feedback import GRACE, Feedback
from online_bci.practice.flicker import Flicker
from online_bci.practice.session import Session
from online_bci.recordings.cues import CANCEL, PAUSE, REST, Step, cued_class
from online_bci.text import listing

_DRAWING = 3.0  # s for the page to draw a cue; a hidden tab never does
_SETTLING = 2.0  # s for the eyes to get used to the flicker
_RELAX = "Relax, with your eyes open"
_TASK, _AFTERMATH = 1, 3  # the steps of a trial: its task, and the first after its end


@dataclass(frozen=True)
class TrialPlan:
    """A lead-in, the task, its end, and at least one step more. A step without a marker is only
    shown. `words` tell the task, and `details` go to the screen as they are."""

    label: str
    steps: list[Step]
    words: str = ""
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def seconds(self) -> float:
        """How long it takes."""
        return sum(step.seconds for step in self.steps)


class _Interrupted(Exception):
    """The trial can't go on. Holds the title of the pause that follows."""


@dataclass
class Conductor:
    """Runs trials once. `done` has those that count, also after an exception.

    `check` is called all the while, and may raise. `ending` names the button that ends the trials
    early, where that does not lead straight to training.
    """

    session: Session
    flicker: Flicker
    feedback: Feedback | None = None
    check: Callable[[], None] = lambda: None
    ending: str = ""
    done: list[TrialPlan] = field(default_factory=list)

    def run(
        self, trials: Sequence[TrialPlan], break_every: int | None = None, lead_in: float = 0.0
    ) -> None:
        """An interrupted trial is void and comes again, at a place that can't be foreseen.

        `lead_in` seconds of relaxing come first, in which a decoder finds the level of rest.
        """
        try:
            self._run(trials, break_every, lead_in)
        finally:
            self.flicker.end()

    def _run(self, trials: Sequence[TrialPlan], break_every: int | None, lead_in: float) -> None:
        self._total, rng = len(trials), np.random.default_rng()
        self._borne = self.session.contact.faults  # those that the user has seen and gone on with
        order = list(trials)
        while (count := len(self.done)) < self._total:
            try:
                settling = _SETTLING if self._await_flicker() else 0
                self._connection = self.session.signal.connections
                self._relax(max(settling, 0 if self.done else lead_in))
                self._trial(order[count])
                pause = "Take a break" if break_every and (count + 1) % break_every == 0 else None
            except _Interrupted as interruption:
                pause, left = str(interruption), order[len(self.done) :]
                order[len(self.done) :] = [left[index] for index in rng.permutation(len(left))]
            if pause and len(self.done) < self._total:
                self.flicker.end()
                self.session.mark(PAUSE, now())
                if self._pause(pause) == "train":
                    return

    def _await_flicker(self) -> bool:
        """Show the targets until they flicker, which the user has to agree to. Returns whether
        they were off."""
        if self.flicker.is_on():
            return False
        while not self.flicker.is_on():
            self.session.ui.show("flicker", **self.flicker.view, **self._progress)
            if self.session.ui.tick() == "pause":
                raise _Interrupted("Paused")
        return True

    def _relax(self, seconds: float) -> None:
        if seconds:
            until = self._present(Step(PAUSE, seconds), {"words": _RELAX}) + seconds
            while now() < until:
                self._watch()

    def _trial(self, trial: TrialPlan) -> None:
        details = trial.details | ({"words": trial.words} if trial.words else {})
        timestamps: list[float] = []
        unfinished = False  # whether a task or rest has begun that doesn't count yet
        try:
            for number, step in enumerate(trial.steps):
                if number == _AFTERMATH:
                    details = details | self._count(trial, *timestamps[_TASK:])
                    unfinished = False
                timestamps.append(self._present(step, details))
                unfinished |= _is_task(step)
                while now() < timestamps[-1] + step.seconds:
                    self._watch()
        except BaseException:
            if unfinished:
                self.session.mark(CANCEL, now())
            raise

    def _count(self, trial: TrialPlan, start: float, end: float) -> dict[str, str]:
        """A trial counts once the signal is known to have lasted through it. Returns its result."""
        while self.session.signal.heard <= end + (GRACE if self.feedback else 0):
            self._watch()
        self.session.contact.update()
        self.done.append(trial)
        return {"result": self.feedback.judge(trial.label, start, end)} if self.feedback else {}

    def _present(self, step: Step, details: dict[str, Any]) -> float:
        """Show a step, and mark it with the time at which it was drawn."""
        view = details | self.flicker.view | self._progress
        feedback = self.feedback if _is_task(step) else None
        if feedback:
            feedback.cued_at = math.inf
        self.session.ui.show("trial", marker=step.marker, **view)
        asked = now()
        while (drawn := self.session.ui.screen.drawn()) is None:
            self._watch()
            if now() - asked > _DRAWING:
                raise _Interrupted("The page was out of sight")
        if step.marker:
            self.session.mark(step.marker, drawn)
        if feedback:
            feedback.cued_at = drawn
        return drawn

    @property
    def _progress(self) -> dict[str, int]:
        return {"done": len(self.done), "total": self._total}

    def _watch(self) -> None:
        """Let a moment of a trial pass."""
        ui, signal, contact = self.session.ui, self.session.signal, self.session.contact
        if ui.tick() == "pause":
            raise _Interrupted("Paused")
        self.check()
        if not ui.screen.watched:
            raise _Interrupted("The page was closed")
        if not self.flicker.is_on():
            raise _Interrupted("The flicker has stopped")
        if not signal.flowing or signal.connections != self._connection:
            raise _Interrupted("The signal was lost")
        if self.session.remarks.latest:
            raise _Interrupted("The stand-in has no trial for that cue")
        faults = contact.faults
        # One that was mended is watched again. Noise comes and goes, and would never let up.
        self._borne = {
            name: mark
            for name, mark in self._borne.items()
            if name in faults or mark == "noisy" or not contact.is_settled
        }
        if lost := [name for name in faults if name not in self._borne]:
            raise _Interrupted(f"{listing(lost, 6)} lost contact")

    def _pause(self, title: str) -> str:
        """Wait until the user wants to go on ("start"), or to stop here ("train")."""
        while True:
            self.check()
            ready = self.session.signal.flowing
            message = "Go on when you are ready." if ready else self.session.signal.state
            if ready and self.session.contact.faults:
                message = "Mend the marked electrodes if you can, then go on."
            message = self.session.remarks.latest or message
            self.session.ui.show(
                "paused",
                title=title,
                message=message,
                resumable=ready,
                ending=self.ending,
                **self.session.contact.head,
                **self._progress,
            )
            action = self.session.ui.tick()
            if action == "train" or (action == "start" and ready):
                self._borne |= self.session.contact.faults
                self.session.remarks.latest = ""
                if self.feedback:
                    self.feedback.restart()
                return action


def _is_task(step: Step) -> bool:
    return step.marker == REST or cued_class(step.marker) is not None
