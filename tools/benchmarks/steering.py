"""Steer the game with real people's recordings, in real time, over LSL and in Chromium.

    python -m tools.benchmarks.steering [cued] [closed-eyes] [stand-in]

The amplifier and the daemon are processes of their own, and turns are read off the drawn chair.
"""

import argparse
import gzip
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import online_bci as bci
from online_bci.lsl.confinement import confined
from online_bci.lsl.inlet import StreamLost
from online_bci.lsl.library import now
from tests.browser import chromium
from tests.web.stage import without_help
from tools.benchmarks.processes import ONLINE_BCI, started, subscribe
from tools.benchmarks.public_data import DATA, TASKS, physionet_run, print_table

EVENTS = TASKS["left/right"][1]
TRIAL = (0.5, 4.1 + 1.0)  # s after the cue in which a turn counts: until 1 s after the trial's end
LONGEST_COURSE = 300  # s
# Notes each notice, and when the chair starts to turn, unless that undoes a wrong answer.
WATCH = """() => {
  Object.assign(window, { turns: [], notices: new Set() });
  const find = (id) => document.getElementById(id);
  const [chair, notice, prompt] = ["chair", "notice", "prompt"].map(find);
  const assisted = find("assisted").ariaPressed === "true";
  let [before, undoing] = [0, false];
  new MutationObserver(() => {
    const angle = Number(chair.dataset.angle);
    if (angle !== before && before % 90 === 0) {
      if (!undoing) turns.push([Date.now() / 1000, angle < before ? "left" : "right"]);
      undoing = assisted && !undoing && prompt.textContent.includes("Wrong");
    }
    before = angle;
  }).observe(chair, { attributeFilter: ["data-angle"] });
  new MutationObserver(() => notice.textContent && notices.add(notice.textContent))
    .observe(notice, { childList: true });
}"""


@contextmanager
def decoding(model: bci.Model) -> Iterator[str]:
    """A daemon on the stream `amp`. Yields the game's address."""
    print(f"The model's verdict on steering: {model.scores['steering']}.")
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.bci"))
        flags = ("--stream", "amp", "--dashboard", "--port", 0)
        with started(*ONLINE_BCI, "decode", path, *flags, stderr=subprocess.PIPE) as daemon:
            found = (re.search(r"http://\S+", line) for line in daemon.stderr)
            yield next(filter(None, found))[0] + "game"


def open_game(browser: Any, address: str, course: str, *, assisted: bool) -> Any:
    page = browser.new_page(viewport={"width": 900, "height": 600})
    page.route("**/race.js", without_help)
    page.goto(address)
    page.click(f"#courses >> text={course}")
    if (page.get_attribute("#assisted", "aria-pressed") == "true") != assisted:
        page.click("#assisted")
    page.wait_for_selector(f"#assisted[aria-pressed={str(assisted).lower()}]")
    page.evaluate(WATCH)
    return page


def turns_of(page: Any) -> list[tuple[float, str]]:
    """Each turn's LSL time and side."""
    offset = now() - time.time()
    return [(moment + offset, side) for moment, side in page.evaluate("turns")]


@contextmanager
def physionet_file(subject: str, number: int) -> Iterator[Path]:
    """A run's EDF file, unpacked for the while if it is kept gzipped."""
    path = physionet_run(subject, number)
    with tempfile.TemporaryDirectory() as folder:
        if not path.exists():
            packed, path = path.with_suffix(".edf.gz"), Path(folder, path.name)
            path.write_bytes(gzip.decompress(packed.read_bytes()))
        yield path


def physionet_model(subject: str) -> bci.Model:
    with physionet_file(subject, 4) as first, physionet_file(subject, 8) as second:
        runs = [bci.read_recording(first), bci.read_recording(second)]
    return bci.calibrate(runs, events=EVENTS, rest="T0")


@contextmanager
def replaying(subject: str, number: int) -> Iterator[subprocess.Popen]:
    with (
        physionet_file(subject, number) as path,
        started(*ONLINE_BCI, "replay", path, "--name", "amp", stderr=subprocess.DEVNULL) as replay,
    ):
        yield replay


def ask_at_each_cue() -> list[tuple[float, str, Any]]:
    """Each cue's time, its class and the listener's answer, until the replay ends."""
    trials = []
    with bci.listen() as listener, suppress(StreamLost):
        [markers] = subscribe("amp-markers")
        while True:
            rows, timestamps = markers.pull(1, 0.1)
            if rows and rows[0][0] in EVENTS:
                trials.append((timestamps[0], EVENTS[rows[0][0]], listener.ask(["left", "right"])))
    return trials


def cued(browser: Any) -> None:
    print("S007, calibrated on runs 4 and 8, with run 12 replayed into the free mode.")
    with decoding(physionet_model("S007")) as address, ThreadPoolExecutor(1) as pool:
        page = open_game(browser, address, "Maze", assisted=False)
        asking = pool.submit(ask_at_each_cue)
        with replaying("S007", 12):
            trials = asking.result()
        turns = turns_of(page)
        page.close()
    inside = [
        [side for at, side in turns if TRIAL[0] <= at - cue <= TRIAL[1]] for cue, *_ in trials
    ]
    first = [(sides[0], trial[1]) for sides, trial in zip(inside, trials, strict=True) if sides]
    hits = sum(side == label for side, label in first)
    right = sum(answer.choice == label for _, label, answer in trials)
    print_table(
        ["Trials", "Turned the cued way", "The other way", "Turns in rest", "`ask` right"],
        [[len(trials), hits, len(first) - hits, len(turns) - sum(map(len, inside)), right]],
    )


def closed_eyes(browser: Any) -> None:
    print("S001, calibrated on runs 4 and 8, with a minute of closed eyes replayed.")
    with decoding(physionet_model("S001")) as address:
        pages = {
            mode: open_game(browser, address, "Maze", assisted=mode == "assisted")
            for mode in ("free", "assisted")
        }
        with replaying("S001", 2) as replay:
            replay.wait()
        rows = [
            [mode, len(turns_of(page)), " ".join(page.evaluate("[...notices]")) or "nothing"]
            for mode, page in pages.items()
        ]
        for page in pages.values():
            page.close()
    print_table(["Mode", "Turns", "The page says"], rows)


def stand_in(browser: Any) -> None:
    print("Person A, calibrated on runs 1 and 2, with a stand-in who has runs 3 to 5.")
    files = sorted(DATA.glob("later-days/A-sitting1-*"))
    model = bci.calibrate([bci.read_recording(file) for file in files[:2]])
    rows = []
    amplifier = (*ONLINE_BCI, "simulate", "--name", "amp", "--like", *files[2:])
    with decoding(model) as address, started(*amplifier):
        for mode in ("free", "assisted"):
            page = open_game(browser, address, "Hallway", assisted=mode == "assisted")
            deadline = time.monotonic() + LONGEST_COURSE
            while not (done := "Finished" in page.inner_text("#prompt")):
                if time.monotonic() > deadline:
                    break
                time.sleep(0.5)
            rows.append([mode, "yes" if done else "no", page.inner_text("#score")])
            page.close()
    print_table(["Mode", "Finished the 4 turns", "Score"], rows)


def main() -> None:
    parts = {"cued": cued, "closed-eyes": closed_eyes, "stand-in": stand_in}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"There is no part {', '.join(unknown)}.")
    with confined(), chromium() as browser:
        for name in names:
            parts[name](browser)


if __name__ == "__main__":
    main()
