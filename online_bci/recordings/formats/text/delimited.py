"""Finding the table in a text file: its separator, its header, and what its cells hold."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from online_bci.errors import BCIError
from online_bci.limits import MAX_CHANNELS, MAX_TEXT_BYTES
from online_bci.recordings.formats.text import sideways
from online_bci.text import read_text

MISSING = ("", "nan", "NaN", "NAN", "NA", "n/a", "N/A", "#N/A", "null", "NULL")
_SEPARATORS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(
    r"[-+\u2212]?(\d+([.,'\u00a0\u202f ]\d{3})*([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.I
)
_SPACER = "(?<=\\d)['\u00a0\u202f ](?=\\d{3})"  # between thousands
_UNIT = re.compile(r"[(\[].*[)\]]|-|.?[vts]|\w*(volt|sec|second)s?|g|dps|%|n/?a|none", re.I)
_COMMENT = re.compile(r'[ "]*(%|#(?!N/A|[A-Z/0]+[!?]))')  # not a spreadsheet's #N/A or #DIV/0!
_SAMPLE = 300  # lines that the layout is judged by
_LONGEST_SAMPLE = 20_000  # characters of each


@dataclass
class Table:
    """`cells` has numbered columns, and the line numbers as its index.

    `header` has a name for each column or is None. `preamble` is the text above it. A table
    that is `turned` has the file's rows as its columns.
    """

    cells: pd.DataFrame
    header: list[str] | None
    preamble: str
    decimal: str
    notices: list[str]
    turned: bool = False

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column's cells, the empty ones aside, are numbers."""
        cells = self.cells[column]
        if cells.dtype.kind in "iuf":
            return True
        return _share_of_numbers([str(cell).strip() for cell in cells.dropna()[:_SAMPLE]]) > 0.5

    def numbers(self, column: int) -> np.ndarray:
        """A column as numbers, with NaN for empty cells. Any other text is an error."""
        cells = self.cells[column]
        if cells.dtype.kind in "iuf":
            return cells.to_numpy(float)
        texts = self.texts(column)
        plain = texts.str.replace("\u2212", "-").str.replace(_SPACER, "", regex=True)
        decimal, other = (".", ",") if self.decimal == "." else (",", ".")
        marked = plain.str.contains(other, regex=False)
        grouped = plain.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{other}\d{{3}})+(\{decimal}\d*)?")
        if (marked & ~grouped).any() and not plain.str.contains(decimal, regex=False).any():
            decimal = other  # this column goes its own way
        else:
            plain = plain.mask(marked, "?").mask(grouped, plain.str.replace(other, ""))
        values = pd.to_numeric(plain.str.replace(decimal, "."), errors="coerce")
        if (wrong := values.isna() & (texts != "")).any():
            line = wrong.idxmax()
            name = self.header[column] if self.header else column + 1
            raise BCIError(
                f"Line {line} has {texts[line][:40]!r} in column {name}, where a number belongs. "
                "Correct the cell, or empty it."
            )
        return values.to_numpy(float)

    def texts(self, column: int) -> pd.Series:
        """A column as trimmed text, with "" for empty cells."""
        codes, values = pd.factorize(self.cells[column])  # an empty cell's code is -1
        texts = [str(value).strip() for value in values]
        lookup = np.array([*("" if text in MISSING else text for text in texts), ""], object)
        return pd.Series(lookup[codes], self.cells.index, object)


