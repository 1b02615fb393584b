"""`online-bci simulate`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from online_bci.cli.options import split_names
from online_bci.cli.terminal import show
from online_bci.stopping import stop_on_signals


def command(
    name: Annotated[str, typer.Option(help="The stream's name.")] = "sim",
    classes: Annotated[
        str, typer.Option(help="Up to six of left, right, feet, tongue, face, head, or your own.")
    ] = "left,right",
    channels: Annotated[int, typer.Option(help="The number of channels.")] = 16,
    rate: Annotated[float, typer.Option(metavar="HZ", help="The sampling rate.")] = 250,
    modality: Annotated[str, typer.Option(metavar="eeg|meg", help="What is measured.")] = "eeg",
    seed: Annotated[
        int | None,
        typer.Option(help="Picks the run; the head stays the same. Default: 0 saved, 1 live."),
    ] = None,
    difficulty: Annotated[float, typer.Option(help="From 0, easy, to 1, impossible.")] = 0.5,
    follow: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Do only what this marker stream cues."),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a recording instead, such as run.xdf or run.fif."),
    ] = None,
    minutes: Annotated[float, typer.Option(help="The length of that recording.")] = 4,
) -> None:
    """Simulate a person under an amplifier: the stream NAME, with its cues on NAME-markers.

    The person does trials of its own, but follows a calibration session while there is one.

    Example: online-bci simulate --classes left,right,feet
    """
    # The two defaults differ, so that a live run is never the one that a model was trained on.
    settings: dict[str, Any] = {
        "classes": split_names(classes) or [],
        "channels": channels,
        "rate": rate,
        "modality": modality.lower(),
        "seed": int(save is None) if seed is None else seed,
        "difficulty": difficulty,
    }
    if save is None:
        with stop_on_signals() as stop:
            from online_bci.simulation.person import Person
            from online_bci.sources.amplifier import simulate

            simulate(Person(**settings), name, settings["seed"], follow, stop)
        return

    from online_bci.recordings.writing import write_recording
    from online_bci.simulation.run import simulate_recording

    write_recording(simulate_recording(minutes=minutes, **settings), save)
    show(f"Wrote {save}.")
