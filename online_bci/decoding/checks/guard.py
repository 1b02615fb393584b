"""Deciding whether a window may be decoded, from what each of the checks finds."""

from typing import NamedTuple

import numpy as np

from online_bci.decoding.checks import wording
from online_bci.decoding.checks.dead_channels import DeadChannels
from online_bci.decoding.checks.likeness import Likeness
from online_bci.decoding.checks.reference import Reference
from online_bci.decoding.checks.repair import Repair, can_rebuild
from online_bci.decoding.checks.repeats import Repeats
from online_bci.decoding.checks.scale import Scale
from online_bci.decoding.checks.spectrum import SpectrumCheck
from online_bci.decoding.checks.tension import Tension
from online_bci.decoding.checks.window import Findings, WindowCheck
from online_bci.decoding.decision import Status
from online_bci.decoding.notices import Notices
from online_bci.decoding.reasons import MISLEADING, SENTENCES, TENSE
from online_bci.dsp.meter import MUSCLE, Meter, Reading
from online_bci.model.model import Model

_UNLIKE_PATIENCE = 2.0  # s; a movement is over sooner
_FEW = 1 / 4  # of the channels; a disturbance of more is one of the whole signal


class Health(NamedTuple):
    """`reason` says why a window is refused, or why it should give no command. `faults` names what
    is wrong with each faulty channel, by its index."""

    status: Status
    reason: str | None
    faults: dict[int, str]


class Guard:
    """Judges consecutive windows, and keeps the `repair` that they need."""

    def __init__(self, model: Model, notices: Notices, adapt: bool) -> None:
        self._model, self._notices, self._adapt = model, notices, adapt
        self._meter = Meter(model.rate, model.grid.head)
        self._scale = Scale(model)
        self._dead = DeadChannels(model.hop)
        self._spectrum = SpectrumCheck(model.baseline, self._meter.hertz, model.hop)
        self._tension = Tension(model.hop)
        self.repair = Repair(self._scale.units)
        self._check = WindowCheck(model.baseline)
        self._follow_present_channels()
        self.health = Health("ok", None, {})
        self.reset()

    def reset(self) -> None:
        """Work the unit out anew, as another sender may follow."""
        self._unlike_seconds, self._unit_known = 0.0, False
        self._repeats = Repeats(self._model.grid, len(self._model.channels))

    def judge_head(self, head: np.ndarray) -> Health:
        """The health of the next window, going by its raw head (channels, samples)."""
        if self._repeats.found_in(head):
            self._notices.tell(SENTENCES["repeated"])
            self.health = Health("bad_signal", "repeated", {})
            return self.health
        reading = self._meter(head)
        # The unit is a guess, and a lasting fault may mean that it was wrong.
        self._unit_known &= self.health.status != "bad_signal"
        if not self._unit_known and self._scale.guess_unit(reading):
            self._dead = DeadChannels(self._model.hop)
            self._mend((), {})
        findings = self._check(reading)
        named = findings.named
        self._follow_head(reading, named)
        wrong_gain = self._wrong_gain(findings, named)
        faults = {} if wrong_gain else named
        if self._mend(self._dead.update(faults), faults):
            findings = self._check(reading)
            named = findings.named
            wrong_gain = self._wrong_gain(findings, named)
            faults = {} if wrong_gain else named
        self._step_limits = findings.step_limits
        unlike = wording.wrong_gain(self._scale.gain) if wrong_gain else self._unlike(findings)
        self.health = self._refusal(faults, unlike) or self._acceptance(reading, faults)
        return self.health

    def judge_tail(self, tail: np.ndarray) -> Health:
        """The window's health, with its raw tail and the sample before that (channels, samples)."""
        if self.health.status == "ok" and (new := self._check.tail_faults(tail, self._step_limits)):
            self.health = Health("artifact", next(iter(new.values())), self.health.faults | new)
        return self.health

    def _follow_head(self, reading: Reading, faults: dict[int, str]) -> None:
        """Follow whether this is a head, and its gain."""
        self._likeness.update(reading.rhythms)
        if self._likeness.lost or self.health.reason in MISLEADING or "muscle" in faults.values():
            self._scale.interrupt()
        else:
            self._scale.follow_gain(reading)

    def _mend(self, dead: tuple[int, ...], faults: dict[int, str]) -> bool:
        """Bring the repair up to date. True where it has changed."""
        old, scale = self.repair, self._scale
        gain = scale.gain if self._adapt and scale.plausible else 1.0
        if (scale.units, gain, dead) == (old.units, old.gain, old.dead):
            return False
        self.repair = Repair(
            scale.units, gain, dead, dead if can_rebuild(self._model, dead) else ()
        )
        self._check = WindowCheck(self._model.baseline, self.repair.factors, self.repair.rebuilt)
        if self.repair.rebuilt != old.rebuilt:
            self._follow_present_channels()
        self._tension = Tension(self._model.hop)
        self._notices.tell(*wording.changes(old, self.repair, faults, self._model.channels))
        return True

    def _follow_present_channels(self) -> None:
        self._likeness = Likeness(self._model, self._meter.hertz, self._check.present)
        self._reference = Reference(self._model, self._check.present)

    def _wrong_gain(self, findings: Findings, named: dict[int, str]) -> bool:
        """Whether a gain that isn't followed is the true cause of the findings."""
        scale = self._scale
        if self._likeness.lost or scale.gain == 1 or (self._adapt and scale.plausible):
            return False
        many = len(named) > _FEW * len(self._model.channels)
        return bool(not scale.plausible or many or findings.weak or findings.strange)

    def _unlike(self, findings: Findings) -> str | None:
        """Why the signal as a whole isn't the calibration's, its gain aside."""
        if findings.weak or findings.strange:
            return wording.WEAK if findings.weak else wording.STRANGE
        return wording.NOISE if self._likeness.lost else None

    def _refusal(self, faults: dict[int, str], unlike: str | None) -> Health | None:
        unmended = [fault for index, fault in faults.items() if index not in self.repair.rebuilt]
        # It counts up and down, so that one plausible window doesn't clear a wrong stream.
        seconds = self._unlike_seconds + self._model.hop * (1 if unlike else -1)
        self._unlike_seconds = min(max(seconds, 0), 2 * _UNLIKE_PATIENCE)
        lasting = self._unlike_seconds > _UNLIKE_PATIENCE
        if unlike and lasting:
            self._notices.tell(wording.unlike(unlike))
        reason = max(unmended, key=unmended.count, default="unlike")
        if lasting or self.repair.dead != self.repair.rebuilt or "flat" in unmended:
            return Health("bad_signal", reason, faults)
        return Health("artifact", reason, faults) if unmended or unlike else None

    def _acceptance(self, reading: Reading, faults: dict[int, str]) -> Health:
        if not self._unit_known:
            self._unit_known = True
            self._notices.tell(*wording.unit(self.repair.units, self._notices.declared_units))
        if self._reference.has_just_moved(reading.rhythms):
            self._notices.tell(wording.REFERENCE)
        present = self._check.present
        reason = self._spectrum.update(self._spectrum.signs(reading, present))
        muscle = reading.levels[MUSCLE] * self.repair.factors / self._model.baseline.usual[MUSCLE]
        tense = TENSE if self._tension.update(muscle[present]) else None
        doubt = "settling" if self._likeness.doubtful else None
        return Health("ok", reason or doubt or tense, faults)
