"""osc://HOST:PORT[/PREFIX]: Open Sound Control messages for each decision."""

from urllib.parse import SplitResult

from online_bci.daemon.outputs.mapping import ByteMap
from online_bci.daemon.outputs.output import import_extra
from online_bci.daemon.outputs.udp import UdpSink
from online_bci.decoding.decision import Decision


class OscSink(UdpSink):
    def __init__(self, url: SplitResult, mapping: ByteMap | None) -> None:
        self._builder = import_extra("pythonosc.osc_message_builder", "osc").OscMessageBuilder
        self._prefix = url.path.rstrip("/") or "/bci"
        super().__init__(url, mapping)

    def encode(self, decision: Decision) -> list[bytes]:
        shares = (decision.probabilities or {}).items()
        return [
            self._message("command", decision.command),
            self._message("label", decision.label),
            self._message("status", decision.status),
            *(self._message("probability", label, share) for label, share in shares),
        ]

    def _message(self, topic: str, *values: str | float) -> bytes:
        builder = self._builder(f"{self._prefix}/{topic}")
        for value in values:
            builder.add_arg(value)
        return builder.build().dgram
