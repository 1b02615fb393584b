"""A session's faults, on real LSL, with a script in the place of the page."""

import re
import threading
from collections import Counter
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from online_bci import BCIError, read_recording
from online_bci.people.folder import Folder, channel_names
from online_bci.people.history import Began, Counted, History, Recorded, Result, Run, Targets
from online_bci.practice.options import Options
from online_bci.practice.practice import Practice, practise
from online_bci.practice.summary import summary
from online_bci.recordings.cues import Timing
from online_bci.recordings.formats.xdf.writer import XdfWriter
from online_bci.recordings.trials import find_trials
from online_bci.recordings.writing import write_recording
from online_bci.simulation.material import cut_material
from online_bci.simulation.run import simulate_recording
from online_bci.simulation.stand_in import StandIn
from online_bci.sources.amplifier import simulate
from online_bci.threads import alongside
from tests.cli.in_process import call
from tests.lsl.rig import unique
from tests.practice.people import CHANNELS, HEAD
from tests.practice.stand_ins import Page, noise

BRISK = Timing(cross=0.05, imagery=1.2, rest=1.05)


@contextmanager
def session(root, stream, trials=3, classes=None, **more):
    page = Page()
    options = Options(BRISK, stream, None, classes, trials, folder=root, person="A", **more)
    with alongside(threading.Event(), lambda stop: practise(options, page, stop)):
        yield page


def test_unnamed_channels_are_named_once_and_the_recordings_carry_the_names(tmp_path):
    muse = ["TP9", "AF7", "AF8", "TP10"]
    with noise(name := unique(), [""] * 4):
        with session(tmp_path, name, classes=["feet", "rest"]) as page:
            preset = page.at("names", "names:C3, C4")["presets"]["Muse"]
            page.at("names", f"names:{preset}", lambda view: "2 names for 4" in view["problem"])
            assert "motor cortex" in page.at("contact", "start")["problem"]
            page.at("brief", "start")
            page.at("trial", when=lambda view: view["done"] == 1)
        with session(tmp_path, name) as page:
            page.at("contact")
    assert channel_names(tmp_path / "A") == muse
    [path] = tmp_path.glob("A/recordings/*.xdf")
    assert read_recording(path).channels == muse


def test_the_page_says_when_a_stand_in_has_run_out_of_trials(tmp_path):
    material = cut_material([simulate_recording(minutes=1, **HEAD)])
    del material.attempts["left"][1:]
    amplifier = partial(simulate, StandIn(material), name := unique(), 0, None)
    sitting = session(tmp_path, name, trials=20, classes=["left", "rest"])
    with alongside(threading.Event(), amplifier), sitting as page:
        page.at("contact", "start")
        page.at("brief", "start")
        assert 'trials of "left" have run out' in page.at("paused")["message"]


def test_dead_electrodes_a_restart_and_a_full_disk_all_lead_to_a_pause(tmp_path, monkeypatch):
    def full(*_):
        raise BCIError("Could not write: No space left on device.")

    name, labels, gains = unique(), ["C3", "C4", "Cz", "Pz", "Fz"], np.ones(5)
    with ExitStack() as plugged, session(tmp_path, name, trials=20) as page:
        plugged.enter_context(noise(name, labels, gains))
        page.at("contact", "start")
        page.at("paradigm", "paradigm:imagery")
        page.at("classes", "classes:left,feet")
        page.at("brief", "start")
        page.at("trial", "pause", lambda view: view["done"] == 1)
        page.at("paused", "train")
        assert "too few trials" in page.at("between", "first")["reason"]
        page.at("brief", "start")
        page.at("trial")
        gains[:2] = 0
        assert page.at("paused", "start")["title"] == "C3, C4 lost contact"
        page.at("trial")
        gains[:2] = 1
        plugged.close()
        assert page.at("paused")["title"] == "The signal was lost"
        plugged.enter_context(noise(name, labels, gains))
        done = page.at("paused", "start", lambda view: view["resumable"])["done"]
        page.at("trial", when=lambda view: view["done"] > done and view["marker"] == "cross")
        with monkeypatch.context() as disk:
            disk.setattr(XdfWriter, "flush", full)
            assert "No space" in page.at("between")["problem"]

    folder = Folder(tmp_path / "A")
    runs = list(folder.history.runs())
    assert len(runs) == 2 and sum(runs[1][2].trials.values()) > done
    for _, run, recorded in runs:
        recording = read_recording(folder.recording(run))
        found = find_trials([recording], rest="rest", classes=["left", "feet", "rest"]).trials
        assert len(found) == sum(recorded.trials.values())


