"""From commands to the speed and turn of a wheeled base."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from online_bci.decoding.decision import Decision


class Motion(NamedTuple):
    """A speed in m/s forwards, and a turn in rad/s to the left."""

    speed: float = 0.0
    turn: float = 0.0

    def within(self, limit: "Motion") -> "Motion":
        """The same curve, slowed down as far as `limit` demands."""
        excess = max(1.0, abs(self.speed) / limit.speed, abs(self.turn) / limit.turn)
        return Motion(self.speed / excess, self.turn / excess)


STILL, FORWARD, LEFT, RIGHT = Motion(), Motion(0.5, 0.0), Motion(0.2, 0.5), Motion(0.2, -0.5)
RAMP = Motion(0.5, 0.5)  # the most that each changes in a second
MOVE = 1.5  # s that one command keeps the base going

_LONGEST_STEP = 0.25  # s; a caller that stalled must not make the base leap


class Driver:
    """Ramps towards the motion of the last command, which lasts for `seconds`.

    With `seconds` None, a command lasts until the next decision, as suits held commands. On any
    status but `ok`, while commands are held back, or after `silence` seconds without a decision,
    the motion is zero at once, and only a new command starts it again. All times are on one clock.
    """

    def __init__(
        self,
        motions: Mapping[str, Motion],
        silence: float,
        *,
        seconds: float | None = MOVE,
        ramp: Motion = RAMP,
    ) -> None:
        self._motions, self._silence, self._seconds, self._ramp = motions, silence, seconds, ramp
        self._asked = math.inf  # when `motion` was last called
        self.halt()

    def halt(self) -> None:
        """Stop at once, and forget the last command."""
        self._motion = self._target = STILL
        self._moving_until = self._safe_until = -math.inf

    def hear(self, decision: Decision, now: float) -> None:
        """Take in a decision that has just arrived."""
        in_doubt = decision.status != "ok" or decision.reason is not None
        if in_doubt or now > self._safe_until:
            self.halt()
        if in_doubt:
            return
        self._safe_until = now + self._silence
        if decision.command in self._motions or self._seconds is None:
            self._target = self._motions.get(decision.command, STILL)
            self._moving_until = now + (self._seconds or math.inf)

    def motion(self, now: float) -> Motion:
        """What the motors should do now. Call it ten times a second or more."""
        if now > self._safe_until:
            self.halt()
        elapsed, self._asked = min(max(now - self._asked, 0.0), _LONGEST_STEP), now
        target = self._target if now < self._moving_until else STILL
        self._motion = Motion(
            _approach(self._motion.speed, target.speed, self._ramp.speed * elapsed),
            _approach(self._motion.turn, target.turn, self._ramp.turn * elapsed),
        )
        return self._motion


def _approach(value: float, target: float, most: float) -> float:
    return min(max(target, value - most), value + most)
