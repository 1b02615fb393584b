"""Measure what the outputs add to the daemon's delay, and how soon a ROS 2 base is stopped.

    python tools/benchmarks/latency_outputs.py [delay stop] [--seconds 60]

Both parts take about 5 minutes. It needs Linux with what .ci/run installs, and a quiet machine. It
runs in a network namespace that has only loopback.
"""

import argparse
import json
import os
import random
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from latency import HEADER, prepare, race, scratch, show, show_header, simulate
from processes import ONLINE_BCI, started

from online_bci.lsl.confinement import confined

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
from tests import desktop, ros
from tests.lsl.rig import Lines
from tests.sources.playback import write_playback
from tests.support import wait_for

INSIDE = "ONLINE_BCI_BENCHMARK_IS_ISOLATED"
EAGER = ("--insist", "--repeat", "--false-commands", 10)  # so that the outputs have work


@contextmanager
def base() -> Iterator[list[dict[str, float]]]:
    """Yield the messages that a subscriber of /cmd_vel gets."""
    command = (sys.executable, ros.__file__, "/cmd_vel", "Twist")
    with started(*command, stdout=subprocess.PIPE) as subscriber:
        yield Lines(subscriber.stdout, json.loads)


def delay(options: argparse.Namespace) -> None:
    """Two daemons take turns, window by window. They change places for the second race."""
    title = "With and without keys, ROS 2, UDP, OSC, serial and a log: 64 channels, chunks of 32"
    show_header(title, "race", "outputs", *HEADER)
    _, serial = os.openpty()
    with desktop.window() as window, base() as heard, socket.socket(type=socket.SOCK_DGRAM) as udp:
        os.environ["DISPLAY"] = window.display
        udp.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*udp.getsockname())
        urls = (
            "keys://?left=a&right=d",
            "ros2:///cmd_vel",
            f"udp://{address}",
            f"osc://{address}",
            f"serial://{os.ttyname(serial)}",
        )
        outputs = (*(f"--send={url}" for url in urls), "--log", Path(scratch.name, "log.jsonl"))
        daemons = {"none": EAGER, "all": (*EAGER, *outputs)}
        for number, order in enumerate((["none", "all"], ["all", "none"]), 1):
            results = race(order, 64, 32, options.seconds, daemons=daemons)
            for contestant, result in zip(order, results, strict=True):
                show(number, contestant, *map(result.get, HEADER))
        moving = sum(each["speed"] > 0 for each in heard)
        print(f"\nThe window got {len(window.events)} key events, and the base {moving} speeds.")


def stop(options: argparse.Namespace) -> None:
    """The amplifier is frozen, so its stream stays connected and only the silence tells."""
    title = "From the amplifier's stop until the base gets a speed of zero"
    show_header(title, "stops", "median s", "longest s", "messages a second", "CPU % of `board`")
    model, run = prepare(8)[0], simulate(8, 10, seed=2)
    played = write_playback(Path(scratch.name, "run.csv"), "cyton", 1e6 * run.segments[0].signal, 1)
    amplifier = (*ONLINE_BCI, "board", *played, "--channels", ",".join(run.channels))
    daemon = (*ONLINE_BCI, "decode", model, *EAGER, "--send", "ros2:///cmd_vel?seconds=59")
    quiet = {"stderr": subprocess.DEVNULL}
    with base() as heard, started(*daemon, **quiet), started(*amplifier, **quiet) as board:
        wait_for(lambda: heard)
        board.cpu_percent()
        times = []
        while len(times) < 10:
            wait_for(lambda: heard[-1]["speed"], 120)
            time.sleep(random.uniform(0, 0.5))  # anywhere between two decisions
            if heard[-1]["speed"]:
                board.suspend()
                stopped = time.monotonic()
                wait_for(lambda: not heard[-1]["speed"])
                zero = next(m for m in heard if m["at"] > stopped and not m["speed"])
                times.append(zero["at"] - stopped)
                board.resume()
        pace = (len(heard) - 1) / (heard[-1]["at"] - heard[0]["at"])
        show(len(times), float(np.median(times)), max(times), pace, board.cpu_percent())


def main() -> None:
    parts = {part.__name__: part for part in (delay, stop)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    parser.add_argument("--seconds", type=float, default=60, help="measured in each race")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    with scratch:
        if INSIDE in os.environ and ros.is_isolated():
            with confined():
                for name in options.parts or parts:
                    parts[name](options)
        elif reason := desktop.MISSING or ros.missing():
            sys.exit(f"This benchmark {reason}.")
        else:
            with ros.private_network() as enter:
                sys.exit(subprocess.call([*enter, f"{INSIDE}=1", sys.executable, *sys.argv]))


if __name__ == "__main__":
    main()
