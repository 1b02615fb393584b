"""Whole sessions in a real browser, over real LSL and in real time.

python -m tools.benchmarks.practice            # two days of person A: about 35 minutes
python -m tools.benchmarks.practice no-control # a simulated person without control: 15 minutes
python -m tools.benchmarks.practice flicker    # a first day with flickering targets: 5 minutes
"""

import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from online_bci.lsl.confinement import confined
from online_bci.people.folder import Folder
from online_bci.practice.review import RunSummary
from online_bci.web.laps import LapBook
from tests.browser import chromium
from tests.support import COMMAND, DATA
from tests.web.participant import PIPED, Participant

# Notes how often the cursor moves, how long the pauses for training are, and when the page stalls.
WATCH = """async () => {
  const seen = (window.seen = { moves: [], training: [], stall: 0 });
  let since = 0, phase, moves = 0, shownAt = null, tick = performance.now();
  const cursor = document.querySelector("#cursor");
  const { prototype } = (await import("/static/shared/cursor.js")).Cursor, { move } = prototype;
  prototype.move = function (progress) { moves++; move.call(this, progress); };
  new MutationObserver(() => {
    const now = performance.now();
    if (!cursor.hasAttribute("hidden")) [shownAt, moves] = shownAt ? [shownAt, moves] : [now, 0];
    else if (shownAt) [shownAt] = [null, seen.moves.push((1000 * moves) / (now - shownAt))];
    if (document.body.dataset.showing === phase) return;
    if (phase === "training") seen.training.push((now - since) / 1000);
    [phase, since] = [document.body.dataset.showing, now];
  }).observe(document.body, { attributeFilter: ["data-showing"] });
  setInterval(() => {
    const now = performance.now();
    [seen.stall, tick] = [Math.max(seen.stall, (now - tick - 100) / 1000), now];
  }, 100);
}"""


@contextmanager
def session(browser, root, *simulated):
    """Yield a user who has passed the signal check. Afterwards, print the page's figures."""
    with ExitStack() as stack:

        def start(*words, **options):
            process = subprocess.Popen([*COMMAND, *map(str, words)], text=True, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("simulate", *simulated)
        page = stack.enter_context(browser.new_context()).new_page()
        page.set_default_timeout(900_000)
        user = Participant(page, start("start", "A", "--folder", root, "--no-browser", **PIPED))
        page.evaluate(WATCH)
        page.wait_for_selector("#streams button")
        user.press("Space", at="streams")
        user.at("contact")
        user.checked_since = time.monotonic()
        page.keyboard.press("Space")
        yield user
        seen = page.evaluate("seen")
        user.finish()
    if moves := seen["moves"]:
        print(
            f"The cursor moved {np.median(moves):.1f} times a second in the median trial, and "
            f"{min(moves):.1f} in the worst."
        )
    print(
        f"Training took {', '.join(f'{seconds:.1f}' for seconds in seen['training'])} s. "
        f"The page stalled for at most {seen['stall']:.2f} s."
    )


def first_day(user):
    user.at("paradigm")
    user.page.press("[data-action='paradigm:imagery']", "Enter")
    user.press("Space", at="classes")
    for key in (None, "e", "g", "g"):  # the first run, everyday rest, and two with feedback
        print(user.run(key).split("Space")[0], flush=True)


def flicker_day(user, root):
    """Take the advised way and targets, record the first run, and play."""
    user.press("Space", at="paradigm")
    user.press("Space", at="classes")
    print(user.run().split("Space")[0], flush=True)
    user.play(freely=True)
    minutes = (user.playing_since - user.checked_since) / 60
    print(f"From the contact check to the game: {minutes:.1f} minutes.")
    print(*LapBook(Folder(root / "A").laps).laps)


def report(root):
    """The runs with feedback, and for each session those after any warm-up together."""
    pooled = {}
    for number, run, recorded in Folder(root / "A").history.runs():
        if recorded.results:
            _show(f"Session {number}, {run.kind}", recorded.results, run.classes)
            if run.kind == "feedback":
                pooled.setdefault(number, []).extend(recorded.results)
    for number, results in pooled.items():
        _show(f"Session {number}, all feedback runs", results, run.classes)


def _show(title, results, classes):
    score = RunSummary.of(results, classes)
    counts = dict(Counter(score.counts))
    print(f"{title}: hit {score.hit:.2f}, wrong {score.wrong:.2f}, {counts}. {score.sentence()}")


def main(case="person-a", person="S03"):
    with confined(), chromium() as browser, tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        if case == "no-control":
            with session(browser, root, "--difficulty", 1) as user:
                first_day(user)
        elif case == "flicker":
            runs = sorted(DATA.glob(f"flicker/chair/{person}-run*"))
            with session(browser, root, "--like", *runs, "--rest", "rest") as user:
                flicker_day(user, root)
        else:
            days = [sorted(DATA.glob(f"later-days/A-sitting{day}-*")) for day in (1, 2)]
            with session(browser, root, "--like", *days[0]) as user:
                first_day(user)
                print(user.play(), flush=True)
            with session(browser, root, "--like", *days[1]) as user:
                for key in (None, "g", "g", "g"):  # the warm-up, and three runs after it
                    print(user.run(key).split("Space")[0], flush=True)
        report(root)


if __name__ == "__main__":
    main(*sys.argv[1:])
