"""The page of a live session, as the session sees it."""

import asyncio
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Self

import msgspec
import numpy as np
from aiohttp import web

from online_bci.daemon.daemon import Daemon
from online_bci.daemon.naming import refuse_taken_name
from online_bci.daemon.snapshot import Snapshot
from online_bci.errors import BCIError
from online_bci.lsl.library import now
from online_bci.lsl.recorder import Track
from online_bci.model.model import Budget, Model
from online_bci.practice.screen import Lights
from online_bci.threads import alongside
from online_bci.training.calibration import Calibration
from online_bci.web.access import Access
from online_bci.web.browser import open_page
from online_bci.web.contact_view import Spectrum, head_places
from online_bci.web.dashboard import Dashboard
from online_bci.web.hub import Hub
from online_bci.web.laps import Lap, LapBook
from online_bci.web.server import Server, static_file
from online_bci.web.thinning import Thinner

logger = logging.getLogger(__name__)

# The report is one file, with its styles and pictures inside.
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
_UNITS = {"eeg": "µV", "mag": "fT", "grad": "fT/cm"}


class _Reply(msgspec.Struct, forbid_unknown_fields=True):
    """From the page: the number of the view that it has just drawn, what the user asks for, as
    `verb` or `verb:value`, the state of its targets, or the slider's setting."""

    drawn: int | None = None
    action: str | None = None
    lights: Lights | None = None
    false_commands: Budget | None = None


class SessionPage:
    """Shows the session's views in a browser while its `with` block lasts.

    `kind` is "practice" or "calibration", whose steps the page's header lists.
    """

    def __init__(self, port: int, kind: str = "practice") -> None:
        self.actions: SimpleQueue[str] = SimpleQueue()
        self.lights = Lights()
        self.false_commands: float | None = None
        self._kind = kind
        self._report: Path | None = None
        self._calibration: Calibration | None = None
        self._view: dict[str, Any] = {"phase": "waiting", "message": "Starting.", "number": 0}
        self._drawn = (0, 0.0)
        self._setup: dict[str, Any] = {}
        self._thinner, self._spectrum = Thinner(1.0), Spectrum(1.0, [])
        self._hub = Hub(greeting=self._greet, accepts=_Reply, on_message=self._hear)
        routes = {"/": static_file("session/session.html"), "/report": self._serve_report}
        self._server = Server({**routes, "/page": self._hub}, Access("127.0.0.1"), port)
        self.port, self.url = self._server.port, self._server.url()

    def __enter__(self) -> Self:
        self._server.__enter__()
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.__exit__()

    def announce(self, browser: bool, otherwise: str = "") -> None:
        """Log the page's address, and open it if `browser`. `otherwise` is for one left shut."""
        if browser and open_page(self.url):
            logger.info("The session is at %s", self.url)
        else:
            logger.info("For the session, open %s%s", self.url, otherwise)

    @property
    def watched(self) -> bool:
        """Whether the page is open anywhere."""
        return self._hub.count > 0

    def show(self, phase: str, **details: Any) -> None:
        """Replace what the page shows."""
        if "targets" not in details:
            self.lights = Lights()  # also where the page is closed, and can't say so
        self._view = {"phase": phase, **details, "number": self._view["number"] + 1}
        self._server.call(self._hub.send, {"view": self._view})

    def drawn(self) -> float | None:
        """The LSL time at which the latest view was drawn, or None if it has not been yet."""
        number, timestamp = self._drawn
        return timestamp if number == self._view["number"] else None

    def describe(self, channels: list[str], kinds: list[str], rate: float) -> None:
        """Say what the rows of `trace` are."""
        self._thinner, self._spectrum = Thinner(rate), Spectrum(rate, kinds)
        self._setup = {
            "channels": channels,
            "kinds": kinds,
            "rate": self._thinner.rate,
            "unit": _UNITS[self._spectrum.kind],
            "places": head_places(channels),
        }
        self._server.call(self._hub.send, {"setup": self._setup})

    def trace(self, chunk: np.ndarray) -> None:
        """Add (channels, samples) to the live traces and the spectrum."""
        if self._view["phase"] != "trial" and (spectrum := self._spectrum.add(chunk)):
            self._server.call(self._hub.send, {"spectrum": spectrum})
        self._server.call(self._hub.send, {"signal": self._thinner.pack(chunk)})

    def show_cursor(self, progress: dict[str, float], command: str | None, hint: str) -> None:
        """Move the cursor by each class's share of the way to its command."""
        cursor = {"progress": progress, "command": command, "hint": hint}
        self._server.call(self._hub.send, {"cursor": cursor})

    def laps_since(self, time: datetime, laps: Path) -> list[Lap]:
        """The game's laps in that file that have ended since then."""
        return [lap for lap in LapBook(laps).laps if lap.time and lap.time >= time]

    def offer_report(self, path: Path, calibration: Calibration | None) -> bool:
        """Offer the report at `path`, written on demand from `calibration`. False if it can't."""
        self._report, self._calibration = path, calibration
        return calibration is not None or path.is_file()

    @contextmanager
    def game(
        self, model: Model, signal: Track, names: list[str] | None, laps: Path
    ) -> Iterator[dict[str, str]]:
        """Run the daemon and its dashboard while the block lasts. Yields the game's `address`, and
        the name of the `daemon`. The game's slider and this page's are one setting."""
        name = _free_name()
        daemon = Daemon(
            model,
            stream=signal.name,
            name=name,
            channels=names,
            rate=signal.rate,
            false_commands=self.false_commands,
        )
        daemon.observers.append(self._follow_slider)
        dashboard = Dashboard(daemon, port=0, laps=laps)

        def decode(stop: threading.Event) -> None:
            try:
                daemon.run(stop)
            except Exception:
                self.actions.put("back")  # so that the block ends, and the error is told
                raise

        with dashboard, alongside(threading.Event(), decode):
            yield {"address": dashboard.game_url, "daemon": name}

    def _follow_slider(self, snapshot: Snapshot) -> None:
        self.false_commands = snapshot.false_commands

    def _greet(self) -> list[object]:
        return [{"kind": self._kind, "setup": self._setup or None, "view": self._view}]

    def _hear(self, reply: _Reply) -> None:
        # The first page to draw it. One that an earlier process served counts from another start.
        if reply.drawn is not None and self._drawn[0] < reply.drawn <= self._view["number"]:
            self._drawn = (reply.drawn, now())
        if reply.lights is not None:
            self.lights = reply.lights
        if reply.false_commands:
            self.false_commands = reply.false_commands
        if reply.action:
            self.actions.put(reply.action)

    async def _serve_report(self, request: web.Request) -> web.StreamResponse:
        if (path := self._report) is None:
            raise web.HTTPNotFound(text="There is no report.")
        if self._calibration and not path.exists():
            try:
                await asyncio.to_thread(_write_report, self._calibration, path)
            except BCIError as error:
                raise web.HTTPInsufficientStorage(text=str(error)) from None
        return web.FileResponse(path, headers={"Content-Security-Policy": _REPORT_POLICY})


def _free_name() -> str:
    """`bci`, or else the first of `bci-2`, `bci-3`, ... that no other person's daemon has."""
    name, number = "bci", 1
    while True:
        with suppress(BCIError):
            refuse_taken_name(name, threading.Event())
            return name
        name = f"bci-{(number := number + 1)}"


def _write_report(calibration: Calibration, path: Path) -> None:
    from online_bci.report.report import write_report  # slow to import, and rarely needed

    write_report(calibration, path, in_session=True)
