"""The game in a real browser, and what its server keeps and publishes."""

import json
import time
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pytest

from online_bci.decoding.decision import Decision
from online_bci.lsl.discovery import Finder
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.scoring.verdict import headline
from online_bci.web.game_cues import GameCues, marker_for
from online_bci.web.junction import Ask, Junction
from online_bci.web.laps import Lap, LapBook
from tests.lsl.rig import unique
from tests.support import wait_for
from tests.web.stage import angle, dashboard, scores, show, snapshot

# Makes the game's time pass ten times as fast, as far as the frames keep up.
HURRY = """
const request = requestAnimationFrame.bind(window);
window.requestAnimationFrame = (callback) => request((now) => callback(10 * now));
"""


def test_each_map_shows_its_course_and_has_nothing_on_it(page):
    with dashboard() as server:
        page.goto(server.url)
        scenes = page.evaluate(
            """async () => {
            const { COURSES, legsOf, locate } = await import("/static/game/courses.js");
            const { SCENES } = await import("/static/game/scenes.js");
            return Object.entries(COURSES).map(([name, corners]) => {
              const legs = legsOf(corners);
              const squares = Array.from({ length: legs.at(-1).to + 1 }, (_, d) => locate(legs, d));
              return [SCENES[name].map, squares.map(({ x, y }) => [x, y])];
            });
            }"""
        )
    for rows, squares in scenes:
        assert {rows[y + 2][x + 2] for x, y in squares} == {"+"}
        assert "".join(rows).count("+") == len(squares)


def test_a_lap_with_help_says_so_offers_assistance_and_is_no_best_time(short, tmp_path):
    page, laps = short, tmp_path / "laps.jsonl"
    page.add_init_script(HURRY)
    with dashboard(laps=laps) as server:
        page.goto(server.game_url)
        page.wait_for_selector("#prompt:text-is('Starting')")
        assert not page.is_visible("#offer")
        show(server, page, "#prompt", "helped once")
        assert "You took 0 of 1 stops" in page.inner_text("#result")
        assert page.locator("#stars .won").all_inner_texts() == ["Finished"]
        assert "best" not in page.inner_text("#courses")
        [lap] = wait_for(lambda: LapBook(laps).laps)
        assert lap.helped == 1 and lap.time
        page.click("#offer")
        page.wait_for_selector("#assisted[aria-pressed=true]")


@pytest.mark.parametrize("steering, mode", [("free", "free"), ("asked", "assisted")])
def test_a_third_class_opens_the_gate(short, tmp_path, steering, mode):
    page, laps = short, tmp_path / "laps.jsonl"
    names = {"classes": ["feet", "left", "right", "rest"]}
    with dashboard(steering=steering, laps=laps, **names) as server:
        page.goto(server.game_url)
        for index, prompt in enumerate(["Open the gate: imagine feet", "Turn left"]):
            show(server, page, "#prompt", prompt, likeliest=0, **names)
            server.publish(snapshot(names["classes"][index], likeliest=index, **names))
        show(server, page, "#prompt", "Finished in", likeliest=1, **names)
        [lap] = wait_for(lambda: LapBook(laps).laps)
        assert (lap.mode, lap.wrong, lap.helped) == (f"{mode} gate", 0, 0)
        assert page.locator("#stars .won").count() == 3


def test_a_single_switch_finishes_a_course_and_starts_the_next(short):
    page, names = short, {"classes": ["grasp", "rest"]}
    with dashboard(**names) as server:
        page.goto(server.game_url)
        show(server, page, "#prompt", "Turn left: imagine grasp", **names)
        server.publish(snapshot("grasp", **names))
        show(server, page, "#prompt", "Finished in", **names)
        assert "wrong turns 0" in page.inner_text("#score")
        # Both clocks skip the wait at the goal.
        page.evaluate(
            """() => { const now = performance.now.bind(performance);
            performance.now = () => now() + 5000; }"""
        )
        show(server, page, "#rules", "Imagine grasp to go on to Other", age=-5, **names)
        server.publish(snapshot("grasp", age=-5, **names))
        show(server, page, "#prompt", "Turn right", age=-5, **names)

        page.reload()  # the server has kept the time
        show(server, page, "#courses", "best", **names)
        page.keyboard.press("2")
        show(server, page, "#prompt", "Turn right", **names)
        show(server, page, "#prompt", "Paused", suspended=True, **names)
        page.keyboard.press("r")
        show(server, page, "#score", "0 s", suspended=True, **names)


def test_the_verdict_picks_assistance_which_asks_and_needs_no_command(short, tmp_path):
    page, laps = short, tmp_path / "laps.jsonl"
    with dashboard(steering="asked", laps=laps) as server:
        page.goto(server.game_url)
        show(server, page, "#prompt", "Turn left", likeliest=1)
        assert headline(scores("asked")) in page.inner_text("#rules")
        server.publish(snapshot("left", likeliest=1))  # a command is no answer
        show(server, page, "#prompt", "Wrong way", likeliest=1)
        show(server, page, "#prompt", "Finished in")
        assert angle(page) == -90
        [lap] = wait_for(lambda: LapBook(laps).laps)
        assert (lap.course, lap.mode, lap.wrong) == ("Corner", "assisted", 1)
        page.keyboard.press("a")
        show(server, page, "#rules", "Each command turns")
        assert "best" not in page.inner_text("#courses")  # each mode has its own times


