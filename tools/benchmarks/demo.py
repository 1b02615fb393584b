"""How soon after `online-bci demo` its page is up, and its chair moves.

python -m tools.benchmarks.demo

The browser is already running, as a user's is. For scale, each start is set beside the time that
Python takes just to import the libraries that a calibration needs.
"""

import os
import re
import statistics
import subprocess
import sys
import time
from subprocess import DEVNULL, PIPE

from playwright.sync_api import Browser

from online_bci.paradigms.table import PARADIGMS
from tests.browser import chromium
from tools.benchmarks.processes import ONLINE_BCI, started

REPEATS = 3
PLACE = "document.querySelector('#chair').style.transform"


def start_times(browser: Browser, paradigm: str) -> tuple[float, float, float]:
    """The seconds until the first screen and the chair's first move, and the CPU's until then."""
    with browser.new_page(viewport={"width": 1440, "height": 900}) as page:
        page.set_default_timeout(120_000)
        began = time.perf_counter()
        command = (*ONLINE_BCI, "demo", "--paradigm", paradigm)
        with started(*command, stdout=DEVNULL, stderr=PIPE) as demo:
            url = next(found[0] for line in demo.stderr if (found := re.search(r"http\S+", line)))
            page.goto(url, wait_until="commit")
            page.wait_for_selector("#intro")
            shown = time.perf_counter() - began
            first = page.wait_for_function(f"() => {PLACE}", polling=50).json_value()
            page.wait_for_function(f"first => {PLACE} !== first", arg=first, polling=50)
            times = shown, time.perf_counter() - began, sum(demo.cpu_times()[:2])
            demo.terminate()
            demo.wait(60)
    return times


def import_time() -> float:
    """The seconds that no demo can do without."""
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-c", "import aiohttp.web, scipy.signal, sklearn.svm"], check=True
    )
    return time.perf_counter() - began


def main() -> None:
    """Print the medians for each paradigm."""
    with chromium() as browser:
        os.environ["BROWSER"] = f'"{sys.executable}" -c pass %s'  # the demo opens none of its own
        for paradigm in PARADIGMS:
            runs = [(*start_times(browser, paradigm), import_time()) for _ in range(REPEATS)]
            shown, moved, cpu, imports = map(statistics.median, zip(*runs, strict=True))
            print(
                f"{paradigm}: page up after {shown:.1f} s (target 4), chair moves after "
                f"{moved:.1f} s (target 10; {cpu:.1f} s of CPU). Imports alone: {imports:.1f} s."
            )


if __name__ == "__main__":
    main()
