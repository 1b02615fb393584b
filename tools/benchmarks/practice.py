"""Whole sessions in a real browser, over real LSL and in real time.

python -m tools.benchmarks.practice            # three days of person A: about 55 minutes
python -m tools.benchmarks.practice no-control # a simulated person without control: 15 minutes
python -m tools.benchmarks.practice flicker    # a first day with flickering targets: 5 minutes
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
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

TRIES = 3  # of the later days, side by side and each after the same first day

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
def session(root, *simulated):
    """Yield a user who has passed the signal check. Afterwards, print the page's figures."""
    with ExitStack() as stack:

        def start(*words, **options):
            process = subprocess.Popen([*COMMAND, *map(str, words)], text=True, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("simulate", "--name", root.name, *simulated)
        page = stack.enter_context(chromium()).new_context().new_page()
        page.set_default_timeout(900_000)
        where = "--folder", root, "--stream", root.name
        user = Participant(page, start("start", "A", *where, "--no-browser", **PIPED))
        page.evaluate(WATCH)
        user.at("contact")
        user.checked_since = time.monotonic()
        page.keyboard.press("Space")
        yield user
        seen = page.evaluate("seen")
        print(user.finish(), flush=True)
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


def sitting(day):
    """The words that make `simulate` a stand-in for person A on that day."""
    return "--like", *sorted(DATA.glob(f"later-days/A-sitting{day}-*"))


def later_days(root):
    for day in (2, 3):
        with session(root, *sitting(day)) as user:
            for key in (None, "g", "g", "g"):  # the warm-up, and three runs after it
                print(root.name, user.run(key).split("Space")[0], flush=True)


def report(roots):
    """The runs with feedback of each session and kind, in each folder and in all together."""
    pooled = defaultdict(list)
    for root in roots:
        history = Folder(root / "A").history
        for number, run, recorded in history.runs():
            for name in (root.name, "together"):
                pooled[number, run.kind, name] += recorded.results
    for (number, kind, name), results in sorted(pooled.items()):
        if results and (name != "together" or len(roots) > 1):
            _show(f"Session {number}, {kind}, {name}", results, history.classes)


def _show(title, results, classes):
    score = RunSummary.of(results, classes)
    counts = dict(Counter(score.counts))
    print(f"{title}: hit {score.hit:.2f}, wrong {score.wrong:.2f}, {counts}. {score.sentence()}")


def main(case="person-a", person="S03"):
    with confined(), tempfile.TemporaryDirectory() as folder:
        roots = [root := Path(folder, f"{case}-{os.getpid()}")]
        if case == "no-control":
            with session(root, "--difficulty", 1) as user:
                first_day(user)
                print(user.play(), flush=True)
        elif case == "flicker":
            runs = sorted(DATA.glob(f"flicker/chair/{person}-run*"))
            with session(root, "--like", *runs, "--rest", "rest") as user:
                flicker_day(user, root)
        else:
            with session(root, *sitting(1)) as user:
                first_day(user)
                print(user.play(), flush=True)
            roots = [shutil.copytree(root, Path(f"{root}-{n + 1}")) for n in range(TRIES)]
            with ThreadPoolExecutor(TRIES) as pool:
                list(pool.map(later_days, roots))
        report(roots)


if __name__ == "__main__":
    main(*sys.argv[1:])
