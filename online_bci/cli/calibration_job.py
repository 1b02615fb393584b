"""The work of `online-bci calibrate`: train on files, save the model and its report, and tell."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from online_bci.cli.model_summary import model_json, show_verdict
from online_bci.cli.options import calibrate_command, parse_events
from online_bci.cli.terminal import prints_aside, progress_bar, show, show_json
from online_bci.errors import BCIError
from online_bci.files import check_writable, keeping, unused_path
from online_bci.paradigms.frequencies import format_frequencies
from online_bci.recordings.preparation import read_all
from online_bci.scoring.artifacts import Finding, findings_of
from online_bci.scoring.verdict import Trained
from online_bci.training.calibration import Calibration, run_calibration
from online_bci.training.estimator import load_estimator
from online_bci.training.recipe import RecipeChoice

logger = logging.getLogger(__name__)


@dataclass
class Job:
    """The options of one calibration. They are checked at once, before anyone sits a session."""

    output: Path | None
    events: list[str] | None
    rest: str | None
    interval: tuple[float, float] | None
    recipe: str | None
    flags: dict[str, float | None]
    seed: int
    jobs: int | None
    report: bool
    as_json: bool
    reading: dict[str, Any]
    frequencies: dict[str, float] | None = None
    estimator: str | None = None
    band: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        with prints_aside():
            own = load_estimator(self.estimator, self.band, bool(self.recipe))
        self._choice = RecipeChoice(self.recipe or None, own, **self.flags)
        check_writable(self.output or Path("models", "model.bci"))
        if self.output and self.output.is_file() and self.output.suffix != ".bci":
            with self.output.open("rb") as file:
                if file.read(2) not in (b"PK", b"") or self.output.suffix == ".npz":
                    raise BCIError(
                        f"-o would replace {self.output}, which is no model. Name a .bci."
                    )

    def train(
        self, files: Sequence[Path], progress: Callable[[float], None] | None = None
    ) -> Trained:
        """Calibrate on the files, and print the verdict."""
        recordings, events = read_all(files, **self.reading), parse_events(self.events, files)
        with prints_aside(), progress_bar("Calibrating") as advance:

            def tell(share: float) -> None:
                advance(share)
                if progress:
                    progress(share)

            settings = (events, self.rest, self.interval, self.seed, self.jobs, tell)
            calibration = run_calibration(
                recordings, self._choice, *settings, frequencies=self.frequencies
            )

        model = calibration.model
        path = self.output or unused_path(Path("models", f"{files[0].stem}.bci"))
        with keeping(path, _report_path(path)) as kept:
            model.save(path)
        if kept:
            logger.info(f"The model that had this name is kept as {kept}.")
        findings = findings_of(
            calibration.recordings, calibration.trials, calibration.model.frequencies
        )
        warnings = [finding.warning for finding in findings if finding.warning]
        report = _write_report(calibration, _report_path(path), findings) if self.report else None
        if self.as_json:
            paths = {"model": str(path), "report": report and str(report)}
            show_json(model_json(model) | {"artifacts": warnings} | paths)
        else:
            show_verdict(model)
            show(f"\nModel: {path}" + (f"\nReport: {report}" if report else ""))
        return Trained(model, path, report)

    def command_line(self, file: Path) -> str:
        """The command that trains the same model from `file`."""
        words = [word for events in self.events or () for word in ("--events", events)]
        for flag, pair in (("--interval", self.interval), ("--band", self.band)):
            words += [flag, *(f"{number:g}" for number in pair)] if pair else []
        targets = format_frequencies(self.frequencies or {})
        named = {"rest": self.rest, "recipe": self.recipe, "seed": self.seed or None}
        named |= {"frequencies": targets or None, "estimator": self.estimator}
        flags = named | self.flags | self.reading | {"output": self.output}
        return calibrate_command(file, words, flags)


def new_recording_path() -> Path:
    """A name that no earlier session has."""
    return unused_path(Path("recordings", f"session-{datetime.now():%Y%m%d-%H%M%S}.xdf"))


def _report_path(model_path: Path) -> Path:
    return model_path.with_suffix(".html" if model_path.suffix != ".html" else ".report.html")


def _write_report(calibration: Calibration, path: Path, findings: list[Finding]) -> Path | None:
    from online_bci.report.report import write_report

    try:
        write_report(calibration, path, findings)
    except BCIError as error:
        logger.warning(f"The model is saved, but not its report. {error}")
        return None
    return path
