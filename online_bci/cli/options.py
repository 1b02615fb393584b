"""The options that several commands share."""

import functools
import inspect
import os
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from online_bci.errors import BCIError
from online_bci.text import listing

Command = Callable[..., Any]


def option(text: str, metavar: str | None = None) -> Any:
    """An option whose help names its default in words, if it has one."""
    return typer.Option(help=text, metavar=metavar, show_default=False)


Events = Annotated[
    list[str] | None,
    typer.Option(
        "--events",
        metavar="EVENT=CLASS,...",
        help="The events that are classes: T1=left,T2=right, or left,right to keep their names. "
        "Repeat it as FILE:T1=fists,T2=feet for files where they mean something else.",
    ),
]
Frequencies = Annotated[
    str | None,
    option("The Hz of each class's flickering target: left=13,right=17.", "CLASS=HZ,..."),
]
Rest = Annotated[
    str | None,
    typer.Option(
        "--rest", metavar="EVENT", help="The event that marks rest, which gives no command."
    ),
]
Interval = Annotated[
    tuple[float, float] | None,
    typer.Option(
        "--interval",
        metavar="START STOP",
        help="Seconds after each event to take windows from. Default: from 0.5 to its end.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Rate = Annotated[
    float | None, option("The true rate, where the stream has none or a wrong one.", "HZ")
]
Estimator = Annotated[
    str | None,
    option("Your own scikit-learn classifier of (windows, channels, samples).", "FILE.py:NAME"),
]
Band = Annotated[
    tuple[float, float] | None,
    option("The Hz that the estimator gets. Default: 8 30, or a --recipe's filters.", "LOW HIGH"),
]

# For the commands that run a model.
Trust = Annotated[
    bool, typer.Option("--trust", help="Load a model that holds an estimator, which runs its code.")
]
ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="A model, or a person's folder.")]
NoAdapt = Annotated[bool, typer.Option("--no-adapt", help="Don't adapt to the day's signal.")]
Hold = Annotated[
    bool, typer.Option("--hold", help="Keep a command on while its thought or gaze lasts.")
]
Insist = Annotated[
    bool, typer.Option("--insist", help="Give commands even if the model doesn't beat chance.")
]
Repeat = Annotated[
    bool, typer.Option("--repeat", help="Repeat a command while its thought or gaze lasts.")
]
HoldLimit = Annotated[
    float,
    typer.Option(
        metavar="S", help="Hold commands back once a thought or gaze has lasted so many seconds."
    ),
]
FalseCommands = Annotated[
    float | None,
    option(
        "How many commands a minute you accept while resting. Allowing more also gives "
        "more of those that you mean. Default: as calibrated, or an eighth of that with --hold.",
        "N",
    ),
]

# The keywords of read_recording: the placeholder and the help of each.
_READING = {
    "channels": ("NAMES", "The brain channels to use, or names for all of them in order."),
    "exclude": ("NAMES", "Channels to leave out."),
    "eog": ("NAMES", "Channels that record the eyes."),
    "rate": ("HZ", "The sampling rate, where the file has none or a wrong one."),
    "unit": ("UNIT", "The unit of the samples, such as uV, V or fT."),
    "signal": ("NAME", "The XDF stream or the array that holds the signal."),
    "labels": ("NAME", "The XDF stream, column, array, file or folder that holds the labels."),
    "axes": ("ORDER", "The order of an array's axes, such as trials,channels,samples."),
    "class_from": ("folder|name", "Each file is a trial. Its folder or its name gives the class."),
}


def flag_for(keyword: str) -> str:
    """`class_from` as `--class-from`."""
    return f"--{keyword.replace('_', '-')}"


def calibrate_command(file: Path, words: Sequence[str], flags: Mapping[str, Any]) -> str:
    """`online-bci calibrate FILE WORDS` with the `flags` that aren't None, quoted for the shell."""
    line = ["online-bci", "calibrate", str(file), *words]
    for name, value in flags.items():
        if value is not None:
            line += [flag_for(name), ",".join(value) if isinstance(value, list) else str(value)]
    return subprocess.list2cmdline(line) if os.name == "nt" else shlex.join(line)


def split_names(text: str | None) -> list[str] | None:
    """`C3, Cz,C4` as a list."""
    return [name.strip() for name in text.split(",") if name.strip()] if text else None


def with_options(group: str, options: Mapping[str, Any]) -> Callable[[Command], Command]:
    """A decorator that adds these annotated `options`. The command gets those that were given as
    its argument `group`, by keyword, and any NAMES as a list."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**arguments: Any) -> Any:
            given = {}
            for name, annotation in options.items():
                if (value := arguments.pop(name, None)) is not None:
                    _, flag = get_args(annotation)
                    given[name] = split_names(value) if flag.metavar == "NAMES" else value
            return command(**arguments, **{group: given})

        signature = inspect.signature(command, eval_str=True)
        only = inspect.Parameter.KEYWORD_ONLY
        parameters = [
            p.replace(kind=only) for p in signature.parameters.values() if p.name != group
        ]
        for name, annotation in options.items():
            parameters.append(inspect.Parameter(name, only, default=None, annotation=annotation))
        with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_flags

    return decorate


def _reading_option(keyword: str) -> Any:
    placeholder, text = _READING[keyword]
    kind: Any = (float if keyword == "rate" else str) | None
    return Annotated[kind, typer.Option(flag_for(keyword), metavar=placeholder, help=text)]


with_reading_options = with_options("reading", {name: _reading_option(name) for name in _READING})


def parse_events(values: Sequence[str] | None, paths: Sequence[Path | str]) -> Any:
    """The values of --events as `find_trials` takes them."""
    files = [Path(path) for path in paths]
    general: list[str] = []
    own: list[list[str]] = [[] for _ in files]
    for value in values or ():
        matches, text = _for_files(value, files)
        for texts in [own[index] for index in matches] or [general]:
            texts.append(text)
    if any(own):
        return [_parse(",".join(texts or general)) for texts in own]
    return _parse(",".join(general))


def _for_files(value: str, files: list[Path]) -> tuple[list[int], str]:
    """The files that FILE:EVENTS is meant for, and its events. Both parts may hold colons."""
    for colon in (index for index, character in enumerate(value) if character == ":"):
        prefix = value[:colon]
        matches = [
            index
            for index, file in enumerate(files)
            if prefix and (prefix == file.stem or Path(prefix) == file or file.match(prefix))
        ]
        if matches:
            return matches, value[colon + 1 :]
        if (ending := Path(prefix).suffix) and ending in {file.suffix for file in files}:
            raise BCIError(f"--events names {prefix}, which is not one of {listing(files)}.")
    return [], value


def _parse(text: str) -> dict[str, str] | list[str] | None:
    if "=" not in text:
        return split_names(text)
    # An event's name may hold commas, so it runs up to the next "=". find_trials parts it if not.
    mapping: dict[str, str] = {}
    pieces: list[str] = []
    for piece in text.split(","):
        event, equals, label = piece.partition("=")
        if equals and not event.strip():  # a name such as "=1+1"
            event, equals, label = piece.rpartition("=") if "=" in label else (piece, "", "")
        elif "=" in label.lstrip("="):  # a name such as "hand=left"
            event, equals, label = piece.rpartition("=")
        pieces.append(event)
        if equals:
            event, pieces = ",".join(pieces).strip(), []
            if not label.strip() or mapping.setdefault(event, label.strip()) != label.strip():
                raise BCIError(f"--events must give {event} one class, as in T1=left,T2=right.")
    return mapping | {name: name for name in split_names(",".join(pieces)) or ()}
