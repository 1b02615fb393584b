"""`online-bci start`"""

import secrets
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from online_bci.cli.board import with_board_options
from online_bci.cli.options import (
    Band,
    Estimator,
    Frequencies,
    Trust,
    flag_for,
    option,
    split_names,
)
from online_bci.cli.terminal import show
from online_bci.errors import BCIError


@with_board_options
def command(
    for_board: dict[str, Any],
    person: Annotated[
        str | None,
        typer.Argument(help="Who practises. Default: the page asks.", show_default=False),
    ] = None,
    stream: Annotated[
        str | None, option("The amplifier's LSL stream. Default: the page asks.", "NAME")
    ] = None,
    board: Annotated[
        str | None, option("A BrainFlow board to stream, such as cyton.", "BOARD")
    ] = None,
    paradigm: Annotated[
        str | None, option("How to steer. Default: the page asks, once.", "imagery|ssvep")
    ] = None,
    classes: Annotated[
        str | None, option("The commands, such as left,right. Default: the page asks.", "NAMES")
    ] = None,
    frequencies: Frequencies = None,
    estimator: Estimator = None,
    band: Band = None,
    trust: Trust = False,
    folder: Annotated[Path, typer.Option(help="Where each person has a folder.")] = Path("people"),
    trials: Annotated[
        int | None, option("Trials of each class in a run. Default: 10, or 8 with flicker.")
    ] = None,
    timing: Annotated[
        str | None, option("Seconds of cross, task and pause, such as 1.5,5,2.5.", "S,S,S")
    ] = None,
    rate: Annotated[
        float | None, option("The sampling rate, where the stream declares a wrong one.", "HZ")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page.")] = True,
    port: Annotated[int | None, option("The page's port. Default: a free one.")] = None,
) -> None:
    """Practise with feedback in the browser, on the first day and on every later one.

    You steer by imagining movements (imagery), or by looking at flickering targets (ssvep).

    Example: online-bci start Ada
    """
    from online_bci.stopping import stop_on_signals

    if board and stream:
        raise BCIError("Give either --stream or --board, as each names the amplifier.")
    if for_board and not board:
        raise BCIError(f"{flag_for(next(iter(for_board)))} is an option of a board. Add --board.")
    with stop_on_signals() as stop, ExitStack() as stack:
        from threadpoolctl import threadpool_limits

        from online_bci.lsl.library import pylsl
        from online_bci.model.classes import REST
        from online_bci.paradigms.frequencies import parse_frequencies
        from online_bci.paradigms.table import paradigm_named
        from online_bci.practice.options import Options, parse_timing
        from online_bci.practice.practice import practise
        from online_bci.training.estimator import load_estimator
        from online_bci.web.session_page import SessionPage

        if names := split_names(classes) or None:
            names = [*(name for name in names if name.casefold() != REST), REST]
        options = Options(
            parse_timing(timing),
            stream,
            rate,
            names,
            trials,
            folder=folder,
            person=person,
            paradigm=None if paradigm is None else paradigm_named(paradigm),
            frequencies=parse_frequencies(frequencies),
            estimator=load_estimator(estimator, band),
            trust=trust,
        )
        pylsl()  # if liblsl is missing, say so before a page opens
        if board:
            from online_bci.lsl.outlets import SOURCE_PREFIX
            from online_bci.sources.board import streaming_board

            # Another person's board may have the same name, even on this computer.
            own = f"{SOURCE_PREFIX}{board}/{secrets.token_hex(4)}"
            stack.enter_context(streaming_board(board, stop, source_id=own, **for_board))
            options = replace(options, stream=own, channels=for_board.get("channels"))
        stack.enter_context(threadpool_limits(1))
        page = stack.enter_context(SessionPage(port or 0))
        page.announce(browser)
        kept = practise(options, page, stop)
    if kept and (current := kept.current_model()):
        command = "online-bci decode" + " --trust" * bool(current.model.estimator)
        show(f"Everything is kept in {kept.path}. `{command}` takes that folder.")
