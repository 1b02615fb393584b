"""Loading liblsl late, so that offline commands work where it is missing."""

from functools import cache
from importlib import import_module
from types import ModuleType

from online_bci.errors import BCIError


@cache
def pylsl() -> ModuleType:
    """The pylsl module, with liblsl loaded."""
    try:
        return import_module("pylsl")
    except (ImportError, OSError, RuntimeError) as error:
        raise BCIError(
            "Live streams need liblsl, which could not be loaded. pylsl carries it for Windows, "
            "macOS and recent x86-64 Linux. Elsewhere, install it with `conda install -c "
            "conda-forge liblsl` or from https://github.com/sccn/liblsl/releases, and set "
            "PYLSL_LIB to the library's file. Commands that work on files don't need it."
        ) from error


def now() -> float:
    """This machine's LSL clock, in seconds."""
    return pylsl().local_clock()
