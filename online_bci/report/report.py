"""The report: one HTML file that needs nothing else."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from online_bci.files import replacing
from online_bci.training.calibration import Calibration
from online_bci.training.verdict import verdict


def write_report(calibration: Calibration, path: Path) -> None:
    """Write the report of a calibration. A file at `path` is replaced only by a whole one."""
    pages = Environment(
        loader=PackageLoader("online_bci.report"), autoescape=True, undefined=StrictUndefined
    )
    html = pages.get_template("report.html").render(verdict=verdict(calibration.model))
    with replacing(path) as scratch:
        scratch.write_text(html, encoding="utf-8")
