"""`start` among other people's streams, and on a computer that sleeps or can't write."""

import errno
import threading
import time
from contextlib import closing, nullcontext
from types import SimpleNamespace

import pytest

from online_bci.daemon.naming import refuse_taken_name
from online_bci.errors import BCIError
from online_bci.lsl.outlets import MarkerOutlet, Outlet
from online_bci.lsl.recorder import Track
from online_bci.people.folder import Folder, channel_names
from online_bci.practice import interface
from online_bci.practice.getting_ready import HEADSETS
from online_bci.web.session_page import SessionPage
from tests.cli.in_process import call
from tests.lsl.rig import unique
from tests.practice.stand_ins import Page, noise
from tests.practice.test_practice import session
from tests.support import wait_for


@pytest.fixture
def begin(tmp_path, monkeypatch):
    """Run `start`, answering each phase with `answers[phase]()`. Returns its status and views."""

    def begin(*flags, **answers):
        page = Page(lambda view: page.actions.put(answers.get(view["phase"], str)()))
        page.announce = lambda browser: None
        monkeypatch.setattr("online_bci.web.session_page.SessionPage", lambda _: nullcontext(page))
        return call("start", "A", "--folder", tmp_path, "--classes", "left", *flags), page.views

    return begin


TO_THE_END = {"contact": lambda: "start", "brief": lambda: "back", "between": lambda: "quit"}


@pytest.mark.parametrize(
    "rates, kind, words",
    [([128, 128], "EEG", "Several streams"), ([0], "EEG", "--rate"), ([0], "Markers", "markers")],
)
def test_a_stream_that_cannot_be_used_is_a_failure_with_a_reason(begin, capsys, rates, kind, words):
    name = unique()
    outlets = [Outlet(name, kind, [{"label": "C3"}] * 2, rate, "float32") for rate in rates]
    status, views = begin("--stream", name)
    for outlet in outlets:
        outlet.close()
    assert (status, views[-1]["phase"]) == (2, "failed") and words in views[-1]["message"]
    assert words in " ".join(capsys.readouterr().err.split())


def test_a_board_is_its_own_among_others_and_its_places_are_remembered(begin, tmp_path):
    pytest.importorskip("brainflow")
    name, places = unique(), ["C3", "Cz", "C4", *(f"E{number}" for number in range(13))]
    with noise(name):  # with the name and the source id that `board` would have
        flags = "--board", "synthetic", "--name", name, "--channels", ",".join(places)
        status, views = begin(*flags, **TO_THE_END)
    assert not status and views[-1]["phase"] == "ended"
    assert channel_names(tmp_path / "A") == places


def test_a_folder_that_turns_read_only_is_not_said_to_keep_everything(begin, monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    def go_on():
        monkeypatch.setattr("online_bci.people.folder.append_line", refuse)
        return "quit"

    with noise(name := unique()):
        status, views = begin("--stream", name, **TO_THE_END | {"between": go_on})
    said = "".join(capsys.readouterr()) + views[-1]["message"]
    assert (status, views[-1]["phase"]) == (2, "failed") and "writable" in views[-1]["message"]
    assert "Free some space" not in said and "Everything is kept" not in said


def test_default_places_a_loose_reference_and_a_closed_lid(tmp_path, monkeypatch):
    slept, shared = [0], [0]
    monkeypatch.setattr(interface, "time", SimpleNamespace(time=lambda: time.time() + sum(slept)))
    default, wired = HEADSETS["OpenBCI Ultracortex"], "FC3, FC4, C3, C4, Cz, CP3, CP4, Pz"
    with (
        noise(name := unique(), default.split(", "), shared=shared),
        session(tmp_path, name, trials=20, classes=["left", "rest"]) as page,
    ):
        asked = page.at("names", f"names:{wired}")
        assert asked["names"] == default and "default places" in asked["problem"]
        assert not page.at("contact", "start")["problem"]
        page.at("brief", "start")
        page.at("trial")
        shared[0] = 200
        assert page.at("paused")["title"] == "The reference lost contact"
        slept.append(14 * 3600)
        view = page.at("contact", "start")
        assert "new session" in view["message"] and "reference is probably off" in view["problem"]
        page.at("brief", "start")
        page.at("trial")
        slept.append(14 * 3600)  # in the middle of a trial
        page.at("contact", "start")
        page.at("brief", "back")
        page.at("between")
        slept.append(3600)  # a long break is none the less a break
        page.actions.put("first")
        page.at("brief")
    history = Folder(tmp_path / "A").history
    assert history.session == 3 and not history.cut_short()
    assert channel_names(tmp_path / "A") == wired.split(", ")


def test_the_game_takes_the_sliders_setting_and_another_name_where_bci_is_taken(model, tmp_path):
    def is_published():
        try:
            refuse_taken_name(view["daemon"], threading.Event())
        except BCIError:
            return True

    signal = Track(unique(), signal=True)
    page = SessionPage(0)
    page.false_commands, budgets = 3.0, []
    page._follow_slider = lambda snapshot: budgets.append(snapshot.false_commands)
    with (
        closing(MarkerOutlet("bci-status")),
        page,
        page.game(model, signal, None, tmp_path / "laps.jsonl") as view,
    ):
        assert view["daemon"].startswith("bci-")
        wait_for(is_published)
        assert wait_for(lambda: budgets)[0] == 3.0
    assert page.actions.empty()