def test_the_best_time_is_the_least_in_the_file_and_in_an_earlier_releases_browser(short, tmp_path):
    page, path = short, tmp_path / "laps.jsonl"
    for course, seconds in [("Corner", 8), ("Corner", 6), ("Corner", 7), ("Other", 9)]:
        LapBook(path).add(Lap(course, "free", seconds, 0))
    stored = [
        {"course": c, "mode": "free", "seconds": 7.5, "wrong": 0} for c in ("Corner", "Other")
    ]
    page.add_init_script(f"localStorage['online-bci best times'] = '{json.dumps(stored)}'")
    with dashboard(laps=path) as server:
        page.goto(server.game_url)
        show(server, page, "#courses", "best")
        assert page.locator("#courses small").all_inner_texts() == ["best 6.0 s", "best 7.5 s"]


@pytest.mark.parametrize(
    "shares, reason, choice",
    [((0.2, 0.7), None, "right"), ((0.2, 0.7), "eyes_closed", None), ((0.45, 0.46), None, None)],
)
def test_a_junction_takes_only_a_clear_answer(shares, reason, choice):
    scores = {"asked": {"weight": 0.6}}
    model = SimpleNamespace(classes=["left", "right"], window=1.0, hop=0.5, scores=scores)
    junction = Junction(Ask(7, ("left", "right")), model, since=0.0)
    decision = Decision(
        time=0,
        status="ok",
        probabilities=dict(zip(("left", "right"), shares, strict=True)),
        reason=reason,
    )
    answers = (junction.hear(replace(decision, time=half / 2)) for half in range(1, 9))
    assert next(filter(None, answers)) == {"id": 7, "choice": choice}


def test_a_junction_tells_how_near_its_answer_is():
    classes, scores = ["left", "right", "feet"], {"asked": {"weight": 0.6}}
    model = SimpleNamespace(classes=classes, window=1.0, hop=0.5, scores=scores)
    junction, ways = Junction(Ask(7, tuple(classes)), model, since=0.0), []
    assert junction.progress == {}
    for moment in (1.0, 1.5, 2.0):
        shares = {"left": 0.2, "right": 0.2, "feet": 0.6}
        junction.hear(Decision(time=moment, status="ok", probabilities=shares))
        ways.append(junction.progress["feet"])
    assert 0 < ways[0] < ways[1] < ways[2] < 1
    for choices in [("left",), ("left", "left"), ("left", "right", "tongue")]:
        assert not Ask(7, choices).is_among(classes)


def test_the_laps_of_earlier_releases_open_beside_those_with_help_and_a_time(tmp_path):
    path = tmp_path / "laps.jsonl"
    path.write_text('{"course":"Town","mode":"free","seconds":41.5,"wrong":1}\n')
    LapBook(path).add(new := Lap("Town", "free", 90, 2, helped=3).ended_now())
    assert LapBook(path).laps == [Lap("Town", "free", 41.5, 1, helped=0, time=None), new]
    assert abs(new.time.timestamp() - time.time()) < 600


def test_the_laps_outlive_a_line_that_was_cut_off(tmp_path, caplog):
    path = tmp_path / "laps.jsonl"
    laps = [Lap("Town", "free", seconds, 0) for seconds in (80, 60, 70)]
    LapBook(path).add(laps[0])
    path.write_bytes(before := path.read_bytes() + b'{"course": "To')
    for lap in laps[1:]:
        LapBook(path).add(lap)
    assert LapBook(path).laps == laps
    assert path.read_bytes().startswith(before)

    nowhere = LapBook(tmp_path / "missing" / "laps.jsonl")
    nowhere.add(laps[0])
    assert nowhere.laps == [laps[0]] and "Could not add" in caplog.text


def test_the_game_sends_cues_for_as_long_as_it_is_open():
    stream, heard = unique(), []
    with closing(GameCues()) as cues, closing(Finder()) as finder:
        cues.send(stream, "cue/left")
        [info] = wait_for(lambda: [a for a in finder.streams() if a.name == f"{stream}-cues"])
        inlet = Inlet(info)

        def hears(label, marker, targets="targets/left=13"):
            cues.send(stream, targets, marker_for(label))
            heard.extend(row[0] for row in inlet.pull(9, 0.0)[0])
            return marker in heard

        wait_for(lambda: hears("left", "cue/left"))  # though it came late
        cues.expire(hop=600)
        wait_for(lambda: hears("", "rest"))
        wait_for(lambda: hears(None, "pause"))
        wait_for(lambda: hears(None, "targets/", targets="targets/"))
        assert heard == ["targets/left=13", "cue/left", "rest", "pause", "targets/"]
        cues.expire(hop=-600)
        with pytest.raises(StreamLost):
            wait_for(lambda: inlet.pull(1, 0.1)[0])
