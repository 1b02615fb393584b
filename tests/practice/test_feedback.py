"""Trials' results, and the advice that follows from them."""

from dataclasses import replace

import numpy as np
import pytest

import online_bci as bci
from online_bci.paradigms.imagery import IMAGERY
from online_bci.people.history import Result
from online_bci.practice.feedback import Feedback
from online_bci.practice.review import RunSummary, advise
from online_bci.recordings.trials import find_trials
from online_bci.simulation.run import simulate_recording


def test_results_come_from_the_real_commands_and_the_cursor_from_more_windows(model):
    recording, moves = simulate_recording(seed=5, minutes=1), []
    feedback = Feedback(model, recording.channels, lambda progress, *_: moves.append(progress))
    signal, sent = recording.segments[0].signal, 0
    trials = [trial for trial in find_trials([recording]).trials if trial.label != "rest"]
    for trial in trials:
        while sent < (trial.end + 1.1) * recording.rate:
            sent += 25
            feedback.take(signal[:, sent - 25 : sent], 1000 + sent / recording.rate)
        feedback.judge(trial.label, 1000 + trial.cue, 1000 + trial.end)

    fired = [each for each in bci.predict(model, recording) if each.command != "none"]
    expected = [
        next((each.command for each in fired if t.cue + 0.5 < each.time <= t.end + 1), None)
        for t in trials
    ]
    assert any(expected) and [result.command for result in feedback.results] == expected
    correct = RunSummary.of(feedback.results, ["left", "right"]).accuracy
    assert correct == bci.evaluate(model, [recording])["asked"]["accuracy"]
    assert len(moves) >= 8 * sent / recording.rate
    lengths = [progress["left"] for progress in moves]
    assert len(set(lengths)) > 0.6 * len(moves) and min(lengths) == 0 and 0.8 < max(lengths) <= 1
    assert max(sum(progress.values()) for progress in moves) <= 1  # both never fill together


def test_a_careful_setting_shortens_the_cursors_way_and_gives_fewer_commands(model):
    recording = simulate_recording(seed=5, minutes=0.7, difficulty=0.7)

    def follow(false_commands):
        moves = []
        feedback = Feedback(
            model, recording.channels, lambda *m: moves.append(m), (), false_commands
        )
        for chunk in np.array_split(recording.segments[0].signal, 80, axis=1):
            feedback.take(chunk, 1000)
        return np.sum([(sum(way.values()), bool(command)) for way, command, _ in moves], axis=0)

    assert all(follow(0.1) < follow(10))


def test_a_dead_electrode_is_a_warning_for_the_page(model):
    recording = simulate_recording(seed=5, minutes=0.2)
    signal = recording.segments[0].signal
    signal[recording.channels.index("C3")] = 0
    feedback = Feedback(model, recording.channels, lambda *_: None)
    feedback.take(signal, 1000)
    assert [warning[:10] for warning in feedback.warnings] == ["Faulty: C3"]


@pytest.mark.parametrize("scales, is_news", [([], True), ([1e-6], False)])
def test_a_unit_that_the_stream_declares_is_no_news(model, caplog, scales, is_news):
    caplog.set_level("INFO")
    recording = simulate_recording(seed=5, minutes=0.2)
    feedback = Feedback(model, recording.channels, lambda *_: None, scales)
    feedback.take(recording.segments[0].signal * 1e6, 1000)
    assert ("another unit" in caplog.text) == is_news


def run(hits, control=True):
    """Twenty trials of imagery and five of rest. Without control the model always answers left."""
    cues = ["left", "right"] * 10 + ["rest"] * 5
    results = [
        Result(cue, cue if number < hits else None, None, "rest", cue if control else "left")
        for number, cue in enumerate(cues)
    ]
    return RunSummary.of(results, ["left", "right"])


def test_a_model_that_always_leans_one_way_is_at_chance():
    score = run(0, control=False)
    assert score.accuracy == score.chance and score.is_at_chance and not score.is_distinct
    assert "correct in 50% of the trials" in score.sentence()


@pytest.mark.parametrize(
    "steering, runs, action, stuck",
    [
        ("free", [], "feedback", False),
        ("free", [(16,)], "play", False),
        ("asked", [(4,), (6,), (9,)], "feedback", False),
        ("asked", [(4,), (6,), (6,)], "play", False),
        ("free", [(13,), (9,), (5,)], "quit", False),
        ("free", [(0, False)], "feedback", True),
        ("not_yet", [(0, False)] * 3, "quit", True),
        ("not_yet", [(0, False), (0, False), (3,)], "feedback", False),
        ("asked", [(16,)], "feedback", False),
        ("free", [(12, False)], "play", False),
    ],
)
def test_the_advice_after_a_run(steering, runs, action, stuck):
    advice = advise(IMAGERY, steering, steering != "not_yet", [run(*each) for each in runs])
    assert (advice.action, advice.stuck) == (action, stuck)


@pytest.mark.parametrize("above_chance", [True, False])
def test_a_weak_run_is_no_control_only_where_the_model_does_not_beat_chance(above_chance):
    weak = replace(run(9), accuracy=0.65)
    assert advise(IMAGERY, "not_yet", above_chance, [weak]).stuck != above_chance


def test_a_command_too_soon_after_the_cue_is_neither_shown_nor_counted(model):
    recording = simulate_recording(seed=5, minutes=0.5)
    first = next(each for each in bci.predict(model, recording) if each.command != "none")
    signal = recording.segments[0].signal[:, : round((first.time + 0.2) * recording.rate)]

    def follow(cue):
        shown = []
        feedback = Feedback(model, recording.channels, lambda _, command, __: shown.append(command))
        feedback.cued_at = cue
        feedback.take(signal, signal.shape[1] / recording.rate)
        return any(shown), feedback.judge(first.command, cue, cue + 4)

    assert follow(first.time - 0.3) == (False, "miss")
    assert follow(first.time - 0.7) == (True, "hit")