def read_table(path: Path, axes: str | None = None) -> Table:
    """Read the table that a text file holds. One with a row for each channel is turned."""
    notices: list[str] = []
    lines = read_text(path, MAX_TEXT_BYTES, notices).split("\n")
    numbers, body = _filled(lines)
    if _has_spaced_commas(lines[body[len(body) // 2]]):
        lines = [line.replace(", ", ";") for line in lines]
    separator = _find_separator([lines[n][:_LONGEST_SAMPLE] for n in body[:_SAMPLE]])
    width = len(_split(lines[body[len(body) // 2]], separator))
    # A title has few cells, and the lines from the first long one on are the table.
    long = (n for n in body[:_SAMPLE] if sum(map(bool, _split(lines[n], separator))) > width / 2)
    top = next(long, body[0])
    named = _share_of_numbers(_split(lines[top], separator)) < 0.5
    if not sideways.is_sideways(len(body), width, named, axes):
        return _parse(lines, numbers, body, separator, notices)

    preamble = "\n".join(lines[:top])
    lines = [*sideways.turn({n + 1: _split(lines[n], separator) for n in body if n >= top}), ""]
    notices += [sideways.NOTICE] * (not axes)
    with sideways.counting_columns():
        table = _parse(lines, *_filled(lines), "\t", notices)
    return replace(table, preamble=preamble, turned=True)


def _filled(lines: list[str]) -> tuple[list[int], list[int]]:
    """The indices of the lines that hold anything, and of those among them that are no comment."""
    numbers = [n for n, line in enumerate(lines) if line.strip(' \t,;|"\u00a0')]
    body = [n for n in numbers if not _COMMENT.match(lines[n])]
    if not body:
        raise BCIError("It holds no signal: there are no rows. Record or export it again.")
    return numbers, body


def _parse(
    lines: list[str], numbers: list[int], body: list[int], separator: str, notices: list[str]
) -> Table:
    """The table in `lines`, which are emptied to save memory."""
    whole = not lines[-1]
    rows = [_split(lines[n], separator) for n in body[:_SAMPLE]]
    first = _first_data_row(rows)
    usual = Counter(map(len, rows[first:])).most_common(1)[0][0]
    if usual > MAX_CHANNELS:
        raise BCIError(
            f"It has {usual:,} columns; the limit is {MAX_CHANNELS:,} channels. "
            "If its rows are channels, give --axes channels,samples. If they are whole trials, "
            "save them as an array of three axes."
        )
    above = [n for n in numbers if n < body[first]]
    filled = max(len(row) - [*map(bool, row[::-1]), True].index(True) for row in rows[first:])
    header, used = _find_header([lines[n] for n in above], separator, min(usual, filled))
    repeated = {lines[n] for n in above}  # files that were joined with their headers
    body = [n for n in body[first:] if lines[n] not in repeated]
    if len(body) < 2:
        raise BCIError("It holds no signal: it has under two rows. Record or export it again.")
    if not header and first and 1 < len(names := [*filter(None, rows[first - 1])]) < usual:
        misfit = f"Line {above[-1] + 1} has {len(names)} names, but the rows have {usual} cells"
        if separator == "," and not any("." in cell for cell in rows[first]):
            raise BCIError(
                f"{misfit}. If commas mark both decimals and columns, save it with semicolons "
                "between the columns. Otherwise name every column."
            )
        notices.append(f"{misfit}, so it is not taken as the header.")
    width = _check_widths(lines, body, separator, len(header or ()), whole, notices)
    if header and len(header) == width - 1 and all(row[-1] for row in rows[first:]):
        header.insert(0, "index")  # R writes no name above its row names
    decimal = _find_decimal(rows[first:])
    content = io.BytesIO("\n".join([lines[n] for n in body]).encode())
    preamble = "\n".join(lines[n] for n in above[: len(above) - used])
    lines.clear()
    try:
        cells = pd.read_csv(
            content,
            sep=r"\s+" if separator == " " else separator,
            names=range(max(width, len(header or ()))),
            index_col=False,
            decimal=decimal if decimal != separator else ".",
            skipinitialspace=True,
            na_values=MISSING,
            keep_default_na=False,
            low_memory=False,
        )
        cells.index = np.array(body) + 1
    except (ValueError, OverflowError) as error:
        raise BCIError(
            f"Its rows can't be told apart, perhaps for a stray quote ({str(error).strip()}). "
            "Correct that, or export it again."
        ) from error
    names = [*(header or ()), *[""] * cells.shape[1]]
    while (last := cells.shape[1] - 1) and not names[last] and cells[last].isna().all():
        del cells[last]  # rows that end with a separator
    header = header and names[: cells.shape[1]]
    return Table(cells, header, preamble, decimal, notices)


def _split(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise BCIError(f"It is not a table ({error}). Check that it is the right file.") from error
    return [cell.strip() for cell in cells]


def _is_number(cell: str) -> bool:
    """Whether a cell is meant as a number, even if like (1.5) or 1.5- it won't be read as one."""
    return bool(_NUMBER.fullmatch(cell.strip("()-"))) or cell.lstrip("+-").lower() == "inf"


def _share_of_numbers(cells: list[str]) -> float:
    filled = [cell for cell in cells if cell not in MISSING]
    return sum(map(_is_number, filled)) / max(1, len(filled))


def _has_spaced_commas(line: str) -> bool:
    """Whether a row is like `1,25, 3,5`, as OpenBCI's GUI writes where commas mark decimals."""
    cells = line.split(", ")
    return sum(bool(re.fullmatch(r"-?\d+,\d+", cell)) for cell in cells) > max(1, len(cells) / 2)


def _find_separator(lines: list[str]) -> str:
    """The one that gives the most numbers. Decimal commas give many too, but leave scraps."""

    def merit(separator: str) -> tuple[bool, float]:
        rows = [_split(line, separator) for line in lines[-40:]]
        parted = np.median(list(map(len, rows))) > 1
        if separator in _SEPARATORS[:3] and parted and _share_of_numbers(sum(rows, [])) >= 0.5:
            return True, 1.0
        return False, _share_of_numbers(sum(rows, [])) + 0.01 * parted

    return max(_SEPARATORS, key=merit)


def _first_data_row(rows: list[list[str]]) -> int:
    """The first row that has numbers in the columns where most rows have them."""
    tail = rows[len(rows) // 2 :]
    numeric = [
        column
        for column in range(max(map(len, tail)))
        if sum(column < len(row) and _is_number(row[column]) for row in tail) > len(tail) / 2
    ]
    for index, row in enumerate(rows):
        cells = [row[column] for column in numeric if column < len(row)]
        found = [cell for cell in cells if _is_number(cell)]
        texts = [cell for cell in cells if not _is_number(cell) and cell not in MISSING]
        measured = any(not cell.isdigit() for cell in found) and len(found) > len(texts)
        enough = len(cells) - cells.count("") > len(numeric) / 2
        counting = len(found) > 2 and found in (
            [str(number + start) for number in range(len(found))] for start in (0, 1)
        )
        if enough and not counting and (measured or not texts):
            return index
    raise BCIError(
        "It holds no signal: no rows of numbers were found. Check that it is the right file."
    )


def _find_header(above: list[str], separator: str, width: int) -> tuple[list[str] | None, int]:
    """The columns' names, and how many of the last lines `above` the data they took."""
    rows = [(_COMMENT.match(line), _split(line.lstrip("#% "), separator)) for line in above]
    fitting = [
        index
        for index, (comment, row) in enumerate(rows)
        if (1 < width <= len(row) <= width + 1 if comment else len(row) >= width - 1)
        and sum(map(bool, row)) > width / 2
    ]
    if not fitting:
        return None, 0
    plain = [index for index in fitting if not rows[index][0]]
    index = (plain or fitting)[-1]
    names = rows[index][1]
    units = all(_UNIT.fullmatch(name) for name in names if name)
    if units and index - 1 in fitting and len(rows[index - 1][1]) == len(names):
        index -= 1
        pairs = zip(rows[index][1], (unit.strip("()[]-") for unit in names), strict=True)
        names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
    return names, len(above) - index


def _check_widths(
    lines: list[str], body: list[int], separator: str, named: int, whole: bool, notices: list[str]
) -> int:
    """The number of columns. A row with too few or too many cells would shift its values."""

    def count(line: str) -> int:
        if '"' in line or separator == " ":
            return len(_split(line, separator))
        return line.count(separator) + 1

    widths = np.array([count(lines[n]) for n in body])
    usual = int(np.bincount(widths, minlength=1).argmax())
    while len(body) > 1 and widths[len(body) - 1] < (usual / 2 if whole else usual):
        notices.append(f"Line {body.pop() + 1}, at the end, is not a whole row and is left out.")
        whole = True
    widths = widths[: len(body)]
    # Rows may leave out an empty last cell, or add one with a marker.
    ragged = np.mean(widths == usual) < 0.99
    most = max(named, usual + (not named or ragged))
    for row in np.flatnonzero((widths < usual - ragged) | (widths > most)):
        cells = _split(lines[body[row]], separator)
        if len(cells) < usual or any(cells[most:]):
            raise BCIError(
                f"Line {body[row] + 1} has {len(cells)} cells, where the others have {usual}: "
                f"{lines[body[row]][:60]!r}. Correct or delete that line."
            )
    return int(widths.max(initial=1))


def _find_decimal(rows: list[list[str]]) -> str:
    """The decimal mark. A number such as 1,234 counts only where no other number tells."""
    votes = {".": 0.0, ",": 0.0}
    for cell in (cell for row in rows[:100] for cell in row if _NUMBER.fullmatch(cell)):
        if marks := re.findall("[.,]", cell):
            doubtful = re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell)
            if marks.count(marks[-1]) > 1:
                votes[marks[-1]] -= 1
            else:
                votes[marks[-1]] += 0.001 if doubtful else 1
    return max(votes, key=lambda mark: votes[mark])
