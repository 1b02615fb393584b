"""`online-bci evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from online_bci.cli import options
from online_bci.cli.terminal import prints_aside, show, show_json


@options.with_reading_options
def command(
    model: options.ModelFile,
    files: Annotated[list[Path], typer.Argument(help="Labelled recordings, oldest first.")],
    reading: dict[str, Any],
    events: options.Events = None,
    rest: options.Rest = None,
    interval: options.Interval = None,
    no_adapt: options.NoAdapt = False,
    false_commands: options.FalseCommands = None,
    insist: options.Insist = False,
    trust: options.Trust = False,
    as_json: options.Json = False,
) -> None:
    """Score a model by replaying recordings through it. Events are read as at its calibration.

    Example: online-bci evaluate models/me.bci run3.edf
    """
    from online_bci.cli.model_summary import show_confusion
    from online_bci.model.loading import load_model
    from online_bci.people.folder import model_file
    from online_bci.recordings.reading import read_recording
    from online_bci.scoring.evaluation import evaluate
    from online_bci.scoring.verdict import figures, grounds, headline, steering

    with prints_aside():
        loaded = load_model(model_file(model), trust=trust)
        scores = evaluate(
            loaded,
            [read_recording(file, **reading) for file in files],
            events=options.parse_events(events, files),
            rest=rest,
            interval=interval,
            adapt=not no_adapt,
            insist=insist,
            false_commands=false_commands,
        )
    if as_json:
        show_json(scores)
        return
    said = [headline(scores), *figures(scores, loaded.above_chance or insist)]
    if scores["trials"] and scores["steering"] != steering(loaded.scores):
        said.insert(1, f"That is not the calibration's verdict. {grounds(scores)}")
    show("\n".join(said))
    show_confusion(scores)
