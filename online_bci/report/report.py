"""The report: one HTML file that needs nothing else."""

import re
from datetime import datetime
from itertools import filterfalse
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from threadpoolctl import threadpool_limits

from online_bci import __version__
from online_bci.files import replacing
from online_bci.model.classes import REST
from online_bci.report import plots
from online_bci.report.curves import time_course, trade_off
from online_bci.report.rhythms import averages_reference, scalp_maps, spectrograms
from online_bci.report.selected import feature_shares
from online_bci.report.spectra import target_spectra
from online_bci.scoring.artifacts import LEVEL, Finding, findings_of
from online_bci.scoring.epochs import Epochs
from online_bci.scoring.verdict import steering, verdict
from online_bci.text import listing, printable
from online_bci.training.calibration import Calibration

_COMMAND = re.compile(r"`((?:online-bci|calibrate)[a-z -]*)`|(?<= )(--[a-z][a-z-]+)")
_BACK_TO_SESSION = "Go back to the page of `online-bci start`, which advises your next step."


def write_report(
    calibration: Calibration,
    path: Path,
    findings: list[Finding] | None = None,
    *,
    in_session: bool = False,
) -> None:
    """Write the report of a calibration, with its `findings` on the eyes and muscles if known.

    Someone `in_session` has buttons instead of a terminal, and gets no advice that needs one.
    A file at `path` is replaced only by a whole one. Any thread may call this.
    """
    with threadpool_limits(1):  # its matrices are small: more threads only wait for each other
        findings = findings or findings_of(
            calibration.recordings, calibration.trials, calibration.model.frequencies
        )
        contents = _contents(calibration)
    advice = contents["verdict"].advice
    if in_session:
        advice = [_BACK_TO_SESSION, *filterfalse(_COMMAND.search, advice)]

    pages = Environment(
        loader=PackageLoader("online_bci.report"),
        autoescape=True,
        finalize=_without_controls,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(percent=_percent, listing=listing, commands=_mark_commands)
    html = pages.get_template("report.html").render(
        contents, findings=findings, advice=advice, name=path.stem, plots=plots
    )
    with replacing(path) as scratch:
        scratch.write_text(html, encoding="utf-8", errors="replace")  # file names can be any bytes


def _contents(calibration: Calibration) -> dict[str, Any]:
    """What the template shows. A part that these recordings can't give is None."""
    model, trials = calibration.model, calibration.trials
    epochs, shares = Epochs(calibration.recordings, trials), feature_shares(model.features)
    return {
        "model": model,
        "scores": model.scores,
        "verdict": verdict(model),
        "steers": steering(model.scores) != "not_yet",
        "recordings": calibration.recordings,
        "quality": calibration.quality,
        "level": LEVEL,
        "course": time_course(calibration.traces, trials.trials, model.classes, model.hop),
        "trade": trade_off(
            np.array([setting.threshold for setting in model.trade_off[::-1]]),
            calibration.tallies[::-1],
        ),
        "has_rest": REST in model.classes,
        "shares": shares,
        "version": __version__,
        "written": datetime.now(),
        **_signal(epochs, model.frequencies, list(shares["channel"])),
    }


def _signal(epochs: Epochs, frequencies: dict[str, float], favourites: list[str]) -> dict[str, Any]:
    """The template that shows how the classes differ in the signal, and what it needs."""
    if frequencies:
        return {
            "signal": "targets.html",
            "spectra": target_spectra(epochs, frequencies, favourites),
        }
    return {
        "signal": "rhythms.html",
        "spectra": spectrograms(epochs, favourites),
        "maps": scalp_maps(epochs),
        "placed": np.isfinite(epochs.places).any(),
        "averaged": averages_reference(epochs),
    }


def _without_controls(value: object) -> object:
    """The page may be opened in a terminal too, and a browser would hide them."""
    if isinstance(value, Markup):
        return Markup(printable(value))
    return printable(value) if isinstance(value, str) else value


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def _mark_commands(sentence: str) -> Markup:
    """The sentence, escaped, with the product's commands and flags set as code."""
    return Markup(_COMMAND.sub(r"<code>\1\2</code>", str(escape(sentence))))
