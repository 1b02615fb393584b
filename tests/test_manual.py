"""The manual's examples run, its flags exist, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
from dataclasses import replace
from functools import cache

import pytest

from online_bci.recordings.writing import write_recording
from online_bci.simulation.run import simulate_recording
from tests.support import ROOT, run

PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
OFFLINE = ("calibrate", "compare", "evaluate", "export", "inspect", "predict")


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, model):
    """What the examples take for granted: some runs, a recipe and a model."""
    folder = tmp_path_factory.mktemp("manual")
    codes = {"cue/left": "T1", "cue/right": "T2", "rest": "T0"}
    for number in (1, 2, 4, 6):
        recording = simulate_recording(seed=number, minutes=1.5)
        (part,) = recording.segments
        part.events = [
            replace(event, name=codes[event.name], duration=end.onset - event.onset)
            for event, end in zip(part.events, part.events[1:], strict=False)
            if event.name in codes
        ]
        write_recording(recording, folder / f"run{number}.edf")
    write_recording(simulate_recording(minutes=1.5), folder / "run.xdf")
    (folder / "mine.toml").write_text(blocks("toml")[0].values[0], "utf-8")
    model.save(folder / "models" / "me.bci")
    return folder


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, folder, start):
    if "listen(" in code:
        start("decode", "models/me.bci", "--stream", "absent", cwd=folder)
    subprocess.run([sys.executable, "-c", code], cwd=folder, check=True, timeout=200)


@cache
def help_of(command):
    return run(command, "--help").stdout


@pytest.mark.parametrize("code", [b for b in blocks("sh") if "online-bci " in b.values[0]])
def test_commands_have_these_flags_and_the_offline_ones_run(code, folder):
    lines = [shlex.split(line, comments=True) for line in code.splitlines()]
    for _, command, *words in (line for line in lines if line[0] == "online-bci"):
        flags = {word for word in words if word.startswith("-")}
        assert flags <= set(re.findall(r"-[\w-]+", help_of(command)))
        if command in OFFLINE and "--stream" not in flags:
            expanded = [sorted(folder.glob(word)) if "*" in word else [word] for word in words]
            run(command, *(word for each in expanded for word in each), cwd=folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
