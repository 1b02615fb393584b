"""The bytes of an XDF file, be it plain or packed with gzip."""

import gzip
import mmap
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from online_bci.errors import BCIError
from online_bci.limits import MAX_VALUES

_MOST_BYTES = 4 * MAX_VALUES
_STRETCH = 2**28  # unpacked bytes; far more than a recording's flat start, which packs better


@contextmanager
def mapped(path: Path) -> Iterator[bytes | mmap.mmap]:
    """The file's bytes, unpacked, without taking memory for them."""
    with ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        number = file.fileno()
        if file.peek(2)[:2] == b"\x1f\x8b":
            unpacked = stack.enter_context(tempfile.TemporaryFile())
            _unpack(file, unpacked)
            number = unpacked.fileno()
        yield stack.enter_context(mmap.mmap(number, 0, access=mmap.ACCESS_READ))


def _unpack(file: IO[bytes], target: IO[bytes]) -> None:
    """gzip states no size above 4 GB, so that is foreseen from how the latest stretch unpacked."""
    size, packed = os.fstat(file.fileno()).st_size, gzip.GzipFile(fileobj=file)
    read = written = 0  # at the start of the stretch
    with suppress(EOFError, zlib.error, gzip.BadGzipFile):  # keep what came before
        while target.write(packed.read1(2**20)):
            if target.tell() - written < _STRETCH and target.tell() <= _MOST_BYTES:
                continue
            ratio = (target.tell() - written) / max(1, file.tell() - read)
            read, written = file.tell(), target.tell()
            if (foreseen := written + ratio * (size - read)) > _MOST_BYTES:
                raise BCIError(
                    f"It would unpack to about {foreseen / 1e9:.0f} GB; the limit is "
                    f"{_MOST_BYTES / 1e9:g} GB. Split it, or unpack it yourself with gzip."
                )
    target.flush()
    if not target.tell():
        raise BCIError("It can't be unpacked. Copy it again.")


def release(data: bytes | mmap.mmap) -> None:
    """Let go of the pages that have been read. They come back from the file when needed."""
    if sys.platform != "win32" and isinstance(data, mmap.mmap):
        data.madvise(mmap.MADV_DONTNEED)
