"""`online-bci calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from online_bci.cli.options import Events, Interval, Json, Rest, split_names, with_reading_options
from online_bci.errors import BCIError


def _option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


@with_reading_options
def command(
    reading: dict[str, Any],
    files: Annotated[list[Path] | None, typer.Argument(help="Labelled recordings.")] = None,
    output: Annotated[
        Path | None,
        _option("The model to write. Default: a new file in models/.", "--output", "-o"),
    ] = None,
    events: Events = None,
    rest: Rest = None,
    interval: Interval = None,
    recipe: Annotated[
        str,
        _option("auto (default), hajipour, mobiny, velez-lora, shahid, sobhani, or a TOML file."),
    ] = "auto",
    window: Annotated[float | None, _option("Seconds a window. Default: 1.")] = None,
    overlap: Annotated[float | None, _option("The windows' overlap. Default: 0.5.")] = None,
    false_commands: Annotated[
        float | None, _option("The most commands a minute while resting. Default: 1.")
    ] = None,
    mains: Annotated[float | None, _option("50 or 60 Hz. Default: remove both.")] = None,
    seed: Annotated[int, _option("The same seed and input give the same model.")] = 0,
    jobs: Annotated[
        int | None, _option("Folds fitted at once. Default: the cores, up to 4; 2 for much data.")
    ] = None,
    report: Annotated[bool, typer.Option(help="Write an HTML report beside the model.")] = True,
    as_json: Json = False,
    stream: Annotated[str | None, _option("Run a live session on this LSL stream.")] = None,
    classes: Annotated[str | None, _option("Session: the classes, such as left,right.")] = None,
    markers: Annotated[str | None, _option("Session: take the cues from this stream.")] = None,
    trials: Annotated[int | None, _option("Session: trials of each class. Default: 20.")] = None,
    timing: Annotated[
        str | None, _option("Session: seconds of cross, imagery and rest. Default: 2,4,4.")
    ] = None,
    terminal: Annotated[
        bool, _option("Session: show the cues in the terminal.", "--terminal")
    ] = False,
    browser: Annotated[bool, typer.Option(help="Session: open its page.")] = True,
    port: Annotated[int | None, _option("Session: its page's port. Default: a free one.")] = None,
    recording: Annotated[
        Path | None, _option("Session: the XDF to write. Default: a new file in recordings/.")
    ] = None,
) -> None:
    """Train a model from recordings or in a live session, and say how well it works.

    \b
    Example: online-bci calibrate run1.edf run2.edf --events T1=left,T2=right --rest T0
    Example: online-bci calibrate --stream MyAmplifier --classes left,right
    """
    if bool(files) == bool(stream):
        raise BCIError(
            "Give either recordings, as in `online-bci calibrate run1.edf`, or a stream, as in "
            "`online-bci calibrate --stream NAME --classes left,right`."
        )
    if files and (classes or markers or trials or timing or terminal or port or recording):
        raise BCIError("That option is for a session (--stream). For files, use --events.")

    from online_bci.cli.calibration_job import Job, new_recording_path

    flags = {"window": window, "overlap": overlap, "false_commands": false_commands, "mains": mains}
    if markers and classes and not events:
        events = [classes]
    job = Job(output, events, rest, interval, recipe, flags, seed, jobs, report, as_json, reading)
    if not stream:
        job.train(files or [])
        return

    from online_bci.cli.live_calibration import run_session

    path = recording or new_recording_path()
    run_session(
        stream=stream,
        classes=split_names(classes),
        markers=markers,
        trials=trials,
        terminal=terminal,
        browser=browser,
        port=port,
        recording=path,
        timing=timing,
        pace_interval=interval,
        rate=reading.get("rate"),
        retrain=job.command_line(path),
        train=lambda saved, progress: job.train([saved], progress),
    )
