"""The flickering targets in a real browser, mostly with a frame clock that the test drives."""

import io
import json
import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.ndimage import uniform_filter

from online_bci.decoding.decision import Decision
from online_bci.paradigms.frequencies import MOST_TARGETS
from online_bci.paradigms.ssvep import SSVEP
from tests.support import wait_for
from tests.web.stage import dashboard, show, snapshot

NAMES = ["left", "right", "forward", "stop", "horn", "<img src=x>", "faster", "slower"]
EIGHT = dict(zip(NAMES, SSVEP.frequencies, strict=True))
TWO = {"left": 13.0, "right": 17.0}
AGREE = "text=I understand"
# `draw` runs a frame at each of the times, and returns the lights' opacities after each.
FRAME_CLOCK = """
const waiting = new Map();
let count = 0;
window.requestAnimationFrame = (callback) => (waiting.set(++count, callback), count);
window.cancelAnimationFrame = (id) => waiting.delete(id);
window.lights = () => [...document.querySelectorAll(".light")].map(
  (light) => Number(getComputedStyle(light).opacity));
window.draw = (times) => JSON.stringify(times.map((time) => {
  const callbacks = [...waiting.values()];
  waiting.clear();
  for (const callback of callbacks) callback(time);
  return lights();
}));
"""


class Screen:
    """A tab whose frames come only when they are asked for."""

    def __init__(self, page, url):
        self.page, self.seconds = page, 1000.0
        page.add_init_script(FRAME_CLOCK)
        page.goto(url)
        page.wait_for_selector(".target")

    def draw(self, seconds, refresh=60, dropped=()):
        """(refreshes, targets) sRGB values. A dropped frame leaves the one before on show."""
        count = round(seconds * refresh)
        drawn = np.setdiff1d(np.arange(count), dropped)
        times = np.round(1000 * (self.seconds + drawn / refresh))  # as coarse as some browsers'
        self.seconds += count / refresh
        values = np.array(json.loads(self.page.evaluate(f"draw({times.tolist()})")))
        return values[np.searchsorted(drawn, np.arange(count), side="right") - 1]

    def flickers(self, refresh=60):
        return np.ptp(self.draw(1, refresh), axis=0).max() > 0


def with_targets(frequencies, **options):
    return dashboard(classes=[*frequencies, "rest"], frequencies=frequencies, **options)


def spectrum(values, refresh):
    """Hz, and the (frequencies, targets) amplitudes of the light that an sRGB screen gives."""
    light = np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)
    taper, size = np.hanning(len(light))[:, None], 2**17
    amplitudes = np.abs(np.fft.rfft((light - light.mean(axis=0)) * taper, size, axis=0))
    return np.fft.rfftfreq(size, 1 / refresh), 2 * amplitudes / taper.sum()


def test_the_default_frequencies_share_no_harmonic():
    assert len(SSVEP.frequencies) == MOST_TARGETS
    assert all(12 < hertz < 0.45 * 60 for hertz in SSVEP.frequencies)
    for pair in combinations([*SSVEP.frequencies, 50, 60], 2):
        one, other = np.outer(pair, [1, 2, 3, 4])
        assert np.abs(one[:, None] - other).min() >= 1, pair


