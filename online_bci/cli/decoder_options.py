"""The options of the commands that run a model."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[Path, typer.Argument(metavar="MODEL", help="The model file.")]
NoAdapt = Annotated[bool, typer.Option("--no-adapt", help="Don't adapt to the day's signal.")]
Hold = Annotated[bool, typer.Option("--hold", help="Keep a command on while its thought lasts.")]
Insist = Annotated[
    bool, typer.Option("--insist", help="Give commands even if the model doesn't beat chance.")
]
Repeat = Annotated[bool, typer.Option("--repeat", help="Repeat a command while its thought lasts.")]
HoldLimit = Annotated[
    float,
    typer.Option(
        metavar="S", help="Hold commands back once one thought has lasted so many seconds."
    ),
]
FalseCommands = Annotated[
    float | None,
    typer.Option(
        metavar="N",
        help="How many commands a minute you accept while resting. Allowing more also gives "
        "more of those that you mean. Default: as calibrated.",
    ),
]
