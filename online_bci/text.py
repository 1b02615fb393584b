"""Reading text as editors, spreadsheets and recorders save it."""

import codecs
import logging
import re
from collections.abc import Iterable
from pathlib import Path

from online_bci.errors import BCIError

logger = logging.getLogger(__name__)

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_STRAYS = re.compile("\x00+|[\x01-\x08\x0b\x0c\x0e-\x1f\x7f]")
_JUDGED = 2**20  # characters that tell text from binary data


def read_text(path: Path | str, limit_bytes: int, notices: list[str] | None = None) -> str:
    """The text of a file, without byte-order marks and with "\\n" at the end of each line.

    With a list for `notices`, stray zero bytes are dropped rather than refused.
    """
    path = Path(path)
    try:
        if (size := path.stat().st_size) > limit_bytes:
            raise BCIError(f"{path} is too large: {size:,} bytes, and {limit_bytes:,} are allowed.")
        content = path.read_bytes()
    except OSError as error:
        raise BCIError(f"Could not read {path}: {error.strerror}. Check the path.") from error
    text, foreign_line = _decode(content, path)
    # DOS programs end a file with Ctrl-Z, and a crash can leave it padded with zeros.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        text = _without_strays(text, path, notices)
    if foreign_line:
        logger.warning(
            "%s is not UTF-8 (see line %d), so it was read as Windows-1252. "
            "If names look wrong, save it as UTF-8.",
            path,
            foreign_line,
        )
    return text


def _decode(content: bytes, path: Path) -> tuple[str, int | None]:
    """The text and, where it had to be read as Windows-1252, the first line that is not UTF-8."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _wide_encoding(content[:4096])
    try:
        return content.decode(encoding or "utf-8"), None
    except UnicodeDecodeError as error:
        if marked:
            raise BCIError(
                f"{path} is damaged: byte {error.start} is not {marked.upper()} as the rest is. "
                "Save it again as UTF-8."
            ) from error
        return content.decode("cp1252", errors="replace"), content.count(b"\n", 0, error.start) + 1


def _without_strays(text: str, path: Path, notices: list[str] | None) -> str:
    """A serial line or a crash leaves zeros here and there. Binary data has such bytes all over."""
    readable = _STRAYS.split(text[:_JUDGED])
    if notices is None or len(readable) > sum(map(len, readable)) / 16:
        raise BCIError(f"{path} holds binary data, not text. Check that it is the right file.")
    lines = text.split("\n")
    damaged = [number for number, line in enumerate(lines) if "\x00" in line]
    for number in damaged:
        lines[number] = _STRAYS.sub("", lines[number])
    places = f"line{'s' * (len(damaged) > 1)} {listing((number + 1 for number in damaged), 5)}"
    notices.append(f"Stray zero bytes are dropped from {places}. Samples may be lost there.")
    return "\n".join(lines)


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero that goes with each digit and Latin letter."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def printable(text: object) -> str:
    """`text` with its control characters spelled out, so that a terminal won't act on them."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, joined by commas, with long ones and a long list cut short."""
    shown = [name if len(name) <= 60 else f"{name[:57]}..." for name in map(str, names)]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
