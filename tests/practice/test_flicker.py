"""A session with flickering targets, and changing between the ways to steer."""

import shutil
from itertools import pairwise
from pathlib import Path

import pytest

from online_bci import read_recording
from online_bci.cli.session_terminal import SessionTerminal
from online_bci.paradigms.ssvep import SSVEP
from online_bci.people.folder import Folder, model_file
from online_bci.practice import trials
from online_bci.practice.choosing import offer_paradigms
from online_bci.practice.practice import LEAD_IN
from online_bci.practice.programme import Programme
from online_bci.practice.review import advise
from online_bci.practice.screen import Lights
from online_bci.recordings.trials import find_trials
from tests.lsl.rig import unique
from tests.practice.stand_ins import noise
from tests.practice.test_practice import session

FORMAT_1 = Path(__file__).parents[1] / "people" / "formats" / "1-whole"
USUAL = {"left": 13.0, "right": 17.0}


@pytest.mark.parametrize("classes", ["a", "ab", "abc", "abcd"])
def test_the_game_is_minutes_away(classes):
    def seconds(kind):
        planned = Programme.of(SSVEP, None, None).trials(kind, list(classes))
        return LEAD_IN + sum(trial.seconds for trial in planned)

    assert advise(SSVEP, "free", True, []).action == "play"
    assert seconds("first") + 40 < 6 * 60  # with time to choose, to read and to train
    assert seconds("warm-up") + 15 < 2 * 60


@pytest.mark.parametrize(
    "motor, visual, advised",
    [(["C3"], [], "imagery"), (["C3"], ["Oz"], "ssvep"), ([], [], "ssvep"), (None, None, "ssvep")],
)
def test_the_advice_follows_the_electrodes(motor, visual, advised):
    first, _ = offer_paradigms({"imagery": motor, "ssvep": visual})
    assert (first["name"], first["lacking"]) == (advised, motor == visual == [])


def test_a_new_target_is_clear_of_those_that_are_kept():
    kept = {"left": 13.2, "down": 17.0}
    assert SSVEP.frequencies_for(["left", "up"], kept) == {"left": 13.2, "up": 17.0}
    assert len(set(SSVEP.frequencies_for(list("abcdefgh"), {"h": 17.4}).values())) == 8


def test_no_trial_runs_without_flicker_and_a_stop_loses_only_one(tmp_path, monkeypatch):
    monkeypatch.setattr(trials, "_SETTLING", 0.1)
    with noise(name := unique(), ["C3", "O1", "O2"]), session(tmp_path, name) as page:
        page.at("contact", "start")
        ways = page.at("paradigm", "paradigm:ssvep")["ways"]
        assert ways[0]["electrodes"] == "Over the visual cortex you have O1, O2."
        page.at("classes", "classes:left,right")
        page.at("brief", "start")
        assert page.at("flicker", "pause")["targets"][1] == {"label": "right", "hertz": 17}
        page.at("paused", "start")
        page.at("flicker")
        assert not any(view["phase"] == "trial" for view in page.views)
        page.lights = Lights(USUAL, "It drops frames.")
        page.at("trial", when=lambda v: v["done"] == 1 and v["marker"][:4] in ("cue/", "rest"))
        page.lights = Lights()
        paused = page.at("paused", "start")
        assert (paused["title"], paused["done"]) == ("The flicker has stopped", 1)
        page.at("flicker")
        page.lights = Lights(USUAL)
        page.at("trial", "pause", lambda view: view["done"] == 2)
        page.at("paused", "train")
        assert page.at("between")["news"] == ["It drops frames."]

    folder = Folder(tmp_path / "A")
    [(_, run, recorded)] = folder.history.runs()
    recording = read_recording(folder.recording(run))
    said = [event.name for event in recording.segments[0].events if "targets/" in event.name]
    assert said == ["targets/left=13,right=17", "targets/"] * 2
    found = find_trials([recording], rest="rest", classes=[*USUAL, "rest"]).trials
    assert len(found) == sum(recorded.trials.values()) == 2


def test_a_folder_of_format_1_takes_up_flicker_and_goes_back(tmp_path):
    path = shutil.copytree(FORMAT_1, tmp_path / "A")
    imagined, [(_, run, _), _] = model_file(path), Folder(path).history.runs()
    with noise(name := unique(), run.channels):
        with session(tmp_path, name, frequencies={"go": 12}) as page:
            assert "visual cortex" in page.at("contact", "start")["problem"]
            assert page.at("brief", "back")["cards"][0]["cue"] == "Look at: go"
            assert not page.at("between")["runs"]
        with session(tmp_path, name) as page:
            page.at("contact", "start")
            assert page.at("brief", "back")["cards"][0]["cue"] == "Look at: go"
            page.at("between", "paradigm")
            page.at("paradigm", "paradigm:imagery")
            assert page.at("brief", "back")["title"] == "Warm-up"
            assert len(page.at("between")["runs"]) == 2
    assert model_file(path) == imagined


def test_a_terminal_warns_and_asks_for_the_users_own_lights(capsys):
    with SessionTerminal() as terminal:
        terminal.show("flicker", targets=[{"label": "left", "hertz": 12.5}], done=0, total=3)
    said = capsys.readouterr().err
    assert "epilepsy" in said and "left at 12.5 Hz" in said
    assert terminal.lights.frequencies == {"left": 12.5}


@pytest.mark.parametrize("kind", ["first", "warm-up", "feedback"])
def test_no_target_follows_itself_too_soon_to_fire_again(kind):
    for _ in range(20):
        plans = Programme.of(SSVEP, None, None).trials(kind, ["left", "right", "up"])
        labels = [plan.label for plan in plans]
        assert not [one for one, other in pairwise(labels) if one == other != "rest"]
        assert labels.count("left") == labels.count("right") == labels.count("up")
