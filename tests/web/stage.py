"""A dashboard with made-up snapshots, for tests that need no decoder behind it."""

import json
import re
from types import SimpleNamespace

import numpy as np

from online_bci.daemon.snapshot import Snapshot
from online_bci.decoding.decision import Decision
from online_bci.lsl.library import now
from online_bci.model.model import Setting
from online_bci.web.dashboard import Dashboard
from tests.support import wait_for

CLASSES, CHANNELS = ["left", "right", "rest"], ["C3", "C4"]
SHARES = [0.7, 0.2, 0.1, 0.0, 0.0]
TRADE_OFF = [
    Setting(0.5, 0.9, 0.31, 0.01),
    Setting(1.0, 0.8, 0.42, 0.02),
    Setting(2.0, 0.7, 0.53, 0.04),
]
CORNER = "export * from './courses.js?whole'; export const COURSES = "
CORNER += json.dumps({"Corner": [[0, 1], [1, 1], [1, 0]], "Other": [[0, 0], [1, 0], [1, 1]]})


def scores(steering):
    """As much of a model's scores as it takes to get that verdict."""
    commands = {"hit_rate": 0.9 * (steering == "free"), "wrong_rate": 0, "false_per_minute": 0}
    return {
        "above_chance": steering != "not_yet",
        "trials": 40,
        "trials_by_class": {"left": 20, "right": 20},
        "trial_accuracy": 0.9,
        "chance": 0.5,
        "commands": commands,
        "asked": {"weight": 0.6, "accuracy": 0.9, "options": ["left", "right"]},
    }


def dashboard(
    classes=CLASSES,
    channels=CHANNELS,
    port=0,
    steering="free",
    trade_off=TRADE_OFF,
    frequencies=(),
    **options,
):
    """Its `presses` has what the suspend button asked for, and `budgets` what the slider did."""
    kinds, presses, budgets = ["eeg"] * len(channels), [], []
    model = SimpleNamespace(classes=classes, channels=channels, kinds=kinds, rate=250.0, hop=0.5)
    model.window, model.scores = 1.0, scores(steering)
    model.trade_off, model.frequencies = trade_off, dict(frequencies)
    daemon = SimpleNamespace(model=model, observers=[], suspend=presses.append)
    daemon.allow_false_commands = budgets.append
    server = Dashboard(daemon, port=port, **options)
    server.presses, server.budgets = presses, budgets
    return server


def snapshot(
    command="none", classes=CLASSES, channels=CHANNELS, age=0.0, likeliest=0, reason=None, **changes
):
    shares = dict(zip(classes, np.roll(SHARES[: len(classes)], likeliest), strict=True))
    decision = Decision(
        time=now() - age,
        status="ok",
        label=classes[likeliest],
        probabilities=shares,
        command=command,
        reason=reason,
    )
    fields = {
        "decision": decision,
        "evidence": shares,
        "threshold": 0.8,
        "channel_states": dict.fromkeys(channels, "ok"),
        "fires": True,
        "suspended": False,
        "stream": "amp",
        "stream_state": 'Decoding "amp".',
        "delay": 0.004,
        "counters": {"windows": 9, "rejections": 1, "drops": 0, "reconnections": 0, "commands": 2},
        "signal": np.random.default_rng(0).normal(180_000, 10, (len(channels), 125)),
    }
    return Snapshot(**fields | changes)


def show(server, page, selector, text, **changes):
    """Publish snapshots until the page shows `text`."""

    def shown():
        server.publish(snapshot(**changes))
        page.wait_for_timeout(50)
        return text in page.inner_text(selector)

    wait_for(shown)


def angle(page):
    return float(page.get_attribute("#chair", "data-angle"))


def without_help(route):
    """Serves race.js with rules in which the game never takes over: each turn is the player's."""
    rules = route.fetch()
    body, count = re.subn(r"(FAILURES|PATIENCE) = \d+", r"\1 = Infinity", rules.text())
    assert count == 2
    route.fulfill(response=rules, body=body)
