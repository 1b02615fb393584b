"""The demo's page, and the dashboard's first seconds, in a real browser."""

import re
import subprocess
import sys
from subprocess import PIPE

from online_bci.decoding.decision import Decision
from online_bci.web.demo_page import DemoPage
from tests.lsl.rig import posix_only
from tests.support import wait_for
from tests.web.stage import angle, dashboard, show

ALARMS = re.compile("▲|Stopped|No signal|Not connected")


def test_the_page_needs_nothing_heavy():
    script = "import sys, online_bci.cli.demo, online_bci.web.demo_page; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "aiohttp" in loaded and not {"scipy", "sklearn"} & set(loaded)


def test_the_first_screen_says_what_is_going_on(page):
    with DemoPage("ssvep", 0) as demo:
        page.goto(demo.url)
        demo.tell(step="calibrating")
        page.wait_for_selector("#calibrating[aria-current]")
        text = page.inner_text("body")
        assert "looking at flickering lights" in text and "visual cortex" in text
        assert "imagining" not in text and not ALARMS.search(text)
    page.wait_for_selector("#ended:has-text('online-bci start')")


def test_no_signal_is_an_alarm_only_once_there_has_been_some(page):
    silence = {"decision": Decision(time=0.0, status="no_signal", reason="stream"), "signal": None}
    none_yet = dict.fromkeys(["windows", "rejections", "drops", "reconnections", "commands"], 0)
    with dashboard() as server:
        page.goto(server.url)
        for stream, words in [("", "Looking for a stream"), ("amp", "Starting")]:
            show(server, page, "#status", words, stream=stream, counters=none_yet, **silence)
            assert not page.is_visible("#status.warn")
        show(server, page, "#status", "No signal", stream="", **silence)
        assert page.is_visible("#status.warn")


@posix_only
def test_the_demo_obeys_a_held_key_offers_the_practice_and_leaves_nothing_behind(
    page, start, tmp_path, monkeypatch
):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("BROWSER", "true")
    demo = start("demo", cwd=tmp_path, stderr=PIPE, stdout=PIPE)
    page.goto(next(found[0] for line in demo.stderr if (found := re.search(r"http://\S+", line))))
    page.wait_for_selector("#gauges li:has-text('C3 mu'):has-text('µV') .value")
    assert page.locator("#traces .name").all_inner_texts() == ["C3", "Cz", "C4"]
    page.keyboard.down("ArrowRight")  # the course turns left, so the pilot alone never would
    wait_for(lambda: angle(page) >= 180)

    practice = page.context.browser.new_page()
    practice.goto(page.evaluate("document.querySelector('#next a').href"))
    practice.wait_for_selector("h1:has-text('Check the contact')", timeout=240_000)
    practice.close()
    assert list(tmp_path.rglob("history.jsonl"))
    demo.terminate()
    page.wait_for_selector("#summary:has-text('Commands')")
    assert demo.wait(60) == 0
    assert "online-bci start" in demo.stdout.read()
    assert list(tmp_path.iterdir()) == []
