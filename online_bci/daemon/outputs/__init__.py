"""Outputs beyond LSL. A new kind is a file with a `Sink`, and a line in `_SINKS`."""

from collections.abc import Callable
from urllib.parse import SplitResult, urlsplit

from online_bci.daemon.outputs.mapping import ByteMap
from online_bci.daemon.outputs.osc import OscSink
from online_bci.daemon.outputs.output import Output, Sink
from online_bci.daemon.outputs.serial_port import SerialSink
from online_bci.daemon.outputs.udp import UdpSink
from online_bci.errors import BCIError

_SINKS: dict[str, Callable[[SplitResult, ByteMap | None], Sink]] = {
    "udp": UdpSink,
    "osc": OscSink,
    "serial": SerialSink,
}


def open_output(url: str, mapping: ByteMap | None = None) -> Output:
    """The output that a `--send` URL names."""
    try:
        parts = urlsplit(url)
        make = _SINKS[parts.scheme]
    except (KeyError, ValueError):
        raise BCIError(
            f'Can\'t send to "{url}". Write udp://HOST:PORT, osc://HOST:PORT, serial://COM3 or '
            "serial:///dev/ttyUSB0."
        ) from None
    return Output(url, make(parts, mapping))
