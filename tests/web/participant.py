"""Someone who sits in front of the page and uses nothing but the keyboard."""

import re
import subprocess
import time

from tests.lsl.rig import Lines
from tests.support import wait_for

PIPED = {"stderr": subprocess.PIPE}
PATIENCE = 600_000  # ms; a whole run, its training or a course may lie before the next view


class Participant:
    """Opens the page of a running `start`, whose standard error is a pipe."""

    def __init__(self, page, process):
        self.page, self.process, self.log = page, process, Lines(process.stderr)
        self.url = wait_for(lambda: re.search(r"http://\S+", "".join(self.log)), 120)[0]
        page.goto(self.url)

    def at(self, *phases):
        """Wait for one of these views, and return its text."""
        views = ",".join(f"body[data-showing={phase}]" for phase in phases)
        self.page.wait_for_selector(views, timeout=PATIENCE)
        return " ".join(self.page.inner_text("main").split())

    def press(self, key, at):
        self.at(at)
        self.page.keyboard.press(key)

    def run(self, key=None):
        """Choose a run with `key`, sit through it, and return the text of the pause after it."""
        if key:
            self.press(key, at="between")
        self.press("Space", at="brief")
        while "What next" not in (text := self.at("between", "paused", "flicker")):
            if "will flicker" in text:
                self.page.keyboard.press("y")
            elif self.page.is_visible("#resume"):
                print("Going on after a pause:", text)  # a busy machine may be late to draw a cue
                self.page.evaluate("document.querySelector('#resume').click()")
            self.page.wait_for_timeout(1000)
        return text

    def play(self, freely=False):
        """Open the game, and return what it says at the goal."""
        with self.page.context.expect_page() as opened:
            self.press("p", at="between")
            self.at("playing")
            self.page.wait_for_timeout(1000)
            if len(self.page.context.pages) == 1:  # too late for the tab to open by itself
                self.page.keyboard.press("Space")
        self.playing_since = time.monotonic()
        opened.value.wait_for_selector("#prompt:not(:empty)")
        if freely and opened.value.get_attribute("#assisted", "aria-pressed") == "true":
            opened.value.keyboard.press("a")
        if (agree := opened.value.locator(".targets-warning .primary")).is_visible():
            agree.press("Enter")
        text = opened.value.inner_text("#prompt:has-text('Finished in')", timeout=PATIENCE)
        opened.value.close()
        self.press("Escape", at="playing")
        return text

    def finish(self):
        """Returns the summary of the session."""
        self.press("q", at="between")
        text = self.at("ended")
        assert self.process.wait(60) == 0
        self.log.reader.join()
        assert "Traceback" not in "".join(self.log)
        return text
