"""online-bci board"""

from typing import Annotated, Any

import typer

from online_bci.cli.options import option, with_options
from online_bci.cli.terminal import show_table
from online_bci.errors import BCIError
from online_bci.stopping import stop_on_signals
from online_bci.text import listing

# The keywords of streaming_board.
_BOARD = {
    "name": Annotated[str | None, option("The name of the board's stream. Default: the board's.")],
    "channels": Annotated[
        str | None, option("Names for the board's EEG channels, in order.", "NAMES")
    ],
    "serial_port": Annotated[str | None, option("The board's port: COM3 or /dev/ttyUSB0.", "PORT")],
    "mac_address": Annotated[str | None, option("The board's Bluetooth address.", "ADDRESS")],
    "serial_number": Annotated[
        str | None, option("The board's serial number or Bluetooth name.", "TEXT")
    ],
    "ip_address": Annotated[str | None, option("The board's network address.", "ADDRESS")],
    "ip_port": Annotated[int | None, typer.Option(min=1, max=65535, help="Its network port.")],
    "other_info": Annotated[str | None, option("BrainFlow's field of that name.", "TEXT")],
    "file": Annotated[str | None, option("The BrainFlow file for playback-file.", "PATH")],
    "master_board": Annotated[
        str | None, option("The board behind playback-file or streaming.", "BOARD")
    ],
}
with_board_options = with_options("for_board", _BOARD)


@with_board_options
def command(
    for_board: dict[str, Any],
    board: Annotated[
        str | None, typer.Argument(help="Such as synthetic, cyton or cyton-daisy.")
    ] = None,
    list_boards: Annotated[bool, typer.Option("--list", help="List the boards.")] = False,
) -> None:
    """Stream a BrainFlow board's EEG over LSL, until stopped.

    Example: online-bci board cyton --serial-port COM3
    """
    if list_boards:
        _show_boards()
        return
    if board is None:
        raise BCIError("Name a board, as in `online-bci board synthetic`. --list shows them all.")
    with stop_on_signals() as stop:
        from online_bci.sources.board import streaming_board

        with streaming_board(board, stop, **for_board):
            while not stop.wait(0.1):
                pass


def _show_boards() -> None:
    from online_bci.sources.board_catalogue import RELAYS, eeg_boards

    rows = [
        (name, len(description.channels), f"{description.rate:g}", listing(description.channels, 8))
        for name, description in eeg_boards().items()
    ]
    relays = [(name, "", "", "those of its --master-board") for name in RELAYS]
    show_table(("board", "channels", "Hz", "names"), [*rows, *relays])
