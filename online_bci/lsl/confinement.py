"""Keeping LSL on this machine, for the demo, the tests and the benchmarks."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# liblsl falls back to multicast, with no error, on any syntax that it dislikes: keep the sections
# in column 0, and add no comments or empty values.
_CONFIG = """\
[ports]
IPv6 = disable
PortRange = {ports}

[multicast]
ResolveScope = machine
MachineAddresses = {{127.0.0.1}}
ListenAddress = 127.0.0.1
Interfaces = {{127.0.0.1}}

[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {session}

[tuning]
MulticastMinRTT = 0.1
MulticastMaxRTT = 1.0
UnicastMinRTT = 0.25
UnicastMaxRTT = 1.0

[log]
level = -3
"""


@contextmanager
def confined(ports: int = 128) -> Iterator[Path]:
    """Confine LSL to 127.0.0.1 and to a private session, here and in child processes.

    liblsl reads its configuration once, so enter this before the process first uses LSL. Every
    outlet and every running search takes one of the `ports`. Yields the configuration's path.
    """
    earlier = os.environ.get("LSLAPICFG")
    with tempfile.TemporaryDirectory(prefix="online-bci-") as folder:
        path = Path(folder).resolve() / "lsl_api.cfg"
        path.write_text(_CONFIG.format(ports=ports, session=secrets.token_hex(8)), "ascii")
        os.environ["LSLAPICFG"] = str(path)
        try:
            yield path
        finally:
            if earlier is None:
                del os.environ["LSLAPICFG"]
            else:
                os.environ["LSLAPICFG"] = earlier
