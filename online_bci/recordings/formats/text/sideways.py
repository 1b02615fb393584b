"""Tables with a row for each channel, as MATLAB and NumPy write (channels, samples)."""

from collections.abc import Iterator
from contextlib import contextmanager

from online_bci.errors import BCIError
from online_bci.limits import MAX_CHANNELS

NOTICE = "Its rows are read as channels; --axes samples,channels overrides that."
_FEWEST_SAMPLES = 100


def is_sideways(rows: int, columns: int, named: bool, axes: str | None) -> bool:
    """Whether the rows are the channels. `named` tells that there are words above the columns."""
    if not axes:
        return not named and rows <= MAX_CHANNELS and columns >= max(_FEWEST_SAMPLES, 2 * rows)
    order = [word.strip().casefold().removesuffix("s") for word in axes.split(",")]
    if set(order) not in ({"channel", "sample"}, {"channel", "time"}) or len(order) != 2:
        raise BCIError("For a table, --axes is samples,channels or channels,samples.")
    return order[0] == "channel"


@contextmanager
def counting_columns(turned: bool = True) -> Iterator[None]:
    """An error names its place in the table as it is read, which the user has to turn back."""
    try:
        yield
    except BCIError as error:
        if turned and str(error).startswith("Line"):
            raise BCIError(f"With rows as channels, lines and columns swap. {error}") from error
        raise


def turn(rows: dict[int, list[str]]) -> list[str]:
    """The columns as lines with tabs, from each row's cells by its line number."""
    longest = max(map(len, rows.values()))
    for line, cells in rows.items():
        if len(cells) < longest and any(any(other[len(cells) :]) for other in rows.values()):
            raise BCIError(
                f"Line {line} has {len(cells)} cells, where others have {longest}. With a row for "
                "each channel, all must be as long. Correct or delete that line."
            )
    columns = list(zip(*rows.values(), strict=False))
    columns = columns if any(columns[-1]) else columns[:-1]  # rows that end with a separator
    # A sample that is missing in every channel must not pass for an empty line.
    columns = [cells if any(cells) else ("nan",) * len(rows) for cells in columns]
    return ["\t".join(cell.replace("\t", " ") for cell in cells) for cells in columns]
