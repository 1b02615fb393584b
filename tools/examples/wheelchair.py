"""Drive a simulated wheelchair from a daemon's commands, and print where it is.

    online-bci decode models/me.bci --hold
    python tools/examples/wheelchair.py --forward feet

Between junctions, the chair follows commands. At a junction it stops and asks for left or right,
as an answer to a question is more often correct than a command that may come at any time.

A real chair needs an emergency stop of its own, which depends on no computer.
"""

import argparse
import json
import math
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

import online_bci as bci
from online_bci.daemon.outputs.driving import FORWARD, LEFT, RAMP, RIGHT, Driver, Motion
from online_bci.lsl.listener import Listener

FRAME = 0.05  # s
CONFIDENCE = 0.8  # that an answer needs before the chair turns


@dataclass
class Chair:
    """Stands in for the motors."""

    x: float = 0.0
    y: float = 0.0
    heading: float = 0.0
    speed: float = 0.0
    turn: float = 0.0

    def drive(self, motion: Motion, seconds: float) -> None:
        """Move for `seconds`, and print the new state."""
        self.speed, self.turn = motion
        self.heading += self.turn * seconds
        self.x += self.speed * math.cos(self.heading) * seconds
        self.y += self.speed * math.sin(self.heading) * seconds
        print(json.dumps({key: round(value, 3) for key, value in asdict(self).items()}), flush=True)


def frames(
    chair: Chair, listener: Listener, driver: Driver, command: str | None = None
) -> Iterator[float]:
    """Drive, and yield the seconds of each frame. A `command` takes the place of the person's."""
    earlier = time.monotonic()
    while True:
        time.sleep(FRAME)
        now = time.monotonic()
        for decision in listener.poll():
            driver.hear(replace(decision, command=command or decision.command), now)
        chair.drive(driver.motion(now), now - earlier)
        yield now - earlier
        earlier = now


def travel(chair: Chair, listener: Listener, driver: Driver, metres: float) -> None:
    """Follow the person's commands for so many metres, and roll out."""
    driving = frames(chair, listener, driver)
    while metres > 0:
        metres -= next(driving) * chair.speed
    roll_out(chair, listener, driver)


def pivot(chair: Chair, listener: Listener, driver: Driver, way: str) -> None:
    """Turn by about a right angle. That takes no commands, but pauses while the signal is bad."""
    heading, turning = chair.heading, frames(chair, listener, driver, way)
    while abs(chair.heading - heading) + chair.turn**2 / (2 * RAMP.turn) < math.pi / 2:
        next(turning)
    roll_out(chair, listener, driver)


def roll_out(chair: Chair, listener: Listener, driver: Driver) -> None:
    """Heed no command until the chair stands."""
    rolling = frames(chair, listener, driver, "none")
    while chair.speed or chair.turn:
        next(rolling)


def ask_the_way(listener: Listener, ways: list[str]) -> str:
    """Ask until the answer is sure. The chair stands still meanwhile."""
    while True:
        print(f"A junction: {' or '.join(ways)}?", file=sys.stderr, flush=True)
        if choice := listener.ask(ways, confidence=CONFIDENCE).choice:
            print(f"Turning {choice}.", file=sys.stderr, flush=True)
            return choice
        time.sleep(1)  # for the person to relax


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--name", default="bci", help="the daemon's name")
    parser.add_argument("--forward", default="feet", help="the command that drives straight on")
    parser.add_argument("--left", default="left", help="the command that steers left")
    parser.add_argument("--right", default="right", help="the command that steers right")
    parser.add_argument("--silence", type=float, default=0.8, help="seconds of it until a stop")
    parser.add_argument("--junction", type=float, default=5, help="metres between junctions")
    options = parser.parse_args()

    motions = {options.forward: FORWARD, options.left: LEFT, options.right: RIGHT}
    pivots = {options.left: Motion(turn=LEFT.turn), options.right: Motion(turn=RIGHT.turn)}
    chair = Chair()
    with bci.listen(options.name) as listener, suppress(KeyboardInterrupt):
        while True:
            travel(chair, listener, Driver(motions, options.silence), options.junction)
            way = ask_the_way(listener, list(pivots))
            pivot(chair, listener, Driver(pivots, options.silence, seconds=None), way)


if __name__ == "__main__":
    try:
        main()
    except bci.BCIError as error:
        sys.exit(f"Error: {error}")
