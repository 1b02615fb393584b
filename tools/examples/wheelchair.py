"""Drive a simulated wheelchair from a daemon's commands, and print where it is.

    online-bci decode models/me.bci --hold
    python tools/examples/wheelchair.py --forward feet

A real chair needs an emergency stop of its own, which depends on no computer.
"""

import argparse
import json
import math
import time
from contextlib import suppress
from dataclasses import asdict, dataclass

import online_bci as bci

FRAME = 0.05  # s
MOVE = 1.5  # s that one command keeps the chair going
ACCELERATION = 0.5  # m/s² and rad/s²
BRAKING = 5.0  # the same, when the signal has failed

Motion = tuple[float, float]  # speed in m/s, and turn in rad/s to the left


@dataclass
class Chair:
    """Stands in for the motors."""

    x: float = 0.0
    y: float = 0.0
    heading: float = 0.0
    speed: float = 0.0
    turn: float = 0.0

    def drive(self, target: Motion, ramp: float, seconds: float) -> None:
        """Move for `seconds`, changing speed and turn by at most `ramp` a second."""
        most = ramp * seconds
        self.speed += min(max(target[0] - self.speed, -most), most)
        self.turn += min(max(target[1] - self.turn, -most), most)
        self.heading += self.turn * seconds
        self.x += self.speed * math.cos(self.heading) * seconds
        self.y += self.speed * math.sin(self.heading) * seconds


class Controller:
    """Turns decisions into a motion. Without a recent `ok`, it brakes."""

    def __init__(self, motions: dict[str, Motion], silence: float) -> None:
        self._motions, self._silence = motions, silence
        self._motion = (0.0, 0.0)
        self._moving_until = self._safe_until = -math.inf

    def hear(self, decision: bci.Decision, now: float) -> None:
        """Take in a decision that has just arrived."""
        if decision.status != "ok" or now > self._safe_until:
            self._moving_until = -math.inf  # after a stop, only a new command starts the chair
        self._safe_until = now + self._silence if decision.status == "ok" else -math.inf
        if decision.status == "ok" and decision.command in self._motions:
            self._motion, self._moving_until = self._motions[decision.command], now + MOVE

    def target(self, now: float) -> tuple[Motion, float]:
        """The motion to aim for, and the ramp to it."""
        if now > self._safe_until:
            return (0.0, 0.0), BRAKING
        return self._motion if now < self._moving_until else (0.0, 0.0), ACCELERATION


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--name", default="bci", help="the daemon's name")
    parser.add_argument("--forward", default="feet", help="the command that drives straight on")
    parser.add_argument("--left", default="left", help="the command that steers left")
    parser.add_argument("--right", default="right", help="the command that steers right")
    parser.add_argument("--silence", type=float, default=0.8, help="seconds of it until a stop")
    options = parser.parse_args()

    motions = {options.forward: (0.5, 0.0), options.left: (0.2, 0.5), options.right: (0.2, -0.5)}
    controller, chair = Controller(motions, options.silence), Chair()
    with bci.listen(options.name) as listener, suppress(KeyboardInterrupt):
        earlier = time.monotonic()
        while True:
            time.sleep(FRAME)
            now = time.monotonic()
            for decision in listener.poll():
                controller.hear(decision, now)
            chair.drive(*controller.target(now), now - earlier)
            earlier = now
            state = {key: round(value, 3) for key, value in asdict(chair).items()}
            print(json.dumps(state), flush=True)


if __name__ == "__main__":
    main()
