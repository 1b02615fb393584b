"""`online-bci calibrate`."""

import logging
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from online_bci.cli.options import (
    Band,
    Estimator,
    Events,
    Frequencies,
    Interval,
    Json,
    Rest,
    option,
    split_names,
    with_reading_options,
)
from online_bci.errors import BCIError

if TYPE_CHECKING:
    from online_bci.scoring.verdict import Trained

logger = logging.getLogger(__name__)


@with_reading_options
def command(
    reading: dict[str, Any],
    files: Annotated[list[Path] | None, typer.Argument(help="Labelled recordings.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The model to write. Default: a new file in models/."),
    ] = None,
    events: Events = None,
    rest: Rest = None,
    interval: Interval = None,
    recipe: Annotated[
        str | None,
        option(
            "auto, ssvep, hajipour, mobiny, velez-lora, shahid, sobhani, or a TOML file. "
            "Default: ssvep for flickering targets, and otherwise auto."
        ),
    ] = None,
    estimator: Estimator = None,
    band: Band = None,
    frequencies: Frequencies = None,
    window: Annotated[float | None, option("Seconds a window. Default: 1.")] = None,
    overlap: Annotated[float | None, option("The windows' overlap. Default: 0.5.")] = None,
    false_commands: Annotated[
        float | None, option("The most commands a minute while resting. Default: 1.")
    ] = None,
    mains: Annotated[float | None, option("50 or 60 Hz. Default: remove both.")] = None,
    seed: Annotated[int, option("The same seed and input give the same model.")] = 0,
    jobs: Annotated[
        int | None, option("Folds fitted at once. Default: the cores, up to 4; 2 for much data.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write an HTML report beside the model.")] = True,
    as_json: Json = False,
    stream: Annotated[str | None, option("Run a live session on this LSL stream.")] = None,
    classes: Annotated[str | None, option("Session: the classes, such as left,right.")] = None,
    markers: Annotated[str | None, option("Session: take the cues from this stream.")] = None,
    trials: Annotated[
        int | None, option("Session: trials a class. Default: 20; 10 for flicker.")
    ] = None,
    timing: Annotated[
        str | None, option("Session: seconds of cross, task and rest. Default: 2,4,4.")
    ] = None,
    terminal: Annotated[
        bool, typer.Option("--terminal", help="Session: show the cues in the terminal.")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Session: open its page.")] = True,
    port: Annotated[int | None, option("Session: its page's port. Default: a free one.")] = None,
    recording: Annotated[
        Path | None, option("Session: the XDF to write. Default: a new file in recordings/.")
    ] = None,
) -> None:
    """Train a model from recordings or in a live session, and say how well it works.

    \b
    Example: online-bci calibrate run1.edf run2.edf --events T1=left,T2=right --rest T0
    Example: online-bci calibrate --stream MyAmplifier --classes left,right
    Example: online-bci calibrate --stream MyAmplifier --frequencies left=13,right=17
    """
    if bool(files) == bool(stream):
        raise BCIError(
            "Give either recordings, as in `online-bci calibrate run1.edf`, or a stream, as in "
            "`online-bci calibrate --stream NAME --classes left,right`."
        )
    if files and (classes or markers or trials or timing or terminal or port or recording):
        raise BCIError("That option is for a session (--stream). For files, use --events.")

    from online_bci.cli.calibration_job import Job, new_recording_path
    from online_bci.paradigms.frequencies import parse_frequencies

    flags = {"window": window, "overlap": overlap, "false_commands": false_commands, "mains": mains}
    if markers and classes and not events:
        events = [classes]
    targets = parse_frequencies(frequencies)
    settings = (recipe, flags, seed, jobs, report, as_json, reading, targets, estimator, band)
    job = Job(output, events, rest, interval, *settings)
    if not stream:
        job.train(files or [])
        return

    from online_bci.cli.session_terminal import SessionTerminal
    from online_bci.lsl.library import pylsl
    from online_bci.lsl.recorder import Recorder, Track
    from online_bci.practice.calibration import calibrate_live, usual_timing
    from online_bci.practice.options import Options, parse_timing
    from online_bci.web.session_page import SessionPage

    path, rate = recording or new_recording_path(), reading.get("rate")
    pace = parse_timing(timing, interval) or usual_timing(interval)
    options = Options(
        pace, stream, rate, split_names(classes) or [], trials, markers, frequencies=targets
    )
    pylsl()  # if liblsl is missing, say so before a page opens
    cues = Track(markers, signal=False) if markers else None
    recorder = Recorder(path, Track(stream, signal=True, rate=rate), cues)
    page = None if terminal else SessionPage(port or 0, "calibration")
    with page or SessionTerminal() as screen:
        if page:
            page.announce(browser, " (or run it with --terminal).")
        wanted = calibrate_live(options, recorder, screen, job.train, job.command_line(path))
    if wanted:
        _decode(wanted, stream, rate, page.port if page else None)


def _decode(trained: "Trained", stream: str, rate: float | None, port: int | None) -> None:
    """Run the daemon until Ctrl-C, with the dashboard on the port that the session's page had."""
    from threadpoolctl import threadpool_limits

    from online_bci.daemon.daemon import Daemon
    from online_bci.stopping import stop_on_signals
    from online_bci.web.dashboard import Dashboard

    daemon = Daemon(trained.model, stream=stream, rate=rate)
    with stop_on_signals() as stop, threadpool_limits(1), ExitStack() as stack:
        if port:
            laps = trained.path.with_name("laps.jsonl")
            page = stack.enter_context(Dashboard(daemon, port=port, laps=laps))
            logger.info("The dashboard is at %s", page.url)
        logger.info("Decoding until Ctrl-C. `online-bci listen` shows the decisions.")
        daemon.run(stop)
