"""A whole session in a real browser, against the simulator in a process of its own."""

import re
import subprocess

import online_bci as bci
from online_bci.simulation.run import simulate_recording
from online_bci.web.session_page import SessionPage
from tests.lsl.rig import Lines, unique
from tests.support import wait_for
from tests.web.stage import TRADE_OFF

HOSTILE = "<script>"


def test_from_the_signal_check_to_a_turning_chair(page, start, tmp_path):
    # The shortest session with enough rest to set a threshold, and a game's budget of mistakes.
    name = unique()
    start("simulate", "--name", name, "--classes", "left", "--channels", 8, "--difficulty", 0)
    session = start(
        *("calibrate", "--stream", name, "--classes", f"left,{HOSTILE}", "--no-browser"),
        *("--trials", 5, "--timing", "0,3.1,2.6", "--recording", "run.xdf", "-o", "me.bci"),
        *("--false-commands", 6, "--no-report"),
        stderr=subprocess.PIPE,
        cwd=tmp_path,
    )
    lines = Lines(session.stderr)
    page.goto(wait_for(lambda: re.search(r"http://\S+", "".join(lines)))[0])

    page.wait_for_selector("text=All 8 channels are fine")
    assert page.locator(".guide button:visible").all_text_contents() == ["Start the trialsSpace"]
    page.keyboard.press("Space")
    page.wait_for_selector("#cue:text-is('left')")
    page.keyboard.press("Space")
    page.wait_for_selector("#title:text-is('Paused')")
    page.reload()
    page.click("#resume")
    page.wait_for_selector(f"#cue:text-is('{HOSTILE}')")

    page.wait_for_selector("text=The model beats chance")
    page.click("button:has-text('Start decoding')")
    page.wait_for_selector("#status:has-text('Decoding')")
    page.wait_for_selector("#stops .taken")  # by a command, and not with the game's help
    session.terminate()
    session.wait(60)
    assert "Traceback" not in "".join(lines)

    model = bci.load_model(tmp_path / "me.bci")
    assert model.scores["trials_by_class"]["left"] == model.scores["trials_by_class"][HOSTILE] == 5
    again = bci.calibrate([tmp_path / "run.xdf"], false_commands=6)
    other_run = simulate_recording(minutes=0.3)
    assert bci.predict(again, other_run) == bci.predict(model, other_run)


def test_a_cue_is_stamped_only_once_a_page_has_drawn_it(page, tmp_path):
    with SessionPage(0, "calibration") as screen:
        screen.show("trial", marker="cue/feet", done=0, total=4)
        assert screen.drawn() is None and not screen.watched
        page.goto(screen.url)
        first = wait_for(screen.drawn)
        assert page.inner_text("#cue") == "feet"
        box, size = page.locator("#symbol").bounding_box(), page.viewport_size
        assert abs(box["x"] + box["width"] / 2 - size["width"] / 2) < 1
        assert abs(box["y"] + box["height"] / 2 - size["height"] / 2) < 1
        page.keyboard.press("b")
        assert page.get_attribute("#beep", "aria-pressed") == "true"
        screen.show("trial", marker="cross", done=1, total=4)
        assert wait_for(screen.drawn) > first
        page.keyboard.press("f")
        page.wait_for_selector(":fullscreen")

        (report := tmp_path / "me.html").write_text("<h1>The report</h1>")
        assert screen.offer_report(report, None)
        screen.show("verdict", headline=HOSTILE, details=[HOSTILE], advice=[], report=True)
        with page.expect_popup() as opened:
            page.click("text=Open the report")
        assert opened.value.inner_text("h1") == "The report"
        assert page.inner_text(".result:visible").split() == [HOSTILE, HOSTILE]
        screen.show("failed", message="Too few trials.", retrain="online-bci calibrate run.xdf")
    page.wait_for_selector("code:text-is('online-bci calibrate run.xdf')")


def test_the_cursor_touches_a_goal_and_enters_it_with_the_command(page):
    def ball_at(x, y):
        page.wait_for_selector(f"#cursor .ball[style*='translate({x}px, {y}px)']")

    goals = {"left": "Left hand", "feet": "Both feet", "other": HOSTILE}
    with SessionPage(0) as screen:
        screen.show("brief", cards=[], goals=goals, settings=TRADE_OFF, false_commands=1.0)
        page.goto(screen.url)
        page.wait_for_selector("#expected:has-text('Expect 42%')")
        page.press("#false-commands", "ArrowRight")
        assert wait_for(lambda: screen.false_commands) == 2.0
        screen.show("trial", marker="cue/feet", goals=goals, done=0, total=4)
        page.wait_for_selector("#cursor .cued:has-text('Both feet')")
        assert page.locator("#cursor text").all_text_contents() == list(goals.values())
        screen.show_cursor({"left": 0.5, "feet": 0, "other": 0}, None, "")
        ball_at(-35, 0)
        screen.show_cursor({"left": 0, "feet": 1, "other": 0}, None, "")
        ball_at(0, 70)
        assert not page.locator("#cursor .reached").count()
        screen.show_cursor({"left": 0, "feet": 0.9, "other": 0}, "feet", "")
        ball_at(0, 100)
        assert page.locator("#cursor .cued.reached").count() == 1


def test_targets_flicker_only_from_consent_until_escape(page):
    def is_still():
        return not any(page.eval_on_selector_all(".light", "all => all.map(l => l.style.opacity)"))

    view = {"targets": [{"label": "left", "hertz": 4}], "done": 0, "total": 4}
    with SessionPage(0) as screen:
        screen.show("flicker", **view)
        page.goto(screen.url)
        page.wait_for_selector(".targets-footer :text('frames a second')")
        page.keyboard.press("Space")
        assert "epilepsy" in page.inner_text("main") and is_still()
        page.keyboard.press("y")
        wait_for(lambda: screen.lights.frequencies == {"left": 4} and not is_still())
        screen.show("trial", marker="cue/left", **view)
        page.wait_for_selector(".target.cued")
        page.keyboard.press("Escape")
        assert is_still()
        wait_for(lambda: not screen.lights.frequencies)
        page.keyboard.press("l")
        wait_for(lambda: screen.lights.frequencies)
        assert is_still()
        page.reload()
        wait_for(lambda: not screen.lights.frequencies)
