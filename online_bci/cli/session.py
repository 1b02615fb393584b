"""`online-bci calibrate --stream`: record a session, train on its file, and offer to decode."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from online_bci.cli.session_terminal import SessionTerminal
from online_bci.decoding.decision import NONE, REST
from online_bci.errors import BCIError
from online_bci.lsl.library import pylsl
from online_bci.service.daemon import Daemon
from online_bci.service.recorder import Recorder, Track
from online_bci.service.screen import Screen, next_action
from online_bci.service.session import Session, Stopped
from online_bci.service.stopping import stop_on_signals
from online_bci.simulation.cues import Timing
from online_bci.training.calibration import LEAST_TRIALS
from online_bci.training.verdict import Trained, verdict
from online_bci.web.browser import open_page
from online_bci.web.dashboard import serve_dashboard
from online_bci.web.session_page import SessionPage

logger = logging.getLogger(__name__)

TRIALS = 20  # of each class
_TIMING = Timing(cross=2.0, imagery=4.0, rest=4.0)
_MOST_CLASSES = 6
_RELOAD = 3.0  # s that the page may be closed before the offer to decode lapses


def run_session(
    *,
    stream: str,
    classes: list[str] | None,
    markers: str | None,
    trials: int | None,
    terminal: bool,
    browser: bool,
    port: int | None,
    recording: Path,
    timing: str | None,
    pace_interval: tuple[float, float] | None,
    retrain: str,
    train: Callable[[Path, Callable[[float], None]], Trained],
) -> Trained | None:
    """Run a live session, and return what it trained, or None where the user stopped early.

    `trials` is for each class. `retrain` is the command line that trains from `recording`.
    """
    pace = _parse_timing(timing, pace_interval)
    cued = [label for label in classes or [] if label != REST]
    if not markers:
        _check_plan(classes or [], cued, trials)
    pylsl()  # if liblsl is missing, say so before a page opens
    cues = Track(markers, signal=False) if markers else None
    recorder = Recorder(recording, Track(stream, signal=True), cues)

    page = None if terminal else SessionPage(port or 0)
    with page or SessionTerminal() as screen:
        if page and browser and open_page(page.url):
            logger.info("The session is at %s", page.url)
        elif page:
            logger.info("For the session, open %s (or run it with --terminal).", page.url)
        try:
            with stop_on_signals() as stop, recorder.running(stop):
                logger.info("Everything is saved to %s as it arrives.", recording)
                session = Session(recorder, screen, stop)
                if cues:
                    session.listen(cues, cued, trials, pace.imagery)
                else:
                    session.run_trials(cued, trials or TRIALS, pace)
            trained = _train(train, recording, screen)
        except (Stopped, KeyboardInterrupt):
            advice = _show_ending(screen, "ended", "Stopped.", recording, retrain)
            logger.warning("%s", advice)
            return None
        except BCIError as error:
            raise BCIError(_show_ending(screen, "failed", str(error), recording, retrain)) from None
        if page:
            page.report = trained.report
        decode = _offer(trained, screen)
    if decode:
        _decode(trained, stream, page.port if page else None)
    return trained


def _parse_timing(text: str | None, interval: tuple[float, float] | None) -> Timing:
    """--timing, with imagery that lasts to the end of --interval."""
    if text is None:
        return replace(_TIMING, imagery=max(_TIMING.imagery, interval[1])) if interval else _TIMING
    try:
        cross, imagery, rest = map(float, text.split(","))
    except ValueError:
        cross = imagery = rest = math.nan
    if not (0 <= cross <= 30 and 1.5 <= imagery <= 30 and 1.5 <= rest <= 30):
        raise BCIError(
            f"--timing {text} should be the seconds of the cross, the imagery and the rest, as in "
            "--timing 2,4,4. Imagery and rest take 1.5 to 30 s each."
        )
    if interval and interval[1] > imagery:
        raise BCIError(f"--interval ends after the imagery's {imagery:g} s. Lengthen --timing.")
    return Timing(cross, imagery, rest)


def _check_plan(classes: list[str], cued: list[str], trials: int | None) -> None:
    if len(classes) < 2 or len(cued) > _MOST_CLASSES or len(set(classes)) < len(classes):
        raise BCIError(
            f"A session takes 2 to {_MOST_CLASSES} different classes, as in --classes left,right. "
            "For another program's cues, name their stream with --markers."
        )
    if NONE in map(str.casefold, classes):
        raise BCIError('A class can\'t be named "none", which stands for no decision. Rename it.')
    if trials is not None and not LEAST_TRIALS <= trials <= 1000:
        raise BCIError(f"--trials is {trials}. Choose {LEAST_TRIALS} to 1000 for each class.")


def _train(
    train: Callable[[Path, Callable[[float], None]], Trained], recording: Path, screen: Screen
) -> Trained:
    def progress(share: float) -> None:
        screen.show("training", message="You can relax now.", share=share)

    progress(0.0)
    return train(recording, progress)


def _show_ending(screen: Screen, phase: str, reason: str, recording: Path, retrain: str) -> str:
    """Show why there is no model, and return that for the terminal."""
    if not recording.exists():
        screen.show(phase, message=reason)
        return reason
    message = f"{reason} What was recorded is in {recording}. To train from it:"
    screen.show(phase, message=message, retrain=retrain)
    return f"{message}\n  {retrain}"


def _offer(trained: Trained, screen: Screen) -> bool:
    """Show the verdict, and wait to hear whether to decode."""
    while next_action(screen):
        pass  # keys that were pressed during the training
    said = verdict(trained.model)
    with stop_on_signals() as stop:
        screen.show(
            "verdict",
            headline=said.headline,
            details=said.details,
            advice=said.advice,
            report=trained.report is not None,
            message=f"The model is saved as {trained.path}.",
        )
        action, seen = None, time.monotonic()
        while action not in ("decode", "quit") and not stop.wait(0.05):
            action = next_action(screen)
            if screen.watched:
                seen = time.monotonic()
            elif time.monotonic() - seen > _RELOAD:
                break
    if action == "decode":
        screen.show("decoding")
    else:
        screen.show("ended", message=f"The model is saved as {trained.path}.")
    return action == "decode"


def _decode(trained: Trained, stream: str, port: int | None) -> None:
    """Run the daemon until Ctrl-C, with the dashboard on the port that the session's page had."""
    from threadpoolctl import threadpool_limits

    daemon = Daemon(trained.model, stream=stream)
    with stop_on_signals() as stop, threadpool_limits(1), ExitStack() as stack:
        if port:
            page = stack.enter_context(serve_dashboard(trained.model, daemon.suspend, port=port))
            daemon.observers.append(page.publish)
            logger.info("The dashboard is at %s", page.url)
        logger.info("Decoding until Ctrl-C. `online-bci listen` shows the decisions.")
        daemon.run(stop)
