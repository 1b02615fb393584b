"""`online-bci predict`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from online_bci.cli.decoder_options import Hold, Insist, ModelFile, NoAdapt
from online_bci.cli.options import with_reading_options
from online_bci.cli.terminal import show_json


@with_reading_options
def command(
    model: ModelFile,
    file: Annotated[Path, typer.Argument(help="A recording, labelled or not.")],
    reading: dict[str, Any],
    no_adapt: NoAdapt = False,
    hold: Hold = False,
    insist: Insist = False,
) -> None:
    """Print the decisions that the daemon would give for a recording, as JSON Lines.

    Example: online-bci predict models/me.bci run3.edf
    """
    from online_bci.model.model import load_model
    from online_bci.recordings.reading import read_recording
    from online_bci.scoring.evaluation import predict

    loaded, recording = load_model(model), read_recording(file, **reading)
    for decision in predict(loaded, recording, adapt=not no_adapt, hold=hold, insist=insist):
        show_json(decision.to_dict())
