"""The options of the commands that run a model."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="The model file.")]
NoAdapt = Annotated[bool, typer.Option("--no-adapt", help="Don't adapt to the day's signal.")]
Hold = Annotated[bool, typer.Option("--hold", help="Keep a command on while its thought lasts.")]
Insist = Annotated[
    bool, typer.Option("--insist", help="Fire commands even if the model is at chance.")
]
Repeat = Annotated[bool, typer.Option("--repeat", help="Repeat a command while its thought lasts.")]
HoldLimit = Annotated[
    float,
    typer.Option(metavar="S", help="Seconds after which a thought that goes on counts as a fault."),
]
FalseCommands = Annotated[
    float | None,
    typer.Option(metavar="N", help="Commands a minute to accept at rest. Default: as calibrated."),
]
