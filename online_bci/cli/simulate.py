"""`online-bci simulate`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from online_bci.cli.options import Events, Frequencies, Rest, option, parse_events, split_names
from online_bci.cli.terminal import show
from online_bci.errors import BCIError
from online_bci.stopping import stop_on_signals

_FOR_BOTH = {"name", "follow"}
_FOR_STAND_IN = {"like", "files", "events", "rest"}


def command(
    context: typer.Context,
    files: Annotated[list[Path] | None, typer.Argument(help="The recordings for --like.")] = None,
    name: Annotated[str, typer.Option(help="The stream's name.")] = "sim",
    classes: Annotated[
        str | None,
        option(
            "Default: left,right. To imagine: feet, tongue, face, head. To look at: up, down. "
            "Or your own."
        ),
    ] = None,
    paradigm: Annotated[
        str | None, option("Imagine movements, or look at flickering targets.", "imagery|ssvep")
    ] = None,
    frequencies: Frequencies = None,
    channels: Annotated[int, typer.Option(help="The number of channels.")] = 16,
    rate: Annotated[float, typer.Option(metavar="HZ", help="The sampling rate.")] = 250,
    modality: Annotated[str, typer.Option(metavar="eeg|meg", help="What is measured.")] = "eeg",
    seed: Annotated[
        int | None, option("Picks the run; the head stays the same. Default: 0 saved, 1 live.")
    ] = None,
    difficulty: Annotated[float, typer.Option(help="From 0, easy, to 1, impossible.")] = 0.5,
    day: Annotated[
        int, typer.Option(help="On each day after the first, electrodes and gains are shifted.")
    ] = 1,
    like: Annotated[
        bool, typer.Option("--like", help="Answer each cue with a real trial from the FILEs.")
    ] = False,
    events: Events = None,
    rest: Rest = None,
    follow: Annotated[str | None, option("Do only what this marker stream cues.", "NAME")] = None,
    save: Annotated[
        Path | None, option("Write a recording instead, such as run.xdf or run.fif.", "FILE")
    ] = None,
    minutes: Annotated[float, typer.Option(help="The length of that recording.")] = 4,
) -> None:
    """Simulate a person under an amplifier: the stream NAME, with its cues on NAME-markers.

    The person does trials of its own, but follows a session or the game while there is one.
    With --like FILE..., a stand-in answers their cues with the trials of a real person.

    Example: online-bci simulate --classes left,right,feet
    """
    _check_flags(context, like, files)
    if files:
        with stop_on_signals() as stop:
            from online_bci.recordings.reading import read_recording
            from online_bci.simulation.material import cut_material
            from online_bci.simulation.stand_in import StandIn
            from online_bci.sources.amplifier import simulate

            chosen = parse_events(events, files)
            material = cut_material([read_recording(file) for file in files], chosen, rest)
            simulate(StandIn(material), name, 0, follow, stop)
        return

    # The two defaults differ, so that a live run is never the one that a model was trained on.
    settings: dict[str, Any] = {
        **_task(classes, paradigm, frequencies),
        "channels": channels,
        "rate": rate,
        "modality": modality.lower(),
        "seed": int(save is None) if seed is None else seed,
        "difficulty": difficulty,
        "day": day,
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


def _task(classes: str | None, paradigm: str | None, frequencies: str | None) -> dict[str, Any]:
    """The person's classes and their targets' frequencies."""
    from online_bci.paradigms.frequencies import MOST_TARGETS, frequencies_of, parse_frequencies
    from online_bci.paradigms.table import paradigm_named, paradigm_of

    given = parse_frequencies(frequencies)
    names = list(given or ("left", "right")) if classes is None else split_names(classes) or []
    found = frequencies_of(names, given)
    chosen = paradigm_named(paradigm) if paradigm else paradigm_of(found)
    if found and not chosen.frequencies:
        raise BCIError(f"Nothing flickers in {chosen.name}. Leave out --paradigm.")
    if len(names) > MOST_TARGETS and chosen.frequencies:
        raise BCIError(f"There can be up to {MOST_TARGETS} targets. Give fewer --classes.")
    return {"classes": names, "frequencies": chosen.frequencies_for(names, found)}


def _check_flags(context: typer.Context, like: bool, files: list[Path] | None) -> None:
    if like != bool(files):
        raise BCIError("--like and recordings go together, as in --like run1.edf run2.edf.")
    for flag in context.params:
        source = context.get_parameter_source(flag)
        given = source is not None and source.name == "COMMANDLINE"
        if given and flag not in _FOR_BOTH and like != (flag in _FOR_STAND_IN):
            purpose = "the simulated person, not for --like" if like else "the recordings of --like"
            raise BCIError(f"--{flag} is for {purpose}. Leave it out.")
