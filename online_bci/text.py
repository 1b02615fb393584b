"""Reading text as editors, spreadsheets and recorders save it."""

import codecs
import logging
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


def read_text(path: Path | str, limit_bytes: int) -> str:
    """The text of a file, without byte-order marks and with "\\n" at the end of each line."""
    path = Path(path)
    try:
        if (size := path.stat().st_size) > limit_bytes:
            raise BCIError(f"{path} is too large: {size:,} bytes, and {limit_bytes:,} are allowed.")
        content = path.read_bytes()
    except OSError as error:
        raise BCIError(f"Could not read {path}: {error.strerror}. Check the path.") from error
    # DOS programs end a file with Ctrl-Z, and a crash can leave it padded with zeros.
    text = _decode(content, path).replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise BCIError(f"{path} holds binary data, not text. Check that it is the right file.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode(content: bytes, path: Path) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _wide_encoding(content[:4096])
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise BCIError(
                f"{path} is damaged: byte {error.start} is not {encoding.upper()} as the rest is. "
                "Save it again as UTF-8."
            ) from error
        line = content.count(b"\n", 0, error.start) + 1
    logger.warning(
        "%s is not UTF-8 (see line %d), so it was read as Windows-1252. "
        "If names look wrong, save it as UTF-8.",
        path,
        line,
    )
    return content.decode("cp1252", errors="replace")


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero that goes with each digit and Latin letter."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, joined by commas, with long ones and a long list cut short."""
    shown = [name if len(name) <= 60 else f"{name[:57]}..." for name in map(str, names)]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
