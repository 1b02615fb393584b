"""Write a release's folder, with that release installed. It must already hold a `recipe.toml`.

python -m tests.releases.record tests/releases/NUMBER
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from online_bci.lsl.confinement import confined
from tests.releases import results, surface
from tests.support import COMMAND, run

PERSON = ("--channels", "4", "--rate", "128", "--difficulty", "0.2")


def store_files(folder, scratch):
    run("simulate", *PERSON, "--save", scratch / "run.xdf")
    run("calibrate", scratch / "run.xdf", "-o", folder / "model.bci", "--no-report")
    run("export", folder / "model.bci", "-o", folder / "export.joblib")
    with subprocess.Popen([*COMMAND, "simulate", *PERSON]) as amplifier:
        try:
            run(
                *("calibrate", "--stream", "sim", "--classes", "left,right", "--trials", 5),
                *("--timing", "0.5,3,2", "--terminal", "--recording", folder / "session.xdf"),
                *("-o", scratch / "session.bci"),
                stdin=subprocess.DEVNULL,
            )
        finally:
            amplifier.terminate()


def record(folder, scratch):
    store_files(folder, scratch)
    offered = {
        "commands": surface.commands(),
        "python": surface.python_names(),
        "offline": surface.offline_json(folder, scratch),
        "demo": surface.demo_json(),
        "daemon": surface.daemon(folder),
    }
    lines = {part: sorted(found) for part, found in offered.items()}
    (folder / "surface.json").write_text(json.dumps(lines, indent=1) + "\n")
    kinds = ("session", "model", "recipe", "export")
    given = {kind: getattr(results, kind)(folder) for kind in kinds}
    (folder / "results.json").write_text(json.dumps(given) + "\n")


if __name__ == "__main__":
    with confined(), tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch))
