"""All that an earlier release offered is still there, and all that it stored still opens."""

import json
from pathlib import Path

import pytest

from tests.releases import results, surface

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
pytestmark = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


@pytest.mark.parametrize("part", ["commands", "python", "offline", "demo", "daemon"])
def test_nothing_that_was_offered_is_gone(folder, part, tmp_path):
    find = {
        "commands": surface.commands,
        "python": surface.python_names,
        "offline": lambda: surface.offline_json(folder, tmp_path),
        "demo": surface.demo_json,
        "daemon": lambda: surface.daemon(folder),
    }
    released = set(json.loads((folder / "surface.json").read_text())[part])
    assert released
    assert not released - find[part]()


def test_a_session_s_recording_reads_the_same(folder):
    assert results.session(folder) == json.loads((folder / "results.json").read_text())["session"]


@pytest.mark.parametrize("kind", ["model", "recipe", "export"])
def test_what_was_stored_gives_the_same_probabilities(folder, kind):
    released = json.loads((folder / "results.json").read_text())[kind]
    now = getattr(results, kind)(folder)
    assert now.keys() == released.keys()
    for name, shares in released.items():
        assert now[name] == pytest.approx(shares, abs=1e-4)
