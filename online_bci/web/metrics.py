"""The daemon's state in Prometheus's text format."""

from typing import get_args

from online_bci.daemon.snapshot import Snapshot
from online_bci.decoding.decision import Status

_COUNTERS = {
    "windows": "Windows decoded.",
    "rejections": "Windows rejected by the signal check.",
    "drops": "Windows dropped for being late.",
    "reconnections": "Times that the stream was found again.",
    "commands": "Commands sent.",
}


def metrics_text(snapshot: Snapshot, clients: int) -> str:
    """The body of `/metrics`. It holds no text of the user's, so nothing needs escaping."""
    lines: list[str] = []

    def add(name: str, kind: str, meaning: str, values: dict[str, float]) -> None:
        lines.extend([f"# HELP online_bci_{name} {meaning}", f"# TYPE online_bci_{name} {kind}"])
        lines.extend(f"online_bci_{name}{labels} {value}" for labels, value in values.items())

    for name, meaning in _COUNTERS.items():
        add(f"{name}_total", "counter", meaning, {"": snapshot.counters.get(name, 0)})
    statuses = {f'{{status="{s}"}}': float(s == snapshot.decision.status) for s in get_args(Status)}
    add("status", "gauge", "1 for the status of the latest decision.", statuses)
    add("suspended", "gauge", "1 while commands are suspended.", {"": int(snapshot.suspended)})
    faulty = sum(state != "ok" for state in snapshot.channel_states.values())
    add("faulty_channels", "gauge", "Channels that are not in order.", {"": faulty})
    if snapshot.delay is not None:
        add("delay_seconds", "gauge", "The latest decision's delay.", {"": snapshot.delay})
    add("websocket_clients", "gauge", "Clients that receive decisions.", {"": clients})
    return "\n".join([*lines, ""])