@pytest.mark.slow
def test_a_try_out_settles_the_imagery_and_is_not_learned(tmp_path, monkeypatch):
    def record(practice, run, feedback):
        """At once, of a person whose left hand is just rest: every third rest bears its cue."""
        recording = simulate_recording(classes=["right", "feet"], minutes=2.5, **HEAD)
        events = recording.segments[0].events
        for index in [i for i, event in enumerate(events) if event.name == "rest"][::3]:
            events[index] = replace(events[index], name="cue/left")
        write_recording(recording, practice.folder.recording(run))
        trials = Counter(trial.label for trial in find_trials([recording]).trials)
        assert set(trials) == {*run.classes, "rest"}
        practice.folder.add(Recorded(run.file, trials))

    monkeypatch.setattr(Practice, "_record", record)
    with noise(name := unique(), CHANNELS), session(tmp_path, name) as page:
        page.at("contact", "start")
        page.at("paradigm", "paradigm:imagery")
        page.at("classes", "try-out:left,right,feet")
        assert page.at("brief", "start")["title"] == "Try-out"
        view = page.at("between")
    assert Folder(tmp_path / "A").history.classes == ["right", "feet"]
    assert view["news"][0] == "The best pair: right hand and both feet."
    assert "Allowing for having picked the best" in view["news"][1]
    assert view["buttons"][0][0] == "first" and not view["headline"]


def test_three_classes_are_kept_and_a_run_passed_over_is_told_on_the_page(
    tmp_path, monkeypatch, caplog
):
    def record(practice, run, feedback):
        """At once. The first file goes missing."""
        recording = simulate_recording(classes=run.classes, minutes=2, **HEAD)
        if practice.folder.history.last(Recorded):
            write_recording(recording, practice.folder.recording(run))
        trials = Counter(trial.label for trial in find_trials([recording]).trials)
        practice.folder.add(Recorded(run.file, trials))

    caplog.set_level("INFO")
    monkeypatch.setattr(Practice, "_record", record)
    with noise(name := unique(), CHANNELS), session(tmp_path, name) as page:
        page.at("contact", "start")
        page.at("paradigm", "paradigm:imagery")
        page.at("classes", "classes:left,right,feet")
        assert page.at("brief", "start")["title"] == "First run"
        assert "A run is passed over" in page.at("between", "first")["cautions"][0]
        page.at("brief", "start")
        page.at("between", "feedback")
        assert page.at("brief", "back")["goals"]["feet"] == "Both feet"
        headline = page.at("between", "quit")["headline"]
        shown = page.at("ended")["summary"]
    assert Folder(tmp_path / "A").current_model().model.classes == ["left", "right", "feet", "rest"]
    assert shown["headline"] == headline != "" and len(shown["runs"]) == 2
    assert not [each for each in caplog.records if re.search("recordings|training", each.name)]


def test_the_summary_has_this_sessions_runs_and_no_hits_of_one_that_is_left_out():
    def run(file, kind, *commands):
        results = [Result("left", command, None, None) for command in commands]
        results += [Result("rest", "left", None, None)] * bool(commands)
        return Run(file, kind, ["left"], CHANNELS, 128), Recorded(file, {"left": 3}, results)

    yesterday = [Began(), *run("a", "feedback", "left"), Began()]
    assert summary(History(yesterday), "", []) is None
    today = [*run("b", "first"), *run("c", "feedback", "left"), Counted("c", False)]
    today += [Targets({"left": 13}), *run("d", "warm-up", "left", "right", None)]
    shown = summary(History(yesterday + today), "", ["a lap"])
    assert [row[1] for row in shown["runs"]] == ["no feedback", "left out", "1 of 3"]
    figures = [" ".join(figure.values()) for figure in shown["figures"]]
    assert figures == ["3 runs", "1 of 3 hit", "1 wrong", "1 lap"]


@pytest.mark.parametrize(
    "flags, words",
    [
        ([""], "name is empty"),
        (["--classes", "rest"], "different classes"),
        (["--classes", "a,None"], "no decision"),
        (["--paradigm", "p300"], "imagery"),
        (["--paradigm", "imagery", "--frequencies", "left=13"], "--paradigm ssvep"),
        (["--classes", "left,right", "--frequencies", "left=13"], "no frequency for right"),
        (["--paradigm", "ssvep", "--classes", "a,b,c,d,e,f,g,h,i"], "2 to 8"),
        (["--classes", "a,b,c,d,e,f,g"], "With flicker (--frequencies), up to 8"),
        (["--rate", -1], "--rate"),
        (["--trials", 0], "--trials"),
        (["--timing", "1,2"], "--timing"),
        (["--ip-address", "127.0.0.1"], "--ip-address is an option of a board"),
        (["--board", "synthetic", "--channels", "C3,C4"], "has 2 names"),
    ],
)
def test_mistakes_are_refused_before_anyone_sits_down(tmp_path, capsys, flags, words):
    assert call("start", "--no-browser", "--folder", tmp_path, *flags) == 2
    assert words in " ".join(capsys.readouterr().err.split())
