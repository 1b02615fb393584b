from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from online_bci import Decoder, calibrate, read_recording
from online_bci.errors import BCIError
from online_bci.recordings.cues import Timing
from online_bci.recordings.recording import Event, Recording, Segment
from online_bci.simulation.material import cut_material
from online_bci.simulation.stand_in import StandIn

RATE, TRIAL, PAUSE = 200, 4, 2
LABELS = ["rest", "left", "rest", "right", "left", "rest", "right", "rest"]


def recording(labels=LABELS, offset=0.0):
    """Each trial is a tone: 10 Hz for the first, 12 Hz for the next. Its pause is 1 Hz higher."""
    tones = [
        np.sin(2 * np.pi * (10 + 2 * number + part) * np.arange(seconds * RATE) / RATE)
        for number in range(len(labels))
        for part, seconds in enumerate([TRIAL, PAUSE])
    ]
    signal = 1e-5 * np.concatenate(tones) * np.ones((2, 1)) + offset
    events = [Event(label, n * (TRIAL + PAUSE), TRIAL) for n, label in enumerate(labels)]
    return Recording("tones", RATE, ["C3", "C4"], ["eeg"] * 2, [Segment(signal, events)])


def heard(stand_in, marker, seconds=1):
    """The tone of each second after a marker, in Hz."""
    stand_in.act_on(marker)
    signal = stand_in.emit(seconds * RATE)[0].reshape(seconds, RATE)
    return (1 + np.abs(np.fft.rfft(signal))[:, 1:].argmax(axis=1)).tolist()


def test_each_trial_answers_one_cue_and_is_followed_by_its_own_pause(caplog):
    stand_in = StandIn(cut_material([recording()]))
    markers = ["cue/right", "end", "cue/left", "end", "cue/left", "end"]
    assert [heard(stand_in, marker)[0] for marker in markers] == [16, 17, 12, 13, 18, 19]
    assert "run out" not in caplog.text
    assert not stand_in.unanswered
    assert heard(stand_in, "cue/left") == [15]  # the pause after a rest
    assert 'trials of "left" have run out' in caplog.text and stand_in.unanswered in caplog.text
    assert heard(stand_in, "cue/feet") == [21]
    assert 'no trials of "feet"' in caplog.text and stand_in.unanswered in caplog.text


def test_a_cue_that_lasts_is_tried_again_after_a_pause():
    tones = heard(StandIn(cut_material([recording()])), "cue/left", 8)
    assert list(dict.fromkeys(tones)) == [12, 13, 18]


def test_waiting_spends_no_rest_and_repeated_rest_is_announced(caplog):
    stand_in = StandIn(cut_material([recording()]))
    assert set(heard(stand_in, "pause", 60)) == {11, 15, 21}
    assert heard(stand_in, "cue/rest", 2) == [10, 10]
    heard(stand_in, "cross", 9)
    assert [hz for hz, _ in groupby(heard(stand_in, "rest", 18))] == [
        14,
        15,
        20,
        21,
        24,
        10,
        11,
    ]
    assert "rest has run out" not in caplog.text
    assert 10 in heard(stand_in, "rest", 4)
    assert "rest has run out" in caplog.text


def test_trials_are_played_amid_the_rest_of_their_own_run():
    quiet, loud = recording(), recording()
    loud.segments[0].signal *= 10
    stand_in = StandIn(cut_material([quiet, loud]))

    def is_loud(marker):
        heard(stand_in, marker)
        return stand_in.emit(RATE).std() > 2e-5

    markers = ["rest", "pause"] * 12 + ["cue/left", "end", "rest", "cue/left"]
    assert not any(map(is_loud, markers))
    assert all(map(is_loud, ["rest", "pause"]))
    assert not is_loud("rest")  # a run of rest alone, which must not give the next run's away
    assert all(map(is_loud, ["cross", "rest", "cue/left", "rest"]))


