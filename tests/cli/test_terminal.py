import subprocess
import sys
from pathlib import Path

import pytest

from online_bci.training.comparison import write_csv

PROGRAM = """
import sys
from online_bci import cli
from online_bci.cli import inspect, terminal
inspect.command = lambda: terminal.{}
sys.argv[1:] = ["inspect"]
cli.main()
"""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("printing", ["show_json(1)", "show(1)", "show_table('a', ['b'])"])
def test_a_full_disk_under_the_output_is_a_message(printing):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-c", PROGRAM.format(printing)]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    [message] = result.stderr.splitlines()
    assert result.returncode == 2 and "No space left" in message


def test_names_stay_text_in_the_csv_of_a_comparison(tmp_path):
    names = ["\x1b[2Ja", "\t=1+1", "b\u202ec", "d\udcff"]
    write_csv([{"person": name, "kappa": -0.5} for name in names], tmp_path / "a.csv")
    rows = (tmp_path / "a.csv").read_text().split()[1:]
    assert rows == [f"{text},-0.5" for text in (r"\x1b[2Ja", r"'\t=1+1", r"b\u202ec", r"d\udcff")]
