"""online-bci listen"""

from typing import TYPE_CHECKING, Annotated

import typer

from online_bci.cli.terminal import show, show_json
from online_bci.decoding.reasons import SENTENCES
from online_bci.stopping import stop_on_signals

if TYPE_CHECKING:
    from online_bci.decoding.decision import Decision


def command(
    name: Annotated[str, typer.Option(help="The daemon's name.")] = "bci",
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each decision as a line of JSON.")
    ] = False,
) -> None:
    """Print a daemon's decisions as they arrive, and no_signal while it is away.

    Example: online-bci listen --json
    """
    with stop_on_signals() as stop:
        from online_bci.lsl.listener import listen

        with listen(name) as listener:
            while not stop.is_set():
                for decision in listener.poll(timeout=0.1):
                    if as_json:
                        show_json(decision.to_dict())
                    else:
                        show(_describe(decision))


def _describe(decision: "Decision") -> str:
    line = f"{decision.time:12.2f}  {decision.status:<10}"
    if decision.probabilities:
        share = decision.probabilities.get(decision.label, 0.0)
        line += f"  {decision.label:<10} {share:4.0%}  command: {decision.command}"
    elif decision.reason:
        line += f"  {SENTENCES.get(decision.reason, decision.reason)}"
    return line.rstrip()