def test_joins_have_no_step_and_chunks_change_nothing():
    runs = [recording(LABELS[:4], offset=0.15), recording(LABELS[:4], offset=-0.02)]
    for run in runs:
        run.segments[0].signal += np.linspace(0, 1e-3, run.segments[0].signal.shape[1])  # drift

    def play(size):
        stand_in, chunks = StandIn(cut_material(runs)), []
        for marker in ["cross", "cue/left", "end", "pause", "cue/left", "cue/right", "rest"]:
            stand_in.act_on(marker)
            chunks += [stand_in.emit(size) for _ in range(450 // size)]
        return np.concatenate(chunks, axis=1)

    steepest = np.abs(np.diff(runs[0].segments[0].signal)).max()
    assert np.abs(np.diff(play(450))).max() < 1.5 * steepest
    np.testing.assert_array_equal(play(450), play(3))


def test_the_pauses_serve_as_rest_where_none_was_cued():
    stand_in = StandIn(cut_material([recording(["left", "right", "left", "right"])]))
    assert all(tone % 2 for tone in heard(stand_in, "rest", 5))


def test_recordings_that_cannot_serve_are_named():
    with pytest.raises(BCIError, match="differ in their rate"):
        cut_material([recording(), replace(recording(), rate=250)])
    with pytest.raises(BCIError, match="differ in their channels"):
        cut_material([recording(), replace(recording(), channels=["O1", "O2"])])
    with pytest.raises(BCIError, match="no rest in tones"):
        cut_material([recording(["left"])])


def test_on_a_real_person_joins_pass_the_signal_check_and_cues_are_decoded(data):
    files = sorted(data.glob("later-days/A-sitting1-*"))
    runs = [read_recording(file) for file in files[:3]]
    model = calibrate(runs[:2])
    recorded = Decoder(model).push(runs[2].segments[0].signal)

    stand_in, decoder = StandIn(cut_material(runs[2:])), Decoder(model)
    played, right = [], []
    for label in ["left", "right"] * 8:
        for step in Timing().steps(label):
            stand_in.act_on(step.marker)
            decisions = decoder.push(stand_in.emit(round(step.seconds * stand_in.rate)))
            played += decisions
            if stand_in.imagining:
                right += [decision.label == label for decision in decisions[3:]]

    def refused(decisions):
        return np.mean([decision.status != "ok" for decision in decisions])

    assert refused(played) <= refused(recorded) + 0.02
    assert np.mean(right) > 0.55  # of three classes


LIGHTS = ["rest", "13Hz", "17Hz", "13Hz", "rest"]


def test_a_target_gets_the_trials_of_its_frequency_and_the_look_goes_on():
    stand_in = StandIn(cut_material([recording(LIGHTS)]))
    stand_in.see({"left": 17, "right": 13})
    assert heard(stand_in, "cue/left") == [14]
    assert heard(stand_in, "end") == [11]  # after rest, as the gaze may have stayed in its own
    assert list(dict.fromkeys(heard(stand_in, "cue/right", 7))) == [12, 16]
    assert heard(stand_in, "cue/left", 2) == [14, 14]  # what was left of that trial


@pytest.mark.parametrize(
    ("labels", "flag"), [(LIGHTS, "--frequencies left=13,right=17"), (LABELS, "--paradigm imagery")]
)
def test_a_frequency_that_was_not_recorded_gets_rest_and_advice(labels, flag, caplog):
    stand_in = StandIn(cut_material([recording(labels)]))
    stand_in.see({"left": 11, "right": 17})
    assert "no trials at 11" in caplog.text and f"pass {flag} to `start`" in caplog.text
    assert heard(stand_in, "cue/left")[0] % 2  # a pause
    assert "no trials at 11" in stand_in.unanswered


@pytest.mark.parametrize("marker", ["pause", "rest"])
def test_rest_that_goes_round_never_repeats_to_the_bit(marker):
    run = recording(LIGHTS[:2])
    run.segments[0].signal += np.random.default_rng(0).normal(0, 1e-5, run.segments[0].signal.shape)
    stand_in = StandIn(cut_material([run]))
    stand_in.act_on(marker)
    stretches = np.lib.stride_tricks.sliding_window_view(stand_in.emit(120 * RATE)[0], 4)
    assert len(np.unique(stretches, axis=0)) == len(stretches)