def test_each_target_is_drawn_at_its_frequency_at_any_refresh_rate(page):
    rng, wanted = np.random.default_rng(0), np.array(SSVEP.frequencies)
    with with_targets(EIGHT) as server:
        screen = Screen(page, server.url + "targets")
        page.click(AGREE)
        for refresh in (60, 75, 120, 144):
            screen.draw(4, refresh)  # until the earlier rate is forgotten
            hertz, whole = spectrum(screen.draw(4, refresh), refresh)
            rate, before = map(int, re.findall(r"\d+", page.inner_text(".targets-footer p")))
            assert rate == refresh

            stall = np.arange(refresh, 1.2 * refresh, dtype=int)
            tenth = rng.choice(np.arange(1, 4 * refresh), 4 * refresh // 10, replace=False)
            dropped = np.union1d(tenth, stall)
            _, gapped = spectrum(screen.draw(4, refresh, dropped), refresh)
            assert "Many frames are dropped" in page.inner_text(".targets-footer")
            screen.draw(4, refresh)
            assert f" {before + len(dropped)} dropped" in page.inner_text(".targets-footer")

            errors = [np.abs(hertz[a.argmax(axis=0)] - wanted).max() for a in (whole, gapped)]
            print(f"{refresh} Hz: off by {errors[0]:.4f} Hz, and {errors[1]:.4f} with drops")
            assert max(errors) < 0.05
            # A sine from black to white, with no harmonic from the screen's gamma.
            assert whole.max(axis=0) == pytest.approx(0.5, abs=0.01)
            assert whole[np.abs(hertz[:, None] - wanted) > 1].max() < 0.02


def test_nothing_flickers_without_consent_or_on_too_slow_a_screen(page):
    with with_targets(TWO) as server:
        screen = Screen(page, server.url + "targets")
        assert "photosensitive epilepsy" in page.inner_text(".targets-warning")
        still = page.evaluate("lights()")
        for key in ("Enter", "Space"):
            page.keyboard.press(key)
        assert not screen.flickers()
        for stop in (lambda: page.keyboard.press("Escape"), lambda: page.click(".target")):
            page.click(AGREE)
            assert screen.flickers()
            stop()
            assert page.evaluate("lights()") == still  # without waiting for a frame
            assert not screen.flickers()

        page.click("text=my own lights")
        assert not screen.flickers() and not page.is_visible(AGREE)
        page.click("text=Change")
        page.click(AGREE)
        assert not screen.flickers(refresh=30)
        assert "30 frames a second, too few for 17 Hz" in page.inner_text(".targets-footer")
        page.reload()  # someone else may be sitting there now
        page.wait_for_selector(AGREE)
        assert not screen.flickers()


@pytest.mark.parametrize("path, frequencies", [("game", EIGHT), ("targets", TWO)])
def test_the_pixels_that_flicker_are_grey_and_within_the_limit_on_area(page, path, frequencies):
    def pixels():
        return imread(io.BytesIO(page.screenshot(full_page=True)))[..., :3]

    with with_targets(frequencies) as server:
        screen = Screen(page, server.url + path)
        page.click(AGREE)
        assert page.locator("body img").count() == 0
        for width, height in [(1440, 900), (390, 844)]:
            page.set_viewport_size({"width": width, "height": height})
            values = screen.draw(1)[-1]
            shown = pixels()
            for light, value in zip(page.locator(".light").all(), values, strict=True):
                box = light.bounding_box()
                x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
                assert shown[y, x] == pytest.approx([value] * 3, abs=0.01)

            extremes = []
            for opacity in (0, 1):
                page.locator(".light").evaluate_all(
                    "(lights, value) => lights.forEach((l) => (l.style.opacity = value))", opacity
                )
                extremes.append(pixels())
            flashing = (extremes[1] - extremes[0]).max(axis=-1) > 0.1
            share = uniform_filter(flashing.astype(float), (256, 341), mode="constant").max()
            assert 0.1 < share <= 0.25


def test_the_game_waits_for_its_targets_and_tells_what_flickers(short):
    page, cues = short, []
    with with_targets(TWO, direct=cues.append) as server:
        screen = Screen(page, server.game_url)

        def plays_until(selector, text, *markers):
            def reached():
                server.publish(snapshot())
                page.wait_for_timeout(50)
                screen.draw(0.5)
                return text in page.inner_text(selector) and tuple(cues[-2:]) == markers

            wait_for(reached)

        plays_until("#prompt", "Waiting for the targets", "targets/", "rest")
        assert set(cues) == {"targets/", "rest"} and not screen.flickers()
        page.click(AGREE)
        plays_until("#imagining", "looking at “left”", "targets/left=13,right=17", "cue/left")
        assert page.inner_text(".cued strong") == "left"
        assert "imagin" not in page.inner_text("#game").lower()
        page.keyboard.press("Escape")
        plays_until("#prompt", "Waiting for the targets", "targets/", "rest")
        assert server.presses == [True]
        page.click("text=my own lights")
        plays_until("#prompt", "Turn left", "targets/left=13,right=17", "cue/left")


def test_the_window_of_targets_rings_a_command_or_says_that_there_are_none(page):
    with with_targets({"right hand": 13.0, "9Hz": 9.0, "forward": 21.0, "left": 17.0}) as server:
        page.goto(server.url + "targets")
        silence = {"decision": Decision(time=0.0, status="no_signal"), "signal": None}
        show(server, page, "#middle", "Starting", counters={"windows": 0}, **silence)
        show(server, page, "#middle", "▲ No signal", **silence)
        show(server, page, "#middle", "suspended", suspended=True)
        places = page.locator(".target").evaluate_all("(all) => all.map((t) => t.dataset.place)")
        assert places == ["right", "bottom", "top", "left"]
        wait_for(lambda: server.publish(snapshot("left")) or page.is_visible(".cued >> text=left"))
    with dashboard() as server:
        page.goto(server.url + "targets")
        show(server, page, "#middle", "no flickering targets")
        assert not page.is_visible(AGREE)
